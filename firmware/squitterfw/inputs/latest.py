"""The latest value and the age of every input."""

from array import array

from squitterfw import const
from squitterfw.inputs import labels, table
from squitterfw.inputs.angles import Position
from squitterfw.inputs.labels import LATITUDE, LATITUDE_FINE, LONGITUDE, LONGITUDE_FINE, POSITION
from squitterfw.inputs.table import FEEDS, LAST_PART_US, NEVER, PARTNER, PARTS, SLOTS, WHOLE_VALUE
from squitterfw.timing import ticks

_BUSES = const(4)
_ALL_PARTS = const(0b1111)
_FINE_PARTS_DUE_MS = const(50)
_SLOWEST_FIX_MS = const(1_100)
_PAIR_MS = const(2_000)
_ABANDONED_US = const(10_000_000)

_FED_BY = {
    summary: bytes([row[2] for row in labels.LABELS if row[-1] == summary])
    for summary in range(labels.GROUND_VELOCITY, SLOTS)
}


class Inputs:
    """``table[slot]`` is a value. ``ages_ms[slot]`` and ``fix`` are as of the last ``update``."""

    def __init__(self, now_us: int) -> None:
        self.table = _new_table()
        self.slots = bytearray(_BUSES << 8)  # by bus and label
        for bus, label, slot, *_ in labels.LABELS:
            self.slots[bus << 8 | _mirrored(label)] = slot
        self.ages_ms = array("i", [NEVER] * SLOTS)
        self.fix = Position()
        self.fix_age_ms = NEVER
        self.fix_is_fine = False
        self.fix_is_kept = False  # while a newer one lacks its fine words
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
            fix.latitude_fine = cells[WHOLE_VALUE + LATITUDE_FINE] & 0x7FF
            fix.longitude_fine = cells[WHOLE_VALUE + LONGITUDE_FINE] & 0x7FF
            self.fix_age_ms = self.ages_ms[POSITION]
            self.fix_is_fine = is_fine
        self._updated_us = now_us

    def drop_abandoned_sets(self, now_us: int) -> None:
        """Otherwise a word that came one wrap of the ticks later could complete one."""
        for whole, _, _ in labels.SETS:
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
        for slot in _FED_BY.get(wanted, ()):
            self.table[table.WATCHED + slot] = 1
        self.table[table.WATCHED + wanted] = 1

    def _awaiting_fine_parts(self, now_us: int) -> bool:
        """For a moment a fix has only its coarse words, and is up to 19 m out. Keep the last."""
        is_first = self.fix_age_ms == NEVER  # then nothing says whether fine words will come
        if self.ages_ms[POSITION] >= _FINE_PARTS_DUE_MS or not (self.fix_is_fine or is_first):
            return False
        elapsed_ms = ticks.diff(now_us, self._updated_us) // 1000
        self._kept_ms += elapsed_ms if self.fix_is_kept else 0
        self.fix_age_ms += 0 if is_first else elapsed_ms
        return self._kept_ms < (2 * _FINE_PARTS_DUE_MS if is_first else _SLOWEST_FIX_MS)


def _new_table() -> "array[int]":
    cells = array("i", [0] * table.CELLS)
    for slot in range(SLOTS):
        cells[table.LAPS + slot] = NEVER
        cells[PARTNER + slot] = slot
    for _, _, slot, coding, bits, (lowest, highest), summary in labels.LABELS:
        cells[table.CODING + slot] = coding
        cells[table.SHIFT + slot] = 20 - bits
        cells[table.LOWEST + slot] = lowest
        cells[table.HIGHEST + slot] = highest
        cells[FEEDS + slot] = summary
    for one, other in labels.PAIRS:
        cells[PARTNER + one], cells[PARTNER + other] = other, one
    for whole, needed_parts, longest_gap_us in labels.SETS:
        cells[table.NEEDED_PARTS + whole] = needed_parts
        cells[table.LONGEST_GAP_US + whole] = longest_gap_us
        for part in range(whole + 1, whole + 5):
            cells[table.SET + part] = whole
    return cells


def _mirrored(label: int) -> int:
    """A label leaves with its highest bit first, and the rest of the word with its lowest."""
    return sum((label >> bit & 1) << 7 - bit for bit in range(8))
