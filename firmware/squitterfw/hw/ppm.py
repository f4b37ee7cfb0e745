"""The PIO modulator."""

from array import array

import rp2
from machine import Pin

from squitterfw import Any, const
from squitterfw.hw import launch, ppm_pio
from squitterfw.hw.ppm_fifo import pack_for_fifo

_MACHINE = const(0)
_PIO0 = 0x50200000
_LEAD_US = const(200)


class PioModulator(launch.Launcher):
    def __init__(self, gpio: int) -> None:
        super().__init__()
        self._gpio = gpio
        pin = Pin(gpio, Pin.OUT, value=0)
        self._machine = rp2.StateMachine(
            _MACHINE,
            ppm_pio.modulate,
            freq=ppm_pio.CLOCK_HZ,
            out_base=pin,
            set_base=pin,
            sideset_base=pin,  # a student's program may use any of the three
        )
        self._machine.active(1)
        self.state[launch.PORT], self.state[launch.LEAD_US] = _PIO0, _LEAD_US

    def pack(self, frame: bytearray, length: int, state: "array[int]", at: int) -> int:
        pack_for_fifo(frame, length, state, at)
        return (length + 2) // 4

    def set_standby(self, on: bool) -> None:
        """Nothing to do: in standby no frame is started."""

    def close(self) -> None:
        # The pin leaves PIO first, because a stopped machine would hold its last level.
        Pin(self._gpio, Pin.OUT, value=0)
        self._machine.active(0)


def open_modulator(board: "dict[str, Any]") -> PioModulator:
    return PioModulator(board["output"])
