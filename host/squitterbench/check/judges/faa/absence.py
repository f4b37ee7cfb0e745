"""Messages that were never heard, though a receiver could not have missed them all."""

from collections.abc import Collection, Iterable, Mapping
from itertools import groupby, pairwise
from statistics import median

from squitterbench.check.judges.faa.heard import (
    AIRBORNE,
    NAME,
    STATUS,
    SURFACE,
    TARGET,
    VELOCITY,
    Heard,
)
from squitterbench.check.judges.faa.limits import ELEMENTS
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import MESSAGES

# Where this many frames should have got through, none does less than once in a million times.
_BEYOND_CHANCE = 14
_POSITIONS_PER_STATUS, _POSITIONS_PER_NAME = 5, 10  # at the most
_EXTENDED_PER_ACQUISITION = 2  # half of what is sent, since a long frame is lost more easily
_SHARE_HEARD_WITHOUT_TIMES = 0.1
_SEVERAL, _WELL_HEARD_FRAMES = 4, 100
_OF_NO_FLIGHT_PATH = (STATUS, "aircraft_status", "acquisition")


def not_recorded(counts: Mapping[str, int], frames_by_sender: Iterable[int]) -> list[str]:
    """The messages that the recorder seems to drop, from how many of each the whole log has.

    Several aircraft do not all lack the same one. Nor does version 2, which target state shows,
    lack operational status, aircraft status and acquisition squitters together.
    """
    missing = [message for message in MESSAGES if not counts[message]]
    well_heard = sum(frames >= _WELL_HEARD_FRAMES for frames in frames_by_sender)
    if well_heard >= _SEVERAL:
        return missing
    is_sifted = counts[TARGET] >= _SEVERAL and set(_OF_NO_FLIGHT_PATH) <= set(missing)
    return list(_OF_NO_FLIGHT_PATH) if is_sifted else []


def judge_absences(
    heard: Heard, unrecorded: Collection[str], is_stamped: bool, tallies: Tallies
) -> None:
    """What was heard of its other messages says how many of the missing one would have been."""
    has_no_positions = {AIRBORNE, SURFACE} <= set(unrecorded)
    if not any(frame.is_long for frame in heard.frames):
        if not has_no_positions:
            _judge_silence(heard.messages["acquisition"], is_stamped, tallies)
        return
    others = max(heard.velocities, heard.names, heard.statuses, key=len)
    positions, airborne = _without_copies(heard.positions), _without_copies(heard.live_airborne)
    for key, message, beside, beside_each in (
        ("version", STATUS, positions, _POSITIONS_PER_STATUS),
        ("callsign", NAME, positions, _POSITIONS_PER_NAME),
        ("velocity", VELOCITY, airborne, 2),
        ("position", AIRBORNE, [] if heard.surface else others, 2),
    ):
        is_missing = not heard.messages[message] and message not in unrecorded
        if is_missing and len(beside) >= _BEYOND_CHANCE * beside_each:
            what = ELEMENTS.get(key, "operational status, as version 2 must")
            fault = f"it never sends {what}: none came among {len(heard.frames):,} frames"
            tallies[f"faa.{key}"].judge(beside[0], fault)


def _judge_silence(squitters: list[Sent], is_stamped: bool, tallies: Tallies) -> None:
    """At the edge of reception only short frames get through, so these must come steadily."""
    if len(squitters) < _BEYOND_CHANCE:
        return
    share_heard, during = _SHARE_HEARD_WITHOUT_TIMES, ""
    if is_stamped:
        gap_us = median(after.time_us - before.time_us for before, after in pairwise(squitters))
        share_heard = SECOND / max(gap_us, SECOND)
        during = f" in {(squitters[-1].time_us - squitters[0].time_us) / SECOND + 1:,.0f} s"
    if len(squitters) * share_heard * _EXTENDED_PER_ACQUISITION >= 2 * _BEYOND_CHANCE:
        fault = (
            f"no ADS-B Out on 1090 MHz: {len(squitters):,} acquisition squitters came{during},"
            " and no extended squitter"
        )
        tallies["faa.version"].judge(squitters[0], fault)


def _without_copies(positions: list[Sent]) -> list[Sent]:
    """Several receivers may each have logged one frame."""
    return [next(copies) for _, copies in groupby(positions, lambda frame: frame.me)]
