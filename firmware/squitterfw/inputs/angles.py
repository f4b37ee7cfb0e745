"""Angles and positions in small integers. The board's 32-bit floats would lose metres."""

from array import array

from squitterfw import const, ptr32, viper

ONE = const(1 << 15)  # the sine of a right angle

# fmt: off
_QUARTER_OF_SINES = array("i", (
    0, 804, 1608, 2411, 3212, 4011, 4808, 5602, 6393, 7180, 7962, 8740, 9512, 10279, 11039,
    11793, 12540, 13279, 14010, 14733, 15447, 16151, 16846, 17531, 18205, 18868, 19520, 20160,
    20788, 21403, 22006, 22595, 23170, 23732, 24279, 24812, 25330, 25833, 26320, 26791, 27246,
    27684, 28106, 28511, 28899, 29269, 29622, 29957, 30274, 30572, 30853, 31114, 31357, 31581,
    31786, 31972, 32138, 32286, 32413, 32522, 32610, 32679, 32729, 32758, 32768,
))
# fmt: on

_FINE_BITS = const(11)
_FINE_MASK = const((1 << _FINE_BITS) - 1)
_QUARTER = const(0x4000)  # a right angle, in the 2**-16 turn that `sine` takes
_COARSE_TO_SINE_BITS = const(5)
_POLE = const(1 << 19)
_HALF_TURN = const(1 << 20)
_TURN_MASK = const((1 << 21) - 1)

# One fine step is 9.32 mm on a meridian, which takes 145 ms at 1/8 kt.
STEPS_PER_100_M = 10_729
_MS_PER_STEP = const(145)
_LONGEST_CARRY_MS = const(30_000)
_LEAST_COSINE = const(1)  # 200 m from a pole
_NEARBY = const(1 << 8)  # coarse steps


def sine(angle: int) -> int:
    """``angle`` is in 2**-16 turn, and the result in 1/ONE."""
    return _sine(_QUARTER_OF_SINES, angle)


def cosine(angle: int) -> int:
    return _sine(_QUARTER_OF_SINES, angle + _QUARTER)


def wrapped(longitude: int) -> int:
    """The same coarse longitude, from 180 degrees west up to 180 degrees east."""
    return ((longitude + _HALF_TURN) & _TURN_MASK) - _HALF_TURN


class Position:
    """Each angle is a signed coarse part in 2**-21 turn, and 11 further bits, as on the bus."""

    def __init__(self) -> None:
        self.latitude = self.latitude_fine = 0
        self.longitude = self.longitude_fine = 0

    def copy(self, other: "Position") -> None:
        self.latitude = other.latitude
        self.latitude_fine = other.latitude_fine
        self.longitude = other.longitude
        self.longitude_fine = other.longitude_fine

    def travel(self, north_eighth_kt: int, east_eighth_kt: int, time_ms: int) -> None:
        """Moves on at this velocity, in a straight line. It stops at a pole."""
        if time_ms > _LONGEST_CARRY_MS:
            time_ms = _LONGEST_CARRY_MS
        # Degrees of longitude shrink with the cosine. Dividing in two steps keeps numbers small.
        shrink = cosine((self.latitude + 16) >> _COARSE_TO_SINE_BITS)  # rounded
        if shrink < _LEAST_COSINE:
            shrink = _LEAST_COSINE
        east = east_eighth_kt * time_ms // _MS_PER_STEP
        fine = self.longitude_fine + (east % shrink) * ONE // shrink
        coarse = east // shrink * (ONE >> _FINE_BITS) + (fine >> _FINE_BITS)
        self.longitude = wrapped(self.longitude + coarse)
        self.longitude_fine = fine & _FINE_MASK

        fine = self.latitude_fine + north_eighth_kt * time_ms // _MS_PER_STEP
        self.latitude += fine >> _FINE_BITS
        self.latitude_fine = fine & _FINE_MASK
        if not -_POLE <= self.latitude < _POLE:
            self.latitude = _POLE if self.latitude > 0 else -_POLE
            self.latitude_fine = 0

    def is_within(self, other: "Position", metres: int) -> bool:
        """For distances up to 200 m."""
        north = self.latitude - other.latitude
        east = wrapped(self.longitude - other.longitude)
        if abs(north) >= _NEARBY or abs(east) >= _NEARBY:
            return False
        north = (north << _FINE_BITS) + self.latitude_fine - other.latitude_fine
        east = (east << _FINE_BITS) + self.longitude_fine - other.longitude_fine
        # The cosine gives up 4 of its 15 bits, so that the product stays a small integer.
        east = (east * (cosine(self.latitude >> _COARSE_TO_SINE_BITS) >> 4)) >> 11
        limit = metres * STEPS_PER_100_M // 100
        return max(abs(north), abs(east)) <= limit and north * north + east * east <= limit * limit


@viper
def _sine(quarter: ptr32, angle: int) -> int:
    """Interpolates in 65 sines from 0 to a right angle. ``angle`` is in 2**-16 turn."""
    within = angle & (_QUARTER - 1)
    if angle & _QUARTER:  # the second and fourth quarters mirror the first
        within = _QUARTER - within
    value: int = quarter[within >> 8]
    if within & 0xFF:
        value += ((quarter[(within >> 8) + 1] - value) * (within & 0xFF) + 128) >> 8
    return 0 - value if angle & (2 * _QUARTER) else value
