"""The PIO program that sends ARINC 429 on a line driver's two logic inputs.

Line A (the `set` pin) pulses for a one, and line B (the side-set pin) for a zero. A bit is ten
cycles, five high and five null. A word with its gap of four bits is exactly 360.
"""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import jmp, label, nop, not_x, out, pins, pull, set, x, x_dec, y, y_dec

CYCLES_PER_BIT = 10


@rp2.asm_pio(
    set_init=rp2.PIO.OUT_LOW,
    sideset_init=rp2.PIO.OUT_LOW,
    out_shiftdir=rp2.PIO.SHIFT_RIGHT,
    fifo_join=rp2.PIO.JOIN_TX,
)
def send() -> None:
    pull().side(0)
    set(y, 31).side(0)
    label("bit")
    out(x, 1).side(0)
    jmp(not_x, "zero").side(0)
    set(pins, 1).side(0)[3]
    jmp("null").side(0)
    label("zero")
    nop().side(1)[4]
    label("null")
    set(pins, 0).side(0)[1]
    jmp(y_dec, "bit").side(0)

    set(x, 3).side(0)[5]
    label("gap")
    jmp(x_dec, "gap").side(0)[7]
