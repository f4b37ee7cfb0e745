"""Plane geometry in centimetres, for the map.

Products are taken in halves, so that no step passes 30 bits.
"""

from squitterfw import const, ptr32, viper

# A vertex: x, y | the edge to the next row: its direction x, y in 2**-22 | 4 * its reach + its kind
ROW_CELLS = const(5)
CHAIN_END = const(0)
IN_LINE = const(1)
IN_RING = const(2)

NEAR = const(-1)

# `scan` steps to an edge's far end before it reads the edge, so cells are counted back from there.
_FROM_X = const(5)
_FROM_Y = const(4)
_EAST = const(3)
_NORTH = const(2)
_REACH_AND_KIND = const(1)

_MOST_WORK = const(600)
_NEARBY_EDGE_WORK = const(14)


@viper
def scaled(value: int, factor: int) -> int:
    """``value * factor / 2**28``, rounded, for sizes up to 2**28."""
    value_high, value_low = value >> 14, value & 0x3FFF
    factor_high, factor_low = factor >> 14, factor & 0x3FFF
    middle = value_high * factor_low + value_low * factor_high + ((value_low * factor_low) >> 14)
    return value_high * factor_high + ((middle + 0x2000) >> 14)


@viper
def scan(table: ptr32, at: int, end: int, x: int, y: int, margin: int) -> int:
    """Goes through edges from cell ``at``, for about a millisecond on the board.

    Returns NEAR if the point is within an edge's reach plus ``margin``. Otherwise twice the cell
    to go on from, plus 1 if a ray to the east has crossed the rings an odd number of times.
    A point is inside a ring exactly when that number is odd.

    Most edges lie wholly to one side of the point, and comparisons settle them. Only for the
    others is the distance worked out: across the edge first, and then along it. All coordinates
    are taken from the point, and ``(a ^ b) < 0`` says that two of them differ in sign.
    """
    crossings = 0
    work = 0
    while at < end and work < _MOST_WORK:
        work += 1
        at += ROW_CELLS  # now at the edge's far end
        kind: int = table[at - _REACH_AND_KIND] & 3
        reach: int = (table[at - _REACH_AND_KIND] >> 2) + margin
        from_y: int = table[at - _FROM_Y] - y
        to_y: int = table[at + 1] - y
        if (from_y > reach and to_y > reach) or (from_y + reach < 0 and to_y + reach < 0):
            continue
        work += 1
        from_x: int = table[at - _FROM_X] - x
        to_x: int = table[at] - x
        if kind == CHAIN_END or (from_x + reach < 0 and to_x + reach < 0):
            continue
        may_cross = 1 if kind == IN_RING and (from_y ^ to_y) < 0 else 0
        if from_x > reach and to_x > reach:
            crossings ^= may_cross
            continue

        work += _NEARBY_EDGE_WORK
        east: int = table[at - _EAST]
        north: int = table[at - _NORTH]
        left = int(dot(from_x, from_y, north, 0 - east))  # of the edge
        if (from_x ^ to_x) >= 0:
            crossings ^= may_cross if from_x >= 0 else 0
        elif (left ^ north) >= 0:
            crossings ^= may_cross
        if left > reach or left + reach < 0:
            continue
        past = int(dot(from_x, from_y, east, north))  # short of its start
        if past < 0:
            past = 0 - int(dot(to_x, to_y, east, north))  # or beyond its end
        if past <= 0 or (past <= reach and int(is_within(past, left, reach))):
            return NEAR
    return (at << 1) | crossings


@viper
def dot(x: int, y: int, east: int, north: int) -> int:
    """How far x, y lies in a direction: the dot product, with each factor split at bit 11."""
    x_high, y_high = x >> 11, y >> 11
    east_high, north_high = east >> 11, north >> 11
    middle = x_high * (east & 0x7FF) + (x & 0x7FF) * east_high
    middle += y_high * (north & 0x7FF) + (y & 0x7FF) * north_high
    return x_high * east_high + y_high * north_high + (middle >> 11)


@viper
def is_within(one: int, other: int, radius: int) -> int:
    """Whether ``one**2 + other**2 <= radius**2``. Neither is larger than the radius.

    Each number is split into a top part of 14 bits and a rest. The square of a rest is too small
    to matter, and is left out.
    """
    shift = 0
    while (radius >> shift) > 0x3FFF:
        shift += 1
    low = (1 << shift) - 1
    a, b, r = one >> shift, other >> shift, radius >> shift
    cross_terms = r * (radius & low) - a * (one & low) - b * (other & low)
    return 1 if r * r - a * a - b * b + ((2 * cross_terms) >> shift) >= 0 else 0
