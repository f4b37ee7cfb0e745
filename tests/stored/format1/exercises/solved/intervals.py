"""Random intervals.

All aircraft share one frequency. Two that sent at a steady rate might overlap every time, so each
interval is drawn at random: for a position, from 0.4 to 0.6 s. The schedule calls `between` with
the ends of that window, in milliseconds.

Return a whole number from `lowest` to `highest`, each about as likely as any other. The same seed
must give the same numbers, so use no `random`. An integer of 2**30 or more takes heap, as does a
float, and the heap is locked.

Any good generator will do. This one has three small parts. On each call, multiply

    _a by 157, modulo 32,363;   _b by 146, modulo 31,727;   _c by 142, modulo 31,657.

Then (_a - _b + _c) modulo _RANGE is spread evenly from 0 to _RANGE - 1.

>>> sorted(set(draws(300, seed=1, lowest=5, highest=8)))
[5, 6, 7, 8]
>>> draws(9, seed=1) == draws(9, seed=1), draws(9, seed=1) == draws(9, seed=2)
(True, False)
"""

from squitterfw import const

_RANGE = const(32_362)


class Chance:
    """L'Ecuyer's combination of three 16-bit generators (1988). Its period is 8e12."""

    def __init__(self, seed: int) -> None:
        # Scrambled, so that neighbouring seeds do not begin alike.
        for _ in range(3):
            seed = (seed * 0x9E3779B97F4A7C15 + 1) % (1 << 64)
            seed ^= seed >> 32
        self._a = seed % 32_362 + 1
        self._b = (seed >> 20) % 31_726 + 1
        self._c = (seed >> 40) % 31_656 + 1

    def between(self, lowest: int, highest: int) -> int:
        """Both ends are included, and at most 30,000 apart."""
        a = self._a = self._a * 157 % 32_363
        b = self._b = self._b * 146 % 31_727
        c = self._c = self._c * 142 % 31_657
        return lowest + (a - b + c) % _RANGE * (highest - lowest + 1) // _RANGE
