"""MicroPython's raw prompt on an emulated chip in this process, in emulated time."""

import ast
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.chip import new_chip
from squitterbench.board.flashing.compile import MAIN, firmware_files
from squitterbench.board.flashing.image import load_image
from squitterbench.files.errors import BoardError

_LIMIT_NS = 120_000_000_000


class Console:
    def __init__(self, flash: Mapping[int, bytes], *, skip_loops: bool = True) -> None:
        self.chip = new_chip(flash, skip_loops=skip_loops)
        self.enter()

    @classmethod
    def with_firmware(cls, image: Path, other_files: Mapping[str, bytes] | None = None) -> Self:
        """The firmware is there to import, but does not start."""
        files = firmware_files(load_board("pico")) | dict(other_files or {})
        del files[MAIN]
        return cls(load_image(image).with_files(files))

    def enter(self) -> None:
        self.chip.usb.write(b"\x03\x01")
        self._read_until(b"to exit\r\n>")

    def execute(self, source: str) -> str:
        self.chip.usb.write(source.encode() + b"\x04")
        output, failure, _ = self._read_until(b"\x04>").removeprefix(b"OK").split(b"\x04")
        if failure:
            raise BoardError(failure.decode())
        return output.decode()

    def evaluate(self, expression: str) -> Any:
        return ast.literal_eval(self.execute(f"print(repr({expression}))"))

    def _read_until(self, ending: bytes) -> bytes:
        text, limit_ns = b"", self.chip.time_ns() + _LIMIT_NS
        while not text.endswith(ending):
            if self.chip.time_ns() > limit_ns:
                raise BoardError(f"MicroPython did not come back to its prompt: {text!r}")
            self.chip.run(1_000_000)
            text += self.chip.usb.read()
        return text
