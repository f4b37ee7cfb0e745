"""Runs a unit against the real clock: feeds it, and hands each frame over ahead of its time.

The unit's clock is the input's time axis, and runs ahead of the pin.
"""

from squitterfw import Any, const, status
from squitterfw.timing import ticks
from squitterfw.unit import STANDBY_PIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.queue import HostQueue
    from squitterfw.station.interfaces import Hardware
    from squitterfw.unit import Unit

_QUEUE_AHEAD_US = const(150_000)
_WIRES_AHEAD_US = const(20_000)  # kept short: a frame lacks the words that come meanwhile
_BUILD_US = const(10_000)  # with the step before it, on the slowest flash
_RING_LASTS_US = const(140_000)
_STEPS_A_TURN = const(16)
_MOST_WAITING = const(8)


class Transmitter:
    """Takes its words from `queue`, or without one from the wires."""

    def __init__(self, hardware: "Hardware", unit: "Unit", queue: "HostQueue | None") -> None:
        self.origin_us = self.leapt_us = 0
        self.standby_pin = False
        self.finished = False
        self._hardware = hardware
        self._modulator = hardware.modulator
        self._ticks_us = hardware.ticks_us
        self._unit = unit
        self._queue = queue
        self._take_word = unit.take_word  # binding a method allocates
        self._unit_us = 0  # the latest time that the unit has been told
        self._ground_pin = False

    def start(self) -> None:
        self._modulator.set_standby(False)
        self._modulator.restart_counts()
        self.origin_us = ticks.add(self._ticks_us(), _QUEUE_AHEAD_US if self._queue else 0)
        self.origin_us = (self.origin_us - self.leapt_us) & ticks.MASK

    def leap(self, until_us: int) -> None:
        """Before `start`, runs the unit as fast as it goes, and sends nothing."""
        unit, queue = self._unit, self._queue
        while queue:
            more = queue.feed(unit, self._take_word, self._unit_us, until_us)
            self._unit_us = queue.unit_us()
            if not more and ticks.diff(unit.next_us, until_us) > 0:
                break
            if not more:
                unit.poll(self._advance(unit.next_us))
        self.leapt_us = until_us

    def work(self) -> int:
        """Does what is due. Returns how long it can then be left, or 0 if there is more to do."""
        now_us = self._now_us()
        self._follow_switches(now_us)
        for _ in range(_STEPS_A_TURN):
            if self._modulator.waiting() == _MOST_WAITING:
                return _BUILD_US
            if not (self._feed(self._queue, now_us) if self._queue else self._listen()):
                return self._slack_us(now_us)
        return 0  # even a flood of words must leave the link and the watchdog a turn

    def snapshot(self) -> "dict[str, Any]":
        return status.snapshot(self._unit, self._unit_us)

    def _feed(self, queue: "HostQueue", now_us: int) -> bool:
        """Takes a few words, or polls the unit. Returns whether there may be more to do."""
        until_us = ticks.add(now_us, _QUEUE_AHEAD_US)
        more = queue.feed(self._unit, self._take_word, self._unit_us, until_us)
        self._unit_us = queue.unit_us()
        if queue.ended:
            self.finished = not self._modulator.waiting()
            return False
        return more or self._poll_if_due(self._unit.next_us, until_us)

    def _listen(self) -> bool:
        """The same for the wires, whose words are taken first unless a frame would be late."""
        now_us = self._wired_us()
        until_frame_us = self._until_frame_us(now_us)
        if until_frame_us > _BUILD_US and self._hardware.receivers.drain(
            self._take_word, self.origin_us
        ):
            return True
        # Running ahead could pass a deadline that a word is about to meet, so only a frame does.
        # It also goes before the reviews that a slow job has left overdue.
        if until_frame_us <= _WIRES_AHEAD_US:
            now_us = self._unit.schedule.next_us
            return self._poll_if_due(now_us, now_us)
        return self._poll_if_due(self._unit.next_us, now_us)

    def _wired_us(self) -> int:
        """Also keeps the unit from planning a frame that there would be no time to build."""
        now_us = self._now_us()
        self._unit.schedule.not_before_us = ticks.add(now_us, _WIRES_AHEAD_US)
        return now_us

    def _poll_if_due(self, due_us: int, until_us: int) -> bool:
        unit = self._unit
        if ticks.diff(due_us, until_us) > 0:
            return False
        length = unit.poll(self._advance(due_us))
        if length:
            self._modulator.send(
                unit.frame, length, ticks.add(self.origin_us, ticks.diff(due_us, 0))
            )
        return True

    def _until_frame_us(self, now_us: int) -> int:
        schedule = self._unit.schedule
        has_frame = schedule.next_message is not None
        return ticks.diff(schedule.next_us, now_us) if has_frame else 2 * _RING_LASTS_US

    def _slack_us(self, began_us: int) -> int:
        now_us = self._now_us()
        if self._queue:
            slack_us = _QUEUE_AHEAD_US - ticks.diff(now_us, began_us) - 2 * _BUILD_US
        else:
            slack_us = min(self._until_frame_us(now_us) - _WIRES_AHEAD_US, _RING_LASTS_US)
        return max(slack_us, 1)

    def _follow_switches(self, now_us: int) -> None:
        """Only changes are passed on, so a pin with nothing on it is no input at all."""
        panel = self._hardware.panel
        if panel.on_ground() != self._ground_pin:
            self._ground_pin = not self._ground_pin
            self._unit.set_ground_pin(self._ground_pin, self._switched_us(now_us))
        if panel.standby() != self.standby_pin:
            self.standby_pin = not self.standby_pin
            self._unit.set_standby(STANDBY_PIN, self.standby_pin, self._switched_us(now_us))
            self._modulator.set_standby(self.standby_pin)

    def _switched_us(self, now_us: int) -> int:
        return self._advance(now_us if self._queue else self._wired_us())

    def _advance(self, time_us: int) -> int:
        """The unit's clock never runs backwards."""
        if ticks.diff(time_us, self._unit_us) > 0:
            self._unit_us = time_us
        return self._unit_us

    def _now_us(self) -> int:
        return (self._ticks_us() - self.origin_us) & ticks.MASK
