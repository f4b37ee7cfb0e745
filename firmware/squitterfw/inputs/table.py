"""Files each word, and ages the inputs.

The inputs live in one flat array of integers, because that is what viper code can index. Each input
of `labels.py` has a row. Its slot is where that row begins, so a cell is ``table[COLUMN + slot]``.

`take_word` is one long function because every word passes through it, and each call costs time.
"""

from squitterfw import const, ptr8, ptr32, viper

# The columns.
VALUE = const(0)
SEEN_US = const(1)
LAPS = const(2)  # whole laps taken off the age to keep it clear of the wrap
AGE_MS = const(3)
WATCHED = const(4)  # whether the unit wants to hear of each new word
FEEDS = const(5)  # the summary input that this slot keeps fresh...
PARTNER = const(6)  # ...for as long as this one is fresh too
CODING = const(7)
SHIFT = const(8)
LOWEST = const(9)
HIGHEST = const(10)
SET = const(11)  # the set that this word is part of
PART_BIT = const(12)  # the bit that stands for it there
NEXT_PART = const(13)  # a chain, from a set through each of its parts
WHOLE_VALUE = const(14)  # a part's value in the last whole set; for the set, the parts that came
ROW_CELLS = const(15)

# A set is no word, so it uses five of a word's columns for these.
PARTS = const(CODING)  # those that have come so far, as bits
NEEDED_PARTS = const(SHIFT)
LAST_PART_US = const(LOWEST)
LONGEST_GAP_US = const(HIGHEST)
LEADING_GAP_US = const(VALUE)  # after a longer gap than this, its first word begins a new set

# The first row belongs to no input. It begins with the counts of words, and the table's length.
ACCEPTED = const(0)
BAD_PARITY = const(1)
UNKNOWN_LABEL = const(2)
BAD_SSM = const(3)
IMPOSSIBLE = const(4)
LENGTH = const(5)

# The codings.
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
_NO_VALUE = const(-0x1000000)  # below the lowest value of every word
_ODD_NIBBLES = const(0x6996)  # bit n is 1 if n has an odd number of ones
_SSM_00 = const(0)
_SSM_11 = const(3)
_FIRST_PART = const(1)

_SPACE = const(0x20)
_DIGIT_0 = const(0x30)
_DIGIT_9 = const(0x39)
_LETTER_A = const(0x41)
_LETTER_Z = const(0x5A)


@viper
def take_word(table: ptr32, slots: ptr8, bus: int, high: int, low: int, at_us: int) -> int:
    """Files one word. Returns the slot that it refreshed if that needs attention, else 0."""
    slot: int = slots[(bus << 8) | (low & 0xFF)] * ROW_CELLS
    coding: int = table[CODING + slot]
    ssm = (high >> 13) & 3
    data = ((high & 0x1FFF) << 8) | (low >> 8)  # bits 29 to 9
    signed = data - ((data >> 20) << 21)  # two's complement: bit 29 is the sign
    ones = high ^ low  # folding a number in half with XOR keeps its parity
    ones ^= ones >> 8
    ones ^= ones >> 4
    is_odd = (_ODD_NIBBLES >> (ones & 15)) & 1

    if coding == BNR:
        value: int = signed >> table[SHIFT + slot]
        normal = ssm == _SSM_11
    elif coding == DISCRETE:
        value = data >> 2
        normal = ssm == _SSM_00
    else:
        value = int(_read_digits(data, ssm)) if coding == BCD else int(_read_characters(data))
        normal = ssm == _SSM_00 or ssm == _SSM_11  # plus or minus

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
    """Five decimal digits, highest first. The status bits give the sign."""
    value = 0
    shift = 18
    while shift > 0:
        digit = (data >> shift) & 15
        if digit > 9:
            return _NO_VALUE
        value = value * 10 + digit
        shift -= 4
    return 0 - value if ssm == _SSM_11 else value


@viper
def _read_characters(data: int) -> int:
    """Two ASCII characters, as the two 6-bit codes that a frame carries."""
    value = 0
    shift = 2
    while shift <= 10:
        code = (data >> shift) & 0x7F
        if code == 0:
            code = _SPACE
        if not (
            (code >= _LETTER_A and code <= _LETTER_Z)
            or code == _SPACE
            or (code >= _DIGIT_0 and code <= _DIGIT_9)
        ):
            return _NO_VALUE
        value = (value << 6) | (code & 0x3F)
        shift += 8
    return value


@viper
def _join_set(table: ptr32, whole: int, slot: int, at_us: int) -> int:
    """Adds a word to its set, such as a fix. Returns 1 if that made the set whole.

    Nothing on the bus says which words belong together. So a new set begins when its first word
    leads a burst, when a word comes for the second time, or after a long gap. Once the needed
    words are there, all are copied to WHOLE_VALUE, so that a frame never mixes two sets.
    """
    part: int = table[PART_BIT + slot]
    before: int = table[PARTS + whole]
    gap_us: int = (at_us - table[LAST_PART_US + whole]) & _MASK_30
    leads = part == _FIRST_PART and gap_us > table[LEADING_GAP_US + whole]
    if leads or (before & part) or gap_us > table[LONGEST_GAP_US + whole]:
        before = 0
    parts = before | part
    table[PARTS + whole] = parts
    table[LAST_PART_US + whole] = at_us

    needed: int = table[NEEDED_PARTS + whole]
    if (parts & needed) != needed:
        return 0
    table[WHOLE_VALUE + whole] = parts
    slot = table[NEXT_PART + whole]
    while slot:
        table[WHOLE_VALUE + slot] = table[VALUE + slot] if parts & table[PART_BIT + slot] else 0
        slot = table[NEXT_PART + slot]
    if (before & needed) == needed:
        return 0
    table[SEEN_US + whole] = at_us
    table[LAPS + whole] = 0
    return 1


@viper
def update_ages(table: ptr32, ages_ms: ptr32, now_us: int) -> None:
    """Works out every age, in one pass.

    A summary's row comes before the words that feed it. So it starts at NEVER, and each of them
    may lower that. A pair is as old as its older word, and counts at the later of its two rows.

    Ticks wrap, so an old timestamp would come to look new. Each time that an input has aged by a
    lap of 100 s, its timestamp is moved up and the lap is counted. This must therefore run every
    few minutes at least. Ages stop growing after 11 days.
    """
    length: int = table[LENGTH]
    slot = ROW_CELLS
    while slot < length:
        laps: int = table[LAPS + slot]
        if laps == NEVER:
            ages_ms[slot] = NEVER
        else:
            age_us: int = (now_us - table[SEEN_US + slot]) & _MASK_30
            if age_us >= _HALF_30:  # stamped a moment after now_us
                age_us = 0
            ages_ms[slot] = laps * _LAP_MS + age_us // 1000
            if age_us >= _LAP_US:
                table[SEEN_US + slot] = (now_us - (age_us % _LAP_US)) & _MASK_30
                if laps < _MOST_LAPS:
                    table[LAPS + slot] = laps + age_us // _LAP_US
            summary: int = table[FEEDS + slot]
            if summary and table[PARTNER + slot] <= slot:
                age_ms: int = ages_ms[table[PARTNER + slot]]
                if age_ms < ages_ms[slot]:
                    age_ms = ages_ms[slot]
                if age_ms < ages_ms[summary]:
                    ages_ms[summary] = age_ms
        slot += ROW_CELLS


@viper
def clear_column(table: ptr32, column: int) -> None:
    length: int = table[LENGTH]
    slot = ROW_CELLS
    while slot < length:
        table[column + slot] = 0
        slot += ROW_CELLS
