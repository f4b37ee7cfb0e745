"""Progress on stderr: a bar in a terminal, and elsewhere a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import click

from squitterbench.files.errors import visible
from squitterbench.files.progress import listener

_QUIET_S = 1
_LINE_EVERY_S = 5


@contextmanager
def progress(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the amount done. A short job shows nothing."""
    description, total = visible(description), total or 1
    shown_s = time.monotonic()
    if not sys.stderr.isatty():

        def print_line(done: float) -> None:
            nonlocal shown_s
            if time.monotonic() - shown_s >= _LINE_EVERY_S:
                shown_s = time.monotonic()
                click.echo(f"{description}: {min(done / total, 1):.0%}", err=True)

        yield print_line
        return

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(escape(description), total=total)

    def advance(done: float) -> None:
        if time.monotonic() - shown_s >= _QUIET_S:
            bar.start()
            bar.update(task, completed=done)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def stages() -> Iterator[None]:
    """Shows what ``files.progress`` is told meanwhile."""
    with ExitStack() as stack:
        shown: dict[str, Callable[[float], None]] = {}

        def show(stage: str, share: float) -> None:
            if stage not in shown:
                stack.close()
                shown.clear()
                shown[stage] = stack.enter_context(progress(stage, 1))
            shown[stage](share)

        token = listener.set(show)
        try:
            yield
        finally:
            listener.reset(token)
