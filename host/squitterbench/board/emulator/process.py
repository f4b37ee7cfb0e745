"""An emulated board behind a serial port, for the same code that talks to a real one."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Mapping
from multiprocessing import Pipe
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from squitterbench.board.flashing.image import load_image
from squitterbench.files.errors import BoardError

if TYPE_CHECKING:
    from squitterbench.board.emulator.chip import Edge

_BOOT_LIMIT_NS = 1_000_000_000
_POLL_S = 0.01


class Emulator:
    """Boots `image` in a process of its own, and returns once `port` can be opened.

    `files`, by their paths on the board, are there from the start. Emulated time runs at most
    `top_speed` times as fast as real time. Like a board's, the port vanishes at a reset and comes
    back. The methods that reach the pins are those of `Chip`.
    """

    def __init__(
        self, image: Path, files: Mapping[str, bytes] | None = None, *, top_speed: float = 1.0
    ) -> None:
        if not hasattr(os, "openpty"):
            raise BoardError("the emulator needs pseudo-terminals: use Linux, macOS or WSL")
        loaded = load_image(image)
        flash = loaded.sectors if files is None else loaded.with_files(files)
        self._folder = tempfile.TemporaryDirectory(prefix="squitter-")
        self.port = str(Path(self._folder.name, "emulator"))
        self._lock = threading.Lock()
        self._orders, far_end = Pipe()
        with far_end:
            # In a session of its own, Ctrl-C leaves it running until the capture is finished.
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-Pm",
                    "squitterbench.board.emulator.server",
                    str(far_end.fileno()),
                ],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
                start_new_session=True,
            )
        try:
            self._orders.send((flash, Path(self.port), top_speed))
            self.wait_for_port()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._orders.close()
        self._folder.cleanup()

    def wait_for_port(self) -> None:
        limit_ns = self.time_ns() + _BOOT_LIMIT_NS
        while not os.path.exists(self.port):
            if self.time_ns() > limit_ns:
                raise BoardError("the image did not start in the emulator: use one for the Pico")
            time.sleep(_POLL_S)

    def time_ns(self) -> int:
        return int(self._order("time_ns"))

    def level(self, pin: int) -> bool:
        return bool(self._order("level", pin))

    def watch(self, pin: int) -> None:
        self._order("watch", pin)

    def take_edges(self, pin: int) -> "list[Edge]":
        return list(self._order("take_edges", pin))

    def drive(self, pin: int, level: bool | None) -> None:
        self._order("drive", pin, level)

    def play(self, changes: Iterable[tuple[int, int, bool]]) -> None:
        self._order("play", list(changes))

    def connect(self, source: int, destination: int) -> None:
        self._order("connect", source, destination)

    def power_cycle(self) -> None:
        self._order("power_cycle")
        self.wait_for_port()

    def unplug(self) -> None:
        """Takes the port away. The board keeps its power."""
        self._order("set_plugged", False)

    def plug_in(self) -> None:
        self._order("set_plugged", True)
        self.wait_for_port()

    def _order(self, name: str, *arguments: object) -> Any:
        with self._lock:
            try:
                self._orders.send((name, arguments))
                answer = self._orders.recv()
            except (EOFError, OSError) as error:
                raise BoardError("the emulator has stopped") from error
        if isinstance(answer, BoardError):
            raise answer
        return answer
