"""An altitude in 12 bits.

The altitude comes as a whole number of eighths of a foot, from -1,000 ft to 50,175 ft. A frame
counts steps of 25 ft from -1,000 ft, rounded to the nearest. Exactly halfway may go either way.

That count has 11 bits. The Q bit, a 1 that means "steps of 25 ft", goes between its top seven bits
and its low four:

    n n n n n n n Q n n n n

Return that code. On a board the heap is locked, so use no floats, lists or strings.

>>> f"{code_of(35_000 * 8):012b}"
'101101010000'
>>> f"{code_of(-988 * 8):012b}"
'000000010000'
>>> f"{code_of(-987 * 8):012b}"
'000000010001'
>>> f"{code_of(50_175 * 8):012b}"
'111111111111'
"""

# Exercise format 2

LOWEST_FT = -1_000
Q_BIT = 1 << 4


def code_of(eighth_ft):
    steps = (eighth_ft - LOWEST_FT * 8 + 100) // 200
    return ((steps >> 4) << 5) | Q_BIT | (steps & 15)
