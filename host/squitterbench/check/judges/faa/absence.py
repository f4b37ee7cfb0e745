"""Messages that were never heard, though a receiver could not have missed them all."""

from itertools import groupby, pairwise
from statistics import median

from squitterbench.check.judges.faa.heard import Heard
from squitterbench.check.judges.faa.limits import ELEMENTS
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.model.limits import SECOND

# Where this many frames should have got through, none does less than once in a million times.
_BEYOND_CHANCE = 14
_POSITIONS_PER_STATUS, _POSITIONS_PER_NAME = 5, 10  # at the most
_EXTENDED_PER_ACQUISITION = 2  # half of what is sent, since a long frame is lost more easily
_SHARE_HEARD_WITHOUT_TIMES = 0.1


def judge_absences(heard: Heard, is_stamped: bool, tallies: Tallies) -> None:
    """What was heard of its other messages says how many of the missing one would have been."""
    if not any(frame.is_long for frame in heard.frames):
        _judge_silence(heard.messages["acquisition"], is_stamped, tallies)
        return
    others = max(heard.velocities, heard.names, heard.statuses, key=len)
    positions, airborne = _without_copies(heard.positions), _without_copies(heard.live_airborne)
    for key, sent, beside, beside_each in (
        ("version", heard.statuses, [] if _is_sifted(heard) else positions, _POSITIONS_PER_STATUS),
        ("callsign", heard.names, positions, _POSITIONS_PER_NAME),
        ("velocity", heard.velocities, airborne, 2),
        ("position", heard.positions, others, 2),
    ):
        if not sent and len(beside) >= _BEYOND_CHANCE * beside_each:
            what = ELEMENTS.get(key, "operational status, as version 2 must")
            fault = f"it never sends {what}: none came among {len(heard.frames):,} frames"
            tallies[f"faa.{key}"].judge(beside[0], fault)


def _is_sifted(heard: Heard) -> bool:
    """Whether the recorder has kept only the messages of the flight's path, as some do.

    Target state shows version 2, which also sends both kinds of status and acquisition squitters.
    """
    dropped = (heard.statuses, heard.messages["aircraft_status"], heard.messages["acquisition"])
    return heard.version == 2 and not any(dropped)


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
