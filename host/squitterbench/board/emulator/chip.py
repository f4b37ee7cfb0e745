"""One emulated RP2040, run step by step in this process. The same steps give the same result."""

import logging
import os
import pkgutil
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, cast

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.rp2040 import RP2040

from squitterbench.board.emulator.pio_clock import PioClock
from squitterbench.board.emulator.usb import UsbSerial
from squitterbench.files.errors import BoardError

_WATCHDOG_CTRL = 0
_USB_POWER_PIN = 24  # on a Pico
_BUS_METHODS = [f"{verb}_uint{bits}" for verb in ("read", "write") for bits in (8, 16, 32)]
_DRIVEN = {GPIOPinState.LOW: False, GPIOPinState.HIGH: True}


class Edge(NamedTuple):
    time_ns: int
    level: bool


class Chip:
    """`flash` maps offsets to contents. `skip_loops=False` runs every lap of every PIO loop."""

    def __init__(self, flash: Mapping[int, bytes], *, skip_loops: bool = True) -> None:
        mcu: Any = RP2040()
        # The compiled core binds one of these anew for each access, which takes half of its time.
        for name in _BUS_METHODS:
            setattr(mcu, name, getattr(mcu, name))
        # rp2040py's run loop reads these three from whatever owns the chip.
        self.rp2040 = mcu
        self.clock = mcu.clock
        self.stopped = True
        mcu.simulator = self
        mcu.logger = _Log()
        mcu.on_break = self._on_breakpoint
        mcu.load_bootrom(BOOTROM_B1)
        for offset, content in flash.items():
            mcu.flash[offset : offset + len(content)] = content

        self.usb = UsbSerial(mcu)
        self.resets = 0
        self._pio = PioClock(mcu, skip_loops)
        self._deadline = self.clock.create_alarm(self._stop)
        watchdog = self.clock.create_alarm(partial(self._reset, by_watchdog=True))
        mcu.watchdog.on_watchdog_trigger = partial(watchdog.schedule, 0)

        self._levels = [False] * len(mcu.gpio)
        self._outside: dict[int, bool] = {}
        self._edges: dict[int, list[Edge]] = {}
        self._wires: dict[int, int] = {}
        for number, pin in enumerate(mcu.gpio):
            pin.add_listener(partial(self._settle, number))
        self.drive(_USB_POWER_PIN, True)
        mcu.leave_reset()

    def time_ns(self) -> int:
        """Emulated time since power was first applied."""
        return int(self.clock.nanos)

    def run(self, duration_ns: int) -> None:
        """Runs for this long. A core that is asleep at the end stops exactly then."""
        end_ns = self.time_ns() + duration_ns
        while self.time_ns() < end_ns:
            self.run_briefly(end_ns)

    def run_briefly(self, end_ns: int) -> None:
        """Runs until `end_ns`, or for a few milliseconds of the host's time."""
        self._deadline.schedule(max(end_ns - self.clock.nanos, 0))
        self.stopped = False
        execute_batch(cast(Any, self), 1)

    def power_cycle(self) -> None:
        """Cuts the power at this instant and restores it. Only the flash remembers."""
        self.rp2040.watchdog.reset()
        self.rp2040.sram[:] = bytes(len(self.rp2040.sram))
        self._reset(by_watchdog=False)

    def level(self, pin: int) -> bool:
        return self._levels[pin]

    def watch(self, pin: int) -> None:
        """Starts recording a pin's edges."""
        self._edges.setdefault(pin, [])

    def take_edges(self, pin: int) -> list[Edge]:
        """A watched pin's edges since the last call."""
        edges, self._edges[pin] = self._edges[pin], []
        return edges

    def drive(self, pin: int, level: bool | None) -> None:
        """Drives a pin from outside. None lets go of it."""
        if level is None:
            self._outside.pop(pin, None)
        else:
            self._outside[pin] = level
        self._settle(pin)

    def play(self, changes: Iterable[tuple[int, int, bool]]) -> None:
        """Drives pins later on: each change is (nanoseconds from now, pin, level)."""
        start_ns = self.time_ns()
        waiting = sorted(changes, key=lambda change: change[0])[::-1]

        def advance() -> None:
            while waiting and start_ns + waiting[-1][0] <= self.clock.nanos:
                self.drive(*waiting.pop()[1:])
            if waiting:
                alarm.schedule(start_ns + waiting[-1][0] - self.clock.nanos)

        alarm = self.clock.create_alarm(advance)
        advance()

    def connect(self, source: int, destination: int) -> None:
        """Fits a jumper wire."""
        self._wires[source] = destination
        self.drive(destination, self._levels[source])

    def _settle(self, number: int, *_states: object) -> None:
        """A pad reads what drives it: the chip itself, else the outside, else its resistor."""
        pin = self.rp2040.gpio[number]
        state = pin.value
        level = _DRIVEN.get(state, self._outside.get(number, state == GPIOPinState.INPUT_PULL_UP))
        self._pio.leave_loops()
        pin.set_input_value(level)
        self._pio.schedule()
        if level != self._levels[number]:
            self._levels[number] = level
            if number in self._edges:
                self._edges[number].append(Edge(self.time_ns(), level))
            if number in self._wires:
                self.drive(self._wires[number], level)

    def _reset(self, by_watchdog: bool) -> None:
        self._pio.leave_loops()
        self.rp2040.enter_reset(from_watchdog=by_watchdog)
        self.rp2040.watchdog.write_uint32(_WATCHDOG_CTRL, 0)
        self.usb.detach()
        for number in range(len(self._levels)):
            self._settle(number)
        self.rp2040.leave_reset()
        self.resets += 1

    def _stop(self) -> None:
        self.stopped = True

    def _on_breakpoint(self, _code: int) -> None:
        raise BoardError(f"the emulated chip halted at address {self.rp2040.core.pc:#010x}")


def new_chip(flash: Mapping[int, bytes], **options: bool) -> Chip:
    """``SQUITTER_CHIP=module:Class`` puts a subclass in its place, as the benchmarks do."""
    kind = pkgutil.resolve_name(name) if (name := os.environ.get("SQUITTER_CHIP")) else Chip
    return cast(Chip, kind(flash, **options))


class _Log:
    """rp2040py remarks on every register that it does not model. Only its errors matter."""

    def error(self, component: str, message: str) -> None:
        logging.getLogger(__name__).error("%s: %s", component, message)

    def _ignore(self, component: str, message: str) -> None:
        pass

    debug = info = warning = _ignore
