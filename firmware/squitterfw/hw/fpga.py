"""Wires the FPGA modulator's driver to the chip, and starts an FPGA that depends on it."""

import time

from machine import SPI, Pin, mem32

from squitterfw import Any, const
from squitterfw.hw import chip, launch
from squitterfw.hw.fpga_spi import FpgaModulator

# An iCE40UP5K reads its 104 KB from flash in about 0.1 s.
_CONFIGURATION_MS = const(500)
_POLL_MS = const(10)

# MicroPython has no call for the clock outputs. Each has a control register, then a divider.
_CLOCK_CONTROL_BY_GPIO = {21: 0x00, 23: 0x0C, 24: 0x18, 25: 0x24}
_EVEN_DUTY = const(1 << 12)
_ENABLE = const(1 << 11)
_AUXSRC_SHIFT = const(5)
_LEAD_US = const(250)  # besides the transfer itself
_TRANSFER_BITS = const(12 * 10)  # with the gaps between bytes
_USB_CLOCK_HZ = const(48_000_000)


def open_modulator(board: "dict[str, Any]") -> FpgaModulator:
    """Returns even if no FPGA answers: the unit stays reachable, and reports faults."""
    fpga = board["fpga"]
    reset_n = Pin(fpga["reset"], Pin.OUT, value=0)
    cs_n = Pin(fpga["cs"], Pin.OUT, value=1)
    spi = SPI(
        fpga["spi"],
        baudrate=fpga["spi_hz"],
        sck=Pin(fpga["sck"]),
        mosi=Pin(fpga["mosi"]),
        miso=Pin(fpga["miso"], Pin.IN, Pin.PULL_DOWN),
    )
    if "clock_out" in fpga:
        _start_clock(fpga["clock_out"], fpga["clock_hz"])
    if "creset" in fpga:
        # Never taken low again: an unconfigured iCE40 pulls its pins up, the output among them.
        Pin(fpga["creset"], Pin.OUT, value=1)
    Pin(fpga["busy"], Pin.IN, Pin.PULL_DOWN)
    modulator = FpgaModulator(spi, cs_n, Pin(fpga["standby"], Pin.OUT), reset_n)
    state = modulator.state
    state[launch.PORT] = chip.SPI_0 + fpga["spi"] * chip.SPI_STEP
    state[launch.CHIP_SELECT], state[launch.BUSY] = 1 << fpga["cs"], 1 << fpga["busy"]
    state[launch.LEAD_US] = _LEAD_US + _TRANSFER_BITS * 1_000_000 // fpga["spi_hz"]
    for _ in range(_CONFIGURATION_MS // _POLL_MS):
        if modulator.answers():
            break
        time.sleep_ms(_POLL_MS)
    return modulator


def _start_clock(gpio: int, clock_hz: int) -> None:
    # The USB clock shares the crystal with the unit's timers, and ignores machine.freq().
    control = chip.CLOCKS + _CLOCK_CONTROL_BY_GPIO[gpio]
    mem32[control + 4] = (_USB_CLOCK_HZ // clock_hz) << chip.CLOCK_FRACTION_BITS
    mem32[control] = _EVEN_DUTY | _ENABLE | (chip.FROM_USB_CLOCK << _AUXSRC_SHIFT)
    Pin(gpio, Pin.ALT, alt=Pin.ALT_GPCK)
