"""The process that grades a student's work: KEPT [NAME FOLDER]... It prints a line of JSON each."""

import faulthandler
import json
import sys
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path

from squitterbench.api import Scenario
from squitterbench.board.firmware import Firmware, load_firmware
from squitterbench.board.flashing.compile import compile_module
from squitterbench.check import check
from squitterbench.files.errors import BoardError
from squitterbench.lab import grading
from squitterbench.lab.grades import WHOLE, Grade
from squitterbench.model.rules import load_rules

_LONGEST_S = 60  # for what no exception can stop, such as one vast multiplication
_LONGEST_SUITE_S = 600
_MOST_BYTES = 1 << 30


def grade(folder: Path, name: str, kept: Path | None = None) -> Grade:
    """``kept`` is a file for the compiled MicroPython."""

    def locked_heap(files: dict[str, str]) -> str:
        from squitterbench.lab import micropython  # it loads slowly

        return micropython.run(files, kept)

    def on_a_board(firmware: Firmware) -> str:
        with suppress(BoardError):  # where mpy-cross is not to be had
            for module in firmware.changed:
                compile_module(module, firmware)
        return _fault_of_a_whole_unit(firmware, kept) if name == WHOLE else ""

    load = partial(load_firmware, folder, [] if name == WHOLE else [name])
    return grading.grade(folder, name, load, locked_heap, on_a_board)


def _fault_of_a_whole_unit(firmware: Firmware, kept: Path | None) -> str:
    """With the largest numbers that the arithmetic can meet, across the wrap of the ticks."""
    from squitterbench.lab import micropython

    scenario = Scenario(8, latitude=-86.9, longitude=179.9, altitude_ft=50_000, groundspeed_kt=900)
    scenario.set(at=1.5, altitude_ft=126_000).set(at=2.5, altitude_ft=-900)
    scenario.set(at=3.8, on_ground=True, groundspeed_kt=20)
    scenario.fail("position", at=5.2).fail("altitude", at=6, by="parity")
    stimulus, rules = scenario.stimulus(), load_rules()
    frames = micropython.play(firmware, stimulus, rules, kept).frames
    if failures := check(frames, stimulus, rules).failures:
        return f"On MicroPython, though not on this Python:\n{grading.described(failures)}"
    return ""


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))


if __name__ == "__main__":
    _limit_memory()
    for each, where in zip(sys.argv[2::2], sys.argv[3::2], strict=True):
        is_long = each in (WHOLE, "lifecycle")
        faulthandler.dump_traceback_later(_LONGEST_SUITE_S if is_long else _LONGEST_S, exit=True)
        graded = asdict(grade(Path(where), each, Path(sys.argv[1])))
        print(json.dumps(graded, default=str), flush=True)
