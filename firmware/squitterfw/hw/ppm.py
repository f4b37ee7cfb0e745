"""The PIO modulator."""

from array import array

import rp2
import uctypes
from machine import Pin

from squitterfw import Any
from squitterfw.hw import ppm_pio
from squitterfw.hw.ppm_fifo import pack_for_fifo
from squitterfw.messages.frame import LONG

_MACHINE = 0  # of PIO0


class PioModulator:
    """The machine starts only when the whole frame is in its FIFO, so nothing can tear a frame."""

    faults = 0  # it cannot refuse a frame

    def __init__(self, gpio: int) -> None:
        self._gpio = gpio
        pin = Pin(gpio, Pin.OUT, value=0)
        self._machine = rp2.StateMachine(
            _MACHINE, ppm_pio.modulate, freq=ppm_pio.CLOCK_HZ, out_base=pin, set_base=pin
        )
        self._long = array("I", (0, 0, 0, 0))
        self._short = memoryview(self._long)[:2]
        # Filled by bytes: Python would put each 32-bit word on the heap.
        self._bytes = uctypes.bytearray_at(uctypes.addressof(self._long), 16)
        self._sending = False

    def send(self, frame: bytearray, length: int) -> None:
        machine = self._machine
        pack_for_fifo(frame, length, self._bytes)
        if self._sending:
            machine.get()  # waits for the last frame to end: 122 us at most
        machine.active(0)
        machine.put(self._long if length == LONG else self._short)
        machine.active(1)
        self._sending = True

    def set_standby(self, on: bool) -> None:
        """Nothing to do: in standby the unit hands over no frames."""

    def close(self) -> None:
        # The pin leaves PIO first, because a stopped machine would hold its last level.
        Pin(self._gpio, Pin.OUT, value=0)
        self._machine.active(0)


def open_modulator(board: "dict[str, Any]") -> PioModulator:
    return PioModulator(board["output"])
