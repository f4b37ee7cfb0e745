"""The flags of a command that keeps a record of its runs, and can resume from one."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from squitterbench.cli import ARGUMENTS
from squitterbench.cli._options import OUTPUT_FOLDER, Command
from squitterbench.files.errors import InputError
from squitterbench.files.ledger import note_output
from squitterbench.files.notices import quoted
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.suite.record import Record, Store, open_record
from squitterbench.suite.record.document import NAME
from squitterbench.suite.record.options import read_option
from squitterbench.targets import Target
from squitterbench.views.wording import counted


@dataclass(frozen=True)
class Recording:
    kind: str
    folder: Path | None
    options: Mapping[str, Any]
    notes: Mapping[str, str]
    earlier: Record | None

    def store(self, target: Target) -> Store:
        command = quoted("squitter", *click.get_current_context().meta[ARGUMENTS])
        given = self.folder, self.kind, target, self.options
        return Store(*given, command=command, notes=self.notes, earlier=self.earlier)

    @property
    def all_notes(self) -> dict[str, str]:
        return {**(self.earlier.facts["notes"] if self.earlier else {}), **self.notes}

    def say_what_is_kept(self, store: Store, *, finished: bool) -> None:
        if self.earlier:
            counts = f"{counted(store.replayed, 'run')} from the record, and {store.made} new"
            click.echo(f"Resumed: {counts}.", err=True)
        if self.folder and not finished:
            command = quoted("squitter", self.kind, "--resume", self.folder)
            click.echo(f"The runs so far are kept. Add the same target to: {command}", err=True)


def recording_options(*kept: str) -> Callable[[Command], Command]:
    """Gives the command one argument, ``recording``.

    ``kept`` names the arguments that decide its runs. With --resume they come from the record,
    so none of them may say what is to be executed or opened.
    """

    def decorate(command: Command) -> Command:
        @click.option(
            "--save", type=OUTPUT_FOLDER, metavar="FOLDER", help="Keep a record, with every run."
        )
        @click.option(
            "--resume",
            type=OUTPUT_FOLDER,
            metavar="FOLDER",
            help="Make only the runs that this record lacks. Give the target again.",
        )
        @click.option(
            "--note",
            "notes",
            multiple=True,
            metavar="KEY=VALUE",
            callback=_notes,
            help="A fact of your own for the record, as in serial=0042. Repeatable.",
        )
        @functools.wraps(command)
        def with_recording(
            save: Path | None, resume: Path | None, notes: dict[str, str], **others: Any
        ) -> Any:
            kind = command.__name__
            if save and resume:
                raise InputError("--resume goes on in its own folder, so leave out --save")
            earlier = open_record(resume, kind) if resume else None
            if earlier:
                others |= {n: _resumed(earlier, n, others[n]) for n in kept if n in earlier.facts}
            if folder := save or resume:
                note_output(folder / NAME)
            options = {name: others[name] for name in kept}
            return command(recording=Recording(kind, folder, options, notes, earlier), **others)

        return with_recording

    return decorate


def _notes(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> Any:
    notes: dict[str, str] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise click.BadParameter(f"{text!r} is not KEY=VALUE, as in serial=0042")
        if notes.setdefault(key, value) != value:
            raise click.BadParameter(f"{key!r} is given twice")
    return notes


def _resumed(record: Record, name: str, given: Any) -> Any:
    """The record's value. The user may give the option again, but not change it."""
    context = click.get_current_context()
    option = next(each for each in context.command.params if each.name == name)
    value = read_option(record, name)
    if not isinstance(value, RuleSet | Profile):
        with record.reading():
            value = option.type_cast_value(context, value)
    is_same = value.text == given.text if isinstance(value, Profile) else value == given
    if not is_same and context.get_parameter_source(name) == ParameterSource.COMMANDLINE:
        cause = f"was begun with another {option.opts[0]}; leave that out, since the record has it"
        raise InputError(cause, record.path)
    return value
