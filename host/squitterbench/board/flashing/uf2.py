"""UF2, the file format that the boot ROM takes by drag and drop."""

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from squitterbench.board import chips
from squitterbench.files.errors import InputError

FLASH_START = 0x1000_0000
FLASH_BYTES_MAX = 16 * 1024 * 1024
PAGE_BYTES = 256
SECTOR_BYTES = 4096
ERASED = b"\xff"

# Two magic numbers, flags, address, payload size, block number and count, family, payload, magic.
_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_NOT_MAIN_FLASH = 0x0001
_HAS_FAMILY = 0x2000
_ABSOLUTE_FAMILY = 0xE48BFF57

Sectors = dict[int, bytes]
"""Whole flash sectors, by their offset from the start of flash."""


class Uf2(NamedTuple):
    chip: chips.Kind
    sectors: Sectors  # gaps within one read as erased
    absolute_block: bytes  # an RP2350 may need it first (erratum E10)


def read_uf2(path: Path) -> Uf2:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from error
    if not content or len(content) % _BLOCK.size:
        raise InputError("not a UF2 file, or one that was cut short", path)

    sectors: dict[int, bytearray] = {}
    missing: set[int] | None = None
    by_family = {chip.family: chip for chip in chips.CHIPS.values()}
    chip, absolute_block = None, b""
    for index, block in enumerate(_BLOCK.iter_unpack(content)):
        first, second, flags, address, size, number, count, family, payload, last = block
        if (first, second, last) != _MAGIC:
            raise InputError("not a UF2 block", path, f"block {index}")
        if flags & _NOT_MAIN_FLASH or not flags & _HAS_FAMILY:
            continue
        if family == chips.RISC_V_FAMILY:
            raise InputError(chips.RISC_V, path)
        if family == _ABSOLUTE_FAMILY and not index:
            absolute_block = content[: _BLOCK.size]
        chip = chip or by_family.get(family)
        if not chip or family != chip.family:
            continue
        offset = address - FLASH_START
        if size != PAGE_BYTES or offset % PAGE_BYTES or not 0 <= offset < FLASH_BYTES_MAX:
            raise InputError("not a page of the flash", path, f"block {index}")
        if missing is None:
            missing = set(range(min(count, FLASH_BYTES_MAX // PAGE_BYTES)))
        missing.discard(number)
        within = offset % SECTOR_BYTES
        sector = sectors.setdefault(offset - within, bytearray(ERASED * SECTOR_BYTES))
        sector[within : within + PAGE_BYTES] = payload[:PAGE_BYTES]

    if chip is None:
        raise InputError("this image is for another chip than the RP2040 or RP2350", path)
    if missing:
        raise InputError(f"block {min(missing)} is missing: download the image again", path)
    return Uf2(chip, {at: bytes(sector) for at, sector in sectors.items()}, absolute_block)


def encode_uf2(sectors: Mapping[int, bytes], chip: chips.Kind) -> bytes:
    """A UF2 file of whole sectors, in order.

    The boot ROM erases one sector for every 16 *blocks*, whatever their addresses (erratum
    RP2040-E14). After a partly filled sector it would erase what it had just written.
    """
    pages = [
        (FLASH_START + offset + within, sectors[offset][within : within + PAGE_BYTES])
        for offset in sorted(sectors)
        for within in range(0, SECTOR_BYTES, PAGE_BYTES)
    ]
    first, second, last = _MAGIC
    return b"".join(
        _BLOCK.pack(
            *(first, second, _HAS_FAMILY, address, PAGE_BYTES, number, len(pages)),
            *(chip.family, page, last),
        )
        for number, (address, page) in enumerate(pages)
    )
