"""The caps on how many extended squitters a unit sends."""

from itertools import pairwise

import numpy as np

from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.model import limits
from squitterbench.model.limits import AVERAGING_US, SECOND
from squitterbench.model.spans import Spans

_NEAR_THE_CAP = 5.8  # a second; all the airborne messages at their usual rates come to 5.6
_LEANING = 5.0
_RUSH_US = 20 * SECOND


def counts_within(frames: list[Sent], span_us: int) -> list[int]:
    """For each frame, how many came in the ``span_us`` that it ends."""
    times_us = np.array([frame.time_us for frame in frames], np.int64)
    first = np.searchsorted(times_us, times_us - span_us, "right")
    counts: list[int] = (np.arange(1, len(frames) + 1) - first).tolist()
    return counts


def judge_caps(extended: list[Sent], emergency: Spans, tolerance_us: int, tallies: Tallies) -> None:
    average = tallies["rate.average"]
    for frame, count in zip(
        extended, counts_within(extended, AVERAGING_US - tolerance_us), strict=True
    ):
        in_emergency = emergency.touches(frame.time_us - AVERAGING_US, frame.time_us)
        most = limits.MOST_PER_MINUTE_IN_EMERGENCY if in_emergency else limits.MOST_PER_MINUTE
        if count > most or frame.time_us - extended[0].time_us >= AVERAGING_US:
            average.measure(count / 60, (most - count) / 60)
            average.judge(frame, f"number {count} in 60 s" if count > most else None)
    judge_per_second(extended, limits.MOST_PER_SECOND, tolerance_us, tallies["rate.peak"])


def judge_per_second(frames: list[Sent], most: int, tolerance_us: int, tally: Tally) -> None:
    for frame, count in zip(frames, counts_within(frames, SECOND - tolerance_us), strict=True):
        tally.measure(count, most - count)
        if count > most:
            tally.judge(frame, f"number {count} in one second")
        else:
            tally.ok(exercises=count > 1)


def crowded(extended: list[Sent], loss: float) -> Spans:
    """While the last minute came near the cap, or a shorter rush was heading for it."""
    if not extended:
        return Spans()
    start_us, per_second = extended[0].time_us, _NEAR_THE_CAP * (1 - loss)
    near = Spans(
        (frame.time_us - SECOND, frame.time_us + SECOND)
        for frame, count in zip(extended, counts_within(extended, AVERAGING_US), strict=True)
        if count > per_second * min(frame.time_us - start_us + SECOND, AVERAGING_US) / SECOND
    )
    # Leaning to long intervals, a unit with a hurried message stays well below the cap.
    hurried = Spans(
        (before.time_us, frame.time_us + 1)
        for message in ("operational_status", "aircraft_status")
        for before, frame in pairwise(frame for frame in extended if frame.message == message)
        if frame.time_us - before.time_us < SECOND
    )
    busy = Spans(
        (frame.time_us - _RUSH_US, frame.time_us + SECOND)
        for frame, count in zip(extended, counts_within(extended, _RUSH_US), strict=True)
        if count > _LEANING * (1 - loss) * _RUSH_US / SECOND
    )
    return (
        near
        | (hurried & busy)
        | Spans(
            (frame.time_us - _RUSH_US, frame.time_us + SECOND)
            for frame, count in zip(extended, counts_within(extended, _RUSH_US), strict=True)
            if count > per_second * _RUSH_US / SECOND
        )
    )


def emergency_shown(frames: list[Sent]) -> Spans:
    """Around every frame that declares one."""
    declared = (
        frame.time_us
        for frame in frames
        if (frame.message == "aircraft_status" and frame.bits(9, 3))
        or (frame.message == "airborne_position" and frame.bits(6, 2) == 1)
    )
    return Spans((time_us - SECOND, time_us + SECOND) for time_us in declared)
