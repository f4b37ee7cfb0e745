"""Taking over the terminal for a run, and handing it back however the run ends."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, suppress

from rich.console import Console
from rich.live import Live

from squitterbench.model.capture import Frame
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus
from squitterbench.views import terminal
from squitterbench.views.live.controls import Controls
from squitterbench.views.live.keyboard import is_in_foreground, keyboard
from squitterbench.views.live.screen import Screen
from squitterbench.views.live.switches import Switches
from squitterbench.views.live.watch import Watch

_DRAWS_A_SECOND = 8


def can_show() -> bool:
    return sys.stderr.isatty() and not Console(stderr=True).is_dumb_terminal and is_in_foreground()


class View:
    """Drawing has a thread of its own, so that a slow terminal never holds up the run."""

    def __init__(self, stimulus: Stimulus, rules: RuleSet, where: str) -> None:
        self.switches = Switches(stimulus)
        self._title = f"{stimulus.name}, {rules.name} rules, on the {where}"
        self._duration_us = stimulus.duration_us
        self._rules = rules
        self._watch = Watch(self.switches, stimulus.settings, rules)

    def count(self, frame: Frame) -> None:
        self._watch.count(frame)

    @contextmanager
    def shown(self, remarks: Sequence[str]) -> Iterator[Callable[[int], None]]:
        """Yields a function to call with the input time. That raises ``Quit`` for the quit key."""
        has_keys = sys.stdin is not None and sys.stdin.isatty()
        screen = Screen(self._title, self._duration_us, self._rules, remarks, has_keys)
        controls = Controls(self.switches)
        console = terminal.console(file=sys.stderr)
        live = Live(
            console=console,
            screen=True,
            refresh_per_second=_DRAWS_A_SECOND,
            redirect_stdout=False,
            redirect_stderr=False,
            get_renderable=lambda: screen.draw(self._watch.moment, controls.way, console.height),
        )
        with ExitStack() as stack:
            stack.enter_context(_holding_stderr())
            read_keys = stack.enter_context(keyboard()) if has_keys else str
            stack.callback(_stop, live)
            live.start(refresh=True)

            def tick(time_us: int) -> None:
                for key in read_keys():
                    controls.press(key)
                self._watch.advance(time_us)

            yield tick


def _stop(live: Live) -> None:
    with suppress(OSError):  # the terminal has gone, but the capture must still be saved
        live.stop()


@contextmanager
def _holding_stderr() -> Iterator[None]:
    """A note printed under the view would vanish with it."""
    held = io.StringIO()
    try:
        with redirect_stderr(held):
            yield
    finally:
        with suppress(OSError):
            sys.stderr.write(held.getvalue())
