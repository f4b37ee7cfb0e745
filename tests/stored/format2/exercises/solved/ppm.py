"""The PIO program that makes the pulses.

Programmable I/O (PIO) runs one instruction in each cycle, and [n] after it waits n more, up to 31.
At 8 MHz a cycle is 125 ns, so a pulse of 0.5 us is 4 cycles.

    us     0    1    2    3    4    5    6    7    8    9    10
    pin  __/~|__/~|__________/~|__/~|______________/~|_____/~|__
           preamble                                a one  a zero

Send the preamble: pulses at 0, 1, 3.5 and 4.5 us. From 8 us, send y + 1 bits of 1 us each, in pulse
position modulation (PPM): a 1 is high and then low, and a 0 is low and then high. End with the pin
low. The last line then tells the processor that the frame is over.

Every edge must be within 50 ns of its place. The program shares its memory with two others, so it
may have 20 instructions in all. Side-set works too, if you add sideset_init=rp2.PIO.OUT_LOW. Then
the longest delay is 7, or 15 if every instruction has a .side().

    set(pins, 1)           drive the pin
    out(x, 1)              take the frame's next bit into x
    mov(pins, x)           drive the pin with x; invert(x) gives the opposite
    label("a")             name a place; this takes no time
    jmp(y_dec, "a")        go there unless y is 0, and take 1 from y
    nop()                  do nothing for a cycle
"""

# Exercise format 2

import rp2

CLOCK_HZ = 8_000_000


@rp2.asm_pio(
    out_init=rp2.PIO.OUT_LOW,
    set_init=rp2.PIO.OUT_LOW,
    out_shiftdir=rp2.PIO.SHIFT_LEFT,
    autopull=True,
)
def modulate():
    label("idle")
    out(y, 8)  # waits here, with the pin low
    jmp(not_y, "idle")[7]

    set(pins, 1)[3]
    set(pins, 0)[3]
    set(pins, 1)[3]
    set(pins, 0)[15]
    set(pins, 1)[3]
    set(pins, 0)[3]
    set(pins, 1)[3]
    set(pins, 0)[22]

    label("bit")
    out(x, 1)
    mov(pins, x)[3]
    mov(pins, invert(x))[1]
    jmp(y_dec, "bit")

    nop()
    set(pins, 0)

    push()
