"""An emulated board behind a serial port, for the same code that talks to a real one."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from squitterbench.board import chips
from squitterbench.board.discovery import EMULATED
from squitterbench.board.flashing.image import load_image
from squitterbench.files.errors import BoardError, InputError

if TYPE_CHECKING:
    from squitterbench.board.emulator.chip import Edge

_BOOT_LIMIT_NS = 1_000_000_000
_POLL_S = 0.01
_ANSWER_S = 8.0
_FIRST_ANSWER_S = 60.0  # it has its imports to do


class Emulator:
    """Boots `image` in a process of its own, and returns once `port` can be opened.

    `files`, by their paths on the board, are there from the start. Emulated time runs at most
    `top_speed` times as fast as real time. `port` is a `socket://` address, which pyserial and
    mpremote open. Like a board's, it is closed at a reset. The methods that reach the pins are
    those of `Chip`.
    """

    def __init__(
        self, image: Path, files: Mapping[str, bytes] | None = None, *, top_speed: float = 1.0
    ) -> None:
        self._image = loaded = load_image(image)
        if loaded.chip != chips.RP2040:
            raise InputError("the emulator is an RP2040: use the image for the first Pico", image)
        flash = loaded.sectors if files is None else loaded.with_files(files)
        self._lock = threading.Lock()
        self._answers: queue.Queue[Any] = queue.Queue()
        # In a session or group of its own, Ctrl-C leaves it running until the capture is finished.
        self._process: Any = subprocess.Popen(
            [sys.executable, "-Pm", "squitterbench.board.emulator.server"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._take_answers, daemon=True).start()
        try:
            self.port = f"{EMULATED}{self._ask((flash, top_speed), _FIRST_ANSWER_S)}"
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
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def wait_for_port(self) -> None:
        limit_ns = self.time_ns() + _BOOT_LIMIT_NS
        while not self._order("is_there"):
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

    def wire_second_chip(
        self, files: Mapping[str, bytes], wires: list[int], back: tuple[int, int], power: int
    ) -> None:
        """In place of any other. It starts when `power` next rises: see `SecondChip`."""
        self._order("wire_second_chip", self._image.with_files(files), wires, back, power)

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
        return self._ask((name, arguments), _ANSWER_S)

    def _ask(self, question: object, patience_s: float) -> Any:
        with self._lock:
            try:
                pickle.dump(question, self._process.stdin)
                self._process.stdin.flush()
                answer = self._answers.get(timeout=patience_s)
            except queue.Empty:
                self._process.kill()
                raise BoardError("the emulator has stopped answering") from None
            except (OSError, ValueError):
                raise BoardError("the emulator has stopped") from None
        if isinstance(answer, BoardError):
            raise answer
        return answer

    def _take_answers(self) -> None:
        with self._process.stdout as answers, contextlib.suppress(EOFError, pickle.PickleError):
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(BoardError("the emulator has stopped"))
