"""Tables in text files: finding the header, the delimiter and the rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import first_lines, read_lines
from squitterbench.formats.cells import BadCell, Numbers, is_comment, plain
from squitterbench.formats.times import TimeColumn

Recogniser = Callable[[list[str]], bool]

_DELIMITERS = (",", ";", "\t", "|", " ")
_TIME_NAME = re.compile(
    r"(?:t|ts|time|time_?stamp|seconds|elapsed|epoch|utc|date_?time|(?:unix|utc|gps)_time(?:stamp)?)"
    r"(?:_(?:utc|iso|(s)(?:ec|econds)?|(ms|us|ns)))?"
)
_SAMPLE_ROWS = 200
_SERIAL_DAYS = (32_874, 73_051)  # 1990 to 2100, as a spreadsheet counts dates


def column_name(cell: str) -> str:
    """``Speed (km/h)`` becomes ``speed_km_h``."""
    return re.sub(r"[\W_]+", "_", plain(cell).lower().replace("\u03bc", "u")).strip("_")


def is_time_name(name: str) -> bool:
    return _TIME_NAME.fullmatch(name) is not None


class Table:
    """The rows under a header, which may itself stand under a title."""

    def __init__(self, path: Path, delimiter: str, names: list[str], header_line: int) -> None:
        self.path = path
        self.delimiter = delimiter
        self.names = names
        self.header_line = header_line  # without a header, the line before the first row
        self.line = header_line  # of the row last delivered
        self.numbers = Numbers()
        self.on_bad_row: Callable[[str, int], None] | None = None  # else it is an error
        self.units: list[str] = []  # where a row beside the header gives them
        self.tag = ""  # where a file holds several tables, this one's rows begin with it

    @classmethod
    def find(cls, path: Path, is_header: Recogniser) -> "Table | None":
        commented = None  # numpy writes its header as a comment, but a plain one outranks it
        for line, delimiter, cells in _readings(path):
            names = [column_name(cell) for cell in cells]
            if is_header(names):
                if not cells[0].startswith("#"):
                    return cls(path, delimiter, names, line)
                if is_time_name(names[0]) or cells[0] == "#":
                    commented = cls(path, delimiter, names, line)
        return commented

    @classmethod
    def find_headerless(
        cls, path: Path, names: list[str], is_row: Recogniser, *, headed: bool = False
    ) -> "Table | None":
        """A table whose columns are ``names``; or if ``headed``, as the row above says."""
        first_rows: dict[str, int] = {}
        above: dict[str, list[str]] = {}
        for line, delimiter, cells in _readings(path):
            if len(cells) >= len(names) and is_row([plain(cell) for cell in cells]):
                start = first_rows.get(delimiter, line)
                header = above.get(delimiter, [])
                if start == line and _is_one_cell_off(header, cells, is_row):
                    start -= 1
                if headed and start == line and len(header) == len(cells):
                    names = [column_name(cell) for cell in header]
                spare = [""] * (len(cells) - len(names))
                return cls(path, delimiter, names + spare, start - 1)
            # A damaged first row must be reported, and not passed over as a title.
            if len(cells) >= len(names) and re.fullmatch(r"[\d.,:+TZE-]+", plain(cells[0])):
                first_rows.setdefault(delimiter, line)
            above[delimiter] = cells
        return None

    def find_units(self, is_unit: Callable[[str], bool]) -> None:
        """In the row below the header, or the one above."""
        rows = {n: cells for n, mark, cells in _readings(self.path) if mark == self.delimiter}
        if rows[self.header_line][0] == "$COL":  # FlySight's, whose next cell names the table
            self.names, self.tag = self.names[1:], rows[self.header_line][1]
            self.units = next((r[1:] for r in rows.values() if r[:2] == ["$UNIT", self.tag]), [])
            self.names[0] = ""
            return
        for line in (self.header_line + 1, self.header_line - 1):
            cells = rows.get(line, [])
            has_number = any(re.fullmatch(r"[-+]?\d+[.,]\d+", plain(cell)) for cell in cells)
            if (
                sum(map(is_unit, cells)) >= 2
                and len(cells) >= len(self.names) - 1
                and not has_number
            ):
                self.units, self.header_line = cells, max(line, self.header_line)
                return

    def column(self, *names: str) -> int | None:
        """The place of the first of ``names`` that the table has."""
        name = next((name for name in names if name in self.names), None)
        if name is None:
            return None
        if self.names.count(name) > 1:
            raise InputError(f"two columns are named {name}", self.path, self.header_line)
        return self.names.index(name)

    def time_column(self, *other_names: str) -> int:
        index = self.column("timestamp", "time", *filter(is_time_name, self.names), *other_names)
        if index is None:
            raise InputError("no column is named time or timestamp", self.path, self.header_line)
        return index

    def times(self, index: int, closest_s: float) -> TimeColumn:
        """A reader for a column of times, whose rows average at least ``closest_s`` apart."""
        self._refuse_serial_dates(index, closest_s)
        named = _TIME_NAME.fullmatch(self.names[index])
        return TimeColumn(self.numbers, named and (named[1] or named[2]))

    def learn_decimal_mark(self, columns: Iterable[int]) -> None:
        rows = self.sample()
        self.numbers = Numbers((row[n] for n in columns for row in rows), self.delimiter)

    def sample(self, *, skipping: bool = False) -> list[list[str]]:
        handler = self.on_bad_row
        self.on_bad_row = (lambda *_: None) if handler or skipping else None
        try:
            return list(islice(self.rows(), _SAMPLE_ROWS))
        finally:
            self.on_bad_row = handler

    def _refuse_serial_dates(self, index: int, closest_s: float) -> None:
        try:
            days = [float(row[index].replace(",", ".")) for row in self.sample()]
        except ValueError:
            return
        if len(days) < 3 or not _SERIAL_DAYS[0] < days[0] < _SERIAL_DAYS[1]:
            return
        if 0 < days[-1] - days[0] < closest_s * (len(days) - 1):
            cause = "the times look like a spreadsheet's day numbers; write seconds or ISO dates"
            raise InputError(cause, self.path, self.header_line + 1)

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except BadCell as error:
            raise InputError(str(error), self.path, self.line) from None

    def rows(self, required: int = 0) -> Iterator[list[str]]:
        """Rows as wide as the header, of which at least ``required`` cells were there."""
        width = len(self.names)
        for row in self._split_lines():
            if not row or not row[0][:1].isdigit():
                if not "".join(row).strip():
                    continue
                if [column_name(cell) for cell in row] == self.names:  # files joined end to end
                    continue
            if self.tag and row[0] != f"${self.tag}":
                continue
            try:
                yield row if len(row) == width else self._fitted(row, required)
            except InputError as error:
                self._refuse(error.cause)

    def _refuse(self, cause: str) -> None:
        if not self.on_bad_row:
            raise InputError(cause, self.path, self.line) from None
        self.on_bad_row(cause, self.line)

    def _fitted(self, row: list[str], required: int) -> list[str]:
        width = len(self.names)
        counts = f"the table has {width} columns, and this row has {len(row)}"
        if len(row) < required:
            raise InputError(f"{counts}; is it cut short?", self.path, self.line)
        if "".join(row[width:]).strip():
            hint = "; is there a decimal comma?" if self.delimiter == "," else ""
            raise InputError(counts + hint, self.path, self.line)
        return (row + [""] * width)[:width]

    def _split_lines(self) -> Iterator[list[str]]:
        lines = enumerate(
            islice(read_lines(self.path), self.header_line, None), self.header_line + 1
        )
        delimiter = None if self.delimiter == " " else self.delimiter
        for self.line, text in lines:
            if "#" in text and is_comment(text):
                continue
            if '"' not in text:
                yield text.split(delimiter)
                continue
            try:
                yield next(
                    _csv_reader(
                        _continued(text, iter(()) if self.on_bad_row else lines), self.delimiter
                    )
                )
            except csv.Error:
                self._refuse("a quote is not closed")


def _is_one_cell_off(cells: list[str], row: list[str], is_row: Recogniser) -> bool:
    """Whether ``cells`` is a row like this one with a bad cell, and so no title or header."""
    return len(cells) == len(row) and any(
        is_row([plain(cell) for cell in (*cells[:at], row[at], *cells[at + 1 :])])
        for at in range(len(row))
    )


def _continued(text: str, lines: Iterator[tuple[int, str]]) -> Iterator[str]:
    """A line, and the few after it that a quoted cell may run on into."""
    yield text + "\n"
    for _, more in islice(lines, 20):
        yield more + "\n"
        if more.count('"') > 1:  # another row's own quotes, not the end of this cell
            break
    raise csv.Error


def _csv_reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _readings(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    """Each of the first lines, split at each delimiter that it holds."""
    for line, text in enumerate(first_lines(path), start=1):
        for delimiter in _DELIMITERS:
            if delimiter == " " and re.search(r"[;\t|]|,\D", text):
                continue
            if delimiter in text.strip(" "):
                with suppress(csv.Error):
                    yield line, delimiter, next(_csv_reader([text.strip(" ")], delimiter))
