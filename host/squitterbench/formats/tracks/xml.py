"""Streams the elements of an XML file, with their lines, through Expat."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import read_blocks

_LONGEST_VALUE = 1_000
_LONGEST_TAG = 1_000_000  # Expat reads an unfinished tag anew with every block


class Tag(NamedTuple):
    line: int
    name: str  # in lower case, without its namespace
    attributes: dict[str, str] | None  # None where it closes
    text: str = ""


def tags(path: Path) -> Iterator[Tag]:
    found: list[Tag] = []
    text = ""

    def start(name: str, attributes: dict[str, str] | None = None) -> None:
        nonlocal text
        local = name.rpartition(":")[2].lower()
        found.append(Tag(parser.CurrentLineNumber, local, attributes, text.strip()))
        text = ""

    def characters(more: str) -> None:
        nonlocal text
        text = (text + more).lstrip()[:_LONGEST_VALUE]

    def refuse_entity(*_: object) -> None:
        cause = "declares XML entities, which no track uses"
        raise InputError(cause, path, parser.CurrentLineNumber)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = parser.EndElementHandler = start
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, refuse_entity
    blocks = read_blocks(path)
    # The text is decoded already, and XML allows nothing before its declaration.
    first = re.sub(r"<\?xml\s[^>]*>", "", next(blocks, ""), count=1)
    unfinished = 0
    for block in chain([first], blocks, [None]):
        reached = parser.CurrentByteIndex
        try:
            parser.Parse(block or "", block is None)
        except expat.ExpatError as error:
            cause = f"not valid XML: {expat.ErrorString(error.code)}"
            raise InputError(cause, path, error.lineno) from None
        unfinished = unfinished + len(block or "") if parser.CurrentByteIndex == reached else 0
        if unfinished > _LONGEST_TAG:
            cause = f"a tag or comment is longer than {_LONGEST_TAG:,} characters"
            raise InputError(cause, path, parser.CurrentLineNumber)
        yield from found
        found.clear()
