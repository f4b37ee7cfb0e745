"""Timing in a receiver's log. Frames are lost and times smeared, so only statistics can fail."""

from math import sqrt
from statistics import median
from typing import NamedTuple

from squitterbench.check.judges.interval import record
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.gaps import Gap, Gaps
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.model.limits import WINDOWS, Window

_FEW, _SOME, _MANY = 4, 20, 300
_MOSTLY = 0.8
_ONE_ANTENNA = (
    "Of some messages only every second frame was heard, as happens when one of an aircraft's"
    " two antennas is shadowed. Their rate is not judged."
)


class _Gap(NamedTuple):
    frame: Sent
    length_us: int
    window: Window | None  # if it is one whole interval
    intervals: int  # how many it can be the sum of; 0 if no number fits


def judge_recorded(messages: Messages, found: Gaps, jitter_us: int, tallies: Tallies) -> list[str]:
    """Returns notes on what was excused."""
    notes = []
    gaps = {message: [_counted(gap, jitter_us) for gap in its] for message, its in found.items()}
    well_heard = any(_share(its, 1) > _MOSTLY and len(its) >= _SOME for its in gaps.values())
    for message, its in gaps.items():
        fault = _misfit(message, its) or _thinned(message, its, well_heard)
        biased = None if fault else _off_centre(message, its)
        whole = sum(gap.intervals == 1 for gap in its)
        for gap in its:
            window = gap.window or WINDOWS[message][0]
            if problem := biased if gap.window else fault:
                record(message, window, gap.length_us, tallies).judge(gap.frame, problem)
            elif gap.window:
                record(message, window, gap.length_us, tallies).ok(exercises=whole >= _FEW)
        if not fault and whole < _FEW and len(its) >= _SOME and _share(its, 2) > 0.5:
            notes.append(_ONE_ANTENNA)
    return notes


def _counted(gap: Gap, jitter_us: int) -> _Gap:
    counts = (
        count
        for window in gap.possible
        for count in [-(-(gap.length_us - jitter_us) // window.longest_us)]
        if count * window.shortest_us - jitter_us <= gap.length_us
    )
    return _Gap(gap.frame, gap.length_us, gap.window, 1 if gap.window else max(next(counts, 0), 0))


def _share(gaps: list[_Gap], intervals: int) -> float:
    return sum(gap.intervals == intervals for gap in gaps) / max(len(gaps), 1)


def _misfit(message: str, gaps: list[_Gap]) -> str | None:
    """Gaps that no loss of frames can explain."""
    odd_us = [gap.length_us for gap in gaps if not gap.intervals]
    whole = sum(gap.intervals == 1 for gap in gaps)
    if len(odd_us) < max(2 * _FEW, (1 - _MOSTLY) * (whole + len(odd_us))):
        return None
    return f"{len(odd_us)} gaps of about {seconds(int(median(odd_us)))}, not {WINDOWS[message][0]}"


def _thinned(message: str, gaps: list[_Gap], well_heard: bool) -> str | None:
    """One interval is the commonest gap under any chance loss.

    A shadowed antenna halves the rate too, but of every message alike, and not for long.
    """
    whole = _share(gaps, 1)
    commonest = max(_share(gaps, intervals) for intervals in range(2, 9))
    enough = len(gaps) >= (2 * _SOME if well_heard else _MANY)
    if not enough or (whole > commonest / 3 and whole > 0.01):
        return None
    typical_us = int(median(gap.length_us for gap in gaps))
    return f"gaps are about {seconds(typical_us)}, and seldom {WINDOWS[message][0]}"


def _off_centre(message: str, gaps: list[_Gap]) -> str | None:
    for window in WINDOWS[message]:
        inside_us = [gap.length_us for gap in gaps if gap.window == window]
        if len(inside_us) >= _SOME:
            middle_us, width_us = int(median(inside_us)), window.longest_us - window.shortest_us
            allowed_us = width_us * (0.15 + 2.5 / sqrt(len(inside_us)))  # five sigma, and jitter
            if abs(middle_us - window.shortest_us - width_us / 2) > allowed_us:
                return f"the median interval is {seconds(middle_us)}, not the middle of {window}"
    return None
