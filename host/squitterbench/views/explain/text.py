"""The shapes that both kinds of explanation are made of. All fit 80 columns."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

WIDTH = 80
_BINARY_WIDTH = 24
_NO_BREAK = "\N{NO-BREAK SPACE}"


class Row(NamedTuple):
    place: str
    binary: str
    meaning: str


def table(place_heading: str, rows: Sequence[Row]) -> Iterator[str]:
    place_width = max(len(place_heading), *(len(row.place) for row in rows))
    binary_width = min(max(len(row.binary) for row in rows), _BINARY_WIDTH)
    meaning_width = WIDTH - place_width - binary_width - 4
    for row in (Row(place_heading, "binary", "meaning"), *rows):
        parts = (
            [row.place],
            textwrap.wrap(row.binary, binary_width),
            paragraph(row.meaning, meaning_width, indent="  "),
        )
        for place, binary, meaning in zip_longest(*parts, fillvalue=""):
            yield f"{place:>{place_width}}  {binary:<{binary_width}}  {meaning}".rstrip()


def paragraph(text: str, width: int = WIDTH, indent: str = "") -> list[str]:
    lines = textwrap.wrap(text, width, subsequent_indent=indent, break_on_hyphens=False)
    return [line.replace(_NO_BREAK, " ") for line in lines]


def unbroken(text: str) -> str:
    """Text that a paragraph keeps on one line."""
    return text.replace(" ", _NO_BREAK)


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def quantity(value: float, unit: str, digits: int = 6) -> str:
    number = f"{value + 0:,.{digits}g}"  # adding 0 turns -0.0 into 0.0
    return f"{number}{unit}" if unit in ("", "°") else f"{number} {unit}"
