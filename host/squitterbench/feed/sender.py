"""One label's source: how often it speaks, whether it is healthy, and its next word."""

from operator import itemgetter
from typing import Any

from squitterbench.feed.faults import spoiled
from squitterbench.feed.labels import Signal


class Sender:
    def __init__(self, signal: Signal, period_us: int) -> None:
        self.signal, self.bus, self.period_us = signal, signal.bus, period_us
        self.way: str | None = None  # how it fails, if it does
        self._first_key, self._read = signal.keys[0], itemgetter(*signal.keys)
        self._has_one_key = len(signal.keys) == 1
        # Most values seldom change, so the last word is kept with what it was made from.
        self._values: Any = object()
        self._word = 0

    def word(self, flight: dict[str, Any]) -> int | None:
        if self._first_key not in flight or self.way == "silence":
            return None
        try:
            values = self._read(flight)
        except KeyError:
            return None
        if values != self._values:
            self._values = values
            self._word = self.signal.word((values,) if self._has_one_key else values)
        return spoiled(self._word, self.way) if self.way else self._word
