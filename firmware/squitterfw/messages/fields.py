"""From the values on the buses to the codes in a frame. Codes saturate; only angles wrap."""

from squitterfw import const, ptr8, viper

# (last code, highest speed in 1/8 kt, step in 1/48 kt). A bin includes its upper edge.
_MOVEMENT_BANDS = (
    (2, 1, 6),
    (8, 8, 7),
    (12, 2 * 8, 12),
    (38, 15 * 8, 24),
    (93, 70 * 8, 48),
    (108, 100 * 8, 96),
    (123, 175 * 8, 240),
)
_FASTEST_MOVEMENT = const(124)

_LOWEST_FT = const(-1_000)
_HIGHEST_25_FT = const(50_175)
_HIGHEST_GILLHAM_FT = const(126_700)
_Q_BIT = const(1 << 4)
_HUNDREDS_GRAY = (0b001, 0b011, 0b010, 0b110, 0b100)

# For each bit of a field, in the order sent: the bit of the source that it carries.
# Gillham, from D2 D4 A1 A2 A4 B1 B2 B4 C1 C2 C4, is C1 A1 C2 A2 C4 A4 B1 Q B2 D2 B4 D4.
_GILLHAM_ORDER = bytes((2, 8, 1, 7, 0, 6, 5, 11, 4, 10, 3, 9))
# Mode A, from the octal digits ABCD, is C1 A1 C2 A2 C4 A4 X B1 D1 B2 D2 B4 D4.
_MODE_A_ORDER = bytes((3, 9, 4, 10, 5, 11, 12, 6, 0, 7, 1, 8, 2))

EMERGENCY_STATES = {0o7700: 1, 0o7600: 4, 0o7500: 5}


def counted(value: int, step: int, width: int) -> int:
    """A magnitude in steps, rounded to nearest. Zero is code 1, because code 0 is "no data"."""
    return min((abs(value) + step // 2) // step + 1, (1 << width) - 1)


def angle_code(angle: int, width: int) -> int:
    """``angle`` is in 2**-16 turn."""
    half_steps = angle >> (15 - width)
    nearest = (half_steps + 1) >> 1
    return nearest & ((1 << width) - 1)


def altitude_code(eighth_ft: int) -> int:
    """0, which is "no data", for an altitude that the field cannot hold."""
    if not _LOWEST_FT * 8 <= eighth_ft <= _HIGHEST_GILLHAM_FT * 8:
        return 0
    if eighth_ft <= _HIGHEST_25_FT * 8:
        steps = (eighth_ft - _LOWEST_FT * 8 + 100) // 200
        return ((steps >> 4) << 5) | _Q_BIT | (steps & 15)
    hundreds = (eighth_ft + 400) // 800 + 12  # Gillham code starts at -1,200 ft
    # It is two Gray codes: one counts steps of 500 ft, and the other the hundreds within a step.
    five_hundreds, hundreds = hundreds // 5, hundreds % 5
    if five_hundreds & 1:  # a reflected code: every other run counts down
        hundreds = 4 - hundreds
    gray = ((five_hundreds ^ (five_hundreds >> 1)) << 3) | _HUNDREDS_GRAY[hundreds]
    return _reordered(gray, _GILLHAM_ORDER, 12)


def movement_code(eighth_kt: int) -> int:
    """Finds the speed's band, and counts down from the last code of that band."""
    if eighth_kt == 0:
        return 1
    for last_code, highest, step in _MOVEMENT_BANDS:
        if eighth_kt <= highest:
            return last_code - (highest - eighth_kt) * 6 // step
    return _FASTEST_MOVEMENT


def baro_setting_code(pascals: int) -> int:
    """Steps of 0.8 hPa from 800 hPa, or "no data" for a setting that the field cannot hold."""
    code = (pascals - 80_000 + 40) // 80 + 1
    return code if 1 <= code <= 511 else 0


def mode_a_code(squawk: int) -> int:
    return _reordered(squawk, _MODE_A_ORDER, 13)


def emergency_state(squawk: int) -> int:
    return EMERGENCY_STATES.get(squawk, 0)


@viper
def _reordered(bits: int, order: ptr8, width: int) -> int:
    """``order`` names the bit of ``bits`` that each bit of the result takes, highest first."""
    code = 0
    index = 0
    while index < width:
        code = (code << 1) | ((bits >> order[index]) & 1)
        index += 1
    return code
