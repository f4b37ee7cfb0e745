"""A clock that wraps.

MicroPython counts microseconds from 0 to 2**30 - 1, and then from 0 again: every 17.9 minutes.

`add` gives the ticks a while later, or earlier if `delta_us` is negative. `delta_us` is from -HALF
to HALF - 1, and the result must be from 0 to MASK.

`diff` gives the time from one moment to another by the shorter way round, from -HALF to HALF - 1.
So two moments that are exactly HALF apart give -HALF.

Integers below -2**30, or of 2**30 and more, take heap, and the heap is locked. That holds for every
step of a sum, and not only for its result.

>>> add(100, 50), add(2**30 - 1, 1), add(5, -10) == 2**30 - 5
(150, 0, True)
>>> diff(150, 100), diff(100, 150)
(50, -50)
>>> diff(3, 2**30 - 2), diff(2**30 - 2, 3)
(5, -5)
"""

# Exercise format 2

MASK = 0x3FFFFFFF  # 2**30 - 1
HALF = 0x20000000  # 2**29


def add(ticks_us, delta_us):
    return ((ticks_us - HALF + delta_us) & MASK) ^ HALF


def diff(later_us, earlier_us):
    return (((later_us - earlier_us) & MASK) ^ HALF) - HALF
