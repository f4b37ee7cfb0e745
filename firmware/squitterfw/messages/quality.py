"""Integrity and accuracy categories, from the figures that the GNSS receiver reports."""

from collections import namedtuple

from squitterfw import const

UNKNOWN = 1 << 29  # stands for a figure that is missing, and is worse than any real one

_MM_PER_NM = const(1_852_000)


def _counts(millimetres: int, counts_per_nm: int) -> int:
    """The lowest figure on the bus that is no longer below this distance."""
    return (millimetres * counts_per_nm + _MM_PER_NM - 1) // _MM_PER_NM


# A row of the integrity table. ``nic_bc`` is supplement B in the air and C on the surface.
Containment = namedtuple("Containment", ("below", "type_code", "nic_a", "nic_bc"))


def _row(below_dm: int, type_code: int, nic_a: int, nic_bc: int) -> Containment:
    below = _counts(below_dm * 100, 1 << 13) if below_dm else UNKNOWN + 1
    return Containment(below, type_code, nic_a, nic_bc)


_OR_WORSE = const(0)

# Each row: the radius in decimetres that the limit is below, TYPE, and the two NIC supplements.
WITH_PRESSURE_ALTITUDE = (
    _row(75, 9, 0, 0),
    _row(250, 10, 0, 0),
    _row(750, 11, 1, 1),
    _row(1_852, 11, 0, 0),
    _row(3_704, 12, 0, 0),
    _row(5_556, 13, 0, 1),
    _row(9_260, 13, 0, 0),
    _row(11_112, 13, 1, 1),
    _row(18_520, 14, 0, 0),
    _row(37_040, 15, 0, 0),
    _row(74_080, 16, 1, 1),
    _row(148_160, 16, 0, 0),
    _row(370_400, 17, 0, 0),
    _row(_OR_WORSE, 18, 0, 0),
)
WITH_GNSS_HEIGHT = (
    _row(75, 20, 0, 0),
    _row(250, 21, 0, 0),
    _row(_OR_WORSE, 22, 0, 0),
)
ON_THE_SURFACE = (
    _row(75, 5, 0, 0),
    _row(250, 6, 0, 0),
    _row(750, 7, 1, 0),
    _row(1_852, 7, 0, 0),
    _row(3_704, 8, 1, 1),
    _row(5_556, 8, 1, 0),
    _row(11_112, 8, 0, 1),
    _row(_OR_WORSE, 8, 0, 0),
)

# The bound that each category stays below, from the best category down to category 1.
_NACP_DM = (30, 100, 300, 926, 1_852, 5_556, 9_260, 18_520, 37_040, 74_080, 185_200)
_NACP_BELOW = [_counts(dm * 100, 1 << 14) for dm in _NACP_DM]
_NACV_BELOW = [_counts(mm_per_s * 3_600, 64) for mm_per_s in (300, 1_000, 3_000, 10_000)]
_GVA_BELOW = [metres * 8 * 10_000 // 3_048 + 1 for metres in (45, 150)]


def containment(table: "tuple[Containment, ...]", integrity_limit: int) -> Containment:
    for row in table:
        if integrity_limit < row.below:
            break
    return row


def nacp(position_accuracy: int) -> int:
    return _category(_NACP_BELOW, position_accuracy)


def nacv(velocity_accuracy: int) -> int:
    return _category(_NACV_BELOW, velocity_accuracy)


def gva(height_accuracy: int) -> int:
    return _category(_GVA_BELOW, height_accuracy)


def _category(bounds: "list[int]", figure: int) -> int:
    category = len(bounds)
    for bound in bounds:
        if figure < bound:
            break
        category -= 1
    return category
