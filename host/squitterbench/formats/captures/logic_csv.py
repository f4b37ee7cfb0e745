"""Logic analysers' tables: a row for each sample (sigrok), or for each change (Saleae)."""

import csv
import re
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import first_lines, read_line_blocks
from squitterbench.formats.captures.logic import Change, Trace, parse_rate_hz
from squitterbench.formats.cells import BadCell, Numbers, is_comment, plain, shown
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.table import column_name, is_time_name
from squitterbench.formats.times import UNITS_US, TimeColumn

_REMARK = re.compile(r'[\s";,]*$|\s*"?(;|META |FRAME-)', re.IGNORECASE)
_STATED_RATE = re.compile(r'samplerate:\s*([^";,\t\n]+)', re.IGNORECASE)
_STATED_NAMES = re.compile(r"channels \(\d+/\d+\):(.*)", re.IGNORECASE)
_SALEAE_HEADER = re.compile(r"\W*time ?\[s\]", re.IGNORECASE)
_COUNT_NAMES = ("sample", "samples")
_SIGROK_UNITS = {"milliseconds": "ms", "microseconds": "us", "nanoseconds": "ns"}
_LEVELS = {"0": False, "1": True}
_LEVELS_AS_REALS = {"0.0": "0", "0,0": "0", "1.0": "1", "1,0": "1"}  # as pandas saves them
_NO_RATE = "states no sample rate and no times; give the rate with --sample-rate"


def find_logic_table(path: Path, options: ReadOptions) -> Trace | None:
    lines = first_lines(path)
    above: list[str] = []
    for number, text in enumerate(lines):
        if _is_remark(text):
            continue
        delimiter = next((mark for mark in "\t;" if mark in text), ",")
        cells = _cells(text, delimiter)
        if any(map(_SALEAE_HEADER.match, cells[1:])):
            raise InputError("the time must be the first column", path, number + 1)
        if re.match(r"[-+]?\d", cells[0]) and any(cell in _LEVELS for cell in cells):
            header = _cells(above[-1], delimiter) if above else []
            remarks = "\n".join(lines[:number])
            names = [column_name(cell) for cell in header]
            if _STATED_RATE.search(remarks) or "logic" in names or _has_time(names):
                return _LogicTable(path, number, delimiter, header, cells).trace(remarks, options)
            return None
        if above and _SALEAE_HEADER.match(above[-1]):
            cause = f"the row {shown(text)} is not a time and levels of 0 or 1"
            raise InputError(cause, path, number + 1)
        above.append(text)
    return None


def _is_remark(text: str) -> bool:
    return is_comment(text) or bool(_REMARK.match(text))


def _has_time(names: list[str]) -> bool:
    return len(names) > 1 and (
        is_time_name(names[0]) or names[0] in (*_COUNT_NAMES, *_SIGROK_UNITS)
    )


def _cells(text: str, delimiter: str) -> list[str]:
    if '"' in text:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = text.split(delimiter)
    first, *others = (cell if cell in _LEVELS else plain(cell) for cell in cells)
    return [first, *(_LEVELS_AS_REALS.get(cell, cell) for cell in others)]


