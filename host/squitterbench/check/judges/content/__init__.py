"""What the frames say: against the input, the unit's settings, and themselves."""

from collections.abc import Callable, Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.position import Positions
from squitterbench.check.judges.content.status import Statuses
from squitterbench.check.judges.content.velocity import Velocities
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.model import limits


def judge_content(messages: Messages, expected: Expectation, tallies: Tallies) -> None:
    """A frame that should not have been sent at all has failed already, and is left out."""
    positions, statuses = Positions(expected, tallies), Statuses(expected, tallies)
    judges: tuple[tuple[str, Callable[[Sent], None]], ...] = (
        ("airborne_position", positions.judge_airborne),
        ("airborne_position", statuses.judge_surveillance_status),
        ("surface_position", positions.judge_surface),
        ("velocity", Velocities(expected, tallies).judge),
        ("identification", statuses.judge_identification),
        ("target_state", statuses.judge_target_state),
        ("operational_status", statuses.judge_operational_status),
        ("aircraft_status", statuses.judge_aircraft_status),
    )
    for message, judge in judges:
        may = expected.lives[message].bounds.may
        for frame in messages[message]:
            if frame.time_us in may:
                judge(frame)


def judge_plausibility(messages: Messages, tallies: Tallies) -> None:
    """With no input, content can be seen to be wrong, but never to be right."""
    for frame, fault in _impossible(messages):
        tallies[f"{frame.message}.content"].judge(frame, fault)


def _impossible(messages: Messages) -> Iterator[tuple[Sent, str]]:
    for frame in messages["identification"]:
        if "#" in (callsign := codes.callsign(frame.code("callsign")) or ""):
            yield frame, f"callsign {callsign!r} has a code that is no character"
    for frame in messages["surface_position"]:
        if frame.code("movement_kt") > 124:
            yield frame, f"movement code {frame.code('movement_kt')} is reserved"
    for frame in messages["aircraft_status"]:
        code, state = codes.squawk(frame.code("squawk")), frame.code("emergency")
        if (wanted := limits.EMERGENCY_STATES.get(int(code, 8), state)) != state:
            yield frame, f"emergency state {state} for code {code}, not {wanted}"
