"""Compiles the firmware with mpy-cross, and lists the files that a board needs."""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from squitterbench.board.boardfile import Board
from squitterbench.board.firmware import INSTALLED, Firmware, sources
from squitterbench.board.firmware.blame import blamed, blaming
from squitterbench.board.flashing.names import shortened
from squitterbench.files.errors import BoardError, InputError

PACKAGE = "/squitterfw"
BOARD_FILE = "/board.json"
MAIN = "/main.py"

# What MicroPython calls `sys.implementation._mpy & 0x3FF` when it can load these files: 6.3.
MPY_FORMAT = 0x306

_IN_PIO0 = {"hw/ppm_pio.py", "hw/probe.py", "hw/trigger.py"}
_EMITTER = re.compile(rb"^( *)@(?:micropython\.)?(viper|native)\b", re.MULTILINE)
_OWN_IMPORT = re.compile(rb"^from squitterfw import ([\w, ]+)$", re.MULTILINE)
_MARKERS = {b"Any", b"Callable", b"const", b"native", b"viper", b"ptr8", b"ptr32"}


def firmware_files(board: Board, firmware: Firmware = INSTALLED) -> dict[str, bytes]:
    """Everything that flashing writes, by its path on the board."""
    return program_files(firmware, board) | {BOARD_FILE: wiring_file(board)}


def wiring_file(board: Board) -> bytes:
    return json.dumps(board.for_firmware()).encode()


def program_files(firmware: Firmware = INSTALLED, board: Board | None = None) -> dict[str, bytes]:
    """The files that are the same on every board. They must fit `board`, or else a usual one."""
    if firmware.changed.keys() & {"hw/ppm_pio.py", "hw/ppm_fifo.py"}:
        from squitterbench.board.pulses import makes_the_usual_pulses

        with blaming(firmware):  # a board assembles it as it starts, and would only fall silent
            makes_the_usual_pulses(firmware)
    if firmware.changed.keys() & _IN_PIO0 and (not board or board.modulator == "pio"):
        from squitterbench.board.pio_room import lack_of_room

        with blaming(firmware):
            if error := lack_of_room(firmware, has_trigger=not board or board.trigger is not None):
                raise error
    files = {
        f"{PACKAGE}/{name.removesuffix('.py')}.mpy": compile_module(name, firmware)
        for name in firmware.modules.keys() - {sources.MAIN}
    }
    return dict(sorted(files.items())) | {MAIN: firmware.text_for_a_board(sources.MAIN).encode()}


def compile_module(name: str, firmware: Firmware = INSTALLED) -> bytes:
    """One module as .mpy."""
    source, *others = firmware.modules[name]
    options = ["-march=armv6m", "-s", source.path.name if others else name]  # for tracebacks
    text, marked = _EMITTER.subn(rb"\1@micropython.\2", firmware.text_for_a_board(name).encode())
    if not firmware.folder:  # other people's code may use these names in other ways
        text = _OWN_IMPORT.sub(_without_markers, text)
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
            cause = "MicroPython cannot compile this: " + complaint.strip().rpartition("\n")[2]
            place = firmware.place_of(name, int(line[1]) if line else 1)
            raise blamed(firmware, cause, [place]) or InputError(cause, source.path)
        compiled = output.read_bytes()
    if compiled[1] != MPY_FORMAT & 0xFF or (marked and compiled[2] & 3 != MPY_FORMAT >> 8):
        raise BoardError(f"{_compiler()} is of another MicroPython release: build that of 1.28")
    return shortened(compiled, name, firmware)


def _without_markers(found: re.Match[bytes]) -> bytes:
    """Only the compiler reads these names, but each import of one would stay on the heap."""
    needed = [name for name in found[1].split(b", ") if name not in _MARKERS]
    return b"from squitterfw import " + b", ".join(needed) if needed else b""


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
