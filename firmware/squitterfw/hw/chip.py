"""All that differs between the RP2040 and the RP2350."""

import os

IS_RP2350 = "RP2350" in os.uname().machine


def _either(rp2040: int, rp2350: int) -> int:
    return rp2350 if IS_RP2350 else rp2040


TIMER = _either(0x40054000, 0x400B0000)
TIMER_FLAGS = _either(0x34, 0x3C)  # the raw interrupts, and after them their enables
WATCHDOG = _either(0x40058000, 0x400D8000)
PADS = _either(0x4001C004, 0x40038004)  # GPIO 0's
PAD_ISOLATION = _either(0, 1 << 8)
SPI_0, SPI_STEP = _either(0x4003C000, 0x40080000), _either(0x4000, 0x8000)
PINS_SET, PINS_CLEAR = _either(0x14, 0x18), _either(0x18, 0x20)  # in SIO
PIO1_INTERRUPT = _either(10, 18)  # its second, which MicroPython leaves alone
PIO1_INTERRUPT_ENABLES = _either(0x138, 0x17C)
CLOCKS = _either(0x40008000, 0x40010000)
CLOCK_FRACTION_BITS = _either(8, 16)
FROM_USB_CLOCK = _either(7, 9)
# A DMA count that lasts, and whose low 27 bits run down and wrap. On the RP2350 the top four bits
# are a mode, and this one starts the channel again.
LASTING_COUNT = _either(0xFFFFFFFF, (1 << 28) | (1 << 27))

# Added to a register's address, these make a write set or clear only the given bits.
SET_BITS, CLEAR_BITS = 0x2000, 0x3000
