"""The caps on how many extended squitters a unit sends."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from squitterbench.check.expected.series import Times
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.decode.layouts import TCAS_ADVISORY, layout_key
from squitterbench.model import limits
from squitterbench.model.limits import AVERAGING_US, SECOND
from squitterbench.model.messages import CATALOGUE
from squitterbench.model.spans import Spans

_NEAR_THE_CAP = 5.8  # a second; all the airborne messages at their usual rates come to 5.6
_LEANING = 5.0  # a second, of a unit that leans to long intervals to stay under the cap
_RUSH_US = 20 * SECOND
_HEARD_TWICE_US = SECOND // 10

Counts = NDArray[np.int32]


def _counts_within(times_us: Times, span_us: int) -> Counts:
    """For each frame, how many came in the ``span_us`` that it ends."""
    firsts = np.searchsorted(times_us, times_us - span_us, "right").astype(np.int32)
    return np.arange(1, len(times_us) + 1, dtype=np.int32) - firsts


def judge_caps(extended: list[Sent], emergency: Spans, tolerance_us: int, tallies: Tallies) -> None:
    _judge_average(extended, emergency, tolerance_us, tallies["rate.average"])
    judge_per_second(extended, limits.MOST_PER_SECOND, tolerance_us, tallies["rate.peak"])


def _judge_average(extended: list[Sent], emergency: Spans, tolerance_us: int, tally: Tally) -> None:
    times_us = times_of(extended)
    counts = _counts_within(times_us, AVERAGING_US - tolerance_us)
    most = _caps(times_us, emergency)
    judged = np.flatnonzero((counts > most) | (times_us >= times_us[:1] + AVERAGING_US))
    _judge_counts(extended, judged, counts[judged], most[judged], 60, tally)


def _caps(times_us: Times, emergency: Spans) -> Counts:
    """For the minute that each frame ends."""
    most = np.full(len(times_us), limits.MOST_PER_MINUTE, np.int32)
    for span in emergency.moved(0, AVERAGING_US):
        most[slice(*np.searchsorted(times_us, span))] = limits.MOST_PER_MINUTE_IN_EMERGENCY
    return most


def _judge_counts(
    frames: list[Sent], places: Times, counts: Counts, most: Counts | int, span_s: int, tally: Tally
) -> None:
    if len(counts):
        tally.measure(int(counts.min()) / span_s)
        tally.measure(int(counts.max()) / span_s, int((most - counts).min()) / span_s)
        within = "one second" if span_s == 1 else f"{span_s} s"

        def failure(at: int) -> tuple[Sent, str]:
            return frames[places[at]], f"number {counts[at]} in {within}"

        tally.judge_all(counts > most, failure, exercises=bool(counts.max() > 1))


def judge_rough_average(frames: list[Sent], step_us: int, tally: Tally) -> None:
    """Even coarse or late stamps show a minute. A frame that is heard twice counts once."""
    extended, counted_us = [], dict[bytes, int]()
    for frame in frames:
        last_us = counted_us.get(frame.data)
        if frame.is_long and (last_us is None or frame.time_us - last_us > _HEARD_TWICE_US):
            extended.append(frame)
            counted_us[frame.data] = frame.time_us
    times_us = times_of(extended)
    # The first batch of each minute may have been sent long before it, so it is not counted.
    firsts_us = times_us[np.searchsorted(times_us, times_us - AVERAGING_US)]
    starts = np.searchsorted(times_us, firsts_us + max(step_us, SECOND))
    counts = (np.arange(1, len(times_us) + 1) - starts).astype(np.int32)
    most = _caps(times_us, emergency_shown(frames).moved(-AVERAGING_US, 0))
    over = np.flatnonzero(counts > most)
    _judge_counts(extended, over, counts[over], most[over], 60, tally)


def judge_per_second(frames: list[Sent], most: int, tolerance_us: int, tally: Tally) -> None:
    counts = _counts_within(times_of(frames), SECOND - tolerance_us)
    _judge_counts(frames, np.arange(len(frames)), counts, most, 1, tally)


def crowded(extended: list[Sent], loss: float) -> Spans:
    """While the last minute came near the cap, or a shorter rush was heading for it."""
    if not extended:
        return Spans()
    times_us, per_second = times_of(extended), _NEAR_THE_CAP * (1 - loss)
    counts = _counts_within(times_us, AVERAGING_US)
    is_near = counts > per_second * (AVERAGING_US / SECOND)
    early = slice(np.searchsorted(times_us, times_us[0] + AVERAGING_US - SECOND))
    so_far_s = (times_us[early] - times_us[0] + SECOND) / SECOND  # in the first minute
    is_near[early] = counts[early] > per_second * so_far_s
    near = _around(times_us[is_near], SECOND)
    # Leaning to long intervals, a unit with a hurried message stays well below the cap.
    hurried = Spans(
        (before.time_us, frame.time_us + 1)
        for message in ("advisory", *(row.name for row in CATALOGUE.values() if row.hurried_by))
        for before, frame in pairwise([frame for frame in extended if frame.message == message])
        if frame.time_us - before.time_us < SECOND
    )
    lately = _counts_within(times_us, _RUSH_US)
    busy = _around(times_us[lately > _LEANING * (1 - loss) * _RUSH_US / SECOND], _RUSH_US)
    rushing = _around(times_us[lately > per_second * _RUSH_US / SECOND], _RUSH_US)
    return near | (hurried & busy) | rushing


def _around(times_us: Times, before_us: int) -> Spans:
    """From so long before each, until a second after."""
    breaks = np.flatnonzero(np.diff(times_us) > before_us + SECOND)
    starts_us = np.append(times_us[:1], times_us[breaks + 1]) - before_us
    ends_us = np.append(times_us[breaks], times_us[-1:]) + SECOND
    return Spans(zip(starts_us.tolist(), ends_us.tolist(), strict=True))


def emergency_shown(frames: list[Sent]) -> Spans:
    """Around every frame that declares one."""
    declared = (
        frame.time_us
        for frame in frames
        if (frame.message == "aircraft_status" and frame.code("emergency"))
        or layout_key(frame.me) == TCAS_ADVISORY
        or (frame.message == "airborne_position" and frame.code("surveillance_status") == 1)
    )
    return Spans((time_us - SECOND, time_us + SECOND) for time_us in declared)
