# mpy-cross: emit=viper
"""Plane geometry in centimetres, for the map. The board runs it as machine code.

Products are taken in halves, so that no step passes 30 bits.
"""

global TYPE_CHECKING, ptr32, EDGE_CELLS, NEAR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr32 = Any
else:
    ptr32 = None
const = int

# An edge: from x, y | to x, y | its direction x, y, in 2**-22 | length | reach | 1 if in a ring
EDGE_CELLS = const(9)
NEAR = const(2)


def scaled(value: int, factor: int) -> int:
    """``value * factor / 2**28``, rounded, for sizes up to 2**28."""
    value_high, value_low = value >> 14, value & 0x3FFF
    factor_high, factor_low = factor >> 14, factor & 0x3FFF
    middle = value_high * factor_low + value_low * factor_high + (value_low * factor_low >> 14)
    return value_high * factor_high + (middle + 0x2000 >> 14)


def scan(edges: ptr32, at: int, end: int, x: int, y: int, margin: int) -> int:
    """NEAR if a point is within an edge's reach plus ``margin``.

    Otherwise 1 if a ray from the point to the east crosses the rings an odd number of times.
    """
    crossings = 0
    while at < end:
        from_y: int = edges[at + 1] - y
        to_y: int = edges[at + 3] - y
        reach: int = edges[at + 7] + margin
        at += EDGE_CELLS
        if (from_y > reach and to_y > reach) or (from_y + reach < 0 and to_y + reach < 0):
            continue
        from_x: int = edges[at - 9] - x
        to_x: int = edges[at - 7] - x
        if from_x + reach < 0 and to_x + reach < 0:
            continue
        may_cross: int = edges[at - 1] if from_y ^ to_y < 0 else 0
        if from_x > reach and to_x > reach:
            crossings ^= may_cross
            continue

        x_high, x_low = from_x >> 11, from_x & 0x7FF
        y_high, y_low = from_y >> 11, from_y & 0x7FF
        east: int = edges[at - 5]
        north: int = edges[at - 4]
        east_high, north_high = east >> 11, north >> 11
        left = x_high * north_high - y_high * east_high
        left += (
            x_high * (north & 0x7FF) + x_low * north_high
            - y_high * (east & 0x7FF) - y_low * east_high
        ) >> 11  # fmt: skip
        if from_x ^ to_x >= 0:
            crossings ^= may_cross if from_x >= 0 else 0
        elif left ^ north >= 0:
            crossings ^= may_cross
        if left > reach or left + reach < 0:
            continue

        past = x_high * east_high + y_high * north_high  # how far short of the edge's start
        past += (
            x_high * (east & 0x7FF) + x_low * east_high
            + y_high * (north & 0x7FF) + y_low * north_high
        ) >> 11  # fmt: skip
        if past < 0:
            past = 0 - past - edges[at - 3]  # or beyond its end
        if past <= 0 or (past <= reach and int(is_within(past, left, reach))):
            return NEAR
    return crossings


def is_within(one: int, other: int, radius: int) -> int:
    """Whether ``one**2 + other**2 <= radius**2``. Neither is larger than the radius."""
    shift = 0
    while radius >> shift > 0x3FFF:
        shift += 1
    low = (1 << shift) - 1
    a, b, r = one >> shift, other >> shift, radius >> shift
    cross_terms = r * (radius & low) - a * (one & low) - b * (other & low)
    return 1 if r * r - a * a - b * b + (2 * cross_terms >> shift) >= 0 else 0
