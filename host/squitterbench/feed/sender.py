"""One label's source: how it speaks, whether it is healthy, and its next word."""

from operator import itemgetter
from typing import Any

from squitterbench.feed.labels import Signal
from squitterbench.feed.spoiling import dressed, in_place_of
from squitterbench.model.inputs import BY_LABEL


class Sender:
    def __init__(self, signal: Signal, period_us: int) -> None:
        self.signal, self.bus, self.period_us = signal, signal.bus, period_us
        self.way: str | None = None  # how it fails, if it does
        self.delay_us = 0  # from measuring a value to sending it
        self._sdi, self._has_junk = 0, False
        self._row = BY_LABEL[signal.bus, signal.label]
        self._first_key, self._read = signal.keys[0], itemgetter(*signal.keys)
        self._has_one_key = len(signal.keys) == 1
        # Most values seldom change, so the last word is kept with what it was made from.
        self._values: Any = object()
        self._sent = self.bus, 0

    def dress(self, sdi: int | None, has_junk: bool | None) -> None:
        """``None`` leaves a habit as it is."""
        self._sdi = self._sdi if sdi is None else sdi
        self._has_junk = self._has_junk if has_junk is None else has_junk
        self._values = object()

    def word(self, flight: dict[str, Any], time_us: int) -> tuple[str, int] | None:
        """With the bus that it goes on."""
        if self._first_key not in flight or self.way == "silence":
            return None
        try:
            values = self._read(flight)
        except KeyError:
            return None
        if values != self._values:
            self._values = values
            word = self.signal.word((values,) if self._has_one_key else values)
            if self._sdi or self._has_junk:
                word = dressed(word, self._row, self._sdi, self._has_junk)
            self._sent = self.bus, word
        if self.way:
            return in_place_of(self._sent[1], self._row, self.way, time_us // self.period_us)
        return self._sent
