"""The PIO program that receives ARINC 429 from a line receiver's two logic outputs.

Line A (the `in` pin) pulses for a one, line B (the `jmp` pin) for a zero. The state machine runs at
40 cycles a bit, and each pulse's falling edge times the next sample, so errors never add up:

    A or B  ____/~~~~~~~~~\\_________/~~~~~~~~~\\____
    cycle                 0        20     32  40
                                          ^ exactly one line must be high here

It pushes one entry at each word gap: the 32 bits with the first to arrive lowest, or zero if they
were too few, too many or on both lines at once. Zero has even parity, so no good word is mistaken
for that. The first entry after a start is always zero.
"""

import rp2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import in_, isr, jmp, label, mov, nop, not_x, null, osr, out, pin, pins, push  # noqa: I001
    from rp2.asm_pio import noblock, set, wait, wrap, wrap_target, x, x_dec, y, y_dec

CYCLES_PER_BIT = 40
# Low speed is anything from 12 to 14.5 kbit/s. This clock samples 59 us after the falling edge,
# which is inside the next pulse at both limits.
BITS_PER_SECOND = {"high": 100_000, "low": 13_500}


@rp2.asm_pio(
    in_shiftdir=rp2.PIO.SHIFT_RIGHT, out_shiftdir=rp2.PIO.SHIFT_RIGHT, fifo_join=rp2.PIO.JOIN_RX
)
def receive() -> None:
    label("broken")
    mov(isr, null)

    # A gap is 19 laps of 5 cycles with both lines low: 2.4 bit times, of the 4 that are due.
    wrap_target()
    set(y, 18)
    label("gap")
    mov(osr, pins)
    out(x, 1)
    jmp(x_dec, "broken")
    jmp(pin, "broken")
    jmp(y_dec, "gap")
    push(noblock)

    set(y, 31)
    label("idle")
    jmp(pin, "bit")
    mov(osr, pins)
    out(x, 1)
    jmp(not_x, "idle")
    jmp("bit")

    label("next")
    nop()[27]
    label("bit")
    mov(osr, pins)
    jmp(pin, "zero")
    in_(osr, 1)
    out(x, 1)
    jmp(not_x, "broken")
    wait(0, pin, 0)
    jmp("fallen")

    label("zero")
    in_(osr, 1)
    out(x, 1)
    jmp(x_dec, "broken")
    label("high")
    jmp(pin, "high")[1]

    label("fallen")
    jmp(y_dec, "next")
    wrap()
