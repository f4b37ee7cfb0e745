"""Word logs: the project's own ``time,bus,word``, and bus analysers' tables."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, product
from pathlib import Path
from typing import TextIO

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice, printable
from squitterbench.formats.cells import BadCell, plain, shown
from squitterbench.formats.clock import Beat, find_clock, time_columns
from squitterbench.formats.odd_rows import OddRows
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.table import Table
from squitterbench.formats.times import Timeline
from squitterbench.formats.word_columns import (
    COLUMNS,
    bus_columns,
    has_whole_words,
    is_own,
    word_reader,
)
from squitterbench.model.arinc import (
    MIRRORED,
    SSM_BITS,
    SSM_MEANINGS,
    SSM_SHIFT,
    has_good_parity,
    in_other_order,
    label_of,
)
from squitterbench.model.capture import CALENDAR_FROM_US, seconds_text
from squitterbench.model.inputs import BY_LABEL
from squitterbench.model.stimulus import BUSES, Word

TO_WIRE_ORDER: dict[str, Callable[[int], int]] = {
    "wire": int,
    "natural": in_other_order,
    "mirrored": lambda word: int(f"{word:032b}"[::-1], 2),
}
WITHOUT_TIMES = (
    "holds ARINC 429 words without times, so it cannot be played; save it as time,bus,word, or "
    "read the words with `squitter explain -`"
)

_MOST_NAMED = 24
_LABEL_SAMPLE = 2_000
_LONG_SAMPLE = 50_000  # rows, enough to hold a block of every channel
_LONGEST_BLOCK_US = 1_000_000
_LONGEST_LEAD_US = 60_000_000
_USED, _UNKNOWN = "are used", "have a label that the unit does not read on their bus"

_Record = tuple[int, int, str, int]  # time in microseconds, line, bus and word


def read_word_log(table: Table, options: ReadOptions) -> Iterator[Word]:
    if not has_whole_words(table):
        return _words_as_written(table, options)
    _check_label_order(table, options)
    words = _words_as_written(table, options)
    if options.label_order in (None, "wire"):
        return words
    turned = TO_WIRE_ORDER[options.label_order]
    return (Word(time_us, bus, turned(word)) for time_us, bus, word in words)


def naming_unused(words: Iterable[Word], path: Path, *, needs_one: bool) -> Iterator[Word]:
    """Says what the unit will not use. With ``needs_one``, it is an error if that is everything."""
    counts: Counter[tuple[str, int]] = Counter()
    fates: Counter[str] = Counter()
    for word in words:
        counts[word.bus, word.word & 0xFF] += 1
        if _USED not in fates:
            fates[_fate(word.bus, word.word)] += 1
        yield word
    unused = {(bus, MIRRORED[byte]): count for (bus, byte), count in counts.most_common()}
    unused = {label: count for label, count in unused.items() if label not in BY_LABEL}
    named = [f"{label:03o} on {bus} ({count:,} words)" for (bus, label), count in unused.items()]
    if named:
        more = f" and {len(named) - _MOST_NAMED} more" if named[_MOST_NAMED:] else ""
        notice(f"the unit does not use the labels {', '.join(named[:_MOST_NAMED])}{more}", path)
    if any(label in (0o310, 0o311) for _, label in unused):
        cause = "310 and 311 are a navigator's present position"
        notice(f"{cause}; the unit takes position from 110 and 111 on gnss", path)
    for bus, label in islice(unused, _MOST_NAMED):
        if homes := [home for home in BUSES if (home, label) in BY_LABEL]:
            notice(f"the unit takes {label:03o} from {' or '.join(homes)}, not from {bus}", path)
    if needs_one and _USED not in fates:
        reasons = ", and ".join(f"{count:,} {fate}" for fate, count in fates.most_common())
        raise InputError(f"the unit would use none of its words: {reasons}", path)


def _fate(bus: str, word: int) -> str:
    row = BY_LABEL.get((bus, label_of(word)))
    if row is None:
        return _UNKNOWN
    if not has_good_parity(word):
        return "have bad parity"
    status = SSM_MEANINGS[row.coding][(word & SSM_BITS) >> SSM_SHIFT]
    return _USED if status == "valid" else f"are marked as {status}"


def write_word_log(file: TextIO, words: Iterable[Word], *, natural: bool = False) -> int:
    """Returns how many words there were."""
    file.write(",".join(COLUMNS) + "\n")
    count = 0
    for time_us, bus, word in words:
        file.write(
            f"{seconds_text(time_us)},{bus},{in_other_order(word) if natural else word:08X}\n"
        )
        count += 1
    return count


def _check_label_order(table: Table, options: ReadOptions) -> None:
    """Parity cannot tell the orders apart, but the labels that a bus carries can."""
    sample = [
        (table.line, word) for word in islice(_words_as_written(table, options), _LABEL_SAMPLE)
    ]
    chosen = options.label_order or "wire"
    fates = {
        order: {line: _fate(bus, turned(word)) for line, (_, bus, word) in sample}
        for order, turned in TO_WIRE_ORDER.items()
    }
    used = {order: {n for n in its if its[n] == _USED} for order, its in fates.items()}
    other = max(used, key=lambda order: len(used[order]))
    # A word that is marked invalid is still a sign of the right order.
    known = {line for line, fate in fates[chosen].items() if fate != _UNKNOWN}
    against, in_favour = used[other] - known, used[chosen] - used[other]
    if len(against) <= 2 * len(in_favour) or len(used[other]) <= len(known):
        return
    how = "with all 32 bits mirrored" if other == "mirrored" else f"in {other} order"
    cause = f"the labels only make sense {how}; pass --label-order {other}"
    if options.label_order != "wire" and len(against) > 10 * len(in_favour):
        raise InputError(cause, table.path, min(against))
    notice(cause, table.path, min(against))


def _words_as_written(table: Table, options: ReadOptions) -> Iterator[Word]:
    read_word, last_at = word_reader(table)
    buses = _Buses(table, options, read_word)
    places = time_columns(table)
    if not places and not table.chosen("time"):
        raise InputError(WITHOUT_TIMES, table.path)
    is_ours = is_own(table) and not options.buses
    beat = Beat(1e-5) if is_ours else Beat(1e-5, 0.1, lambda row: _label_byte(read_word, row))
    time_at, read_us = find_clock(table, places, beat, finest=True)
    odd = OddRows(table.path)
    table.on_bad_row = None if is_ours else odd.add

    def records() -> Iterator[_Record]:
        for row in table.rows(required=max(time_at, last_at, *buses.places) + 1):
            if bus := buses.of(row):
                try:
                    record = read_us(row[time_at]), table.line, bus, read_word(row)
                except BadCell as error:
                    if is_ours:
                        raise
                    odd.add(str(error), table.line)
                else:
                    odd.good += 1
                    yield record

    timeline, origin_us = Timeline(), None
    with table.placing_errors():
        for time_us, table.line, bus, word in records() if is_ours else _sorted(records()):
            if origin_us is None:
                origin_us = _origin_us(time_us, is_ours)
                timeline.admit(origin_us)
            yield Word(timeline.admit(time_us), bus, word)
    odd.settle()
    if buses.left_out:
        counts = (f"{shown(name)} ({n:,})" for name, n in buses.left_out.most_common(_MOST_NAMED))
        cause = f"--bus does not name the channels {', '.join(counts)}, so their words are left out"
        if origin_us is None:
            raise InputError(cause, table.path)
        notice(cause, table.path)
    if origin_us is None:
        raise InputError("the word log has no words", table.path)


def _sorted(records: Iterator[_Record]) -> Iterator[_Record]:
    """A recorder writes a block of one channel, and then the same stretch of time of the next."""
    waiting: list[_Record] = []
    for record in records:
        heapq.heappush(waiting, record)
        while waiting[0][0] < record[0] - _LONGEST_BLOCK_US or len(waiting) > _LONG_SAMPLE:
            yield heapq.heappop(waiting)
    yield from sorted(waiting)


def _label_byte(read_word: Callable[[list[str]], int], row: list[str]) -> int | None:
    try:
        return read_word(row) & 0xFF
    except BadCell:
        return None


def _origin_us(first_us: int, is_ours: bool) -> int:
    """An analyser's clock may start anywhere, but our own counts from power-up."""
    if not is_ours:
        return 0 if 0 <= first_us < _LONGEST_LEAD_US else first_us
    if first_us < 0:
        raise BadCell("the time is negative; times count from the start")
    return first_us if first_us >= CALENDAR_FROM_US else 0


