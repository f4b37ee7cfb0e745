"""Installs the firmware on a board that runs MicroPython.

It may be cut off at any point and repeated. Each file is verified under a draft name and then
renamed, and main.py is absent from the first change to the last, so a mixture never runs.
"""

import hashlib
import itertools
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from squitterbench.board import boardfile, chips
from squitterbench.board.boardfile import Board
from squitterbench.board.flashing.compile import BOARD_FILE, MAIN, MPY_FORMAT, PACKAGE, wiring_file
from squitterbench.board.flashing.image import OLDEST_MICROPYTHON, too_old
from squitterbench.board.flashing.prompt import Prompt, open_prompt
from squitterbench.board.flashing.wiring import choose_board
from squitterbench.board.link import Greeting, greet
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import notice, printable

OnProgress = Callable[[int, int], None]
"""Called with the bytes written so far, and the bytes to write."""

GREETING_PATIENCE_S = 90.0  # an emulated board starts far more slowly than a real one

_SENSE_USB = "(lambda Pin: Pin(24, Pin.IN, Pin.PULL_DOWN)())(__import__('machine').Pin)"
_DRAFT = f"{PACKAGE}/draft"
_OURS = [PACKAGE, BOARD_FILE, MAIN]
_INSTALL_IMAGE = (
    "get an image from micropython.org/download, hold BOOTSEL while you plug the board in, "
    "and run `squitter flash --image FILE.uf2`"
)


@dataclass(frozen=True)
class Installed:
    greeting: Greeting
    files_verified: int
    files_written: int


def install(
    port: str,
    program: Mapping[str, bytes],
    board: Board | None,
    on_progress: OnProgress = lambda done, total: None,
) -> Installed:
    """Installs, verifies, restarts and greets. Without `board`, stored wiring is kept."""
    with open_prompt(port) as prompt:
        machine = _check_micropython(prompt, port)
        update = _Update(prompt, port)
        files = {**program, BOARD_FILE: update.choose_wiring(board, machine)}
        files_written = update.apply(files, on_progress)
    try:
        return Installed(greet(port, GREETING_PATIENCE_S), len(files), files_written)
    except BoardError as error:
        raise BoardError(
            f"{port}: the firmware is installed and verified, but did not start: to see why, "
            f"run `mpremote connect {port} repl` and press Ctrl-D"
        ) from error


def _check_micropython(prompt: Prompt, port: str) -> str:
    """Returns the name that MicroPython gives the hardware."""
    machine, release, mpy_format = prompt.evaluate(
        "(os.uname().machine, tuple(sys.implementation.version)[:2],"
        " getattr(sys.implementation, '_mpy', 0) & 0x3FF)"
    )
    machine = printable(machine)
    if machine.endswith("RISCV"):
        raise BoardError(f"{port}: {chips.RISC_V}")
    if not chips.chip_of(machine):
        raise BoardError(f"{port}: this is a {machine}; the firmware needs an RP2040 or RP2350")
    if release < OLDEST_MICROPYTHON:
        raise BoardError(f"{port}: {too_old(release)}: {_INSTALL_IMAGE}")
    if mpy_format != MPY_FORMAT:
        raise BoardError(
            f"{port}: MicroPython {release[0]}.{release[1]} cannot load this compiled firmware: "
            f"upgrade squitterbench, or go back to 1.29: {_INSTALL_IMAGE}"
        )
    return machine


class _Update:
    def __init__(self, prompt: Prompt, port: str) -> None:
        self._prompt = prompt
        self._port = port
        self._present = prompt.digests(_OURS)
        self._stored = prompt.read(BOARD_FILE) if self._present.get(BOARD_FILE) else b""

    def choose_wiring(self, board: Board | None, machine: str) -> bytes:
        stored = _as_wiring(self._stored)
        if board or not stored:
            is_told = board or machine != "Raspberry Pi Pico with RP2040"
            senses_usb = bool(is_told or self._prompt.evaluate(_SENSE_USB))
            return wiring_file(choose_board(board, machine, self._port, senses_usb))
        if stored["version"] != boardfile.FORMAT:
            cause = "another release of squitterbench stored its wiring"
            raise BoardError(f"{self._port}: {cause}: name the board file again with --board")
        return self._stored

    def apply(self, files: Mapping[str, bytes], on_progress: OnProgress) -> int:
        """Makes the board hold exactly these files of ours. Returns how many it wrote."""
        folders = {str(PurePosixPath(path).parent) for path in files} - {"/"}
        wanted = dict.fromkeys(folders) | {path: _digest(data) for path, data in files.items()}
        if self._present == wanted:
            return 0

        if MAIN in self._present:
            if self._present.pop(MAIN) == wanted[MAIN]:
                self._prompt.call("remove", MAIN)
            else:
                self._set_aside(MAIN)
        if BOARD_FILE in self._present and not _as_wiring(self._stored):
            self._set_aside(BOARD_FILE)
        self._arrange_package(wanted)

        changed = [path for path in files if self._present.get(path) != wanted[path]]
        changed.sort(key=lambda path: (path == MAIN, path != BOARD_FILE))
        done, total = 0, sum(len(files[path]) for path in changed)

        def on_written(count: int) -> None:
            on_progress(done + count, total)

        for path in changed:
            self._write(path, files[path], on_written)
            done += len(files[path])
        return len(changed)

    def _arrange_package(self, wanted: Mapping[str, bytes | None]) -> None:
        """Removes strays, since a .py file would be imported in place of our .mpy."""
        for path, digest in sorted(self._present.items(), reverse=True):
            is_stray = path not in wanted or (digest is None) != (wanted[path] is None)
            if is_stray and path.startswith(PACKAGE):
                self._prompt.call("rmdir" if digest is None else "remove", path)
                del self._present[path]
        for path in sorted(wanted):
            if wanted[path] is None and path not in self._present:
                self._prompt.call("mkdir", path)

    def _write(self, path: str, content: bytes, on_written: Callable[[int], None]) -> None:
        self._prompt.write(_DRAFT, content, on_written)
        if self._prompt.digests([_DRAFT]) != {_DRAFT: _digest(content)}:
            raise BoardError(
                f"{self._port}: {path} reads back wrongly: flash again, and if that fails too, "
                "try another cable or board"
            )
        self._prompt.call("rename", _DRAFT, path)

    def _set_aside(self, path: str) -> None:
        taken = self._prompt.call("listdir", "/")
        theirs = PurePosixPath(path)
        names = (f"{theirs.stem}.saved{number}{theirs.suffix}" for number in itertools.count(1))
        name = next(name for name in names if name not in taken)
        self._prompt.call("rename", path, f"/{name}")
        notice(f"the board's own {theirs.name} is kept on it as {name}", self._port)


def _as_wiring(content: bytes) -> dict[str, Any] | None:
    """None for a board.json that some other program keeps."""
    try:
        stored = json.loads(content)
    except ValueError:
        return None
    return stored if isinstance(stored, dict) and {"version", "modulator"} <= set(stored) else None


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
