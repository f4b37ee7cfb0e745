"""The board as a test set: it plays the host's words and discretes to another unit."""

from squitterfw import Any, const
from squitterfw.timing import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.queue import HostQueue
    from squitterfw.station.interfaces import Hardware

_AHEAD_US = const(150_000)
_MARGIN_US = const(30_000)
_STEPS_A_TURN = const(16)
_DISCRETES = const(4)


class Tester:
    """To the run loop it is a transmitter, and to the queue a unit."""

    standby_pin = False
    leapt_us = 0

    def __init__(self, hardware: "Hardware", queue: "HostQueue") -> None:
        self.origin_us = self.next_us = 0
        self.finished = False
        self._ticks_us = hardware.ticks_us
        self._outputs = hardware.outputs
        self._put = self._outputs.put  # binding a method allocates
        self._queue = queue

    def start(self) -> None:
        self.origin_us = ticks.add(self._ticks_us(), _AHEAD_US)
        self._outputs.start(self.origin_us)

    def work(self) -> int:
        """Returns how long it can then be left, or 0 if there is more to do."""
        queue, began_us = self._queue, self._ticks_us()
        self.next_us = ticks.add((began_us - self.origin_us) & ticks.MASK, _AHEAD_US)
        steps = 0
        while steps < _STEPS_A_TURN and queue.feed(self, self._put, queue.unit_us(), self.next_us):
            steps += 1
        self._outputs.trigger()
        if steps == _STEPS_A_TURN:
            return 0
        return max(_AHEAD_US - _MARGIN_US - ticks.diff(self._ticks_us(), began_us), 1)

    def set_levels(self, high: int, low: int, at_us: int) -> None:
        self._put(_DISCRETES, high, low, at_us)

    def snapshot(self) -> "dict[str, Any]":
        return {"wires": self._outputs.counters()}
