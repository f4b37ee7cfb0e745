"""Are the intervals uniformly random, finely stepped, and each message's own?

Each test raises a false alarm less than once in ten million.
"""

from bisect import bisect_left
from itertools import pairwise
from math import log, sqrt

import numpy as np

from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model.limits import COARSEST_STEP_US, MS, SECOND, WINDOWS, Window
from squitterbench.model.spans import Spans

_CHANCE = 1e-7
_SHARING = (("airborne_position", "velocity"), ("identification", "aircraft_status"))
_IN_STEP_US = 1 * MS
_ENOUGH_TO_COMPARE = 40


def judge_randomness(
    messages: Messages, crowded: Spans, tolerance_us: int, lossy: bool, tallies: Tallies
) -> None:
    """While the rate cap is near (``crowded``), a unit may lean to long intervals."""
    drawn = {message: _drawn(frames, crowded) for message, frames in messages.items()}
    for message, intervals in drawn.items():
        # In a recording a slow window also holds the sums of two usual intervals.
        for window in WINDOWS[message][: 1 if lossy else None]:
            inside = [pair for pair in intervals if window.holds(pair[1], tolerance_us)]
            if inside:
                _judge_window(inside, window, tolerance_us, lossy, tallies[f"{message}.random"])
    if not lossy:
        for one, other in _SHARING:
            _judge_independence(drawn[one], drawn[other], tallies["schedule.independent"])


def _drawn(frames: list[Sent], crowded: Spans) -> list[tuple[Sent, int]]:
    return [
        (frame, frame.time_us - before.time_us)
        for before, frame in pairwise(frames)
        if frame.follows
        and not (frame.guessed or before.guessed or crowded.touches(before.time_us, frame.time_us))
    ]


def _judge_window(
    intervals: list[tuple[Sent, int]], window: Window, tolerance_us: int, lossy: bool, tally: Tally
) -> None:
    count, width_us = len(intervals), window.longest_us - window.shortest_us
    series_us = np.array([interval_us for _, interval_us in intervals])
    ordered_us = np.sort(series_us)
    if not _is_too_narrow(0, count, width_us):
        return
    spread_us = int(ordered_us[-1] - ordered_us[0])
    step_us = int(np.diff(ordered_us).max())
    lean = _distance_from_uniform((ordered_us - window.shortest_us) / width_us)
    lean_allowed = (COARSEST_STEP_US + tolerance_us) / width_us + sqrt(log(2 / _CHANCE) / 2 / count)
    fault = None
    if _is_too_narrow(spread_us, count, width_us):
        fault = f"all {count} intervals lie within {seconds(spread_us)}"
    elif not lossy and _is_too_coarse(step_us, count, width_us):
        fault = f"{count} intervals leave a step of {seconds(step_us)} unused"
    elif lean > lean_allowed:
        fault = f"{count} intervals do not cover {window} evenly"
    elif not lossy and _is_predictable(series_us):
        fault = "each interval follows from the one before"
    tally.measure(ordered_us[0] / SECOND)
    tally.measure(ordered_us[-1] / SECOND)
    tally.judge(intervals[0][0], fault)


def _is_too_narrow(spread_us: int, count: int, width_us: int) -> bool:
    return count * min((spread_us + COARSEST_STEP_US) / width_us, 1) ** (count - 1) < _CHANCE


def _is_too_coarse(step_us: int, count: int, width_us: int) -> bool:
    unused = max(step_us - COARSEST_STEP_US - MS, 0) / (width_us + COARSEST_STEP_US)
    return count * max(1 - unused, 0) ** count < _CHANCE


def _distance_from_uniform(ordered: np.ndarray) -> float:
    """The Kolmogorov-Smirnov statistic."""
    shares = np.clip(ordered, 0, 1) - np.arange(len(ordered)) / len(ordered)
    return float(max(shares.max(), 1 / len(ordered) - shares.min()))


def _is_predictable(series_us: np.ndarray) -> bool:
    centred = series_us - series_us.mean()
    correlation = centred[1:] @ centred[:-1] / (centred @ centred)
    return bool(abs(correlation) > 0.1 + 6 / sqrt(len(centred)))


def _judge_independence(
    one: list[tuple[Sent, int]], other: list[tuple[Sent, int]], tally: Tally
) -> None:
    """Two messages on one timer repeat each other's intervals."""
    times_us = [frame.time_us for frame, _ in other]
    compared = []
    for frame, interval_us in one:
        index = bisect_left(times_us, frame.time_us)
        near = [
            their_us
            for theirs, their_us in other[max(index - 1, 0) : index + 1]
            if abs(theirs.time_us - frame.time_us) < interval_us
        ]
        if near:
            compared.append(any(abs(their_us - interval_us) <= _IN_STEP_US for their_us in near))
    if len(compared) >= _ENOUGH_TO_COMPARE:
        percent = 100 * sum(compared) / len(compared)
        tally.measure(percent, 50 - percent)
        name = other[0][0].message.replace("_", " ")
        fault = f"{percent:.0f} % of its intervals equal those of {name}"
        tally.judge(one[0][0], fault if percent > 50 else None)
