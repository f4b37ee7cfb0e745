"""The ``squitter`` command. Each subcommand is a module here, imported only when it is used."""

import importlib
import pkgutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from squitterbench.board.firmware import INSTALLED
from squitterbench.board.firmware.blame import FirmwareError, blaming
from squitterbench.files.errors import SquitterError
from squitterbench.files.notices import printing_notices
from squitterbench.views.terminal import spell_out_missing_signs

EXIT_CHECK_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


@contextmanager
def _terminating_as_interrupted() -> Iterator[None]:
    """So that `kill`, `timeout` and a closed terminal keep what Ctrl-C keeps."""
    is_main = threading.current_thread() is threading.main_thread()
    names = ("SIGTERM", "SIGHUP") if is_main else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    usual = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in usual:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in usual:
            signal.signal(number, signal.SIG_DFL)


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
        return command

    def main(self, *arguments: Any, **options: Any) -> Any:
        """In a checkout, the installed firmware is open to mistakes too."""
        try:
            with blaming(INSTALLED):
                return super().main(*arguments, **options)
        except FirmwareError as error:
            click.echo(f"Error: {error}", err=True)
            raise SystemExit(EXIT_BAD_INPUT) from None

    def invoke(self, ctx: click.Context) -> Any:
        spell_out_missing_signs()
        try:
            with printing_notices(), _terminating_as_interrupted():
                return super().invoke(ctx)
        except SquitterError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(EXIT_BAD_INPUT)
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
