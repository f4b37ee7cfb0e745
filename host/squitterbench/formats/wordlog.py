"""Word logs: ``time,bus,word``."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TextIO

from squitterbench.capture import seconds_text
from squitterbench.errors import InputError
from squitterbench.formats.cells import BadCell, hex_digits, plain, shown
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.table import Table
from squitterbench.formats.times import CALENDAR_FROM_US, Timeline
from squitterbench.stimulus import BUSES, Word

_COLUMNS = ["time", "bus", "word"]
_MIRRORED = [int(f"{byte:08b}"[::-1], 2) for byte in range(256)]


def find_word_log(path: Path) -> Table | None:
    return Table.find(path, lambda names: "bus" in names and "word" in names) or (
        Table.find_headerless(path, _COLUMNS, lambda cells: cells[1].lower() in BUSES)
    )


def read_word_log(table: Table, options: ReadOptions) -> Iterator[Word]:
    words = _words_as_written(table)
    if options.label_order == "natural":
        return (Word(time_us, bus, _other_order(word)) for time_us, bus, word in words)
    return words


def write_word_log(file: TextIO, words: Iterable[Word], *, natural: bool = False) -> int:
    """Returns how many words there were."""
    file.write(",".join(_COLUMNS) + "\n")
    count = 0
    for time_us, bus, word in words:
        file.write(f"{seconds_text(time_us)},{bus},{_other_order(word) if natural else word:08X}\n")
        count += 1
    return count


def _other_order(word: int) -> int:
    return word & ~0xFF | _MIRRORED[word & 0xFF]


def _words_as_written(table: Table) -> Iterator[Word]:
    time_at, bus_at, word_at = table.time_column(), table.column("bus"), table.column("word")
    assert bus_at is not None
    assert word_at is not None
    table.learn_decimal_mark([time_at])
    read_us = table.times(time_at, closest_s=1e-5).read_us
    timeline = Timeline()
    origin_us = None
    with table.placing_errors():
        for row in table.rows(required=max(time_at, bus_at, word_at) + 1):
            time_us = read_us(row[time_at])
            if origin_us is None:
                origin_us = _origin_us(time_us)
                timeline.admit(origin_us)
            bus = row[bus_at]
            yield Word(
                timeline.admit(time_us),
                bus if bus in BUSES else _bus(bus),
                int(hex_digits(row[word_at], "word", (8,)), 16),
            )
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
