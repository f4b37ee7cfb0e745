"""What the codes in a frame stand for. ``None`` always means "no data", never zero."""

from bisect import bisect_left

CHARACTERS = "#ABCDEFGHIJKLMNOPQRSTUVWXYZ##### ###############0123456789######"  # '#' is invalid

LOWEST_FT, HIGHEST_FINE_FT, HIGHEST_FT = -1000, 50_175, 126_700
_Q_BIT = 0x10
FASTEST_MOVEMENT = 124  # higher codes are reserved

# (first code, last code, knots below the first, step); a bin includes its upper edge only.
_MOVEMENT_BANDS = (
    (2, 2, 0.0, 0.125),
    (3, 8, 0.125, 0.875 / 6),
    (9, 12, 1.0, 0.25),
    (13, 38, 2.0, 0.5),
    (39, 93, 15.0, 1.0),
    (94, 108, 70.0, 2.0),
    (109, 123, 100.0, 5.0),
)
_MOVEMENT_TOPS_KT = [0.0] + [
    round(low + (code - first + 1) * step, 9)
    for first, last, low, step in _MOVEMENT_BANDS
    for code in range(first, last + 1)
]

# The bound that each category stays below; 0 is unknown.
NACP_M = {11: 3, 10: 10, 9: 30, 8: 92.6, 7: 185.2, 6: 555.6, 5: 926, 4: 1852, 3: 3704, 2: 7408}
NACP_M[1] = 18520
NACV_M_S = {4: 0.3, 3: 1, 2: 3, 1: 10}
GVA_M = {2: 45, 1: 150}

# (containment radius in metres, TYPE, supplement A, supplement B or C), best first.
_ANY = float("inf")
BARO_INTEGRITY = (
    *((7.5, 9, 0, 0), (25, 10, 0, 0), (75, 11, 1, 1), (185.2, 11, 0, 0), (370.4, 12, 0, 0)),
    *((555.6, 13, 0, 1), (926, 13, 0, 0), (1111.2, 13, 1, 1), (1852, 14, 0, 0), (3704, 15, 0, 0)),
    *((7408, 16, 1, 1), (14816, 16, 0, 0), (37040, 17, 0, 0), (_ANY, 18, 0, 0)),
)
HEIGHT_INTEGRITY = ((7.5, 20, 0, 0), (25, 21, 0, 0), (_ANY, 22, 0, 0))
SURFACE_INTEGRITY = (
    *((7.5, 5, 0, 0), (25, 6, 0, 0), (75, 7, 1, 0), (185.2, 7, 0, 0), (370.4, 8, 1, 1)),
    *((555.6, 8, 1, 0), (1111.2, 8, 0, 1), (_ANY, 8, 0, 0)),
)
UNKNOWN_INTEGRITY_TYPES = tuple(
    table[-1][1] for table in (BARO_INTEGRITY, HEIGHT_INTEGRITY, SURFACE_INTEGRITY)
)


def _picked(code: int, *positions: int) -> int:
    """The bits at these positions (0 is the last sent), as one number."""
    value = 0
    for position in positions:
        value = (value << 1) | ((code >> position) & 1)
    return value


def _from_gray(gray: int) -> int:
    value = 0
    while gray:
        value ^= gray
        gray >>= 1
    return value


def altitude_step_ft(code: int) -> int:
    return 25 if code & _Q_BIT else 100


def altitude_ft(code: int) -> int | None:
    """The 12-bit field: C1 A1 C2 A2 C4 A4 B1 Q B2 D2 B4 D4.

    With Q set, the other bits count steps of 25 ft. Otherwise they are the Gillham code: D, A and B
    count 500 ft in Gray code, and C counts the hundreds, up and down in turn.
    """
    if altitude_step_ft(code) == 25:
        return 25 * (((code >> 5) << 4) | (code & 0xF)) + LOWEST_FT
    hundreds = {0b001: 1, 0b011: 2, 0b010: 3, 0b110: 4, 0b100: 5}.get(_picked(code, 11, 9, 7))
    if hundreds is None:
        return None
    five_hundreds = _from_gray(_picked(code, 2, 0, 10, 8, 6, 5, 3, 1))
    return 500 * five_hundreds + 100 * (6 - hundreds if five_hundreds & 1 else hundreds) - 1300


def squawk(code: int) -> str:
    """The 13-bit field: C1 A1 C2 A2 C4 A4 X B1 D1 B2 D2 B4 D4."""
    digits = ((7, 9, 11), (1, 3, 5), (8, 10, 12), (0, 2, 4))
    return "".join(str(_picked(code, *positions)) for positions in digits)


def callsign(code: int) -> str | None:
    if not code:
        return None
    return "".join(CHARACTERS[(code >> shift) & 0x3F] for shift in range(42, -1, -6)).rstrip()


def movement_kt(code: int) -> float | None:
    """The upper edge of the bin. Code 124 stands for anything above 175 kt."""
    return _MOVEMENT_TOPS_KT[min(code, 123) - 1] if 1 <= code <= FASTEST_MOVEMENT else None


def movement_code(speed_kt: float) -> int:
    return bisect_left(_MOVEMENT_TOPS_KT, speed_kt) + 1


def antenna_offsets(code: int) -> tuple[int, int]:
    """The code for the side, and that for the distance aft."""
    return code >> 5, code & 0x1F


def counted(code: int, step: int, negative: int = 0) -> int | None:
    """A magnitude counted from code 1, with its sign bit."""
    return (code - 1) * step * (-1 if negative else 1) if code else None
