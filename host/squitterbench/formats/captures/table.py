"""Captures as tables: the project's own, and any ``time,frame`` log."""

import re
from collections.abc import Iterator
from pathlib import Path

from squitterbench.formats.captures.dirt import Dirt, Placed
from squitterbench.formats.cells import BadCell, hex_digits, plain, shown
from squitterbench.formats.clock import Beat, find_clock, time_columns
from squitterbench.formats.options import Choice
from squitterbench.formats.table import Table, is_time_name
from squitterbench.formats.times import IF_BACKWARDS, UNITS_US
from squitterbench.model.capture import UNTIMED, Frame

FRAME_DIGITS = (14, 28)

FRAME = re.compile(r"(0x|\*)?([0-9a-f]{14}){1,2};?", re.IGNORECASE)

_FRAME_NAMES = ("frame", "message", "msg", "rawmsg", "raw_msg", "hex")
_SQUITTER = re.compile(
    r"(0x|\*)?([89a-f][0-9a-f]{27}|[0-5](?=.*[a-f])[0-9a-f]{13});?", re.IGNORECASE
)
_A_TIME = re.compile(r"\d{9,19}|\d+([.,' ]\d{3})*[.,]\d+([eE][-+]\d+)?|.*\d:\d\d:\d\d.*")
_NEAR_A_TIME = re.compile(r"[^*@].*\d|\d")
_PLAIN_ROW = re.compile(r"[12]?\d{1,9}\.\d{1,6} (?:[0-9A-Fa-f]{14}){1,2}", re.ASCII)
_SOURCE = re.compile(r"\w[\w .-]{0,39}")
_EDGES = re.compile(r"\d{1,15}(\s+\d{1,15})*", re.ASCII)


def find_capture_table(path: Path, choices: tuple[Choice, ...] = ()) -> Table | None:
    def is_header(names: list[str]) -> bool:
        return any(name in _FRAME_NAMES for name in names) and any(map(is_time_name, names))

    table = Table.find(path, is_header, choices)
    if table and ("frame" in table.names or any(each.key == "frame" for each in choices)):
        return table
    in_order = Table.find_headerless(path, ["timestamp", "frame"], _is_time_then_frame)
    return (
        _by_content(table or Table.find_headerless(path, ["", ""], _has_frame, headed=True))
        or table
        or in_order
    )


def _is_time_then_frame(cells: list[str]) -> bool:
    return bool(FRAME.fullmatch(cells[1]) and _NEAR_A_TIME.match(cells[0]))


def _has_frame(cells: list[str]) -> bool:
    return any(map(_SQUITTER.fullmatch, cells)) and any(map(_A_TIME.fullmatch, cells))


def _by_content(table: Table | None) -> Table | None:
    """Names the columns of time and frame by what is in them, wherever they stand."""
    rows = [[plain(cell) for cell in row] for row in table.sample(skipping=True)] if table else []
    if not table or not rows or (_is_time_then_frame(rows[0]) and not any(table.names)):
        return None

    def fitting(pattern: re.Pattern[str]) -> list[int]:
        columns = enumerate(zip(*rows, strict=True))
        return [
            at for at, its in columns if 2 * sum(map(bool, map(pattern.fullmatch, its))) > len(its)
        ]

    frames = fitting(_SQUITTER)
    times = time_columns(table)
    is_named = bool(set(times) - set(frames[:1]))
    times = times if is_named else fitting(_A_TIME)
    if not frames or not (times := [at for at in times if at != frames[0]]):
        return None
    table.names = ["" if name in _FRAME_NAMES else name for name in table.names]
    table.names[frames[0]] = "frame"
    if not is_named:
        for at in times:
            table.names[at] = f"{at + 1}_time"
    return table


def read_capture_table(table: Table, dirt: Dirt) -> Iterator[Frame]:
    table.on_bad_row = dirt.add if dirt.is_expected else None
    return dirt.frames(_records(table, dirt), IF_BACKWARDS)


def _records(table: Table, dirt: Dirt) -> Iterator[Placed]:
    frame_at, _ = table.chosen("frame") or (table.column(*_FRAME_NAMES), "")
    assert frame_at is not None
    source_at, step_at, edges_at = map(table.column, ("source", "resolution_ns", "edges_ns"))
    beat = Beat(1e-5, 0.7, lambda row: _sender_and_type(row[frame_at]), tuple(UNITS_US))
    time_at, read_us = find_clock(table, time_columns(table), beat, finest=True)
    sources: dict[str, str] = {}
    is_plain = table.numbers.mark == "." and read_us("1.5") == 1_500_000
    for row in table.rows(required=max(time_at, frame_at) + 1):
        time, digits = row[time_at], row[frame_at]
        cell = "csv" if source_at is None else row[source_at]
        edges = "" if edges_at is None else row[edges_at]
        step = "" if step_at is None else row[step_at]
        is_usual = is_plain and cell in sources and not edges and not step  # nearly every row
        if is_usual and _PLAIN_ROW.fullmatch(f"{time} {digits}"):
            fields = round(float(time) * 1e6), bytes.fromhex(digits), sources[cell], 0, ()
            yield table.line, tuple.__new__(Frame, fields)
            continue
        try:
            if dirt.is_expected and time in ("", "0"):
                time_us, source = 0, UNTIMED
            else:
                time_us = read_us(time)
                source = sources[cell] if cell in sources else _source(cell)
                sources = {cell: source}
            data = bytes.fromhex(hex_digits(digits.strip("*; "), "frame", FRAME_DIGITS))
            edges_ns, step_ns = _edges_ns(edges), _step_ns(table, step)
        except BadCell as error:
            dirt.add(str(error), table.line)
        else:
            yield table.line, Frame(time_us, data, source, step_ns, edges_ns)


def _sender_and_type(cell: str) -> str | None:
    """An aircraft sends most kinds of extended squitter about twice a second."""
    found = re.search(r"(?:8[89A-F]|9[0-7])([0-9A-F]{8})[0-9A-F]{18}", cell.upper())
    return found[1] if found else None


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
