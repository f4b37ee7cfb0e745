"""Are the intervals uniformly random, finely stepped, and each message's own?

Each test raises a false alarm less than once in ten million.
"""

from itertools import combinations
from math import comb, log, sqrt

import numpy as np

from squitterbench.check.expected.series import Times
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model.limits import COARSEST_STEP_US, MS, SECOND, Window
from squitterbench.model.messages import CATALOGUE, WINDOWS
from squitterbench.model.spans import Spans

_CHANCE = 1e-7
# The pairs that could share one timer: they have the same window, and run at the same time.
_SHARING = [
    (one.name, other.name)
    for one, other in combinations(CATALOGUE.values(), 2)
    if one.windows[0] == other.windows[0] and {one.state, other.state} != {"airborne", "surface"}
]
_IN_STEP_US = 1 * MS
_ENOUGH_TO_COMPARE = 40
_LONGEST_CYCLE = 64  # every generator repeats in the end; one of 7 bits or more passes
_GROSS_STEP_US = 50 * MS  # a pass needs enough intervals to show steps like these
_ONE_VALUE_US = 2 * MS  # intervals as close as this were drawn alike, and waited for other frames


def judge_randomness(
    messages: Messages, crowded: Spans, tolerance_us: int, lossy: bool, tallies: Tallies
) -> None:
    """While the rate cap is near (``crowded``), a unit may lean to long intervals."""
    drawn = {message: _drawn(frames, crowded) for message, frames in messages.items()}
    for message, (places, intervals_us) in drawn.items():
        # In a recording a slow window also holds the sums of two usual intervals.
        for window in WINDOWS[message][: 1 if lossy else None]:
            low_us, high_us = window.shortest_us - tolerance_us, window.longest_us + tolerance_us
            inside = (low_us <= intervals_us) & (intervals_us <= high_us)
            if inside.any():
                first, tally = messages[message][places[inside][0]], tallies[f"{message}.random"]
                _judge_window(first, intervals_us[inside], window, tolerance_us, lossy, tally)
    for pair in () if lossy else _SHARING:
        ends_us = [times_of(messages[message])[drawn[message][0]] for message in pair]
        if all(map(len, ends_us)):
            first = messages[pair[0]][drawn[pair[0]][0][0]]
            both_us = [drawn[message][1] for message in pair]
            _judge_independence(first, pair[1], ends_us, both_us, tallies["schedule.independent"])


def _drawn(frames: list[Sent], crowded: Spans) -> tuple[Times, Times]:
    """The place of each frame that ends an interval which was freely drawn, and that interval."""
    times_us = times_of(frames)
    sure = np.array([not frame.guessed for frame in frames], bool)
    free = np.array([frame.follows for frame in frames], bool)[1:] & sure[1:] & sure[:-1]
    for first, last in (np.searchsorted(times_us, span) for span in crowded):
        free[max(first - 1, 0) : last] = False
    return np.flatnonzero(free) + 1, np.diff(times_us)[free]


def _judge_window(
    first: Sent, series_us: Times, window: Window, tolerance_us: int, lossy: bool, tally: Tally
) -> None:
    count, width_us = len(series_us), window.longest_us - window.shortest_us
    ordered_us = np.sort(series_us)
    if not _is_too_narrow(0, count, width_us):  # too few to show even the grossest fault
        return
    spread_us = int(ordered_us[-1] - ordered_us[0])
    step_us = int(np.diff(ordered_us).max())
    lean = _distance_from_uniform((ordered_us - window.shortest_us) / width_us)
    # The last term is the Dvoretzky-Kiefer-Wolfowitz bound on what chance can do.
    lean_allowed = (COARSEST_STEP_US + tolerance_us) / width_us + sqrt(log(2 / _CHANCE) / 2 / count)
    fault = None
    if _is_too_narrow(spread_us, count, width_us):
        fault = f"all {count} intervals lie within {seconds(spread_us)}"
    elif not lossy and _is_too_coarse(step_us, count, width_us):
        fault = f"{count} intervals leave a step of {seconds(step_us)} unused"
    elif not lossy and _are_too_few(values := _values_among(ordered_us), count, width_us):
        fault = f"{count} intervals take only {values} different values"
    elif lean > lean_allowed:
        fault = f"{count} intervals do not cover {window} evenly"
    elif not lossy and _is_predictable(series_us):
        fault = "each interval follows from the one before"
    elif not lossy and (length := _cycle(series_us)):
        fault = f"the same {length} intervals come again and again"
    tally.measure(ordered_us[0] / SECOND)
    tally.measure(ordered_us[-1] / SECOND)
    tally.judge(first, fault)
    if not lossy:
        gross = width_us // _GROSS_STEP_US + 1
        tally.needs("more intervals", was_given=_are_too_few(gross, count, width_us))


def _fewest_values(width_us: int) -> int:
    """Those of a unit with the coarsest steps, which keeps one step clear of each end."""
    return width_us // COARSEST_STEP_US - 1


def _is_too_narrow(spread_us: int, count: int, width_us: int) -> bool:
    share = (spread_us + COARSEST_STEP_US) / (_fewest_values(width_us) * COARSEST_STEP_US)
    return count * min(share, 1) ** (count - 1) < _CHANCE


def _values_among(ordered_us: np.ndarray) -> int:
    values, at = 0, 0
    while at < len(ordered_us):
        values, at = (
            values + 1,
            int(np.searchsorted(ordered_us, ordered_us[at] + _ONE_VALUE_US, "right")),
        )
    return values


def _are_too_few(values: int, count: int, width_us: int) -> bool:
    fewest = _fewest_values(width_us)
    return values < fewest and comb(fewest, values) * (values / fewest) ** count < _CHANCE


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


def _cycle(series_us: np.ndarray) -> int | None:
    """The length of a short list that it goes round, if four intervals in five keep to one."""
    for length in range(2, min(_LONGEST_CYCLE, len(series_us) - _ENOUGH_TO_COMPARE) + 1):
        if (np.abs(series_us[length:] - series_us[:-length]) <= _ONE_VALUE_US).mean() > 0.8:
            return length
    return None


def _judge_independence(
    first: Sent, other: str, ends_us: list[Times], intervals_us: list[Times], tally: Tally
) -> None:
    """Two messages on one timer repeat each other's intervals."""
    after = np.searchsorted(ends_us[1], ends_us[0])
    is_near, in_step = np.zeros((2, len(after)), bool)
    for theirs in (np.maximum(after - 1, 0), np.minimum(after, len(ends_us[1]) - 1)):
        near = np.abs(ends_us[1][theirs] - ends_us[0]) < intervals_us[0]
        is_near |= near
        in_step |= near & (np.abs(intervals_us[1][theirs] - intervals_us[0]) <= _IN_STEP_US)
    if is_near.sum() >= _ENOUGH_TO_COMPARE:
        percent = 100 * int(in_step.sum()) / int(is_near.sum())
        tally.measure(percent, 50 - percent)
        fault = f"{percent:.0f} % of its intervals equal those of {other.replace('_', ' ')}"
        tally.judge(first, fault if percent > 50 else None)
