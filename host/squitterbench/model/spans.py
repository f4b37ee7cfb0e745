"""Sets of moments, and conditions whose edges are only known within bounds."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

Span = tuple[int, int]  # microseconds; the end is not included

FOREVER = 2**60


class Spans:
    """Sorted spans that do not touch. ``&``, ``|``, ``-`` and ``~`` work as on sets."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []
        for start, end in sorted(spans):
            if start >= end:
                continue
            if self._ends and start <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], end)
            else:
                self._starts.append(start)
                self._ends.append(end)

    def __iter__(self) -> Iterator[Span]:
        return zip(self._starts, self._ends, strict=True)

    def __bool__(self) -> bool:
        return bool(self._starts)

    def __contains__(self, time_us: int) -> bool:
        index = bisect_right(self._ends, time_us)
        return index < len(self._starts) and self._starts[index] <= time_us

    def __or__(self, other: "Spans") -> "Spans":
        return Spans([*self, *other]) if self and other else self or other

    def __invert__(self) -> "Spans":
        other = Spans()
        other._starts, other._ends = [-FOREVER, *self._ends], [*self._starts, FOREVER]
        for at in (-1, 0):
            if other._starts and other._starts[at] >= other._ends[at]:
                del other._starts[at], other._ends[at]
        return other

    def __and__(self, other: "Spans") -> "Spans":
        return ~(~self | ~other)

    def __sub__(self, other: "Spans") -> "Spans":
        return ~(~self | other)

    def edges_us(self) -> list[int]:
        """Each start and each end, in order."""
        return [edge_us for span in self for edge_us in span]

    def at(self, time_us: int) -> Span | None:
        return next(self.within(time_us, time_us), None)

    def within(self, first_us: int, last_us: int) -> Iterator[Span]:
        """The spans, uncut, that hold any moment from ``first_us`` to ``last_us``."""
        for index in range(bisect_right(self._ends, first_us), len(self._starts)):
            if self._starts[index] > last_us:
                return
            yield self._starts[index], self._ends[index]

    def touches(self, first_us: int, last_us: int) -> bool:
        index = bisect_right(self._ends, first_us)
        return index < len(self._starts) and self._starts[index] <= last_us

    def covers(self, first_us: int, last_us: int) -> bool:
        span = self.at(first_us)
        return span is not None and last_us < span[1]

    def next_start(self, time_us: int) -> int:
        index = bisect_right(self._starts, time_us)
        return self._starts[index] if index < len(self._starts) else FOREVER

    def moved(self, start_us: int, end_us: int) -> "Spans":
        """Each start and each end later by so much."""
        return Spans((_moved(start, start_us), _moved(end, end_us)) for start, end in self)

    def clipped(self, start_us: int, end_us: int) -> list[Span]:
        return list(self & Spans([(start_us, end_us)]))


def _moved(time_us: int, by_us: int) -> int:
    return time_us if abs(time_us) == FOREVER else time_us + by_us


NEVER = Spans()
ALWAYS = ~NEVER


class Bounds(NamedTuple):
    """When a correct unit ``may`` hold a condition to be true, and when it ``must``."""

    may: Spans = NEVER
    must: Spans = NEVER

    @classmethod
    def either(cls, readings: Iterable["Bounds"]) -> "Bounds":
        """For a unit that may keep to any one of these."""
        mays, musts = zip(*readings, strict=True)
        return cls(reduce(or_, mays), reduce(and_, musts))

    def __or__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.may | other.may, self.must | other.must)

    def __sub__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.may - other.must, self.must - other.may)

    def allows(self, time_us: int, shown: bool) -> bool:
        return time_us in self.may if shown else time_us not in self.must
