"""Builds the littlefs filesystem that MicroPython mounts from the RP2040's flash."""

import posixpath
from collections.abc import Mapping
from typing import Any

from littlefs import LittleFS, UserContext

from squitterbench.board.flashing.uf2 import PAGE_BYTES, SECTOR_BYTES, Sectors

_DISK_VERSION = 0x0002_0000  # 2.0, which every MicroPython for the RP2040 mounts


class _Flash(UserContext):
    """Notes every block that littlefs touches.

    Blocks that it only reads count too. A folder is a pair of blocks of which one may stay blank,
    and what a used board still held there could pass for the newer of the two.
    """

    def __init__(self, size_bytes: int) -> None:
        super().__init__(size_bytes)
        self.touched: set[int] = set()

    def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
        self.touched.add(block)
        return super().read(cfg, block, off, size)

    def erase(self, cfg: Any, block: int) -> int:
        self.touched.add(block)
        return super().erase(cfg, block)


def build_filesystem(files: Mapping[str, bytes], size_bytes: int) -> Sectors:
    """The sectors that matter, by offset in the filesystem. The others may hold anything."""
    flash = _Flash(size_bytes)
    filesystem = LittleFS(
        flash,
        block_size=SECTOR_BYTES,
        block_count=size_bytes // SECTOR_BYTES,
        prog_size=PAGE_BYTES,
        disk_version=_DISK_VERSION,
    )
    for name, content in files.items():
        filesystem.makedirs(posixpath.dirname(name), exist_ok=True)
        with filesystem.open(name, "wb") as file:
            file.write(content)
    filesystem.unmount()
    offsets = (block * SECTOR_BYTES for block in sorted(flash.touched))
    return {offset: bytes(flash.buffer[offset : offset + SECTOR_BYTES]) for offset in offsets}
