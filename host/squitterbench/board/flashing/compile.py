"""Compiles the firmware with mpy-cross, and lists the files that a board needs."""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from squitterbench.board.boardfile import Board
from squitterbench.files import bundled
from squitterbench.files.errors import BoardError, InputError

PACKAGE = "/squitterfw"
BOARD_FILE = "/board.json"
MAIN = "/main.py"

# What MicroPython calls `sys.implementation._mpy & 0x3FF` when it can load these files: 6.3.
MPY_FORMAT = 0x306

_EMITTER = re.compile(rb"^( *)@(viper|native)\b", re.MULTILINE)


def firmware_files(board: Board) -> dict[str, bytes]:
    """Everything that flashing writes, by its path on the board."""
    return program_files() | {BOARD_FILE: wiring_file(board)}


def wiring_file(board: Board) -> bytes:
    return json.dumps(board.for_firmware()).encode()


def program_files() -> dict[str, bytes]:
    """The files that are the same on every board."""
    files = {}
    for source in sorted(bundled.FIRMWARE_PACKAGE.rglob("*.py")):
        name = source.relative_to(bundled.FIRMWARE_PACKAGE).as_posix()
        files[f"{PACKAGE}/{name.removesuffix('.py')}.mpy"] = compile_module(source, name)
    files[MAIN] = bundled.FIRMWARE_MAIN.read_bytes()
    return files


def compile_module(source: Path, name: str) -> bytes:
    """One module as .mpy, called `name` in tracebacks."""
    options = ["-march=armv6m", "-s", name]
    text, marked = _EMITTER.subn(rb"\1@micropython.\2", source.read_bytes())
    if marked:
        text = text.replace(b") -> None:", b"):")  # mypy needs this annotation; viper refuses it
    with tempfile.TemporaryDirectory() as folder:
        copy, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        copy.write_bytes(text)
        command = [_compiler(), *options, "-o", str(output), str(copy)]
        compiler = subprocess.run(command, capture_output=True, text=True, timeout=60)
        complaint = compiler.stderr
        if compiler.returncode:
            line = re.search(r", line (\d+)", complaint)
            cause = complaint.strip().rpartition("\n")[2]
            raise InputError(f"mpy-cross: {cause}", source, int(line[1]) if line else None)
        compiled = output.read_bytes()
    if compiled[1] != MPY_FORMAT & 0xFF or (marked and compiled[2] & 3 != MPY_FORMAT >> 8):
        raise BoardError(f"{_compiler()} is of another MicroPython release: build that of 1.28")
    return compiled


def _compiler() -> str:
    try:
        import mpy_cross
    except (ImportError, SystemExit):  # it exits when its wheel has no program for this machine
        if found := shutil.which("mpy-cross"):
            return found
        raise BoardError(
            "flashing and the emulator need mpy-cross, which is not installed: try `pip install "
            "mpy-cross`, or build it from MicroPython 1.28's source and put it on PATH"
        ) from None
    return str(mpy_cross.mpy_cross)
