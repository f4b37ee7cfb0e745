"""Word logs: ``time,bus,word``."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, hex_digits, plain, shown
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.table import Table
from squitterbench.formats.times import Timeline
from squitterbench.model.arinc import MIRRORED, in_other_order
from squitterbench.model.capture import CALENDAR_FROM_US, seconds_text
from squitterbench.model.inputs import BY_LABEL
from squitterbench.model.stimulus import BUSES, Word

_COLUMNS = ["time", "bus", "word"]
_MOST_NAMED = 24
_LABEL_SAMPLE = 2_000


def find_word_log(path: Path) -> Table | None:
    return Table.find(path, lambda names: "bus" in names and "word" in names) or (
        Table.find_headerless(path, _COLUMNS, _is_time_then_bus)
    )


def _is_time_then_bus(cells: list[str]) -> bool:
    return cells[1].lower() in BUSES and not cells[0].startswith("$")  # as in FlySight's $COL,GNSS


def read_word_log(table: Table, options: ReadOptions) -> Iterator[Word]:
    _check_label_order(table, options)
    words = _words_as_written(table)
    if options.label_order == "natural":
        return (Word(time_us, bus, in_other_order(word)) for time_us, bus, word in words)
    return words


def naming_unused_labels(words: Iterable[Word], path: Path) -> Iterator[Word]:
    counts: Counter[tuple[str, int]] = Counter()
    for word in words:
        counts[word.bus, word.word & 0xFF] += 1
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


def write_word_log(file: TextIO, words: Iterable[Word], *, natural: bool = False) -> int:
    """Returns how many words there were."""
    file.write(",".join(_COLUMNS) + "\n")
    count = 0
    for time_us, bus, word in words:
        file.write(
            f"{seconds_text(time_us)},{bus},{in_other_order(word) if natural else word:08X}\n"
        )
        count += 1
    return count


def _check_label_order(table: Table, options: ReadOptions) -> None:
    """Parity cannot tell the two orders apart, but the labels that a bus carries can."""
    votes: Counter[str] = Counter()
    lines: dict[str, int] = {}
    for _, bus, word in islice(_words_as_written(table), _LABEL_SAMPLE):
        as_wire = (bus, MIRRORED[word & 0xFF]) in BY_LABEL
        if as_wire != ((bus, word & 0xFF) in BY_LABEL):
            order = "wire" if as_wire else "natural"
            votes[order] += 1
            lines.setdefault(order, table.line)
    chosen, other = ("natural", "wire") if options.label_order == "natural" else ("wire", "natural")
    if votes[other] > 10 * votes[chosen]:
        cause = f"the labels only make sense in {other} order; pass --label-order {other}"
        if options.label_order != "wire":
            raise InputError(cause, table.path, lines[other])
        notice(cause, table.path, lines[other])


def _words_as_written(table: Table) -> Iterator[Word]:
    time_at, bus_at, word_at = table.time_column(), table.column("bus"), table.column("word")
    assert bus_at is not None
    assert word_at is not None
    table.learn_decimal_mark([time_at])
    read_us = table.times(time_at, closest_s=1e-5).read_us
    timeline = Timeline()
    origin_us, suspected = None, False
    with table.placing_errors():
        for row in table.rows(required=max(time_at, bus_at, word_at) + 1):
            time_us = read_us(row[time_at])
            if origin_us is None:
                origin_us = _origin_us(time_us)
                timeline.admit(origin_us)
            bus, digits = row[bus_at], hex_digits(row[word_at], "word", (8,))
            if digits.endswith("00") and digits.isdecimal() and not suspected:
                suspected = True  # 6445E004 becomes 64450000, which is still eight digits
                cause = f"the word {digits} has label 000; did a spreadsheet take it for a number?"
                notice(cause, table.path, table.line)
            yield Word(timeline.admit(time_us), bus if bus in BUSES else _bus(bus), int(digits, 16))
    if origin_us is None:
        raise InputError("the word log has no words", table.path)


def _origin_us(first_us: int) -> int:
    if first_us < 0:
        raise BadCell("the time is negative; times count from the start")
    return first_us if first_us >= CALENDAR_FROM_US else 0


def _bus(cell: str) -> str:
    bus = plain(cell).lower()
    if bus not in BUSES:
        raise BadCell(f"unknown bus {shown(cell)}; choose from {', '.join(BUSES)}")
    return bus
