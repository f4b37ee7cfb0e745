"""Runs a unit against the real clock: feeds it, and puts each frame on the pin at its time.

The unit's clock is the input's time axis, and runs ahead of the pin. Frames are built early and
held until they are due, and the unit's work is done in short steps that keep clear of them.
"""

from squitterfw import Any, const, status
from squitterfw.messages import frame
from squitterfw.timing import ticks
from squitterfw.unit import STANDBY_PIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.queue import HostQueue
    from squitterfw.station.interfaces import Hardware
    from squitterfw.unit import Unit

LONGEST_REST_US = 50_000
STEP_US = 5_000  # any one step of the unit or of the link fits in this

_QUEUE_AHEAD_US = const(80_000)
_WIRES_AHEAD_US = const(12_000)  # kept short: a frame lacks the words that come meanwhile
_STEPS_A_TURN = const(16)
_SPIN_US = const(3_000)
_MOST_HELD = const(8)


class _Held:
    def __init__(self) -> None:
        self.data = bytearray(frame.LONG)
        self.length = 0
        self.due_us = 0


class Transmitter:
    """Takes its words from `queue`, or without one from the wires."""

    def __init__(self, hardware: "Hardware", unit: "Unit", queue: "HostQueue | None") -> None:
        self.origin_us = 0
        self.frames = 0
        self.standby_pin = False
        self.finished = False
        self._hardware = hardware
        self._ticks_us = hardware.ticks_us
        self._unit = unit
        self._queue = queue
        self._take_word = unit.take_word  # binding a method allocates
        self._unit_us = 0  # the latest time that the unit has been told
        self._rested_us = 0
        self._held = [_Held() for _ in range(_MOST_HELD)]  # a ring
        self._first = self._count = 0
        self._ground_pin = False
        self._worst_lateness_us = 0

    def start(self) -> None:
        self._hardware.modulator.set_standby(False)
        self.origin_us = ticks.add(self._ticks_us(), _QUEUE_AHEAD_US)
        self._rested_us = self._now_us()

    def work(self) -> int:
        """Does what is due. Returns the microseconds that may pass before the next call."""
        rest_us = ticks.diff(self._rested_us, self._now_us())
        if rest_us < STEP_US or not self._queue:
            rest_us = self._take_steps()
            self._rested_us = ticks.add(self._now_us(), rest_us)
        return rest_us

    def snapshot(self) -> "dict[str, Any]":
        return status.snapshot(self._unit, self._unit_us)

    def timing(self) -> "dict[str, int]":
        return {"frames": self.frames, "worst_lateness_us": self._worst_lateness_us}

    def _take_steps(self) -> int:
        switches_read = False
        for _ in range(_STEPS_A_TURN):
            now_us = self._now_us()
            until_frame_us = self._until_frame_us(now_us)
            if until_frame_us < STEP_US:
                self._send_first()
            elif not switches_read and self._follow_a_switch(now_us):
                continue
            elif self._count < _MOST_HELD and self._step(now_us):
                switches_read = True
            else:
                return self._rest_us(self._now_us())
        # There is more to do, but even a flood of words must leave the link and watchdog a turn.
        return min(self._until_frame_us(self._now_us()), 2 * STEP_US)

    def _step(self, now_us: int) -> bool:
        """Takes a few words, or polls the unit. Returns whether there may be more to do."""
        queue = self._queue
        if not queue:
            if self._poll_if_due(ticks.add(now_us, _WIRES_AHEAD_US)):
                return True
            return self._hardware.receivers.drain(self._take_word, self._advance(now_us))
        until_us = ticks.add(now_us, _QUEUE_AHEAD_US)
        more = queue.feed(self._unit, self._take_word, self._unit_us, until_us)
        self._unit_us = queue.unit_us()
        if queue.ended:
            self.finished = not self._count
            return False
        return more or self._poll_if_due(until_us)

    def _poll_if_due(self, until_us: int) -> bool:
        unit = self._unit
        due_us = unit.next_us
        if ticks.diff(due_us, until_us) > 0:
            return False
        length = unit.poll(self._advance(due_us))
        if length:
            held = self._held[(self._first + self._count) % _MOST_HELD]
            held.data, unit.frame = unit.frame, held.data  # a copy would allocate
            held.length, held.due_us = length, due_us
            self._count += 1
        return True

    def _send_first(self) -> None:
        hardware = self._hardware
        held = self._held[self._first]
        self._first = (self._first + 1) % _MOST_HELD
        self._count -= 1
        if hardware.panel.standby():  # the switch acts at once, also on frames already built
            return
        # Only whole milliseconds are slept, and one may be added. The rest is a busy wait.
        while (early_us := ticks.diff(held.due_us, self._now_us())) > _SPIN_US:
            hardware.sleep_us((early_us // 1000 - 2) * 1000 + 1)
        interrupts = hardware.disable_irq()  # a burst from the host keeps USB busy for 3 ms
        try:
            while (early_us := ticks.diff(held.due_us, self._now_us())) > 0:
                hardware.sleep_us(early_us if early_us < 1000 else 1000)
            hardware.modulator.send(held.data, held.length)
            lateness_us = ticks.diff(self._now_us(), held.due_us)
        finally:
            hardware.enable_irq(interrupts)
        self._worst_lateness_us = max(self._worst_lateness_us, lateness_us)
        self.frames = (self.frames + 1) & ticks.MASK

    def _until_frame_us(self, now_us: int) -> int:
        if self._count:
            return ticks.diff(self._held[self._first].due_us, now_us)
        return LONGEST_REST_US

    def _rest_us(self, now_us: int) -> int:
        rest_us = min(self._until_frame_us(now_us), LONGEST_REST_US)
        schedule = self._unit.schedule
        if self._queue or schedule.next_message is None:
            return rest_us
        until_build_us = ticks.diff(schedule.next_us, now_us) - _WIRES_AHEAD_US
        return min(rest_us, max(until_build_us, STEP_US))

    def _follow_a_switch(self, now_us: int) -> bool:
        """Only changes are passed on, so a pin with nothing on it is no input at all."""
        panel = self._hardware.panel
        if panel.on_ground() != self._ground_pin:
            self._ground_pin = not self._ground_pin
            self._unit.set_ground_pin(self._ground_pin, self._advance(now_us))
        elif panel.standby() != self.standby_pin:
            self.standby_pin = not self.standby_pin
            self._unit.set_standby(STANDBY_PIN, self.standby_pin, self._advance(now_us))
            self._hardware.modulator.set_standby(self.standby_pin)
        else:
            return False
        return True

    def _advance(self, time_us: int) -> int:
        """The unit's clock never runs backwards."""
        if ticks.diff(time_us, self._unit_us) > 0:
            self._unit_us = time_us
        return self._unit_us

    def _now_us(self) -> int:
        return (self._ticks_us() - self.origin_us) & ticks.MASK
