"""The firmware on a MicroPython image in rp2040py, reached through the same code as a board."""

import os
from pathlib import Path

from rich.console import Console

from squitterbench.board.boardfile import Board, load_board
from squitterbench.board.emulator.process import Emulator
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.files.errors import BoardError
from squitterbench.targets.board import BoardTarget

PATIENCE_S = 180.0  # for a write; silence is judged by the emulated clock
_TOP_SPEED = 2.0  # at which the host still has a quarter of a second to top up the queue


class EmulatorTarget(BoardTarget):
    wall_s_per_s = 4.0

    def __init__(self, image: Path | None, board: Board | None = None) -> None:
        if image is None and not os.environ.get("SQUITTER_UF2"):
            raise BoardError(
                "the emulator needs a MicroPython image for the Pico: get one from "
                "micropython.org/download/RPI_PICO, and name it with --image or SQUITTER_UF2"
            )
        self.emulator = Emulator(
            Path(image or os.environ["SQUITTER_UF2"]),
            firmware_files(board or load_board("pico")),
            top_speed=_TOP_SPEED,
        )
        try:
            with Console(stderr=True).status("Starting the firmware in the emulator: about 20 s"):
                super().__init__(
                    self.emulator.port, PATIENCE_S, lambda: self.emulator.time_ns() / 1e9
                )
        except BaseException:
            self.emulator.close()
            raise
        self.description = "emulator"

    def close(self) -> None:
        self._session.close()
        self.emulator.close()
