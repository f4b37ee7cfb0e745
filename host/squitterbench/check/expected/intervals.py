"""Which interval window applies to a message, from moment to moment."""

from collections.abc import Mapping
from functools import reduce
from operator import or_

from squitterbench.model.limits import LATENCY_US, Window
from squitterbench.model.spans import NEVER, Bounds, Spans


class Pace:
    def __init__(self, usual: Window, others: Mapping[Window, Bounds]) -> None:
        self.usual = usual
        self._may = {window: bounds.may for window, bounds in others.items() if bounds.may}
        self._may[usual] = ~reduce(or_, (bounds.must for bounds in others.values()), NEVER)
        self._steady = len(self._may) == 1
        self._slowest_us = max(window.longest_us for window in self._may)
        self._nothing_slower = {window: ~self._slower_than(window) for window in self._may}

    def _slower_than(self, window: Window) -> Spans:
        slower = (may for other, may in self._may.items() if other.longest_us > window.longest_us)
        return reduce(or_, slower, NEVER)

    def windows(self, first_us: int, last_us: int) -> list[Window]:
        """Those that may have applied at some moment of this time."""
        if self._steady:
            return [self.usual]
        first_us -= LATENCY_US
        return [window for window, may in self._may.items() if may.touches(first_us, last_us)]

    def due_us(self, after_us: int) -> int:
        """The latest time for the next frame. A faster rate counts from when it begins."""
        due_us = after_us + self._slowest_us
        if self._steady:
            return due_us
        for window, spans in self._nothing_slower.items():
            for start_us, end_us in spans.within(after_us, due_us):
                by_us = max(after_us, start_us) + window.longest_us
                if by_us <= end_us:
                    due_us = min(due_us, by_us)
                    break
        return due_us
