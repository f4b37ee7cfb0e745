"""A MicroPython image, and what it says about itself in the Pico SDK's "binary info"."""

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from squitterbench.board import chips
from squitterbench.board.flashing.filesystem import build_filesystem
from squitterbench.board.flashing.uf2 import (
    ERASED,
    FLASH_BYTES_MAX,
    FLASH_START,
    SECTOR_BYTES,
    Sectors,
    encode_uf2,
    read_uf2,
)
from squitterbench.files.errors import InputError

# The first release that loads the machine code in version 6.3 .mpy files.
OLDEST_MICROPYTHON = (1, 23)

# Start marker, the bounds of a table of pointers to entries, one more pointer, end marker.
_HEADER = re.compile(rb"\xf2\xeb\x88\x71(.{8}).{4}\x90\xa3\x1a\xe7", re.DOTALL)
# An entry is its type, a two-letter tag and, in the two used here, at most three words.
_ENTRY = struct.Struct("<H2s3I")
_STRING_ENTRY = (6, b"RP")
_BLOCK_DEVICE_ENTRY = (7, b"MP")
_VERSION_ID = 0x11A9BC3A
_MACHINE = re.compile(rb"[\0;] ?([ -:<-~]+ with RP2(?:040|350))\0")  # alone, or ending the banner

# The name of the USB drive. MicroPython mounts FAT, and not littlefs, exactly when it has one.
_HAS_A_DRIVE = b"Board MSC\0"


@dataclass(frozen=True)
class Image:
    path: Path
    sectors: Sectors
    version: tuple[int, int]
    machine: str  # as in "Raspberry Pi Pico with RP2040"
    filesystem_offset: int
    filesystem_bytes: int
    chip: chips.Kind
    absolute_block: bytes
    wants_fat: bool

    def encoded(self, sectors: Sectors) -> bytes:
        return self.absolute_block + encode_uf2(sectors, self.chip)

    def with_files(self, files: Mapping[str, bytes]) -> Sectors:
        """The image, with a filesystem that holds these files in place of any it had."""
        if self.wants_fat:
            raise InputError(
                "this MicroPython keeps its files in FAT, and would erase the firmware as it "
                "starts: hold BOOTSEL while you plug the board in, and run "
                "`squitter flash --image` without --uf2",
                self.path,
            )
        start = self.filesystem_offset
        program = {offset: data for offset, data in self.sectors.items() if offset < start}
        filesystem = build_filesystem(files, self.filesystem_bytes)
        return program | {start + offset: data for offset, data in filesystem.items()}


def load_image(path: Path) -> Image:
    chip, sectors, absolute_block = read_uf2(path)
    offsets = range(0, max(sectors) + 1, SECTOR_BYTES)
    flash = b"".join(sectors.get(offset, ERASED * SECTOR_BYTES) for offset in offsets)

    version = filesystem = None
    for kind, tag, first, second, third in _entries(flash):
        if (kind, tag) == _STRING_ENTRY and first == _VERSION_ID:
            version = re.match(rb"v(\d+)\.(\d+)", _text(flash, second))
        elif (kind, tag) == _BLOCK_DEVICE_ENTRY and _text(flash, first) == b"MicroPython":
            filesystem = (second - FLASH_START, third)
    if version is None or filesystem is None or not 0 < sum(filesystem) <= FLASH_BYTES_MAX:
        raise InputError("not a MicroPython image: get one from micropython.org/download", path)

    release = (int(version[1]), int(version[2]))
    if release < OLDEST_MICROPYTHON:
        raise InputError(f"{too_old(release)}: get one from micropython.org/download", path)
    named = _MACHINE.search(flash)
    machine = named[1].decode() if named else "board without a name"
    return Image(
        path, sectors, release, machine, *filesystem, chip, absolute_block, _HAS_A_DRIVE in flash
    )


def too_old(release: tuple[int, int]) -> str:
    found, needed = (f"{major}.{minor}" for major, minor in (release, OLDEST_MICROPYTHON))
    return f"MicroPython {found} is too old, the firmware needs {needed} or later"


def _entries(flash: bytes) -> Iterator[tuple[int, bytes, int, int, int]]:
    header = _HEADER.search(flash, 0, SECTOR_BYTES)
    if header is None:
        return
    start, end = (address - FLASH_START for address in struct.unpack("<2I", header[1]))
    if not 0 <= start <= end <= len(flash) or (end - start) % 4:
        return
    for (address,) in struct.iter_unpack("<I", flash[start:end]):
        if 0 <= address - FLASH_START <= len(flash) - _ENTRY.size:
            yield _ENTRY.unpack_from(flash, address - FLASH_START)


def _text(flash: bytes, address: int) -> bytes:
    return flash[address - FLASH_START :][:64].partition(b"\0")[0]
