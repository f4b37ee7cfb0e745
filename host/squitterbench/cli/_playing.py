"""Playing a run, with the live view where that is possible, and otherwise with progress."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from squitterbench.board.firmware.blame import FirmwareError
from squitterbench.cli._progress import progress
from squitterbench.files.errors import BoardError
from squitterbench.model.capture import Frame
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets.base import Target
from squitterbench.targets.serving import Relay
from squitterbench.views.live.controls import Quit

_SHORTEST_US = 1_000


class Played(NamedTuple):
    fed: Stimulus  # as far as the run got, and with what the keys did to it
    keys_were_used: bool
    cut_short: BaseException | None  # Ctrl-C or a fault, but not the key that quits


def play(
    stimulus: Stimulus,
    rules: RuleSet,
    target: Target,
    relay: Relay,
    sinks: Sequence[Callable[[Frame], None]],
    *,
    live: bool,
) -> Played:
    """Hands each frame to every sink, until the input ends or something ends the run early."""
    view = None
    if live:
        from squitterbench.views.live.view import View, can_show  # rich loads slowly

        if can_show():
            view = View(stimulus, rules, target.description)
            sinks = [view.count, *sinks]
    switchable = view.switches.for_target() if view else stimulus
    reached_us, end_us, cut_short = _SHORTEST_US, stimulus.duration_us, None

    def on_tick(time_us: int) -> None:
        nonlocal reached_us
        reached_us = max(reached_us, time_us)
        show(time_us)

    with view.shown(relay.remarks) if view else progress(stimulus.name, end_us) as show:
        frames = relay.run(target, switchable, rules, on_tick)
        try:
            for frame in frames:
                reached_us = max(reached_us, frame.time_us)
                for sink in sinks:
                    sink(frame)
        except (KeyboardInterrupt, BoardError, FirmwareError, Quit) as cause:
            end_us = min(reached_us, end_us)
            cut_short = None if isinstance(cause, Quit) else cause
    fed = view.switches.as_played(end_us) if view else replace(stimulus, duration_us=end_us)
    return Played(target.as_fed(fed), bool(view and view.switches.changes), cut_short)
