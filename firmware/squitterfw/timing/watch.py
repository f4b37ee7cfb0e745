"""Spares the lifecycle the words that can start nothing, and the moments when nothing can stop."""

from squitterfw import const
from squitterfw.inputs import labels
from squitterfw.inputs.latest import Inputs
from squitterfw.lifecycle import Lifecycle
from squitterfw.timing import ticks

_LONGEST_UNCHECKED_MS = const(1_000)


class Watch:
    def __init__(self, lifecycle: Lifecycle, inputs: Inputs) -> None:
        self._lifecycle = lifecycle
        self._inputs = inputs
        # An input that first arrives just after a check cannot be stale any sooner than this.
        limits_ms = [ms for message in lifecycle.messages for _, ms in message.stop_ages_ms]
        self._unchecked_ms = min([_LONGEST_UNCHECKED_MS] + limits_ms)
        self.choose_words()

    def check_deadlines(self, now_us: int) -> int:
        """Returns when to call it again, before taking in a word: a late word undoes nothing."""
        safe_ms = min(self._lifecycle.check_deadlines(), self._unchecked_ms)
        # Ages are rounded down, so a deadline may be up to 1 ms nearer than it seems.
        return ticks.add(now_us, (safe_ms - 1) * 1000)

    def choose_words(self) -> None:
        """Call this when a message has started, stopped or begun to wait."""
        inputs, on_ground = self._inputs, self._lifecycle.on_ground
        inputs.watch_none()
        inputs.watch(labels.ADVISORY)  # only its bits say whether it starts or ends anything
        for message in self._lifecycle.messages:
            if not message.running and on_ground in message.where:
                for slot in message.starts_on:
                    inputs.watch(slot)
                if message.waiting_with:
                    for slot, _ in message.stop_ages_ms:
                        inputs.watch(slot)
