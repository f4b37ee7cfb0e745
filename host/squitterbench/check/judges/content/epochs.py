"""Positions with the T bit set, which are those of a 0.2 s epoch of UTC.

The CPR format says whether the epoch is even or odd, and a receiver takes the nearest such epoch.
A capture does not say where UTC's epochs lie, so each frame is held against the one before.
"""

from collections.abc import Iterable
from math import inf

from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.model.limits import EPOCH_US, MS, SECOND

_CYCLE_US = 2 * EPOCH_US
_SPARE_US = 20 * MS  # for when a unit takes a fix to be valid, and for the drift of its clock
_LONGEST_APART_US = 6 * SECOND


class Epochs:
    def __init__(self, leeway: Leeway) -> None:
        self._spare_us = _SPARE_US + 2 * leeway.tolerance_us + leeway.profile.timer_tick_us
        self._last_us = 0
        self._last: list[tuple[float, float]] = []

    def fault(self, frame: Sent, lags_s: Iterable[tuple[float, float]]) -> str | None:
        """``lags_s`` has each lag that explains the frame, with how far off that may be."""
        even_us = frame.time_us - EPOCH_US * frame.code("cpr_format")
        epochs = [(even_us - lag_s * SECOND, doubt_s * SECOND) for lag_s, doubt_s in lags_s]
        if any(doubt_us == inf for _, doubt_us in epochs):  # too slow to tell
            epochs = []
        before = self._last if frame.time_us - self._last_us < _LONGEST_APART_US else []
        self._last_us, self._last = frame.time_us, epochs
        misses_us = [
            (_off_us(now_us - then_us), doubt_us + its_doubt_us + self._spare_us)
            for now_us, doubt_us in epochs
            for then_us, its_doubt_us in before
        ]
        if not misses_us or any(off_us <= most_us for off_us, most_us in misses_us):
            return None
        off_s = min(misses_us)[0] / SECOND
        return f"the T bit is set, but the position is {off_s:.2f} s from an epoch of its format"


def _off_us(apart_us: float) -> float:
    return abs((apart_us + EPOCH_US) % _CYCLE_US - EPOCH_US)
