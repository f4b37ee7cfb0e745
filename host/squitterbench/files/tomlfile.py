"""Typed access to TOML files, with errors that name the file, line, key and the cause."""

import difflib
import math
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from squitterbench.files.errors import InputError, visible
from squitterbench.files.textfile import read_text
from squitterbench.files.toml_lines import key_lines, nearest_line

_Value = TypeVar("_Value")

# Strings and comments come first, so that nothing inside them is touched.
_AS_TYPED = re.compile(
    r"""(?P<kept> \"{3}(?:\\.|[^\\])*?(?:\"{3,5}|\Z) | '{3}.*?(?:'{3,5}|\Z)
                | "(?:\\.|[^"\\\n])*"? | '[^'\n]*'? | \#[^\n]* )
      | (?P<curly> [\u201c\u201e][^"\u201c\u201d\u201e\n]*[\u201c\u201d] )
      | (?P<space> [\xa0\u2000-\u200b\u202f\u3000] )
      | = [ \t\xa0]* (?:
            (?P<flag> true|false ) | (?P<hex> 0x[0-9a-f]+ ) | (?P<comma> [-+]?\d+,\d+ )
        ) (?= [ \t\xa0]* (?:[,}\#\n]|\Z) )""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_OTHER_WORDS = dict.fromkeys(("description", "name", "comment"), "title")
_MOST_KEY_PARTS = 16
_DEEP_KEY = re.compile(rf"(?:\.[^.=,\[\]{{}}\n]*+){{{_MOST_KEY_PARTS}}}")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_NUMBER_AS_TEXT = re.compile(r"0x[0-9a-f]{1,30}|[-+]?\d{1,30}(\.\d+)?", re.IGNORECASE | re.ASCII)


def load_toml(path: Path) -> "Table":
    return parse_toml(read_text(path), path)


def parse_toml(text: str, path: Path | str) -> "Table":
    _refuse_deep_keys(text, path)
    try:
        return Table(tomllib.loads(_AS_TYPED.sub(_as_toml, text)), path, lines=key_lines(text))
    except tomllib.TOMLDecodeError as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
        if not found:
            raise InputError(f"not valid TOML: {error}", path) from None
        line = text.split("\n")[int(found[2]) - 1].strip()
        cause = f"not valid TOML: {found[1].lower()} in {line[:60]!r}{_hint(line)}"
        raise InputError(cause, path, int(found[2])) from None
    except (RecursionError, ValueError):
        raise InputError("not valid TOML: nested too deeply, or a number too long", path) from None


def _refuse_deep_keys(text: str, path: Path | str) -> None:
    """tomllib's memory grows with the square of a key's parts."""
    bare = _AS_TYPED.sub(
        lambda found: "a" + "\n" * found[0].count("\n") if found["kept"] else found[0], text
    )
    if deep := _DEEP_KEY.search(bare):
        cause = f"a key has more than {_MOST_KEY_PARTS} parts, which is the limit"
        raise InputError(cause, path, bare.count("\n", 0, deep.start()) + 1)


def _as_toml(found: re.Match[str]) -> str:
    """What people type and word processors put in, where it can mean only one thing."""
    if found["curly"]:
        return f'"{found["curly"][1:-1]}"'
    if found["space"]:
        return " "
    if found["flag"]:
        return f"= {found['flag'].lower()}"
    if found["hex"]:  # as text, an address keeps its digits; `Table.number` reads it too
        return f'= "{found["hex"]}"'
    if found["comma"] and not _THOUSANDS_OR_DECIMAL.fullmatch(found["comma"]):
        return f"= {found['comma'].replace(',', '.')}"
    return found[0]


def _hint(line: str) -> str:
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return "; write numbers with a decimal point and no grouping"
    if re.search(r'=\s*"[^"]*\\', line):
        return "; write paths with / in place of a backslash"
    if re.search(r"=\s*[^\W\d]", line):
        return "; put text in quotes"
    return "" if re.search(r"[=\[\]]", line) else "; start a title or a remark with #"


def suggest(name: str, known: Collection[str]) -> str:
    """The tail of an "unknown name" message: the nearest known name, or all of them."""
    if _OTHER_WORDS.get(name, "") in known:
        return f"did you mean {_OTHER_WORDS[name]!r}?"
    without_its_unit = [other for other in known if other.startswith(f"{name}_")]
    nearest = without_its_unit or difflib.get_close_matches(name, list(known), n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"


class Table:
    """One TOML table. Keys and named choices may be in any letter case."""

    def __init__(
        self,
        items: Mapping[str, Any],
        path: Path | str | None,
        place: str = "",
        lines: dict[str, int] | None = None,
    ) -> None:
        self.path = path
        self.place = place
        self._lines = lines or {}
        self.items: dict[str, Any] = {}
        for key, value in items.items():
            if key.strip().lower() in self.items:
                raise self.error(key, "given twice")
            self.items[key.strip().lower()] = value

    def __contains__(self, key: str) -> bool:
        return key in self.items

    def error(self, key: str, cause: str) -> InputError:
        place = self._place_of(key)
        return InputError(f"{place}: {cause}", self.path, nearest_line(self._lines, place))

    def allow_only(self, keys: Collection[str]) -> None:
        for key in self.items:
            if key not in keys:
                raise self.error(key, f"unknown key; {suggest(key, keys)}")

    def check_format(self, newest: int) -> None:
        """A file without ``format`` is format 1."""
        if "format" in self and self.integer("format", 1, 1_000_000) > newest:
            raise self.error("format", "written for a later squitterbench; upgrade to read it")

    def value(self, key: str) -> Any:
        if key not in self.items:
            raise self.error(key, "missing")
        return self.items[key]

    def with_value(self, key: str, value: Any) -> "Table":
        """For reading one item of a list, with errors that point to the list."""
        return Table({key: value}, self.path, self.place, self._lines)

    def text(self, key: str) -> str:
        """One line that is safe to print."""
        return visible(self.raw_text(key).strip("\t\r\n"))

    def raw_text(self, key: str) -> str:
        return self._typed(key, str, "text in quotes").replace("\xa0", " ")

    def flag(self, key: str) -> bool:
        return self._typed(key, bool, "true or false")

    def number(self, key: str, lowest: float, highest: float) -> float:
        value = self.value(key)
        if isinstance(value, str) and _NUMBER_AS_TEXT.fullmatch(value.strip()):
            value = int(value, 16) if "x" in value.lower() else float(value)
        if type(value) not in (int, float) or (isinstance(value, float) and math.isnan(value)):
            raise self.error(key, f"must be a number, not {value!r}")
        if not lowest <= value <= highest:
            raise self.error(key, f"{value} is outside {lowest:.10g} to {highest:.10g}")
        return float(value)

    def integer(self, key: str, lowest: int, highest: int) -> int:
        value = self.number(key, lowest, highest)
        if not value.is_integer():
            raise self.error(key, f"must be a whole number, not {value}")
        return int(value)

    def choice(self, key: str, choices: Collection[str]) -> str:
        return self._chosen(key, self.raw_text(key), choices)

    def choices(self, key: str, choices: Collection[str]) -> tuple[str, ...]:
        """One name, or a list of them."""
        value = self.value(key)
        names = value if isinstance(value, list) else [value]
        return tuple(self._chosen(key, str(name), choices) for name in names)

    def file(self, key: str) -> Path:
        """A path, counted from the folder of the file that names it."""
        folder = self.path.parent if isinstance(self.path, Path) else Path()
        return folder / self.raw_text(key).replace("\\", "/")

    def table(self, key: str) -> "Table":
        """The table under ``key``; an empty one if there is none."""
        items = self._typed(key, dict, "a table") if key in self else {}
        return Table(items, self.path, self._place_of(key), self._lines)

    def tables(self, key: str) -> list["Table"]:
        """The ``[[key]]`` tables, numbered from 1 in messages."""
        entries = self.items.get(key, [])
        if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise self.error(key, f"write each one under a [[{key}]] heading")
        return [
            Table(entry, self.path, f"{self._place_of(key)}[{number}]", self._lines)
            for number, entry in enumerate(entries, start=1)
        ]

    def _place_of(self, key: str) -> str:
        shown = key if key.isprintable() else repr(key)
        return ".".join(part for part in (self.place, shown) if part)

    def _typed(self, key: str, kind: type[_Value], described: str) -> _Value:
        value = self.value(key)
        if not isinstance(value, kind):
            raise self.error(key, f"must be {described}, not {value!r}")
        return value

    def _chosen(self, key: str, written: str, choices: Collection[str]) -> str:
        def plain(name: str) -> str:
            return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).strip().lower())

        for choice in choices:
            if plain(choice) == plain(written):
                return choice
        raise self.error(key, f"unknown value {written!r}; {suggest(written, choices)}")
