"""Runs a unit against the real clock: feeds it, and puts each frame on the pin at its time.

The unit's clock is the input's time axis, and runs a little ahead of the pin. So the work of
feeding words and building a frame is over before the frame is due.
"""

from squitterfw import status, ticks
from squitterfw.unit import STANDBY_PIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from squitterfw.interfaces import Hardware
    from squitterfw.link.queue import HostQueue
    from squitterfw.unit import Unit

# Queued events are fed this early, so that a gap between frames is known to be one in advance.
AHEAD_US = 60_000
_BUILD_US = 3_000
_START_US = 30_000
_LONGEST_SPIN_US = 1_000  # a longer sleep_us may overshoot by a millisecond
_DRAINS_A_TURN = 16


class Transmitter:
    """Takes its words from `queue`, or without one from the wires."""

    def __init__(self, hardware: "Hardware", unit: "Unit", queue: "HostQueue | None") -> None:
        self.origin_us = 0
        self.frames = 0
        self.standby_pin = False
        self._hardware = hardware
        self._unit = unit
        self._queue = queue
        self._take_word = unit.take_word  # binding a method allocates
        self._unit_us = 0  # the latest time that the unit has been told
        self._ground_pin = False
        self._worst_lateness_us = 0

    def start(self) -> None:
        self._hardware.modulator.set_standby(False)
        self.origin_us = ticks.add(self._hardware.ticks_us(), _START_US)

    def work(self) -> int:
        """Does what is due. Returns the microseconds that may pass before the next call."""
        known_us = ticks.add(self._now_us(), AHEAD_US)
        self._read_switches()
        if self._queue:
            self._unit_us = self._queue.feed(self._unit, self._take_word, self._unit_us, known_us)
            if self._queue.ended:
                return 0
        else:
            self._read_wires()
        due_us = self._unit.next_us
        if ticks.diff(due_us, known_us) > 0:
            return ticks.diff(known_us, self._now_us()) - _BUILD_US
        spare_us = ticks.diff(due_us, self._now_us()) - _BUILD_US
        if spare_us > 0:
            return spare_us
        length = self._unit.poll(self._advance(due_us))
        if length:
            self._send(length, due_us)
        return 0

    def snapshot(self) -> "dict[str, Any]":
        return status.snapshot(self._unit, self._unit_us)

    def timing(self) -> "dict[str, int]":
        return {"frames": self.frames, "worst_lateness_us": self._worst_lateness_us}

    def _send(self, length: int, due_us: int) -> None:
        hardware = self._hardware
        while (early_us := ticks.diff(due_us, self._now_us())) > 0:
            hardware.sleep_us(min(early_us, _LONGEST_SPIN_US))
        hardware.modulator.send(self._unit.frame, length)
        self._worst_lateness_us = max(self._worst_lateness_us, ticks.diff(self._now_us(), due_us))
        self.frames = (self.frames + 1) & ticks.MASK

    def _read_switches(self) -> None:
        """Only changes are passed on, so a pin with nothing on it is no input at all."""
        panel = self._hardware.panel
        if panel.on_ground() != self._ground_pin:
            self._ground_pin = not self._ground_pin
            self._unit.set_ground_pin(self._ground_pin, self._advance(self._now_us()))
        if panel.standby() != self.standby_pin:
            self.standby_pin = not self.standby_pin
            self._unit.set_standby(STANDBY_PIN, self.standby_pin, self._advance(self._now_us()))
            self._hardware.modulator.set_standby(self.standby_pin)

    def _read_wires(self) -> None:
        for _ in range(_DRAINS_A_TURN):
            now_us = self._now_us()
            if ticks.diff(self._unit.next_us, now_us) <= _BUILD_US:
                return
            if not self._hardware.receivers.drain(self._take_word, self._advance(now_us)):
                return

    def _advance(self, time_us: int) -> int:
        """The unit's clock never runs backwards."""
        if ticks.diff(time_us, self._unit_us) > 0:
            self._unit_us = time_us
        return self._unit_us

    def _now_us(self) -> int:
        return (self._hardware.ticks_us() - self.origin_us) & ticks.MASK
