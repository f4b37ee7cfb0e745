"""Numbers, flags and hex as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

_NO_DATA = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"))
_TRUE = frozenset(("1", "1.0", "1,0", "true", "t", "yes", "y", "wahr", "vrai", "verdadero"))
_FALSE = frozenset(("0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux", "falso"))

_NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d{0,40})?|\.\d{1,40})([eE][-+]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?", re.ASCII)
_SHOWS_MARK = re.compile(r"[-+]?(?![1-9]\d{0,2}[.,]\d{3}$)\d+([.,])\d+", re.ASCII)
_HEX = re.compile(r"[0-9A-Fa-f]+")
_MADE_A_NUMBER = re.compile(r"\d+[.,]\d+(E[-+]?\d+)?|\d+E[-+]\d+", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r'\s*"?#([A-Z/0]+[!?]|N/?[AVD]|#{3,})"?\s*[,;\t|]')
_SPREADSHEET_ADVICE = "go back to the original file, and import this column as text"


class BadCell(Exception):
    """The cause alone. The reader that catches it knows the file and the line."""


def shown(cell: str) -> str:
    """Users' text as it may stand in a message: short, and with no control characters."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")


def plain(cell: str) -> str:
    """Without the padding, wide characters and keep-as-text guards that editors add."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace("\u200b", "")
    return cell.strip().removeprefix('="').strip("'\"").strip()


def is_empty(cell: str) -> bool:
    return plain(cell).lower() in _NO_DATA


def is_comment(line: str) -> bool:
    """A row whose first cell is ``#VALUE!`` or the like is damaged data, and no comment."""
    return line.lstrip(' \t"').startswith("#") and not _SPREADSHEET_ERROR.match(line)


def flag(cell: str, name: str) -> bool | None:
    word = plain(cell).lower()
    if word in _NO_DATA:
        return None
    if word not in _TRUE and word not in _FALSE:
        raise BadCell(f"{name} must be 1, 0, true or false, not {shown(cell)}")
    return word in _TRUE


def hex_digits(cell: str, name: str, lengths: Collection[int]) -> str:
    """Exactly one of ``lengths`` digits. Leading zeros may be left out only after ``0x``."""
    if len(cell) in lengths and _HEX.fullmatch(cell):
        return cell
    digits = "".join(plain(cell).split())
    prefixed = digits[:2].lower() == "0x"
    if prefixed:
        digits = digits[2:]
    if _HEX.fullmatch(digits):
        # With two lengths, only a single zero can be restored without guessing which was meant.
        missing = max(lengths) - len(digits) if len(lengths) == 1 else len(digits) % 2
        if prefixed and missing > 0:
            digits = "0" * missing + digits
        if len(digits) in lengths:
            return digits
    if _MADE_A_NUMBER.fullmatch(digits):
        cause = f"a spreadsheet turned the {name} into the number {shown(cell)}"
        raise BadCell(f"{cause}; {_SPREADSHEET_ADVICE}")
    wanted = f"the {name} must be {' or '.join(map(str, lengths))} hex digits, not {shown(cell)}"
    if digits.isdecimal():
        raise BadCell(f"{wanted}; if a spreadsheet made it a number, {_SPREADSHEET_ADVICE}")
    raise BadCell(wanted)


class Numbers:
    """Reads the numbers of one file.

    ``35,000`` alone could be either of two numbers. The file's other cells decide, if they agree.
    """

    def __init__(self, sample: Iterable[str] = (), delimiter: str = ",") -> None:
        marks = {found[1] for cell in sample if (found := _SHOWS_MARK.fullmatch(plain(cell)))}
        self._is_mixed = len(marks) > 1
        self.mark: str | None = marks.pop() if len(marks) == 1 else None
        self._likely_mark = "," if delimiter == ";" else "."

    def text(self, cell: str, name: str) -> str:
        """The cell as Python writes numbers."""
        if self.mark == "." and _NUMBER.fullmatch(cell):
            return cell
        written = plain(cell)
        if self.mark is None and not self._is_mixed:
            self.mark = self._first_mark(written, name)
        grouped = _GROUPED.fullmatch(written)
        if grouped and self._is_mixed and grouped[1] in ".,":
            raise _ambiguous(written, name)
        if grouped and grouped[1] != self.mark:
            written = written.replace(grouped[1], "")
        number = written.replace(",", ".")
        if not _NUMBER.fullmatch(number):
            raise BadCell(f"{name} must be a number, not {shown(cell)}")
        if "." in number and self.mark and self.mark not in written:
            other = "point" if self.mark == "." else "comma"
            raise BadCell(f"{name} is {shown(cell)}, but other numbers have a decimal {other}")
        return number

    def real(self, cell: str, name: str) -> float | None:
        if self.mark == "." and _NUMBER.fullmatch(cell):
            return float(cell)
        return None if is_empty(cell) else float(self.text(cell, name))

    def exact(self, cell: str, name: str) -> Decimal:
        return Decimal(self.text(cell, name))

    def _first_mark(self, written: str, name: str) -> str | None:
        marks = re.findall("[.,]", written)
        if not marks:
            return None
        if len(marks) > 1 and len(set(marks)) == 1:  # these can only group digits
            return "," if marks[0] == "." else "."
        if len(marks) == 1 and marks[0] != self._likely_mark and _GROUPED.fullmatch(written):
            raise _ambiguous(written, name)
        return str(marks[-1])


def _ambiguous(written: str, name: str) -> BadCell:
    return BadCell(
        f"{name} {shown(written)} is ambiguous: its mark may be for decimals or for thousands; "
        "write every number with a decimal point and no grouping"
    )
