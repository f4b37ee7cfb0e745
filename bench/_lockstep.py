"""A flashed board on an emulated chip in this process. Its time passes only while it is awaited."""

from pathlib import Path
from typing import Any
from unittest import mock

from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.chip import new_chip
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.board.flashing.image import load_image
from squitterbench.decode.demodulate import demodulate
from squitterbench.model.capture import Frame
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.tester import TesterTarget


class LockstepBoard:
    """To the host's code it is a serial port."""

    def __init__(
        self,
        image: Path,
        name: str = "pico",
        files: dict[str, bytes] | None = None,
        chip: Any = None,
    ) -> None:
        self.wiring = load_board(name)
        files = firmware_files(self.wiring) | (files or {})
        self.chip: Any = chip or new_chip(load_image(image).with_files(files))
        self.chip.watch(self.wiring.output)

    def connect(self) -> BoardTarget:
        with mock.patch("squitterbench.board.link.session.open_port", return_value=self):
            return BoardTarget("lockstep", patience_s=600)

    def connect_tester(self, profile: Profile = NO_PROFILE) -> TesterTarget:
        with mock.patch("squitterbench.board.link.session.open_port", return_value=self):
            return TesterTarget("lockstep", profile, patience_s=600)

    def frames_in(self, seconds: float) -> list[Frame]:
        """As the emulator sees them on the output pin."""
        self.chip.take_edges(self.wiring.output)
        self.chip.run(round(seconds * 1e9))
        edges = self.chip.take_edges(self.wiring.output)
        return list(demodulate([edge.time_ns for edge in edges], "emulator", 8))

    @property
    def in_waiting(self) -> int:
        return len(self.chip.usb.from_board)

    def read(self, most: int) -> bytes:
        if most and not self.in_waiting:
            self.chip.run(2_000_000)
        return bytes(self.chip.usb.read(most))

    def write(self, data: bytes) -> None:
        self.chip.usb.write(data)

    def close(self) -> None:
        pass
