"""Captures as tables: the project's own, and any ``time,frame`` log."""

import re
from collections.abc import Iterator
from pathlib import Path

from squitterbench.formats.cells import BadCell, hex_digits, plain, shown
from squitterbench.formats.table import Table, is_time_name
from squitterbench.formats.times import Timeline
from squitterbench.model.capture import Frame

FRAME_DIGITS = (14, 28)

_FRAME_NAMES = ("frame", "message", "msg", "rawmsg", "raw_msg", "hex")
_FRAME = re.compile(r"(0x|\*)?([0-9a-f]{14}){1,2};?", re.IGNORECASE)
_SOURCE = re.compile(r"\w[\w .-]{0,39}")
_EDGES = re.compile(r"\d{1,15}(\s+\d{1,15})*", re.ASCII)


def find_capture_table(path: Path) -> Table | None:
    def is_header(names: list[str]) -> bool:
        return any(name in _FRAME_NAMES for name in names) and any(map(is_time_name, names))

    return Table.find(path, is_header) or Table.find_headerless(
        path, ["timestamp", "frame"], lambda cells: bool(_FRAME.fullmatch(cells[1]))
    )


def read_capture_table(table: Table) -> Iterator[Frame]:
    time_at, frame_at = table.time_column(), table.column(*_FRAME_NAMES)
    assert frame_at is not None
    source_at, step_at, edges_at = map(table.column, ("source", "resolution_ns", "edges_ns"))
    table.learn_decimal_mark([time_at])
    read_us = table.times(time_at, closest_s=1e-5).read_us
    timeline = Timeline()
    with table.placing_errors():
        for row in table.rows(required=max(time_at, frame_at) + 1):
            time_us = read_us(row[time_at])
            timeline.admit(time_us)
            digits = hex_digits(row[frame_at].strip("*; "), "frame", FRAME_DIGITS)
            source = "csv" if source_at is None else _source(row[source_at])
            edges_ns = () if edges_at is None else _edges_ns(row[edges_at])
            step_ns = 0 if step_at is None else _step_ns(table, row[step_at])
            yield Frame(time_us, bytes.fromhex(digits), source, step_ns, edges_ns)


def _source(cell: str) -> str:
    """Another program's column of this name may hold anything, and is then not ours."""
    source = plain(cell).lower()
    return source if not source or _SOURCE.fullmatch(source) else "csv"


def _step_ns(table: Table, cell: str) -> int:
    step_ns = (cell and table.numbers.real(cell, "resolution_ns")) or 0
    if not 0 <= step_ns <= 1e9:
        raise BadCell(f"resolution_ns {shown(cell)} is outside 0 to one second")
    return round(step_ns)


def _edges_ns(cell: str) -> tuple[int, ...]:
    written = cell and plain(cell)
    if not written:
        return ()
    if not _EDGES.fullmatch(written):
        raise BadCell(f"edges_ns must be whole numbers with spaces between, not {shown(cell)}")
    edges_ns = list(map(int, written.split()))
    if edges_ns != sorted(edges_ns):
        raise BadCell("edges_ns runs backwards")
    return tuple(edges_ns)
