"""Microsecond ticks that wrap at 2**30, as ``time.ticks_us`` does every 17.9 minutes.

No step here leaves MicroPython's small integers, so none allocates.
"""

from squitterfw import const

MASK = const((1 << 30) - 1)
HALF = const(1 << 29)

LONG_AGO_MS = const(100_000)


def add(ticks_us: int, delta_us: int) -> int:
    # HALF is taken off so that the sum stays a small integer. The XOR puts it back.
    return ((ticks_us - HALF + delta_us) & MASK) ^ HALF


def diff(later_us: int, earlier_us: int) -> int:
    """Right for two moments less than 8.9 minutes apart."""
    # The XOR and the subtraction turn a masked difference of HALF or more into a negative one.
    return (((later_us - earlier_us) & MASK) ^ HALF) - HALF


class Stopwatch:
    """Reads LONG_AGO_MS before its first start, and stays there once it gets there.

    So it survives the wrap, provided that it is read every few minutes.
    """

    def __init__(self) -> None:
        self._started_us: int | None = None

    def start(self, now_us: int) -> None:
        self._started_us = now_us

    def elapsed_ms(self, now_us: int) -> int:
        if self._started_us is not None:
            elapsed_ms = ((now_us - self._started_us) & MASK) // 1000
            if elapsed_ms < LONG_AGO_MS:
                return elapsed_ms
            self._started_us = None
        return LONG_AGO_MS
