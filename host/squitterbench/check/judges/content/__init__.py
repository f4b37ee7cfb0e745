"""What the frames say: against the input, the unit's settings, and themselves."""

from collections.abc import Iterator

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.content.avionics import Avionics
from squitterbench.check.judges.content.comparing import Findings, Judge
from squitterbench.check.judges.content.copies import copy_judges
from squitterbench.check.judges.content.direction import Directions
from squitterbench.check.judges.content.identification import callsign_judges
from squitterbench.check.judges.content.position import Positions
from squitterbench.check.judges.content.satellite_fault import satellite_fault_judges
from squitterbench.check.judges.content.status import Statuses
from squitterbench.check.judges.content.velocity import Velocities
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode import codes
from squitterbench.decode.fields import has_reserved_bits, stray_fields
from squitterbench.model import limits
from squitterbench.model.spans import Spans

_SOON_US = 6 * limits.SECOND  # time for a frame at the slowest rate that can show an alert


def judge_content(messages: Messages, expected: Expectation, tallies: Tallies) -> None:
    """A frame counts once, with the first fault that a judge of its message finds.

    A frame that should not have been sent at all has failed already, and is left out.
    """
    directions = Directions(messages, expected)
    every_judge: list[tuple[str, Judge]] = [
        *copy_judges(expected),
        *callsign_judges(expected, tallies),
        *Positions(expected, directions, tallies).judges(),
        *Velocities(expected, tallies).judges(),
        *Statuses(expected, tallies).judges(),
        *directions.judges(),
        *Avionics(messages, expected, tallies).judges(),
        *satellite_fault_judges(expected, tallies),
        *((message, _reserved_bits) for message in expected.lives if has_reserved_bits(message)),
    ]
    for message, life in expected.lives.items():
        judges = [judge for its_message, judge in every_judge if its_message == message]
        tally, may = tallies[f"{message}.content"], life.bounds.may
        for frame in messages[message]:
            if frame.time_us in may:
                findings = [finding for judge in judges for finding in judge(frame)]
                if findings:
                    tally.judge(frame, next(filter(None, findings), None))
    _need_the_ends(messages, expected, tallies)


def _need_the_ends(messages: Messages, expected: Expectation, tallies: Tallies) -> None:
    """An alert that never ends looks right for as long as it is due."""
    alerts = expected.alerts
    for name, timer, masked, others in (
        ("alert", alerts.alert, alerts.emergency.may, ()),
        ("ident", alerts.ident, alerts.emergency.may | alerts.alert.may, ("operational_status",)),
    ):
        after = Spans((us, us + _SOON_US) for a, us in timer.may if timer.must.touches(a, us))
        after -= timer.may
        showing = [(after - masked, "airborne_position"), *((after, other) for other in others)]
        is_seen = any(f.time_us in when for when, m in showing if when for f in messages[m])
        tallies[f"status.{name}"].needs("a frame just after its end", is_seen)


def _reserved_bits(frame: Sent) -> Findings:
    for field in stray_fields(frame.me):
        yield f"ME {field.bits} ({field.title}) is {field.code_in(frame.me)}, not 0"


def judge_plausibility(messages: Messages, tallies: Tallies) -> None:
    """With no input, content can be seen to be wrong, but never to be right."""
    for frame, fault in _impossible(messages):
        tallies[f"{frame.message}.content"].judge(frame, fault)


def _impossible(messages: Messages) -> Iterator[tuple[Sent, str]]:
    for frame in messages["identification"]:
        if "#" in (callsign := codes.callsign(frame.code("callsign")) or ""):
            yield frame, f"callsign {callsign!r} has a code that is no character"
    for frame in messages["surface_position"]:
        if (movement := frame.code("movement_kt")) > codes.FASTEST_MOVEMENT:
            yield frame, f"movement code {movement} is reserved"
    for frame in messages["aircraft_status"]:
        code, state = codes.squawk(frame.code("squawk")), frame.code("emergency")
        if (wanted := limits.EMERGENCY_STATES.get(int(code, 8), state)) != state:
            yield frame, f"emergency state {state} for code {code}, not {wanted}"
