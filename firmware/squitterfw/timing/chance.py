"""Seeded random numbers that are the same on every Python, and never allocate."""

from squitterfw import const

_RANGE = const(32_362)


class Chance:
    """L'Ecuyer's combination of three 16-bit generators (1988). Its period is 8e12."""

    def __init__(self, seed: int) -> None:
        # Scrambled, so that neighbouring seeds do not begin alike.
        for _ in range(3):
            seed = (seed * 0x9E3779B97F4A7C15 + 1) % (1 << 64)
            seed ^= seed >> 32
        self._a = (seed % 32_362) + 1
        self._b = ((seed >> 20) % 31_726) + 1
        self._c = ((seed >> 40) % 31_656) + 1

    def between(self, lowest: int, highest: int) -> int:
        """Both ends are included, and at most 30,000 apart."""
        a = self._a = (self._a * 157) % 32_363
        b = self._b = (self._b * 146) % 31_727
        c = self._c = (self._c * 142) % 31_657
        return lowest + ((a - b + c) % _RANGE) * (highest - lowest + 1) // _RANGE
