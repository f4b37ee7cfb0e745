"""The limits on extended squitters: 6.2 a second over 60 s, and 11 in 1 s.

During an emergency or an advisory, 7.4 a second are allowed.

The average is kept by a leaking bucket. It leaks 0.3 frames a second less than the limit, so any
60 s stay within the limit for as long as it holds no more than 18 frames.
"""

from squitterfw import const
from squitterfw.timing import ticks

MOST_PER_SECOND = 11

_FRAME = const(10_000)
_LEAK_PER_MS = const(59)
_EMERGENCY_LEAK_PER_MS = const(71)
_ROOM_FOR_EVENTS = const(8 * _FRAME)
_NEARLY_FULL = const(12 * _FRAME)
_SECOND_US = const(1_005_000)  # with room for a late frame


class Caps:
    def __init__(self, now_us: int) -> None:
        self._level = 0
        self._leaked_us = now_us
        self._sent_us = [0] * MOST_PER_SECOND  # a ring
        self._oldest = 0
        self._sent_since_empty = 0

    def leak(self, emergency: bool, now_us: int) -> None:
        elapsed_ms = ticks.diff(now_us, self._leaked_us) // 1000
        self._leaked_us = ticks.add(self._leaked_us, elapsed_ms * 1000)
        self._level -= elapsed_ms * (_EMERGENCY_LEAK_PER_MS if emergency else _LEAK_PER_MS)
        if self._level <= 0:
            self._level = self._sent_since_empty = 0

    def count(self, now_us: int) -> None:
        self._level += _FRAME
        self._sent_us[self._oldest] = now_us
        self._oldest = (self._oldest + 1) % MOST_PER_SECOND
        if self._sent_since_empty < MOST_PER_SECOND:
            self._sent_since_empty += 1

    def wait_us(self, now_us: int) -> int:
        """How long until one more frame would not be the twelfth in a second."""
        if self._sent_since_empty < MOST_PER_SECOND:  # twelve in a second never let it empty
            return 0
        return max(_SECOND_US - ticks.diff(now_us, self._sent_us[self._oldest]), 0)

    def has_room_for_event(self) -> bool:
        return self._level < _ROOM_FOR_EVENTS

    def is_nearly_full(self) -> bool:
        return self._level >= _NEARLY_FULL
