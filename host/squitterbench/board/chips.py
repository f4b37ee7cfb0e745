"""All that the host needs to know of each chip. ``squitterfw.hw.chip`` has the firmware's part."""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str
    drive: str  # the label of its BOOTSEL drive, and the Board-ID there
    family: int  # of its UF2 blocks
    usual_clock_hz: int
    fastest_clock_hz: int
    has_weak_pull_downs: bool = False  # erratum E9


RP2040 = Kind("RP2040", "RPI-RP2", 0xE48BFF56, 125_000_000, 200_000_000)
RP2350 = Kind("RP2350", "RP2350", 0xE48BFF59, 150_000_000, 150_000_000, has_weak_pull_downs=True)
CHIPS = {chip.name: chip for chip in (RP2040, RP2350)}

RISC_V_FAMILY = 0xE48BFF5A
RISC_V = (
    "this MicroPython is for the RP2350-RISCV, and the firmware is Arm code: "
    "get the image without RISCV in its name from micropython.org/download"
)


def chip_of(machine: str) -> Kind | None:
    """``machine`` is as in "Raspberry Pi Pico2 with RP2350"."""
    return CHIPS.get(machine.rpartition(" ")[2])
