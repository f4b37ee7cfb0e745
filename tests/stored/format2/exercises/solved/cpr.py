"""A position in 17 bits, with no floats.

Compact position reporting (CPR) cuts a whole turn into `zones` zones, from 1 to 60. It cuts each
zone into 2**17 steps, or into 2**19 if `surface` is True. Return the angle in steps from zero,
rounded to the nearest. Exactly halfway may go either way. South and west are negative.

The angle is (coarse * 2**11 + fine) / 2**32 of a turn. `coarse` is from -2**20 to 2**20, and `fine`
from 0 to 2,047. So on paper:

    steps = round((coarse * 2**11 + fine) * zones * steps_in_a_zone / 2**32)

A board cannot do that. Its floats are too coarse, and they take heap, as does an integer of 2**30
or more. The heap is locked.

>>> _steps(2**19, 0, 60, False)  # a quarter of a turn is 15 zones
1966080
>>> _steps(0, 273, 60, False), _steps(0, 274, 60, False)
(0, 1)
>>> _steps(-1, 0, 60, False)
-4
>>> _steps(1, 0, 59, True)
15
"""

# Exercise format 2

def _steps(coarse, fine, zones, surface):
    dropped_bits = 32 - (19 if surface else 17)
    half_step = 1 << (dropped_bits - 1)
    carry = (fine * zones + half_step) >> 11
    return (coarse * zones + carry) >> (dropped_bits - 11)
