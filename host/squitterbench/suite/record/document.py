"""``record.json``: what was run, on what and with which result, and a digest of every file."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from squitterbench.files.errors import InputError
from squitterbench.files.ledger import note_input

FORMAT = 1
NAME = "record.json"

Json = dict[str, Any]

_PLAIN_NAME = re.compile(r"\w[\w.+-]*")
_LARGEST_BYTES = 2**28
_KINDS = {
    **dict.fromkeys(("kind", "version", "date", "command"), str),
    **dict.fromkeys(("notes", "target", "files"), dict),
    **dict.fromkeys(("resumed", "runs"), list),
    "finished": bool,
}


def fingerprint(content: bytes) -> Json:
    return {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}


def sealed(facts: Json) -> str:
    """As the file has it: one run, file or verdict to a line, and last a digest of them all."""
    facts = json.loads(json.dumps(facts))  # as it will be read
    entries = []
    for key, value in (facts | {"sha256": _digest(facts)}).items():
        text = json.dumps(value)
        if value and isinstance(value, list):
            text = "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        elif value and isinstance(value, dict):
            pairs = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in value.items())
            text = "{\n    " + ",\n    ".join(pairs) + "\n  }"
        entries.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _digest(facts: Json) -> str:
    """Of the content, so that another layout or order of keys is the same record."""
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Record:
    folder: Path
    facts: Mapping[str, Any]
    digest: str

    @property
    def path(self) -> Path:
        return self.folder / NAME

    def read(self, name: str) -> bytes:
        """One of its files, which must be as it was written."""
        path, listed = self.folder / name, self.facts["files"][name]
        if not path.is_file():
            raise InputError(f"is missing, and {NAME} lists it", path)
        size = path.stat().st_size
        content = path.read_bytes() if size <= 2 * listed["bytes"] else b""
        # Version control and mail may change the line ends, which says nothing else.
        for form in (content, content.replace(b"\r\n", b"\n")):
            if fingerprint(form) == listed:
                return form
        if size < listed["bytes"] and not content.endswith(b"\n"):
            raise InputError(f"was cut short: it has {size:,} of {listed['bytes']:,} bytes", path)
        how = "was cut short or edited" if size < listed["bytes"] else "was edited"
        raise InputError(f"{how}: its digest is not the one in {NAME}", path)

    def verify(self) -> None:
        """For a command that only reads the record: no output may then replace a part of it."""
        note_input(self.path)
        for name in self.facts["files"]:
            self.read(name)
            note_input(self.folder / name)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """For taking facts apart. With a sound digest, only another program can have erred."""
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
            cause = f"was edited, or is not squitterbench's: {type(error).__name__} {error}"
            raise InputError(cause[:200], self.path) from None


def open_record(folder: Path, kind: str | None = None) -> Record:
    """``kind`` is the command that must have written it. Its file may stand for the folder."""
    if folder.name == NAME and not folder.is_dir():
        folder = folder.parent
    path = folder / NAME
    if not path.is_file():
        cause = f"has no {NAME}" if folder.is_dir() else "no such folder"
        raise InputError(
            f"{cause}; `squitter {kind or 'suite'} --save FOLDER` keeps a record", folder
        )
    facts = _parsed(path)
    if not isinstance(facts, dict) or type(facts.get("format")) is not int:
        raise InputError("is not a record of squitterbench: it has no format number", path)
    if facts["format"] > FORMAT:
        raise InputError("was written by a later squitterbench; upgrade to read it", path)
    digest = facts.pop("sha256", None)
    if digest != _digest(facts):
        raise InputError("was edited: its content does not give the digest at its end", path)
    record = Record(folder, facts, digest)
    with record.reading():
        for key, wanted in _KINDS.items():
            if not isinstance(facts[key], wanted):
                raise TypeError(f"in {key}")
        for name, listed in facts["files"].items():
            if not _PLAIN_NAME.fullmatch(name) or type(listed["bytes"]) is not int:
                raise ValueError(f"in the file {name!r}")
    if kind not in (None, facts["kind"]):
        raise InputError(f"is the record of `squitter {facts['kind']}`, not of a {kind}", path)
    return record


def _parsed(path: Path) -> object:
    if path.stat().st_size > _LARGEST_BYTES:
        raise InputError("is too large to be a record", path)
    content = path.read_bytes()
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if error.doc.rstrip().endswith("\n}") or "\n" in error.doc[error.pos :].strip():
            cause = f"was edited, and is no longer JSON: {error.msg.lower()}"
            raise InputError(cause, path, error.lineno) from None
        raise InputError(f"was cut short: it ends after {len(content):,} bytes", path) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"was edited, or is no record: {error}", path) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """A reader would see the first of two, and the digest cover the second."""
    items = dict(pairs)
    if len(items) < len(pairs):
        raise ValueError("a key is given twice")
    return items
