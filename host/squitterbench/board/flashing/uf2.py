"""UF2, the file format that the RP2040's boot ROM takes by drag and drop."""

import struct
from collections.abc import Mapping
from pathlib import Path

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
_RP2040_FAMILY = 0xE48BFF56

Sectors = dict[int, bytes]
"""Whole flash sectors, by their offset from the start of flash."""


def read_uf2(path: Path) -> Sectors:
    """What the file puts in an RP2040's flash. Gaps within a sector read as erased."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from error
    if not content or len(content) % _BLOCK.size:
        raise InputError("not a UF2 file, or one that was cut short", path)

    sectors: dict[int, bytearray] = {}
    missing: set[int] | None = None
    for index, block in enumerate(_BLOCK.iter_unpack(content)):
        first, second, flags, address, size, number, count, family, payload, last = block
        if (first, second, last) != _MAGIC:
            raise InputError("not a UF2 block", path, f"block {index}")
        if flags & _NOT_MAIN_FLASH or not flags & _HAS_FAMILY or family != _RP2040_FAMILY:
            continue
        offset = address - FLASH_START
        if size != PAGE_BYTES or offset % PAGE_BYTES or not 0 <= offset < FLASH_BYTES_MAX:
            raise InputError("not a page of the RP2040's flash", path, f"block {index}")
        if missing is None:
            missing = set(range(min(count, FLASH_BYTES_MAX // PAGE_BYTES)))
        missing.discard(number)
        within = offset % SECTOR_BYTES
        sector = sectors.setdefault(offset - within, bytearray(ERASED * SECTOR_BYTES))
        sector[within : within + PAGE_BYTES] = payload[:PAGE_BYTES]

    if missing is None:
        raise InputError("this image is for another chip than the RP2040", path)
    if missing:
        raise InputError(f"block {min(missing)} is missing: download the image again", path)
    return {offset: bytes(sector) for offset, sector in sectors.items()}


def encode_uf2(sectors: Mapping[int, bytes]) -> bytes:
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
            *(_RP2040_FAMILY, page, last),
        )
        for number, (address, page) in enumerate(pages)
    )
