"""A position in 17 bits, with no floats.

Compact position reporting (CPR) cuts a whole turn into `zones` zones, at most 60. It cuts each zone
into 2**17 steps, or on the surface into 2**19. Return the angle in steps from zero, rounded to the
nearest. South and west are negative.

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

from squitterfw import const
from squitterfw.inputs.angles import Position

# A zone is cut into 2**17 steps in the air. On the surface it is 2**19, of which the top two
# bits are not sent.
_STEP_BITS = (17, 19)
_SENT_MASK = const((1 << 17) - 1)


def latitude_code(position: Position, odd: int, surface: bool) -> int:
    return _steps(position.latitude, position.latitude_fine, 60 - odd, surface) & _SENT_MASK


def _steps(coarse: int, fine: int, zones: int, surface: bool) -> int:
    """An angle in steps from zero, rounded to nearest, when a turn has this many zones."""
    dropped_bits = 32 - _STEP_BITS[surface]
    half_step = 1 << dropped_bits - 1
    return coarse * zones + (fine * zones + half_step >> 11) >> dropped_bits - 11
