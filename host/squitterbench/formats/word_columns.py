"""Where a bus analyser's table has its ARINC 429 words, and how it writes them."""

import re
from collections.abc import Callable
from itertools import permutations
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, hex_digits, plain, shown
from squitterbench.formats.clock import time_columns
from squitterbench.formats.options import Choice
from squitterbench.formats.table import Table
from squitterbench.model.arinc import (
    MIRRORED,
    PARITY_BIT,
    SDI_SHIFT,
    SSM_SHIFT,
    has_good_parity,
    with_odd_parity,
)
from squitterbench.model.stimulus import BUSES

COLUMNS = ["time", "bus", "word"]
RADIXES = {"hex": 16, "dec": 10, "oct": 8, "bin": 2}

_NAMES = {  # each may be followed by its radix
    "word": r"((raw|arinc|arinc_?429|a429|data|hex|full)_?)?word(_?32)?(_raw)?",
    "label": r"(octal_)?(label|lbl)",
    "sdi": r"sdi",
    "data": r"(raw_)?data(_field|_bits)?|payload",
    "ssm": r"ssm",
    "bus": r"(bus|ch|chan|channel|port|rx|line)(_?(id|no|num|number|name))?",
}
_RADIX = r"(_(hex|dec|oct|bin)[a-z]*)?"
_FIELD_BITS = {"label": 8, "sdi": 2, "data": 19, "ssm": 2}
_DATA_SHIFT = 10
_WORD = re.compile(r"(0x)?[0-9a-f]{7,8}h?|(0b)?[01]{32}|-?\d{9,10}", re.IGNORECASE)
_TIME = re.compile(r"[-+]?\d[\d.,:TZE+ /-]*", re.IGNORECASE)
_FIELDS = re.compile(r"[0-3]?[0-7]{1,2} [0-3] (0x[0-9a-f]{1,5}|[0-9a-f]{5}) [0-3]", re.IGNORECASE)
_MOSTLY = 0.8
_ENOUGH_BAD = 5

WordReader = Callable[[list[str]], int]


def find_word_log(path: Path, choices: tuple[Choice, ...] = ()) -> Table | None:
    """One that its header, or the names of its buses, put beyond doubt."""

    def is_header(names: list[str]) -> bool:
        found = {key for key in _NAMES if _named(names, key)}
        has_time = any("time" in name for name in names)
        return found >= {"label", "data", "ssm"} or (
            "word" in found and (has_time or len(found) > 1)
        )

    return Table.find(path, is_header, choices) or Table.find_headerless(
        path, COLUMNS, _is_time_then_bus
    )


def find_by_content(path: Path) -> Table | None:
    """One whose cells look like words, or like their fields, whatever its header says."""
    if table := Table.find_headerless(path, ["time", "", "", "", ""], _ends_in_fields):
        table.names[-4:] = _FIELD_BITS
        table.names[1:-4] = ["channel"] * (len(table.names) - 5)
        return table
    table = Table.find_headerless(path, ["", ""], _has_time_and_word, headed=True)
    rows = table.sample(skipping=True) if table else []
    if not table or not rows:
        return None
    columns = [[plain(cell) for cell in column] for column in zip(*rows, strict=True)]
    clocks = time_columns(table) or [0]
    at = next((n for n, cells in enumerate(columns) if n not in clocks and are_words(cells)), None)
    if at is None:
        return None
    if not any(table.names):
        table.names[:at] = ["time", *["channel"] * (at - 1)]
    table.names[at] = "word"
    return table


def are_words(cells: list[str]) -> bool:
    """Other numbers of this size are told apart by their parity, or by having no hex letters."""
    fitting = [cell for cell in cells if _WORD.fullmatch(cell)]
    if not fitting or len(fitting) < _MOSTLY * len(cells):
        return False
    radix = _radix_of(fitting, 32)
    if radix == 2 or any(re.search("[a-fx]", cell, re.IGNORECASE) for cell in fitting):
        return True
    good = sum(has_good_parity(int(cell, radix) % 2**32) for cell in set(fitting))
    return good >= max(_MOSTLY * len(set(fitting)), 5)


def bus_columns(table: Table) -> list[int]:
    if chosen := table.chosen("bus"):
        return [chosen[0]]
    if "bus" in table.names:
        table.column("bus")  # refuses two of that name
    return _named(table.names, "bus")


def word_reader(table: Table) -> tuple[WordReader, int]:
    """Gives a row's word, and the last column that it needs. Fields give wire order."""
    rows = table.sample(skipping=True)
    if column := _column(table, "word"):
        return _WholeWords(table, *column, [plain(row[column[0]]) for row in rows]), column[0]
    fields = {key: column for key in _FIELD_BITS if (column := _column(table, key))}
    if not fields.keys() >= {"label", "data", "ssm"}:
        raise InputError("has no column of words; name one with --column word=NAME", table.path)
    radixes = {
        key: radix or _radix_of([plain(row[at]) for row in rows], _FIELD_BITS[key])
        for key, (at, radix) in fields.items()
    }
    label, data = (_radix_name(radixes[key]) for key in ("label", "data"))
    cause = f"labels are read as {label}, and data as bits 11 to 29 in {data}; parity is added"
    notice(f"{cause}; --column data=NAME:RADIX chooses", table.path)

    def read(row: list[str]) -> int:
        parts = {
            key: _number(row[at], radixes[key], _FIELD_BITS[key], key)
            for key, (at, _) in fields.items()
        }
        word = MIRRORED[parts["label"]] | (parts.get("sdi", 0) << SDI_SHIFT)
        return with_odd_parity(word | (parts["data"] << _DATA_SHIFT) | (parts["ssm"] << SSM_SHIFT))

    return read, max(at for at, _ in fields.values())


