"""MicroPython's raw prompt on an emulated chip in this process, in emulated time."""

import ast

from squitterbench.boardfile import load_board
from squitterbench.emulator.chip import Chip
from squitterbench.flashing.compile import MAIN, firmware_files
from squitterbench.flashing.image import load_image

_LIMIT_NS = 120_000_000_000


class Console:
    def __init__(self, flash, **options):
        self.chip = Chip(flash, **options)
        self.enter()

    @classmethod
    def with_firmware(cls, image):
        """The firmware is there to import, but does not start."""
        files = firmware_files(load_board("pico"))
        del files[MAIN]
        return cls(load_image(image).with_files(files))

    def enter(self):
        self.chip.usb.write(b"\x03\x01")
        self._read_until(b"to exit\r\n>")

    def execute(self, source):
        self.chip.usb.write(source.encode() + b"\x04")
        output, failure, _ = self._read_until(b"\x04>").removeprefix(b"OK").split(b"\x04")
        assert not failure, failure.decode()
        return output.decode()

    def evaluate(self, expression):
        return ast.literal_eval(self.execute(f"print(repr({expression}))"))

    def _read_until(self, ending):
        text, limit_ns = b"", self.chip.time_ns() + _LIMIT_NS
        while not text.endswith(ending):
            assert self.chip.time_ns() < limit_ns, text
            self.chip.run(1_000_000)
            text += self.chip.usb.read()
        return text
