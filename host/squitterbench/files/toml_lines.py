"""The line on which each key of a TOML file stands, which ``tomllib`` does not keep."""

import re
from collections import Counter

_HEADING = re.compile(r"\s*(\[\[?)\s*([\w.\s-]+?)\s*\]\]?\s*(?:#.*)?")
_KEY = re.compile(r"\s*([\w.-]+)\s*=")


def key_lines(text: str) -> dict[str, int]:
    """By place, as in ``event[2].at``. Quoted keys and those in inline tables are left out."""
    lines: dict[str, int] = {}
    entries: Counter[str] = Counter()
    table = ""
    for number, line in enumerate(text.lower().split("\n"), start=1):
        if heading := _HEADING.fullmatch(line):
            table = heading[2].replace(" ", "")
            if heading[1] == "[[":
                entries[table] += 1
                table += f"[{entries[table]}]"
            lines.setdefault(table, number)
        elif key := _KEY.match(line):
            lines.setdefault(f"{table}.{key[1]}".lstrip("."), number)
    return lines


def nearest_line(lines: dict[str, int], place: str) -> int | None:
    """The line of this key, or else of the table that holds it."""
    place = place.lower()
    while place and place not in lines:
        place = place.rpartition(".")[0]
    return lines.get(place)
