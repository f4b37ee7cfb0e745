"""How a capture's clock stands to the input's, from what the frames say.

A frame cannot show a value before it came, nor long after the next did. A position gives its time
by where it lies on the track. When content is cleared or stopped plays no part, so a late
deadline cannot pull the clock after it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import Values
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.attribution import rows_by_sender, sort_frames
from squitterbench.check.observed.clues import Clue, position_clues, value_clues
from squitterbench.check.observed.log import Log
from squitterbench.files.errors import InputError
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.limits import SECOND
from squitterbench.model.spans import Spans
from squitterbench.model.stimulus import LONGEST_RUN_S, Stimulus

_MOST_DRIFT = 1e-3  # unless the positions show more
_ROUGHLY_US = SECOND
_WORST_ERROR_US = SECOND
_AGREEING = 0.6
_TIME, _LOWEST, _HIGHEST, _IS_POSITION = range(4)  # the columns that ``_nearest`` gives
_CANNOT = "the frames' content cannot fix the offset: {}; give it as --offset SECONDS"
_VAGUE = "it needs a moving position, or values that change often"


class Alignment(NamedTuple):
    first_us: int  # on the capture's clock
    offset_us: int  # to add at that moment
    drift: float  # to add for each second since
    error_us: int  # at worst, anywhere in the capture
    drift_error: float

    def moved_us(self, time_us: int) -> int:
        return time_us + self.offset_us + round(self.drift * (time_us - self.first_us))

    def __str__(self) -> str:
        return (
            f"Offset {self.offset_us / SECOND:+.3f} ± {self.error_us / SECOND:.3f} s, drift"
            f" {self.drift * 1e6:+z.0f} ± {self.drift_error * 1e6:.0f} ppm, from the frames'"
            " content. Every deadline and bracket is widened by that uncertainty."
        )


def align(frames: Sequence[Frame], stimulus: Stimulus, leeway: Leeway) -> Alignment:
    if any(frame.source == UNTIMED for frame in frames):
        raise InputError("the capture has no timestamps, so it cannot be held against an input")
    log = Log(frames)
    sort_frames(log, leeway.recording)
    senders = {address: log.sent(rows) for address, rows in rows_by_sender(log).items()}
    own = senders.get(stimulus.settings.address) or next(iter(senders.values()), None)
    if not own:
        raise InputError(_CANNOT.format("it holds no sound squitter"))
    first_us, length_us = own[0].time_us, own[-1].time_us - own[0].time_us
    # The unit may have been run for longer than the input says.
    duration_us = min(max(stimulus.duration_us, length_us + 60 * SECOND), LONGEST_RUN_S * SECOND)
    inputs = Inputs(replace(stimulus, duration_us=duration_us))
    clues = [
        clue._replace(time_us=clue.time_us - first_us)
        for clue in (*value_clues(own, inputs, leeway), *position_clues(own, inputs, leeway))
    ]
    rough_us, reach_us = _rough_offset_us(clues, length_us)
    rows = np.array(list(_nearest(clues, rough_us, reach_us)), float)
    is_position = rows[:, _IS_POSITION] == 1
    drifts = _drifts(rows[is_position])
    # Positions may lag by a fault, which must not move the clock if the values can fix it.
    for chosen in (rows, rows[~is_position], _majority(rows, drifts[len(drifts) // 2])):
        if (found := _fit(chosen, drifts, length_us)) and found.error_us <= _WORST_ERROR_US:
            return found._replace(first_us=first_us, offset_us=found.offset_us - first_us)
    raise InputError(_CANNOT.format(_VAGUE))


def _most_covered(spans: list[tuple[float, float]]) -> tuple[int, float, float]:
    """How many overlap at most, and the first and last moment at which so many do."""
    edges = sorted([(start, -1) for start, _ in spans] + [(end, 1) for _, end in spans])
    depths = -np.cumsum([change for _, change in edges])
    deepest = np.flatnonzero(depths == depths.max())
    return int(depths.max()), edges[deepest[0]][0], edges[deepest[-1] + 1][0]


def _rough_offset_us(clues: list[Clue], length_us: int) -> tuple[float, float]:
    """The one that most clues agree with, and how far off it may be."""
    reach_us = _ROUGHLY_US + round(_MOST_DRIFT * length_us / 2)
    offsets: list[tuple[float, float]] = [
        (start_us - clue.time_us, end_us - clue.time_us)
        for clue in clues
        for start_us, end_us in Spans(clue.spans).moved(-reach_us, reach_us)
    ]
    if not clues:
        raise InputError(_CANNOT.format(_VAGUE))
    votes, first_us, last_us = _most_covered(offsets) if offsets else (0, 0, 0)
    if votes < _AGREEING * len(clues):
        raise InputError(_CANNOT.format("at no time does it match this input"))
    if last_us - first_us > 2 * (reach_us + _WORST_ERROR_US):
        raise InputError(_CANNOT.format(_VAGUE))
    return (first_us + last_us) / 2, reach_us


def _nearest(clues: list[Clue], offset_us: float, reach_us: float) -> Iterator[tuple[float, ...]]:
    """For each clue that agrees: its time, the lowest and highest offset, and its kind."""
    for time_us, spans, is_position in clues:
        at_us = time_us + offset_us
        near = [span for span in spans if span[0] - 2 * reach_us <= at_us <= span[1] + 2 * reach_us]
        if near:
            yield time_us, near[0][0] - time_us, near[-1][1] - time_us, is_position


def _drifts(positions: Values) -> Values:
    """Those worth trying. A unit's lag is taken to have no trend, so positions give the drift."""
    widths_us = positions[:, _HIGHEST] - positions[:, _LOWEST]
    sharp = positions[widths_us <= min(widths_us, default=0) + _ROUGHLY_US / 5]
    if len(sharp) >= 10:
        middles_us = sharp[:, [_LOWEST, _HIGHEST]].mean(axis=1)
        (slope, _), covariance = np.polyfit(sharp[:, _TIME], middles_us, 1, cov=True)
        if (reach := 5 * np.sqrt(covariance[0, 0]) + 1e-6) < max(_MOST_DRIFT, abs(slope)):
            return np.asarray(np.linspace(slope - reach, slope + reach, 41))
    return np.linspace(-_MOST_DRIFT, _MOST_DRIFT, 401)


def _majority(rows: Values, drift: float) -> Values:
    tilts = drift * rows[:, _TIME]
    lowest, highest = rows[:, _LOWEST] - tilts, rows[:, _HIGHEST] - tilts
    _, first_us, _ = _most_covered(list(zip(lowest.tolist(), highest.tolist(), strict=True)))
    return np.asarray(rows[(lowest <= first_us) & (first_us <= highest)])


def _fit(rows: Values, drifts: Values, length_us: int) -> Alignment | None:
    """The middle of all the straight lines that keep within every row's offsets."""
    tilts = np.outer(drifts, rows[:, _TIME])
    lowest = (rows[:, _LOWEST] - tilts).max(axis=1, initial=-np.inf)
    highest = (rows[:, _HIGHEST] - tilts).min(axis=1, initial=np.inf)
    fits = lowest <= highest
    if not len(rows) or not fits.any():
        return None
    drifts, lowest, highest = drifts[fits], lowest[fits], highest[fits]
    ends = [((lowest + drifts * us).min(), (highest + drifts * us).max()) for us in (0, length_us)]
    first_us, last_us = (sum(end) / 2 for end in ends)
    drift = (last_us - first_us) / max(length_us, 1)
    error_us = max(high - low for low, high in ends) / 2
    return Alignment(0, round(first_us), drift, round(error_us), np.abs(drifts - drift).max())
