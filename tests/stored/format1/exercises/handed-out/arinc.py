"""Taking an ARINC 429 word apart.

A word has 32 bits, numbered from 1. It comes in halves: `low` has bits 16 to 1, and `high` has bits
32 to 17. Do not join them, since an integer of 2**30 or more takes heap, and the heap is locked.

    bit   32       31-30     29     28-9     8-1
          parity   status    sign   number   label

Set four names, which the rest of the function uses:

    ssm      bits 31 and 30, the status: 0 to 3
    data     bits 29 to 9, as a number from 0 to 2**21 - 1
    signed   the same bits in two's complement: negative if bit 29 is set
    is_odd   1 if the whole word has an odd number of ones, else 0

>>> altitude_from(0x6445C0C1)
35000
>>> altitude_from(0x7FE0C0C1)
-1000
>>> altitude_from(0xE445C0C1)
'bad parity'
>>> altitude_from(0xA445C0C1)
'bad status'
"""

from squitterfw import const, ptr8, ptr32

SLOTS = const(40)

VALUE = const(0)
SEEN_US = const(SLOTS)
LAPS = const(2 * SLOTS)  # whole laps taken off the age to keep it clear of the wrap
CODING = const(3 * SLOTS)
SHIFT = const(4 * SLOTS)
LOWEST = const(5 * SLOTS)
HIGHEST = const(6 * SLOTS)
WATCHED = const(9 * SLOTS)  # whether the unit wants to hear of each new word
SET = const(10 * SLOTS)  # the set that this word is part of

ACCEPTED = const(16 * SLOTS)
BAD_PARITY = const(ACCEPTED + 1)
UNKNOWN_LABEL = const(ACCEPTED + 2)
BAD_SSM = const(ACCEPTED + 3)
IMPOSSIBLE = const(ACCEPTED + 4)

BNR = const(0)
BCD = const(1)
DISCRETE = const(3)

NEVER = const(0x3FFFFFFF)  # the age and the laps of an input that has not been received

_MASK_30 = const(0x3FFFFFFF)


def take_word(table: ptr32, slots: ptr8, bus: int, high: int, low: int, at_us: int) -> int:
    """Files one word. Returns the slot that it refreshed if that needs attention, else 0."""
    slot: int = slots[bus << 8 | low & 0xFF]
    coding: int = table[CODING + slot]
    # TODO: your code goes here, in place of the next line.
    raise NotImplementedError

    if coding == BNR:
        value: int = signed >> table[SHIFT + slot]
        normal = ssm == 3
    elif coding == DISCRETE:
        value = data >> 2
        normal = ssm == 0
    else:
        value = int(_read_digits(data, ssm)) if coding == BCD else int(_read_characters(data))
        normal = (ssm + 1) & 3 < 2  # 00 or 11

    outcome = ACCEPTED
    if not is_odd:
        outcome = BAD_PARITY
    elif slot == 0:
        outcome = UNKNOWN_LABEL
    elif not normal:
        outcome = BAD_SSM
    elif value < table[LOWEST + slot] or value > table[HIGHEST + slot]:
        outcome = IMPOSSIBLE
    if table[outcome] < _MASK_30:
        table[outcome] = table[outcome] + 1
    if outcome != ACCEPTED:
        return 0

    watched: int = table[WATCHED + slot]
    if coding == DISCRETE and (value != table[VALUE + slot] or table[LAPS + slot] == NEVER):
        watched = 1
    table[VALUE + slot] = value
    table[SEEN_US + slot] = at_us
    table[LAPS + slot] = 0
    whole: int = table[SET + slot]
    if whole and int(_join_set(table, whole, slot, at_us)) and table[WATCHED + whole]:
        return whole
    return slot if watched else 0
