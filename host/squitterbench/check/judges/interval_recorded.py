"""Timing in a receiver's log. Frames are lost and times smeared, so only statistics can fail."""

from math import sqrt

import numpy as np

from squitterbench.check.expected.series import Times
from squitterbench.check.judges.interval import record
from squitterbench.check.observed.gaps import Gaps, is_possible
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.model.messages import WINDOWS

_FEW, _SOME, _MANY = 4, 20, 300
_MOSTLY = 0.8
_ONE_ANTENNA = (
    "Of some messages only every second frame was heard, as happens when one of an aircraft's"
    " two antennas is shadowed. Their rate is not judged."
)


def judge_recorded(found: dict[str, Gaps], jitter_us: int, tallies: Tallies) -> list[str]:
    """Returns notes on what was excused."""
    notes = []
    counted = {message: _intervals(message, gaps, jitter_us) for message, gaps in found.items()}
    well_heard = any(_share(its, 1) > _MOSTLY and len(its) >= _SOME for its in counted.values())
    for message, gaps in found.items():
        counts, windows = counted[message], WINDOWS[message]
        fault = _misfit(message, gaps, counts) or _thinned(message, gaps, counts, well_heard)
        whole = int((counts == 1).sum())
        rows = zip(gaps.frames[1:], gaps.lengths_us.data, gaps.windows.data, strict=True)
        if fault:
            for frame, length_us, at in rows:
                tally = record(message, windows[max(at, 0)], length_us, tallies)
                tally.judge(frame, fault if at < 0 else None)
        elif bias := _off_centre(message, gaps):
            for frame, length_us, at in rows:
                if at >= 0:
                    record(message, windows[at], length_us, tallies).judge(frame, bias)
        else:
            for at, window in enumerate(windows):
                if len(inside_us := gaps.lengths_us[gaps.windows == at]):
                    record(message, window, int(inside_us.min()), tallies)
                    tally = record(message, window, int(inside_us.max()), tallies)
                    tally.ok(exercises=whole >= _FEW, count=len(inside_us))
        if not fault and whole < _FEW and len(counts) >= _SOME and _share(counts, 2) > 0.5:
            notes.append(_ONE_ANTENNA)
    return notes


def _intervals(message: str, gaps: Gaps, jitter_us: int) -> Times:
    """How many each gap can be the sum of; 0 if no number fits."""
    counts = np.zeros(len(gaps.lengths_us), np.int64)
    for window in reversed(WINDOWS[message]):
        count = np.ceil((gaps.lengths_us - jitter_us) / window.longest_us).astype(np.int64)
        fits = count * window.shortest_us - jitter_us <= gaps.lengths_us
        counts = np.where(fits & is_possible(message, window, gaps.aloft), count, counts)
    return np.where(gaps.windows >= 0, 1, np.maximum(counts, 0))


def _share(counts: Times, intervals: int) -> float:
    return int((counts == intervals).sum()) / max(len(counts), 1)


def _misfit(message: str, gaps: Gaps, counts: Times) -> str | None:
    """Gaps that no loss of frames can explain."""
    odd_us = gaps.lengths_us[counts == 0]
    if len(odd_us) < max(2 * _FEW, (1 - _MOSTLY) * ((counts == 1).sum() + len(odd_us))):
        return None
    typical_us = int(np.median(odd_us))
    return f"{len(odd_us)} gaps of about {seconds(typical_us)}, not {WINDOWS[message][0]}"


def _thinned(message: str, gaps: Gaps, counts: Times, well_heard: bool) -> str | None:
    """One interval is the commonest gap under any chance loss.

    A shadowed antenna halves the rate too, but of every message alike, and not for long.
    """
    whole = _share(counts, 1)
    commonest = max(_share(counts, intervals) for intervals in range(2, 9))
    enough = len(counts) >= (2 * _SOME if well_heard else _MANY)
    if not enough or (whole > commonest / 3 and whole > 0.01):
        return None
    typical_us = int(np.median(gaps.lengths_us))
    return f"gaps are about {seconds(typical_us)}, and seldom {WINDOWS[message][0]}"


def _off_centre(message: str, gaps: Gaps) -> str | None:
    for at, window in enumerate(WINDOWS[message]):
        inside_us = gaps.lengths_us[gaps.windows == at]
        if len(inside_us) >= _SOME:
            middle_us, width_us = int(np.median(inside_us)), window.longest_us - window.shortest_us
            allowed_us = width_us * (0.15 + 2.5 / sqrt(len(inside_us)))  # five sigma, and jitter
            if abs(middle_us - window.shortest_us - width_us / 2) > allowed_us:
                return f"the median interval is {seconds(middle_us)}, not the middle of {window}"
    return None