class _LogicTable:
    def __init__(
        self, path: Path, skipped: int, delimiter: str, header: list[str], first: list[str]
    ) -> None:
        self._path, self._skipped, self._delimiter = path, skipped, delimiter
        self._header, self._first = header, first
        names = [column_name(cell) for cell in header]
        self._time_name = names[0] if _has_time(names) else ""
        self._columns = [
            n for n, cell in enumerate(first) if cell in _LEVELS and (n or not self._time_name)
        ]
        self._numbers = Numbers((), ";")  # times have no thousands, so any comma is decimal
        self._sample_ns = 0.0
        self._ns_per_unit: float | None = None  # None: count the rows

    def trace(self, remarks: str, options: ReadOptions) -> Trace | None:
        if not self._columns:
            return None
        stated = _STATED_RATE.search(remarks)
        rate_hz = options.sample_rate_hz or (parse_rate_hz(stated[1]) if stated else None)
        is_sigrok = bool(stated) or "sigrok" in remarks.lower() or not self._time_name
        self._sample_ns = 1e9 / rate_hz if rate_hz else 0
        self._ns_per_unit = self._time_unit_ns(is_sigrok)
        if not (self._ns_per_unit or self._sample_ns):
            raise InputError(_NO_RATE, self._path)
        names = [self._header[n] if n < len(self._header) else "" for n in self._columns]
        if len(set(names)) < len(names) or names == ["logic"]:
            listed = _STATED_NAMES.search(remarks)
            names = [plain(name) for name in listed[1].split(",")] if listed else []
        if len(names) != len(self._columns):
            names = [str(n) for n in range(len(self._columns))]
        return Trace(self._path, "sigrok" if is_sigrok else "saleae", names, rate_hz, self._changes)

    def _time_unit_ns(self, is_sigrok: bool) -> float | None:
        name = self._time_name
        if not name:
            return None
        if is_sigrok:
            rows = [(_cells(text, self._delimiter), n) for _, text, n in islice(self._runs(), 50)]
            if all(cells[0] == "0" for cells, _ in rows):  # libsigrok 0.5 does so for some inputs
                if len(rows) > 8 and sum(count for _, count in rows) < len(rows) + 2:
                    cause = "every time is 0, and repeated rows are gone; export without dedup"
                    raise InputError(cause, self._path, self._skipped + 1)
                return None
            # libsigrok 0.5 adds a step rounded down for each sample: 41 ns at 24 MHz.
            for unit_ns in (1, 1_000):
                step = int(self._sample_ns // unit_ns)
                if step and self._first[0] == str(step):
                    return self._sample_ns / step
        if name in _COUNT_NAMES:
            if not self._sample_ns:
                raise InputError(_NO_RATE, self._path)
            return self._sample_ns
        unit = _SIGROK_UNITS.get(name, name.rpartition("_")[2])
        if unit not in UNITS_US and is_sigrok and self._first[0].isdecimal():
            unit = "ns"
        return float(UNITS_US.get(unit, UNITS_US["s"]) * 1000)

    def _changes(self) -> Iterator[Change]:
        levels = [""] * len(self._columns)
        samples, last_ns, cells, line = 0, None, self._first, 0
        try:
            for line, text, count in self._runs():  # noqa: B007 - for the message
                cells = _cells(text, self._delimiter)
                if len(cells) <= self._columns[-1]:
                    raise BadCell(f"the row {shown(text)} is cut short")
                row = [cells[n] for n in self._columns]
                if row != levels:
                    time_ns = self._time_ns(cells[0], samples)
                    if last_ns is not None and time_ns < last_ns:
                        raise BadCell("time runs backwards")
                    for channel, level in enumerate(row):
                        if level not in _LEVELS:
                            raise BadCell(f"a level must be 0 or 1, not {shown(level)}")
                        if level != levels[channel]:
                            yield time_ns, channel, _LEVELS[level]
                    levels, last_ns = row, time_ns
                samples += count
            yield self._time_ns(cells[0], samples), 0, levels[0] == "1"  # how far the capture goes
        except BadCell as error:
            raise InputError(str(error), self._path, line) from None

    def _time_ns(self, cell: str, samples: int) -> int:
        if self._ns_per_unit is None:
            return round(samples * self._sample_ns)
        if dated := re.fullmatch(r"(.*:\d\d)[.,](\d{1,12})(.*)", cell):
            whole_us = TimeColumn(self._numbers).read_us(dated[1] + dated[3])
            return whole_us * 1000 + int(dated[2].ljust(9, "0")[:9])
        numerator, denominator = self._ns_per_unit.as_integer_ratio()
        return round(self._numbers.exact(cell, "the time") * numerator / denominator)

    def _runs(self) -> Iterator[tuple[int, str, int]]:
        """Each run of equal rows: its first line, its text and its length."""
        line = 1
        for block in read_line_blocks(self._path):
            first = block[: block.index("\n") + 1]
            count = len(block) // len(first)
            if block == first * count:  # nearly every block of a sampled capture is idle
                runs = [(first[:-1], count)]
            else:
                runs = [(text, len(list(same))) for text, same in groupby(block[:-1].split("\n"))]
            for text, count in runs:
                if line > self._skipped and (text[:1].isdigit() or not _is_remark(text)):
                    yield line, text, count
                line += count
