"""Compact position reporting: a position as 17-bit fractions of its zones. Exact, in integers."""

from array import array

from squitterfw import const, ptr32, viper
from squitterfw.inputs.angles import Position

# The latitude, in 1e-8 degrees, up to which there are 59, 58, ... 2 zones of longitude.
# fmt: off
_ZONE_EDGES = (
    10_47047130, 14_82817437, 18_18626357, 21_02939493, 23_54504487, 25_82924707, 27_93898710,
    29_91135686, 31_77209708, 33_53993436, 35_22899598, 36_85025108, 38_41241892, 39_92256684,
    41_38651832, 42_80914012, 44_19454951, 45_54626723, 46_86733252, 48_16039128, 49_42776439,
    50_67150166, 51_89342469, 53_09516153, 54_27817472, 55_44378444, 56_59318756, 57_72747354,
    58_84763776, 59_95459277, 61_04917774, 62_13216659, 63_20427479, 64_26616523, 65_31845310,
    66_36171008, 67_39646774, 68_42322022, 69_44242631, 70_45451075, 71_45986473, 72_45884545,
    73_45177442, 74_43893416, 75_42056257, 76_39684391, 77_36789461, 78_33374083, 79_29428225,
    80_24923213, 81_19801349, 82_13956981, 83_07199445, 83_99173563, 84_89166191, 85_75541621,
    86_53536998, 87_00000000,
)
# fmt: on
_EDGE_COUNT = len(_ZONE_EDGES)

# A zone is cut into 2**17 steps in the air. On the surface it is 2**19, of which the top two
# bits are not sent.
_STEP_BITS = (17, 19)
_SENT_MASK = const((1 << 17) - 1)

# The same edges in steps of latitude, by [surface][odd].
_EDGE_STEPS = [
    [
        array("i", [(edge * (60 - odd) << bits) // 360_00000000 for edge in _ZONE_EDGES])
        for odd in (0, 1)
    ]
    for bits in _STEP_BITS
]


def latitude_code(position: Position, odd: int, surface: bool) -> int:
    return _steps(position.latitude, position.latitude_fine, 60 - odd, surface) & _SENT_MASK


def longitude_code(position: Position, odd: int, surface: bool) -> int:
    # A receiver counts the zones at the latitude that it decodes, so the rounded one must be used.
    latitude_steps = _steps(position.latitude, position.latitude_fine, 60 - odd, surface)
    zones = 59 - _count_below(_EDGE_STEPS[surface][odd], _EDGE_COUNT, abs(latitude_steps))
    zones = zones - odd or 1
    return _steps(position.longitude, position.longitude_fine, zones, surface) & _SENT_MASK


def _steps(coarse: int, fine: int, zones: int, surface: bool) -> int:
    """An angle in steps from zero, rounded to nearest, when a turn has this many zones."""
    dropped_bits = 32 - _STEP_BITS[surface]
    half_step = 1 << dropped_bits - 1
    return coarse * zones + (fine * zones + half_step >> 11) >> dropped_bits - 11


@viper
def _count_below(ascending: ptr32, count: int, value: int) -> int:
    below = 0
    while below < count:
        middle = (below + count) >> 1
        if ascending[middle] < value:
            below = middle + 1
        else:
            count = middle
    return below