def is_own(table: Table) -> bool:
    """Our own logs are played exactly as they stand, faults and all."""
    return {"bus", "word"} <= set(table.names)


def has_whole_words(table: Table) -> bool:
    return _column(table, "word") is not None


class _WholeWords:
    def __init__(self, table: Table, at: int, radix: int | None, sample: list[str]) -> None:
        self._table, self._at = table, at
        self._radix = radix or _radix_of(sample, 32)
        self._keeps_zeros = any(re.fullmatch(r"0[0-9A-Fa-f]{7}", cell) for cell in sample)
        self._noted: set[str] = set()
        if self._radix == 10 and not radix:
            notice(
                "the words are read as decimal; --column word=NAME:hex says otherwise", table.path
            )
        # Many receivers put "parity was good" in place of the parity bit. No sender does that.
        self._lacks_parity = False
        if not is_own(table):
            words = [_number(cell, self._radix, 32) for cell in sample if self._is_readable(cell)]
            bad = sum(not has_good_parity(word) for word in words)
            self._lacks_parity = bad >= max(_ENOUGH_BAD, len(words) / 5) and max(words) < PARITY_BIT
        if self._lacks_parity:
            notice(
                "bit 32 is never set, so the recorder has removed parity; it is added", table.path
            )

    def __call__(self, row: list[str]) -> int:
        cell = row[self._at]
        word = self._hex(cell) if self._radix == 16 else _number(cell, self._radix, 32)
        return with_odd_parity(word) if self._lacks_parity else word

    def _is_readable(self, cell: str) -> bool:
        try:
            _number(cell, self._radix, 32)
        except BadCell:
            return False
        return True

    def _hex(self, cell: str) -> int:
        short = len(cell) != 8 and re.fullmatch(r"[0-9A-Fa-f]{1,7}", plain(cell))
        # A word that was cut short has bad parity half of the time.
        if short and not self._keeps_zeros:
            word = int(short[0], 16)
            if has_good_parity(word) or self._lacks_parity:
                self._note(
                    "short", f"{short[0]} is read as {word:08X}, and other short words alike"
                )
                return word
        digits = hex_digits(cell.rstrip("hH"), "word", (8,))
        if digits.endswith("00") and digits.isdecimal():  # 6445E004 becomes 64450000
            cause = f"the word {digits} has label 000; did a spreadsheet take it for a number?"
            self._note("number", cause)
        return int(digits, 16)

    def _note(self, kind: str, cause: str) -> None:
        if kind not in self._noted:
            self._noted.add(kind)
            notice(cause, self._table.path, self._table.line)


def _named(names: list[str], key: str) -> list[int]:
    return [at for at, name in enumerate(names) if re.fullmatch(f"({_NAMES[key]}){_RADIX}", name)]


def _column(table: Table, key: str) -> tuple[int, int | None] | None:
    """Its place, and its radix if the user or its name says that."""
    if chosen := table.chosen(key):
        return chosen[0], RADIXES.get(chosen[1])
    at = table.column(key, *(table.names[at] for at in _named(table.names, key)))
    if at is None:
        return None
    return at, RADIXES.get(table.names[at].rpartition("_")[2][:3])


def _radix_of(cells: list[str], bits: int) -> int:
    """By how a column's numbers look. Labels are octal, and words hex, unless they cannot be."""
    cells = [re.sub(r"[ _]", "", cell).lower() for cell in cells if cell]
    widest = {8: 3, 19: 6, 32: 10}.get(bits, 1)  # in decimal

    def share(pattern: str) -> float:
        return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) / (len(cells) or 1)

    if share(r"(0b)?[01]+") > _MOSTLY and share(rf"(0b)?[01]{{{widest + 1},}}"):
        return 2
    if bits == 32:
        return 10 if share(r"-?\d+") > _MOSTLY and share(r"-?\d{9,10}") > 0.5 else 16
    if share(r"0x.*|[0-9a-f]*[a-f][0-9a-f]*h?"):
        return 16
    if bits == 8:
        return 8
    return 16 if share(r"\d{5}") == 1 and share(r"0.*") else 10


def _radix_name(radix: int) -> str:
    return {2: "binary", 8: "octal", 10: "decimal", 16: "hex"}[radix]


def _number(cell: str, radix: int, bits: int, name: str = "word") -> int:
    """A negative number is two's complement."""
    try:
        value = int(plain(cell).replace(" ", "").rstrip("hH"), radix)
    except ValueError:
        value = 1 << bits
    if not -(1 << (bits - 1)) <= value < 1 << bits:
        raise BadCell(f"the {name} must be {bits} bits in {_radix_name(radix)}, not {shown(cell)}")
    return value % (1 << bits)


def _is_time_then_bus(cells: list[str]) -> bool:
    return cells[1].lower() in BUSES and not cells[0].startswith("$")  # as in FlySight's $COL,GNSS


def _ends_in_fields(cells: list[str]) -> bool:
    return bool(_TIME.fullmatch(cells[0]) and _FIELDS.fullmatch(" ".join(cells[-4:])))


def _has_time_and_word(cells: list[str]) -> bool:
    return any(
        _TIME.fullmatch(time) and _WORD.fullmatch(word)
        for time, word in permutations(cells[:12], 2)
    )
