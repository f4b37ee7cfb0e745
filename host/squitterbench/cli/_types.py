"""The kinds of value that are looked at before any command starts its work."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from squitterbench.files.ledger import note_input, note_output
from squitterbench.files.output import try_folder, try_writing


class _Place(click.Path):
    def __init__(self, *checks: Callable[[Path], None]) -> None:
        super().__init__(path_type=Path, readable=note_input in checks)
        self._checks = checks

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path: Any = super().convert(value, param, ctx)
        for check in () if ctx and ctx.resilient_parsing else self._checks:  # a shell's completion
            check(path)
        return path


FILE = _Place(note_input)
OUTPUT = _Place(note_output, try_writing)
OUTPUT_FOLDER = _Place(note_output, try_folder)


def is_saved_suite(path: Path) -> bool:
    """A folder, or the record in it."""
    return path.is_dir() or path.name == "record.json"


class _Finite(click.types.FloatParamType):
    """No range keeps nan out. Infinity is let in only by a range that names it."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number) and number != getattr(self, "max", None):
            self.fail(f"must be a number, not {value}", param, ctx)
        return number


class _FiniteRange(_Finite, click.FloatRange):
    pass


def keep_numbers_finite(command: click.Command) -> None:
    for parameter in command.params:
        kind = parameter.type
        if isinstance(kind, click.FloatRange):
            parameter.type = _FiniteRange(
                kind.min, kind.max, kind.min_open, kind.max_open, kind.clamp
            )
        elif kind is click.FLOAT:
            parameter.type = _Finite()
    for subcommand in getattr(command, "commands", {}).values():
        keep_numbers_finite(subcommand)
