"""The ``squitter`` command. Each subcommand is a module here, imported only when it is used."""

import errno
import importlib
import os
import pkgutil
from typing import Any, NoReturn

import click

from squitterbench.board.firmware import INSTALLED
from squitterbench.board.firmware.blame import FirmwareError, blaming
from squitterbench.cli._signals import signals_as_interrupts
from squitterbench.cli._types import keep_numbers_finite
from squitterbench.files.errors import InputError, SquitterError, visible
from squitterbench.files.ledger import keeping_ledger
from squitterbench.files.notices import printing_notices
from squitterbench.views.terminal import guarded_streams

EXIT_CHECK_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
ARGUMENTS = "squitterbench.arguments"  # the key of the command line in a context's meta

_READER_HAS_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


def _refuse(error: SquitterError) -> NoReturn:
    click.echo("Error: " + visible(error, keep="\n"), err=True)
    raise SystemExit(EXIT_BAD_INPUT) from None


class _Commands(click.Group):
    """Module ``x`` of this package provides the command ``x``; ``_x`` is a helper."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        modules = pkgutil.iter_modules(__path__)
        return sorted(module.name for module in modules if not module.name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{__name__}.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        keep_numbers_finite(command)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[ARGUMENTS] = tuple(args)
        return super().parse_args(ctx, args)

    def main(self, *arguments: Any, **options: Any) -> Any:
        with guarded_streams() as failures:
            try:
                with blaming(INSTALLED):  # in a checkout, that is open to mistakes too
                    return super().main(*arguments, **options)
            except FirmwareError as error:
                _refuse(error)
            except OSError as error:  # a traceback's status would say that the unit failed
                _refuse(InputError(error.strerror or str(error), error.filename))
            except SystemExit as end:
                # A reader that has seen enough, such as `head`, does not change the verdict.
                is_lost = failures and failures[0].errno not in _READER_HAS_LEFT
                if is_lost and end.code not in (EXIT_BAD_INPUT, EXIT_INTERRUPTED):
                    cause = f"cannot be written: {failures[0].strerror}"
                    _refuse(InputError(cause, "standard output"))
                raise

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with printing_notices(), signals_as_interrupts(), keeping_ledger():
                return super().invoke(ctx)
        except SquitterError as error:
            _refuse(error)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(EXIT_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="squitterbench")
def main() -> None:
    """A logic-level ADS-B (1090ES) transmitter for the bench and the classroom.

    Not certified. Never connect it to a transmitter.

    \b
    Start here:
      squitter run demo --out demo.csv
      squitter check demo.csv --input demo
      squitter report demo.csv --input demo --out demo.html
    """
