"""The PIO program that makes the pulses. It runs at 8 MHz, so half a bit is 4 cycles.

    us     0    1    2    3    4    5    6    7    8    9    10
    pin  __/~\\__/~\\__________/~\\__/~\\______________/~\\_____/~\\__
           preamble                                 a one  a zero

The program makes the preamble and the half-bits itself, so that a whole frame fits the FIFO: see
``ppm_fifo``. It pushes one word when the frame has ended.
"""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import invert, jmp, label, mov, nop, not_y, out, pins, push, set, x, y, y_dec

CLOCK_HZ = 8_000_000


@rp2.asm_pio(
    out_init=rp2.PIO.OUT_LOW,
    set_init=rp2.PIO.OUT_LOW,
    out_shiftdir=rp2.PIO.SHIFT_LEFT,
    autopull=True,
)
def modulate() -> None:
    label("idle")
    out(y, 8)  # waits here, with the pin low
    jmp(not_y, "idle")[7]

    set(pins, 1)[3]  # cycle 0
    set(pins, 0)[3]
    set(pins, 1)[3]  # cycle 8
    set(pins, 0)[15]
    set(pins, 1)[3]  # cycle 28
    set(pins, 0)[3]
    set(pins, 1)[3]  # cycle 36
    set(pins, 0)[22]

    label("bit")
    out(x, 1)
    mov(pins, x)[3]  # cycle 64, and every 8 after it
    mov(pins, invert(x))[1]
    jmp(y_dec, "bit")

    nop()  # stands in for the `out`, so that the last half-bit is whole
    set(pins, 0)
    push()
