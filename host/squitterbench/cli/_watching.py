"""What a run shows as it goes: the live view where that is possible, and otherwise progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from squitterbench.cli._progress import progress
from squitterbench.model.capture import Frame
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus

if TYPE_CHECKING:
    from squitterbench.views.live.view import View

_SHORTEST_US = 1_000


class Watching:
    """``stimulus`` is what the target must be given, for the keys to have any effect."""

    def __init__(self, stimulus: Stimulus, rules: RuleSet, where: str, *, live: bool) -> None:
        self.stimulus = self._given = stimulus
        self._view: View | None = None
        self._reached_us = 0
        if live:
            from squitterbench.views.live import view  # rich loads slowly

            if view.can_show():
                self._view = view.View(stimulus, rules, where)
                self.stimulus = self._view.switches.for_target()

    @property
    def keys_were_used(self) -> bool:
        return bool(self._view and self._view.switches.changes)

    @contextmanager
    def shown(self, remarks: Sequence[str]) -> Iterator[Callable[[int], None]]:
        """Yields the target's ``on_tick``."""
        plain = progress(self._given.name, self._given.duration_us)
        with self._view.shown(remarks) if self._view else plain as show:

            def on_tick(time_us: int) -> None:
                self._reached_us = max(self._reached_us, time_us)
                show(time_us)

            yield on_tick

    def count(self, frame: Frame) -> None:
        self._reached_us = max(self._reached_us, frame.time_us)
        if self._view:
            self._view.count(frame)

    def as_played(self, *, to_the_end: bool) -> Stimulus:
        """What the unit was fed."""
        end_us = self._given.duration_us
        if not to_the_end:
            end_us = min(max(self._reached_us, _SHORTEST_US), end_us)
        if self._view:
            return self._view.switches.as_played(end_us)
        return replace(self._given, duration_us=end_us)
