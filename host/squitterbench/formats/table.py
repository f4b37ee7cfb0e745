"""Tables in text files: finding the header, the delimiter and the rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.textfile import first_lines, read_lines
from squitterbench.formats.cells import BadCell, Numbers, is_comment, plain, shown
from squitterbench.formats.options import Choice

Recogniser = Callable[[list[str]], bool]

_DELIMITERS = (",", ";", "\t", "|", " ")
_TIME_NAME = re.compile(
    r"(?:t|ts|time|time_?stamp|seconds|elapsed|epoch|utc|date_?time|(?:unix|utc|gps)_time(?:stamp)?)"
    r"(?:_(?:utc|iso|s|sec|seconds|ms|us|ns))?"
)
_SAMPLE_ROWS = 200
_HAS_A_VALUE = re.compile(r"\W*\d|.*\d{3}|.*[0-9A-Fa-f]{8}")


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
        self.choices: tuple[Choice, ...] = ()

    @classmethod
    def find(
        cls, path: Path, is_header: Recogniser, choices: tuple[Choice, ...] = ()
    ) -> "Table | None":
        commented = None  # numpy writes its header as a comment, but a plain one outranks it
        for line, delimiter, cells in _readings(path):
            names = [column_name(cell) for cell in cells]
            chosen = [each.key for each in choices if column_name(each.name) in names]
            if is_header(names + chosen):
                if not cells[0].startswith("#"):
                    return cls(path, delimiter, names, line)
                if is_time_name(names[0]) or cells[0] == "#":
                    commented = cls(path, delimiter, names, line)
        return commented

    @classmethod
    def find_headerless(
        cls, path: Path, names: list[str], is_row: Recogniser, *, headed: bool = False
    ) -> "Table | None":
        """A table whose columns are ``names``; or if ``headed``, as a row above says."""
        first_rows: dict[str, int] = {}
        above: dict[str, list[str]] = {}
        headings: dict[tuple[str, int], list[str]] = {}  # by delimiter and width
        for line, delimiter, cells in _readings(path):
            if len(cells) >= len(names) and is_row([plain(cell) for cell in cells]):
                start = first_rows.get(delimiter, line)
                header = above.get(delimiter, [])
                if start == line and _is_one_cell_off(header, cells, is_row):
                    start -= 1
                if headed:
                    names = list(map(column_name, headings.get((delimiter, len(cells)), names)))
                spare = [""] * (len(cells) - len(names))
                return cls(path, delimiter, names + spare, start - 1)
            # A damaged first row must be reported, and not passed over as a title.
            if len(cells) >= len(names) and re.fullmatch(r"[\d.,:+TZE-]+", plain(cells[0])):
                first_rows.setdefault(delimiter, line)
            above[delimiter] = cells
            if _is_heading(cells, len(cells)) and not is_comment(cells[0]):
                headings.setdefault((delimiter, len(cells)), cells)  # a row of units may follow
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

    def chosen(self, key: str) -> tuple[int, str] | None:
        """The place and the unit of the column that the user has named for ``key``."""
        choice = next((each for each in reversed(self.choices) if each.key == key), None)
        if choice is None:
            return None
        at = self.column(column_name(choice.name))
        if at is None and choice.name in map(str, range(1, len(self.names) + 1)):
            at = int(choice.name) - 1
        if at is None:
            known = ", ".join(filter(None, self.names))[:300] or f"1 to {len(self.names)}"
            raise InputError(f"has no column {shown(choice.name)}; it has {known}", self.path)
        return at, choice.unit

    def learn_decimal_mark(self, columns: Iterable[int]) -> None:
        rows = self.sample()
        self.numbers = Numbers((row[n] for n in columns for row in rows), self.delimiter)

    def sample(self, *, skipping: bool = False, most: int = _SAMPLE_ROWS) -> list[list[str]]:
        handler = self.on_bad_row
        self.on_bad_row = (lambda *_: None) if handler or skipping else None
        try:
            return list(islice(self.rows(), most))
        finally:
            self.on_bad_row = handler

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except BadCell as error:
            raise InputError(str(error), self.path, self.line) from None

    def rows(self, required: int = 0) -> Iterator[list[str]]:
        """Rows as wide as the header, of which at least ``required`` cells were there."""
        width, has_noted = len(self.names), False
        for row in self._split_lines():
            if not row or not row[0][:1].isdigit():
                if not "".join(row).strip():
                    continue
                if [column_name(cell) for cell in row] == self.names:  # files joined end to end
                    continue
                if not self.tag and _is_heading(row, width):
                    if not has_noted:
                        notice("a row of words, not values, is left out", self.path, self.line)
                    has_noted = True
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


def _is_heading(row: list[str], width: int) -> bool:
    words = [cell for cell in row if cell.strip()]
    return 2 * len(words) > width and not any(map(_HAS_A_VALUE.match, words))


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
