"""Random intervals.

All aircraft share one frequency. Two that sent at a steady rate might overlap every time, so each
interval is drawn at random: for a position, from 0.4 to 0.6 s. The schedule calls `between` with
the ends of that window, in milliseconds. They are at most 1,000 apart, and may be equal.

Return a whole number from `lowest` to `highest`, both included.

- Each is about as likely as any other, whatever came before. A counter is even, but not random.
- The numbers do not start over within 4,000 calls.
- The same seed gives the same numbers, and another seed others. So keep all your state in `self`,
  and use no `random`.
- In `between` the heap is locked, and a float or an integer of 2**30 or more takes heap.

Any good generator will do, and you may change `__init__`. This one has three small parts. On each
call, multiply

    _a by 157, modulo 32,363;   _b by 146, modulo 31,727;   _c by 142, modulo 31,657.

Then (_a - _b + _c) modulo RANGE is spread evenly from 0 to RANGE - 1.

>>> chance = Chance(seed=1)
>>> sorted({chance.between(5, 8) for _ in range(300)})
[5, 6, 7, 8]
>>> one, twin = Chance(seed=7), Chance(seed=7)
>>> all(one.between(400, 600) == twin.between(400, 600) for _ in range(9))
True
"""

# Exercise format 2

RANGE = 32_362


class Chance:
    def __init__(self, seed):
        """`seed` is from 0 to 2**56. It is scrambled, so that neighbours do not begin alike."""
        for _ in range(3):
            seed = (seed * 0x9E3779B97F4A7C15 + 1) % (1 << 64)
            seed ^= seed >> 32
        self._a = (seed % 32_362) + 1
        self._b = ((seed >> 20) % 31_726) + 1
        self._c = ((seed >> 40) % 31_656) + 1

    def between(self, lowest, highest):
        a = self._a = (self._a * 157) % 32_363
        b = self._b = (self._b * 146) % 31_727
        c = self._c = (self._c * 142) % 31_657
        return lowest + ((a - b + c) % RANGE) * (highest - lowest + 1) // RANGE
