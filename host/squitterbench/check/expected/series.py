"""The history of one input, and what a unit could make of it at a given moment."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from squitterbench.check.leeway import Leeway
from squitterbench.model.limits import LATENCY_US, SECOND
from squitterbench.model.spans import ALWAYS, FOREVER, Spans

Times = NDArray[np.int64]
Values = NDArray[np.float64]
Mask = NDArray[np.bool_]

_MISSED_PERIODS = 2.5
_KNOWN: WeakValueDictionary[tuple[int, int], Times] = WeakValueDictionary()


def _shared(times_us: Times) -> Times:
    """The labels of one bus often come at the very same times."""
    known = _KNOWN.setdefault((len(times_us), int(times_us.sum())), times_us)
    return known if np.array_equal(known, times_us) else times_us


def _compact(values: Values) -> Values:
    """A value that never changes takes no room."""
    is_steady = len(values) > 1 and (values == values[0]).all()
    return np.broadcast_to(values[0], len(values)) if is_steady else values


class Series:
    """When new data came, and its value."""

    def __init__(self, times_us: Times, values: Values | None = None) -> None:
        self.times_us = _shared(np.ascontiguousarray(times_us))
        self.values = np.broadcast_to(0.0, len(times_us)) if values is None else _compact(values)
        # Views hand out plain numbers, several times faster than arrays do.
        self._times_us, self._values = self.times_us.data, self.values.data
        self._is_steady = len(self.values) > 0 and self.values.strides == (0,)
        self._timed_out: dict[int, Spans] = {}

    @classmethod
    def merged(cls, parts: Iterable["Series"]) -> "Series":
        """The arrivals of them all, without values."""
        distinct = {id(part.times_us): part.times_us for part in parts}
        times_us = np.concatenate(list(distinct.values()))
        times_us.sort(kind="stable")
        is_new = np.ones(len(times_us), bool)
        is_new[1:] = times_us[1:] != times_us[:-1]
        return cls(times_us if is_new.all() else times_us[is_new])

    def __len__(self) -> int:
        return len(self._times_us)

    def since(self, time_us: int) -> "Series":
        first = bisect_right(self._times_us, time_us - 1)
        return Series(self.times_us[first:], self.values[first:])

    def last_us(self, time_us: int) -> int | None:
        index = bisect_right(self._times_us, time_us)
        return self._times_us[index - 1] if index else None

    def next_us(self, time_us: int) -> int:
        """The first arrival at or after ``time_us``."""
        index = bisect_right(self._times_us, time_us - 1)
        return self._times_us[index] if index < len(self) else FOREVER

    def current(self, first_us: int, last_us: int) -> range:
        """The indexes, newest first, of what was the latest data at some moment of this time."""
        oldest = max(bisect_right(self._times_us, first_us) - 1, 0)
        return range(bisect_right(self._times_us, last_us) - 1, oldest - 1, -1)

    def current_values(self, first_us: int, last_us: int) -> list[float]:
        """Each of those values once."""
        if self._is_steady:
            return [self._values[0]] if self._times_us[0] <= last_us else []
        return list({self._values[index]: None for index in self.current(first_us, last_us)})

    def timed_out(self, limit_us: int | None) -> Spans:
        """While it had come before, and its age was ``limit_us`` or more."""
        if limit_us is None or not len(self):
            return Spans()
        if limit_us not in self._timed_out:  # every reading of the rules asks again
            self._timed_out[limit_us] = self._older_than(limit_us)
        return self._timed_out[limit_us]

    def _older_than(self, limit_us: int) -> Spans:
        late = np.flatnonzero(np.diff(self.times_us) >= limit_us)
        starts = np.append(self.times_us[late], self.times_us[-1]) + limit_us
        # A deadline passes before a word that comes at the same instant.
        ends = np.maximum(np.append(self.times_us[late + 1], FOREVER), starts + 1)
        return Spans(zip(starts.tolist(), ends.tolist(), strict=True))

    def lacking(self, limit_us: int | None) -> Spans:
        """While it was timed out, or had never come."""
        if not len(self):
            return ALWAYS
        return self.timed_out(limit_us) | Spans([(-FOREVER, self._times_us[0])])

    def arriving(self) -> Spans:
        """From the first to the last word of each stretch in which it kept its usual rate."""
        gaps_us = np.diff(self.times_us)
        period_us = np.median(gaps_us, overwrite_input=True) if len(gaps_us) else SECOND
        limit_us = max(int(_MISSED_PERIODS * period_us), LATENCY_US)
        return (~self.lacking(limit_us)).moved(0, 1 - limit_us)

    def holding(self, mask: Mask) -> Spans:
        """While the latest data was one of those that ``mask`` picks."""
        edges = self.times_us[np.flatnonzero(np.diff(mask, prepend=False))].tolist()
        return Spans(zip(edges[::2], [*edges[1::2], FOREVER], strict=False))

    def changes_us(self, codes: NDArray[np.generic], within_us: int | None = None) -> list[int]:
        """When a code, one for each arrival, differed from one that came ``within_us`` before."""
        changed = codes[1:] != codes[:-1]
        if within_us is not None:
            changed &= np.diff(self.times_us) < within_us
        return list(self.times_us[1:][changed].data)


class GrowingSeries:
    """Takes no room while words keep their period and their value, as most do."""

    MOST_AT_ONCE = 50_000  # for ``extend``: the length of a run has to fit 16 bits

    def __init__(self) -> None:
        self._gaps_us, self._values = _Runs("q"), _Runs("d")
        self._last_us = 0

    def extend(self, times_us: Times, values: Values) -> None:
        if len(times_us):
            self._gaps_us.extend(np.diff(times_us, prepend=self._last_us))
            self._values.extend(values)
            self._last_us = times_us[-1]

    def finished(self) -> Series:
        gaps_us = self._gaps_us.expanded()
        return Series(np.cumsum(gaps_us, out=gaps_us), self._values.expanded())


class _Runs:
    """Numbers, each with how often it comes in a row."""

    def __init__(self, type_code: str) -> None:
        self._numbers, self._counts = array(type_code), array("H")

    def extend(self, numbers: NDArray[Any]) -> None:
        starts = np.flatnonzero(np.append(True, numbers[1:] != numbers[:-1]))
        self._numbers.frombytes(numbers[starts].tobytes())
        self._counts.frombytes(np.diff(starts, append=len(numbers)).astype(np.uint16).tobytes())

    def expanded(self) -> NDArray[Any]:
        return np.repeat(np.asarray(self._numbers), np.asarray(self._counts))


class Reading:
    """An input with an age limit, as a unit may see it when it builds a frame."""

    def __init__(
        self,
        series: Series,
        limit_us: int | None,
        leeway: Leeway,
        surely: Series | None = None,
        latest_us: int | None = None,
    ) -> None:
        """``surely`` is the part of the series that a unit cannot have missed.

        With a ``latest_us``, the unit chooses its own limit between the two.
        """
        self.series = series
        self._skew_us, self._latency_us = leeway.skew_us, leeway.latency_us
        early_us = shifted(limit_us, -leeway.timer_us)
        limit_us = None if latest_us == FOREVER else latest_us or limit_us
        late_us = shifted(limit_us, leeway.timer_us + leeway.profile.register_load_us + 1)
        surely = series if surely is None else surely
        self.may_lack = surely.lacking(early_us).moved(0, leeway.notice_us)
        self.must_lack = series.lacking(late_us).moved(0, -leeway.skew_us)

    def held(self, time_us: int) -> list[float]:
        """The values that a unit may hold, newest first, whatever their age."""
        return self.series.current_values(time_us - self._latency_us, time_us + self._skew_us)

    def fresh(self, time_us: int) -> list[float]:
        return [] if time_us in self.must_lack else self.held(time_us)


def shifted(limit_us: int | None, by_us: int) -> int | None:
    return None if limit_us is None else max(limit_us + by_us, 1)
