"""Made-up images, and the RP2040's boot ROM as far as UF2 files go."""

import random
import struct

FLASH = 0x1000_0000
RP2040, RP2350 = 0xE48BFF56, 0xE48BFF59
FILESYSTEM_OFFSET, FILESYSTEM_BYTES = 0xA0000, 0x160000


def uf2_of(pages, family=RP2040):
    """From the UF2 specification. `pages` maps offsets in flash to 256 bytes."""
    return b"".join(
        b"UF2\nWQ]\x9e"
        + struct.pack("<6I", 0x2000, FLASH + offset, 256, number, len(pages), family)
        + page.ljust(476, b"\0")
        + b"0o\xb1\n"
        for number, (offset, page) in enumerate(pages.items())
    )


def made_up_image(
    version="v1.28.0", machine="Raspberry Pi Pico with RP2040", family=RP2040, usb=b"Board CDC\0"
):
    """No program, just the Pico SDK's description of one. It ends part-way through a sector."""
    flash = bytearray(b"\x5a" * 0x1300)

    def place(offset, data):
        flash[offset : offset + len(data)] = data
        return FLASH + offset

    version_at = place(0x400, version.encode() + b"\0")
    name_at = place(0x440, b"MicroPython\0")
    place(0x480, f"MicroPython {version} on 2026-01-01; {machine}\0".encode())
    place(0x500, b"\0_boot.py\0_boot_fat.py\0" + usb)  # every image holds both
    device = (name_at, FLASH + FILESYSTEM_OFFSET, FILESYSTEM_BYTES)
    entries = (
        place(0x600, struct.pack("<H2s2I", 6, b"RP", 0x11A9BC3A, version_at)),
        place(0x620, struct.pack("<H2s3I", 7, b"MP", *device)),
    )
    table_at = place(0x700, struct.pack("<2I", *entries))
    place(0x1D4, struct.pack("<5I", 0x7188EBF2, table_at, table_at + 8, 0, 0xE71AA390))
    return uf2_of({at: bytes(flash[at : at + 256]) for at in range(0, len(flash), 256)}, family)


def used_flash():
    return bytearray(random.Random(1).randbytes(2 * 1024 * 1024))


def drag_and_drop(uf2, flash):
    """Changes `flash` as the boot ROM would, with erratum RP2040-E14.

    The ROM erases at the first it sees of every 16 block *numbers*, and writing only clears bits.
    """
    erased = set()
    for start in range(0, len(uf2), 512):
        address, size, number, count = struct.unpack_from("<4I", uf2, start + 12)
        assert (size, count) == (256, len(uf2) // 512)
        at = address - FLASH
        if number // 16 not in erased:
            erased.add(number // 16)
            flash[at & ~4095 : (at & ~4095) + 4096] = b"\xff" * 4096
        page = int.from_bytes(uf2[start + 32 : start + 288])
        flash[at : at + 256] = (int.from_bytes(flash[at : at + 256]) & page).to_bytes(256)
    return flash