class _Buses:
    """Which of the unit's buses each row belongs to."""

    def __init__(
        self, table: Table, options: ReadOptions, read_word: Callable[[list[str]], int]
    ) -> None:
        self._read_word = read_word
        self._given = {channel.lower(): bus for channel, bus in options.buses}
        self.left_out: Counter[str] = Counter()
        places = bus_columns(table)
        has_names = is_own(table) and not options.buses and len(places) == 1
        self._rows = table.sample(skipping=True, most=_LABEL_SAMPLE if has_names else _LONG_SAMPLE)
        named = [at for at in places if any(plain(r[at]).lower() in BUSES for r in self._rows)]
        # A recorder may number its cards, and the buses of each: "4/0", or "0" if there is one.
        is_long = any("/" in channel for channel in self._given)
        varying = [at for at in places if is_long or len({row[at] for row in self._rows}) > 1]
        self.places = named[:1] or varying or places[-1:]
        self._is_named = bool(named)
        if not places and "" not in self._given:
            cause = "is a word log that names no bus; give it, as in"
            raise InputError(f"{cause} {self._likely_flags()}", table.path)

    def of(self, row: list[str]) -> str | None:
        if self._is_named and not self._given and row[self.places[0]] in BUSES:
            return row[self.places[0]]  # nearly every row
        channel = self._channel(row)
        if bus := self._given.get(channel) or (
            channel if channel in BUSES else self._given.get("")
        ):
            return bus
        if self._given:
            self.left_out[channel] += 1
            return None
        written = "/".join(row[at] for at in self.places)
        cause = f"unknown bus {shown(written)}; choose from {', '.join(BUSES)}"
        if self._is_named:
            raise BadCell(cause)
        raise BadCell(f"{cause}, as in {self._likely_flags()}")

    def _channel(self, row: list[str]) -> str:
        return "/".join(plain(row[at]).lower().removesuffix(".0") for at in self.places)

    def _likely_flags(self) -> str:
        """For each bus, the channel with the most words that the unit could use, in any order."""
        votes: Counter[tuple[str, str, str]] = Counter()
        for row in self._rows:
            with suppress(BadCell):
                word = self._read_word(row)
                for bus, (order, turned) in product(BUSES, TO_WIRE_ORDER.items()):
                    if _fate(bus, turned(word)) == _USED:
                        votes[self._channel(row), bus, order] += 1
        buses: dict[str, str] = {}
        for (channel, bus, _), _ in votes.most_common():
            if channel not in buses and bus not in buses.values():
                buses[channel] = bus
        named = sorted(buses.items()) or [("", BUSES[0])]
        flags = (
            f"--bus {channel[:40]}={bus}" if channel else f"--bus {bus}" for channel, bus in named
        )
        return printable(" ".join(flags))
