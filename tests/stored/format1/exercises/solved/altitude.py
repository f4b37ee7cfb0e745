"""An altitude in 12 bits.

The altitude comes in eighths of a foot. Up to and including 50,175 ft, a frame counts steps of
25 ft from -1,000 ft, rounded to the nearest. That count has 11 bits. The Q bit, a 1 that means
"steps of 25 ft", goes between its top seven bits and its low four:

    n n n n n n n Q n n n n

Return that code for such an altitude. Leave higher ones to the lines that follow, which write an
older code. Use no floats: each takes heap, and the heap is locked.

>>> f"{altitude_code(35_000 * 8):012b}"
'101101010000'
>>> f"{altitude_code(-988 * 8):012b}"
'000000010000'
>>> f"{altitude_code(-987 * 8):012b}"
'000000010001'
>>> f"{altitude_code(50_175 * 8):012b}"
'111111111111'
"""

from squitterfw import const

_LOWEST_FT = const(-1_000)
_HIGHEST_25_FT = const(50_175)
_HIGHEST_GILLHAM_FT = const(126_700)
_Q_BIT = const(1 << 4)
_HUNDREDS_GRAY = (0b001, 0b011, 0b010, 0b110, 0b100)

# For each bit of a field, in the order sent: the bit of the source that it carries.
# Gillham, from D2 D4 A1 A2 A4 B1 B2 B4 C1 C2 C4, is C1 A1 C2 A2 C4 A4 B1 Q B2 D2 B4 D4.
_GILLHAM_ORDER = bytes((2, 8, 1, 7, 0, 6, 5, 11, 4, 10, 3, 9))


def altitude_code(eighth_ft: int) -> int:
    """0, which is "no data", for an altitude that the field cannot hold."""
    if not _LOWEST_FT * 8 <= eighth_ft <= _HIGHEST_GILLHAM_FT * 8:
        return 0
    if eighth_ft <= _HIGHEST_25_FT * 8:
        steps = (eighth_ft - _LOWEST_FT * 8 + 100) // 200
        return steps >> 4 << 5 | _Q_BIT | steps & 15
    hundreds = (eighth_ft + 400) // 800 + 12  # Gillham code starts at -1,200 ft
    five_hundreds, hundreds = hundreds // 5, hundreds % 5
    if five_hundreds & 1:  # a reflected code: every other run counts down
        hundreds = 4 - hundreds
    gray = (five_hundreds ^ five_hundreds >> 1) << 3 | _HUNDREDS_GRAY[hundreds]
    return _reordered(gray, _GILLHAM_ORDER, 12)
