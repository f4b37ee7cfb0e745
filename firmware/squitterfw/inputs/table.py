"""Files each word, and ages the inputs.

The inputs live in one flat array of integers: a column for each constant below, and in each
column a cell for each slot of ``labels.py``.
"""

from squitterfw import const, ptr8, ptr32, viper

SLOTS = const(40)

VALUE = const(0)
SEEN_US = const(SLOTS)
LAPS = const(2 * SLOTS)  # whole laps taken off the age to keep it clear of the wrap
CODING = const(3 * SLOTS)
SHIFT = const(4 * SLOTS)
LOWEST = const(5 * SLOTS)
HIGHEST = const(6 * SLOTS)
FEEDS = const(7 * SLOTS)  # the summary input that this slot keeps fresh...
PARTNER = const(8 * SLOTS)  # ...for as long as this one is fresh too
WATCHED = const(9 * SLOTS)  # whether the unit wants to hear of each new word
SET = const(10 * SLOTS)  # the set that this word is part of
WHOLE_VALUE = const(11 * SLOTS)  # a part's value in the last whole set; for the set, its parts
# These four are for sets alone. Parts are bit masks.
PARTS = const(12 * SLOTS)
NEEDED_PARTS = const(13 * SLOTS)
LAST_PART_US = const(14 * SLOTS)
LONGEST_GAP_US = const(15 * SLOTS)

ACCEPTED = const(16 * SLOTS)
BAD_PARITY = const(ACCEPTED + 1)
UNKNOWN_LABEL = const(ACCEPTED + 2)
BAD_SSM = const(ACCEPTED + 3)
IMPOSSIBLE = const(ACCEPTED + 4)
CELLS = const(ACCEPTED + 5)

BNR = const(0)
BCD = const(1)
TEXT = const(2)
DISCRETE = const(3)

NEVER = const(0x3FFFFFFF)  # the age and the laps of an input that has not been received

_MASK_30 = const(0x3FFFFFFF)
_HALF_30 = const(0x20000000)
_LAP_MS = const(100_000)
_LAP_US = const(100_000_000)
_MOST_LAPS = const(10_000)
_BURST_US = const(10_000)
_NO_VALUE = const(-0x1000000)


@viper
def take_word(table: ptr32, slots: ptr8, bus: int, high: int, low: int, at_us: int) -> int:
    """Files one word. Returns the slot that it refreshed if that needs attention, else 0."""
    slot: int = slots[bus << 8 | low & 0xFF]
    coding: int = table[CODING + slot]
    ssm = high >> 13 & 3
    data = (high & 0x1FFF) << 8 | low >> 8  # bits 29 to 9
    signed = data - (data >> 20 << 21)
    ones = high ^ low
    ones ^= ones >> 8
    ones ^= ones >> 4
    is_odd = 0x6996 >> (ones & 15) & 1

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


@viper
def _read_digits(data: int, ssm: int) -> int:
    value = 0
    shift = 18
    while shift > 0:
        digit = data >> shift & 15
        if digit > 9:
            return _NO_VALUE
        value = value * 10 + digit
        shift -= 4
    return 0 - value if ssm == 3 else value


@viper
def _read_characters(data: int) -> int:
    """Two ASCII characters, as the two 6-bit codes that a frame carries."""
    value = 0
    shift = 2
    while shift <= 10:
        code = data >> shift & 0x7F
        if code == 0:
            code = 32
        if not (code == 32 or (code >= 48 and code <= 57) or (code >= 65 and code <= 90)):
            return _NO_VALUE
        value = value << 6 | code & 0x3F
        shift += 8
    return value


@viper
def _join_set(table: ptr32, whole: int, slot: int, at_us: int) -> int:
    """Adds a word to its fix or flight ID. Returns 1 if that made the set whole."""
    part = 1 << (slot - whole - 1)
    before: int = table[PARTS + whole]
    gap_us: int = (at_us - table[LAST_PART_US + whole]) & _MASK_30
    leads = part == 1 and gap_us > _BURST_US
    if leads or before & part or gap_us > table[LONGEST_GAP_US + whole]:
        before = 0
    parts = before | part
    table[PARTS + whole] = parts
    table[LAST_PART_US + whole] = at_us

    needed: int = table[NEEDED_PARTS + whole]
    if parts & needed != needed:
        return 0
    table[WHOLE_VALUE + whole] = parts
    index = 1
    while index <= 4:
        present = parts >> (index - 1) & 1
        table[WHOLE_VALUE + whole + index] = table[VALUE + whole + index] if present else 0
        index += 1
    if before & needed == needed:
        return 0
    table[SEEN_US + whole] = at_us
    table[LAPS + whole] = 0
    return 1


@viper
def update_ages(table: ptr32, ages_ms: ptr32, now_us: int) -> None:
    """Must run every few minutes at least. Ages stop growing after 11 days."""
    slot = 1
    while slot < SLOTS:
        laps: int = table[LAPS + slot]
        if laps == NEVER:
            ages_ms[slot] = NEVER
        else:
            age_us: int = (now_us - table[SEEN_US + slot]) & _MASK_30
            if age_us >= _HALF_30:  # stamped a moment after now_us
                age_us = 0
            ages_ms[slot] = laps * _LAP_MS + age_us // 1000
            if age_us >= _LAP_US:
                table[SEEN_US + slot] = (now_us - age_us % _LAP_US) & _MASK_30
                if laps < _MOST_LAPS:
                    table[LAPS + slot] = laps + age_us // _LAP_US
        slot += 1

    slot = 1
    while slot < SLOTS:
        summary: int = table[FEEDS + slot]
        if summary:
            age_ms: int = ages_ms[table[PARTNER + slot]]
            if age_ms < ages_ms[slot]:
                age_ms = ages_ms[slot]
            if age_ms < ages_ms[summary]:
                ages_ms[summary] = age_ms
        slot += 1


@viper
def clear_column(table: ptr32, column: int) -> None:
    slot = 0
    while slot < SLOTS:
        table[column + slot] = 0
        slot += 1
