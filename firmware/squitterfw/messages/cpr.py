"""Compact position reporting: a position as 17-bit fractions of its zones. Exact, in integers."""

from array import array

from squitterfw import const, ptr32, viper
from squitterfw.inputs.angles import Position

# The latitude, in 1e-8 degrees, up to which there are 59, 58, ... 2 zones of longitude. As text,
# because each of these numbers would stay on the heap.
_ZONE_EDGES = (
    "1047047130 1482817437 1818626357 2102939493 2354504487 2582924707 2793898710 2991135686 "
    "3177209708 3353993436 3522899598 3685025108 3841241892 3992256684 4138651832 4280914012 "
    "4419454951 4554626723 4686733252 4816039128 4942776439 5067150166 5189342469 5309516153 "
    "5427817472 5544378444 5659318756 5772747354 5884763776 5995459277 6104917774 6213216659 "
    "6320427479 6426616523 6531845310 6636171008 6739646774 6842322022 6944242631 7045451075 "
    "7145986473 7245884545 7345177442 7443893416 7542056257 7639684391 7736789461 7833374083 "
    "7929428225 8024923213 8119801349 8213956981 8307199445 8399173563 8489166191 8575541621 "
    "8653536998 8700000000 "
)
_EDGE_COUNT = const(58)

# A zone is cut into 2**17 steps in the air. On the surface it is 2**19, of which the top two
# bits are not sent.
_STEP_BITS = (17, 19)  # by [surface]
_FINE_BITS = const(11)
_SENT_MASK = const((1 << 17) - 1)

# The same edges in steps of latitude, by [surface][odd].
_EDGE_STEPS = [
    [
        array("i", [((int(at) * (60 - odd)) << bits) // 360_00000000 for at in _ZONE_EDGES.split()])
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
    zones = (zones - odd) or 1  # an odd frame has one zone fewer, except at the poles
    return _steps(position.longitude, position.longitude_fine, zones, surface) & _SENT_MASK


def _steps(coarse: int, fine: int, zones: int, surface: bool) -> int:
    """An angle in steps from zero, rounded to nearest, when a turn has this many zones."""
    # The answer is angle * zones, less its lowest bits. That product would pass 30 bits, so the
    # fine part is multiplied and rounded first, and its carry is added to the coarse product.
    dropped_bits = 32 - _STEP_BITS[surface]
    half_step = 1 << (dropped_bits - 1)
    carry = (fine * zones + half_step) >> _FINE_BITS
    return (coarse * zones + carry) >> (dropped_bits - _FINE_BITS)


@viper
def _count_below(ascending: ptr32, count: int, value: int) -> int:
    """How many of the numbers are below ``value``, by binary search."""
    below = 0
    while below < count:
        middle = (below + count) >> 1
        if ascending[middle] < value:
            below = middle + 1
        else:
            count = middle
    return below
