"""The files that one command reads and writes, so that none is both, and none is written twice."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from squitterbench.files.errors import InputError


class _Ledger(NamedTuple):
    inputs: set[Path]
    outputs: list[Path]


_ledger: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def keeping_ledger() -> Iterator[None]:
    """Outside this block nothing is noted, so a program may read a file and later replace it."""
    token = _ledger.set(_Ledger(set(), []))
    try:
        yield
    finally:
        _ledger.reset(token)


def note_input(path: Path) -> None:
    if (ledger := _ledger.get()) and path not in ledger.inputs and os.path.isfile(path):
        ledger.inputs.add(path)
        for output in ledger.outputs:
            refuse_if_input(output)


def note_output(path: Path) -> None:
    refuse_if_input(path)
    if ledger := _ledger.get():
        if any(_is_same(path, other) for other in ledger.outputs):
            raise InputError("cannot hold both outputs; give each a name of its own", path)
        ledger.outputs.append(path)


def refuse_if_input(path: Path, more_inputs: Iterable[Path] = ()) -> None:
    ledger = _ledger.get()
    inputs = (*more_inputs, *(ledger.inputs if ledger else ()))
    if os.path.exists(path) and any(_is_same(path, other) for other in inputs):
        raise InputError("is also an input; choose another name for the output", path)


def _is_same(one: Path, other: Path) -> bool:
    """By any name or link, and whether or not the file is there yet."""
    try:
        return one.samefile(other)
    except OSError:
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
