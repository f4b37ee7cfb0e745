"""The latest value and the age of every input."""

from array import array

from squitterfw import Any, const
from squitterfw.inputs import labels, table
from squitterfw.inputs.angles import Position
from squitterfw.inputs.labels import LATITUDE, LATITUDE_FINE, LONGITUDE, LONGITUDE_FINE, POSITION
from squitterfw.inputs.table import FEEDS, LAST_PART_US, NEVER, PARTNER, PARTS, WHOLE_VALUE
from squitterfw.timing import ticks

_BUSES = const(4)
_MOST_BITS = const(20)  # of a BNR word, besides its sign
_ALL_PARTS = const(0b1111)
_FINE_PARTS_DUE_MS = const(50)
_SLOWEST_FIX_MS = const(1_100)
_PAIR_MS = const(2_000)
_ABANDONED_US = const(10_000_000)
_FINE_MASK = const(0x7FF)

# In the first word of an advisory, and in the second.
_ARA = const(0xFFFC)
_RAT = const(1 << 13)
_MTE = const(1 << 12)


class Inputs:
    """``table[slot]`` is a value. ``ages_ms[slot]`` and ``fix`` are as of the last ``update``."""

    def __init__(self, now_us: int) -> None:
        self.table = _new_table()
        self.ages_ms = memoryview(self.table)[table.AGE_MS :]  # so that a slot indexes it too
        self.slots = bytearray(_BUSES << 8)  # by bus and label, the number of a word's row
        self._fed_by: dict[int, list[int]] = {}
        for number, word in enumerate(labels.ROWS):
            if word:
                self._add_word(number, *word)
        self.fix = Position()
        self.fix_age_ms = NEVER
        self.fix_is_fine = False
        self.fix_is_kept = False  # while a newer one lacks its fine words
        self.advisory_is_active = False  # by the last whole set, however old
        self._kept_ms = 0
        self._updated_us = now_us

    def update(self, now_us: int) -> None:
        cells, fix = self.table, self.fix
        table.update_ages(cells, self.ages_ms, now_us)
        is_fine = cells[WHOLE_VALUE + POSITION] == _ALL_PARTS
        self.fix_is_kept = not is_fine and self._awaiting_fine_parts(now_us)
        if not self.fix_is_kept:
            self._kept_ms = 0
            fix.latitude = cells[WHOLE_VALUE + LATITUDE]
            fix.longitude = cells[WHOLE_VALUE + LONGITUDE]
            fix.latitude_fine = cells[WHOLE_VALUE + LATITUDE_FINE] & _FINE_MASK
            fix.longitude_fine = cells[WHOLE_VALUE + LONGITUDE_FINE] & _FINE_MASK
            self.fix_age_ms = self.ages_ms[POSITION]
            self.fix_is_fine = is_fine
        self._updated_us = now_us

    def take_advisory(self, at_us: int) -> bool:
        """Call this for each whole set. Returns whether it is an active advisory."""
        cells = self.table
        first, second = self.whole_value(labels.ADVISORY_1), self.whole_value(labels.ADVISORY_2)
        is_active = bool((first & _ARA) or (second & _MTE)) and not (second & _RAT)
        if is_active or self.advisory_is_active:  # so its age counts from the set that ends it
            cells[table.SEEN_US + labels.ACTIVE_ADVISORY] = at_us
            cells[table.LAPS + labels.ACTIVE_ADVISORY] = 0
        self.advisory_is_active = is_active
        return is_active

    def drop_abandoned_sets(self, now_us: int) -> None:
        """Otherwise a word that came one wrap of the ticks later could complete one."""
        for whole, _, _, _, _ in labels.SETS:
            if ticks.diff(now_us, self.table[LAST_PART_US + whole]) > _ABANDONED_US:
                self.table[PARTS + whole] = 0

    def whole_value(self, part: int) -> int:
        return self.table[WHOLE_VALUE + part]

    def summary_of(self, slot: int) -> int:
        """The summary input that a new word in ``slot`` has just refreshed, if any."""
        paired = self.ages_ms[self.table[PARTNER + slot]] < _PAIR_MS
        return self.table[FEEDS + slot] if paired else labels.NO_SLOT

    def watch_none(self) -> None:
        table.clear_column(self.table, table.WATCHED)

    def watch(self, wanted: int) -> None:
        """Have ``take_word`` report each word that refreshes this input."""
        cells, column = self.table, table.WATCHED
        cells[column + wanted] = 1
        if wanted in self._fed_by:
            for slot in self._fed_by[wanted]:
                cells[column + slot] = 1

    def _add_word(
        self, number: int, bus: int, label: int, coding: int, bits: int, values: "Any", feeds: int
    ) -> None:
        place, slot = (bus << 8) | _mirrored(label), number * table.ROW_CELLS
        if self.slots[place]:
            raise ValueError("labels.py has a label twice: " + oct(label))
        self.slots[place] = number
        cells = self.table
        cells[table.CODING + slot] = coding
        cells[table.SHIFT + slot] = _MOST_BITS - bits
        cells[table.LOWEST + slot], cells[table.HIGHEST + slot] = values
        if feeds:
            cells[FEEDS + slot] = feeds
            self._fed_by.setdefault(feeds, []).append(slot)

    def _awaiting_fine_parts(self, now_us: int) -> bool:
        """For a moment a fix has only its coarse words, and is up to 19 m out. Keep the last."""
        ages_ms = self.ages_ms
        is_first = self.fix_age_ms == NEVER
        if ages_ms[POSITION] >= _FINE_PARTS_DUE_MS or not (self.fix_is_fine or is_first):
            return False
        elapsed_ms = ticks.diff(now_us, self._updated_us) // 1000
        if self.fix_is_kept:
            self._kept_ms += elapsed_ms
        if not is_first:
            self.fix_age_ms += elapsed_ms
        # At first nothing says whether fine words will come, until both have been seen.
        in_doubt = is_first and max(ages_ms[LATITUDE_FINE], ages_ms[LONGITUDE_FINE]) == NEVER
        return self._kept_ms < (2 * _FINE_PARTS_DUE_MS if in_doubt else _SLOWEST_FIX_MS)


def _new_table() -> "array[int]":
    length = len(labels.ROWS) * table.ROW_CELLS
    cells = array("i", [0] * length)
    cells[table.LENGTH] = length
    for slot in range(table.ROW_CELLS, length, table.ROW_CELLS):
        cells[table.LAPS + slot] = cells[table.AGE_MS + slot] = NEVER
        cells[PARTNER + slot] = slot
    for one, other in labels.PAIRS:
        cells[PARTNER + one], cells[PARTNER + other] = other, one
    for whole, parts, needed, longest_gap_us, leading_gap_us in labels.SETS:
        cells[table.NEEDED_PARTS + whole] = (1 << needed) - 1
        cells[table.LONGEST_GAP_US + whole] = longest_gap_us
        cells[table.LEADING_GAP_US + whole] = leading_gap_us
        previous = whole
        for index, part in enumerate(parts):
            cells[table.SET + part] = whole
            cells[table.PART_BIT + part] = 1 << index
            cells[table.NEXT_PART + previous] = part
            previous = part
    return cells


def _mirrored(label: int) -> int:
    """A label leaves with its highest bit first, and the rest of the word with its lowest."""
    return sum(((label >> bit) & 1) << (7 - bit) for bit in range(8))
