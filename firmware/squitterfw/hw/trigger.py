"""A pin that is high for the whole of each frame, to trigger an oscilloscope."""

import rp2
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import jmp, label, pin, set, wait, x, x_dec

_MACHINE = 2  # of PIO0


# Runs at the system clock, and follows the output pin, so it serves any modulator. It looks every
# 32 cycles, which no pulse escapes, and falls after 32 looks in vain: 8 us at 125 MHz.
@rp2.asm_pio(sideset_init=rp2.PIO.OUT_LOW)
def _follow() -> None:
    wait(1, pin, 0).side(0)
    label("pulse")
    set(x, 31).side(1)[15]
    label("quiet")
    jmp(pin, "pulse").side(1)[15]
    jmp(x_dec, "quiet").side(1)[15]


class Trigger:
    def __init__(self, output: int, gpio: int) -> None:
        self._gpio = gpio
        self._machine = rp2.StateMachine(
            _MACHINE, _follow, in_base=Pin(output), jmp_pin=Pin(output), sideset_base=Pin(gpio)
        )
        self._machine.active(1)

    def close(self) -> None:
        self._machine.active(0)
        Pin(self._gpio, Pin.OUT, value=0)
