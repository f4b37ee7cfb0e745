"""JSON as programs save it and as people type it."""

import json
import re
from pathlib import Path
from typing import Any

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.textfile import read_text

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
# Strings come first, so that nothing inside them is touched.
_AS_TYPED = re.compile(
    rf"""(?P<kept> "(?:\\.|[^"\\\n])*"? )
      | (?P<curly> [\u201c\u201e][^"\u201c\u201d\u201e\n]*[\u201c\u201d] )
      | (?P<space> [\x1e\xa0\u2000-\u200b\u202f\u3000] )
      | (?P<minus> \u2212 )
      | (?P<semicolons> \[ \s* {_NUMBER} (?: \s* ; \s* {_NUMBER} )+ \s* \] )
      | (?P<last_comma> , (?= \s* [\]}}] ) )""",
    re.VERBOSE,
)
_NOT_SPACE = re.compile(r"\S")
_OTHER_FORMATS = {"<": "is XML, such as KML or GPX", "[": "is a bare list"}


def read_objects(path: Path) -> list[Any]:
    """The file's one object, or several in a row. Their keys are in lower case."""
    text = _AS_TYPED.sub(_as_json, read_text(path))
    if not text.strip():
        raise InputError("is empty", path)
    start = text.find("{")
    title = text[: max(start, 0)].strip()
    if start < 0 or title[:1] in _OTHER_FORMATS:
        cause = _OTHER_FORMATS.get(text.strip()[0], "is not GeoJSON")
        raise InputError(f"{cause}; save the area as GeoJSON", path)
    if title:
        notice(f"skipped the text before the GeoJSON: {title[:40]!r}", path, 1)

    decoder = json.JSONDecoder(
        object_pairs_hook=lambda pairs: _members(pairs, path), parse_int=float, strict=False
    )
    objects = []
    try:
        while found := _NOT_SPACE.search(text, start):
            value, start = decoder.raw_decode(text, found.start())
            objects.append(value)
    except json.JSONDecodeError as error:
        near = " ".join(text[max(error.pos - 20, 0) : error.pos + 20].split())
        cause = (
            f"{error.msg.lower()} near {near!r}" if text[error.pos :].strip() else "it ends early"
        )
        raise InputError(f"not valid JSON: {cause}", path, error.lineno) from None
    except RecursionError:
        raise InputError("not valid JSON: nested too deeply", path) from None
    return objects


def _as_json(found: re.Match[str]) -> str:
    match found.lastgroup:
        case "curly":
            return f'"{found[0][1:-1]}"'
        case "space" | "last_comma":
            return " "
        case "minus":
            return "-"
        case "semicolons":
            return found[0].replace(",", ".").replace(";", ",")
    return found[0]


def _members(pairs: list[tuple[str, Any]], path: Path) -> dict[str, Any]:
    """Attributes such as NAME and name may differ. Members that make the shape may not."""
    members: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if members.get(key) is None:
            members[key] = value
        elif key.startswith(("coordinates", "geometr", "features", "width")) and value not in (
            None,
            members[key],
        ):
            raise InputError(f"{written!r} is given twice in one object", path)
    return members
