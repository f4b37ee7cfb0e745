"""From whatever goes wrong in a firmware, to a file, a line and a sentence."""

import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

from squitterbench.files.errors import InputError, SquitterError
from squitterbench.files.notices import printable

if TYPE_CHECKING:
    from squitterbench.board.firmware import Firmware

_LOOK_S = 0.25
_LOOKS_AT_A_LOOP = 8
_watched_files: set[str] = set()


class FirmwareError(InputError):
    """Reads as any ``InputError``, with the line of code below it."""

    def __init__(
        self, cause: str, path: Path | None, line: int | None = None, text: str = ""
    ) -> None:
        super().__init__(printable(cause)[:400], path, line)
        code = text.split("\n")[line - 1 : line] if line else []
        self.code = printable("".join(code).strip())[:120]

    def __str__(self) -> str:
        return super().__str__() + (f"\n    {self.code}" if self.code else "")


class EndlessLoop(BaseException):
    """Not an ``Exception``, which the loop itself might catch."""


_SENTENCES: dict[type[BaseException], str] = {
    EndlessLoop: "this seems to go on for ever, and was stopped: does the loop ever end?",
    NotImplementedError: "this part is not written yet",
    RecursionError: "this calls itself, or is nested, without end",
    MemoryError: "this takes more memory than there is",
    SystemExit: "firmware must not exit",
    KeyboardInterrupt: "firmware must not raise KeyboardInterrupt",
    ZeroDivisionError: "this divides by zero",
}


def sentence(error: BaseException) -> str:
    if isinstance(error, SyntaxError):
        return f"Python cannot read this: {error.msg}"
    if isinstance(error, ImportError | NameError):
        return str(error)
    return _SENTENCES.get(type(error)) or f"{error} ({type(error).__name__})".lstrip()


def blamed(
    firmware: "Firmware", cause: str, places: Iterable[tuple[str, int]]
) -> InputError | None:
    """``places`` are files and lines, outermost first. The innermost of the owner's is named."""
    sources = {str(part.path): part for parts in firmware.modules.values() for part in parts}
    inside = [(sources[file], line) for file, line in places if file in sources]
    if not inside:
        return None
    source, line = ([place for place in inside if place[0].is_own] or inside)[-1]
    if not source.is_own and (names := [each.path.name for each in firmware.changed.values()]):
        cause += f". This line is as installed, so look at what {' or '.join(names[:4])} gives it"
    return FirmwareError(cause, source.path, line, source.text)


@contextmanager
def blaming(firmware: "Firmware") -> Iterator[None]:
    """Errors that did not come from the firmware go on as they are."""
    try:
        yield
    except (SquitterError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:
        places = [(f.f_code.co_filename, n) for f, n in traceback.walk_tb(error.__traceback__)]
        if isinstance(error, SystemExit) and not firmware.folder:
            raise
        if isinstance(error, SyntaxError) and error.filename and error.lineno:
            places.append((error.filename, error.lineno))
        if found := blamed(firmware, sentence(error), places):
            raise found from error
        if firmware.folder and isinstance(error, AttributeError | TypeError | ImportError):
            cause = f"the bench cannot use this firmware: {sentence(error)}"
            raise FirmwareError(cause, firmware.folder) from error
        raise


def stop_endless_loops(firmware: "Firmware") -> None:
    """From now on, a call into it that does not return gets an ``EndlessLoop``."""
    _watched_files.update(str(part.path) for parts in firmware.modules.values() for part in parts)
    _start_watching()


@cache
def _start_watching() -> None:
    if sys.platform == "emscripten":  # no threads: the page sends this signal every _LOOK_S
        signal.signal(signal.SIGALRM, partial(_look_from_within, {}))
    else:
        threading.Thread(target=_watch, name="endless loops", daemon=True).start()


def _watch() -> None:
    """Looking now and then costs the simulator nothing. Tracing would slow it threefold."""
    import ctypes  # it loads slowly

    calls: dict[tuple[int, FrameType], int] = {}
    while True:
        time.sleep(_LOOK_S)
        now = ((thread, _entry(frame)) for thread, frame in sys._current_frames().items())
        calls = {(thread, call): calls.get((thread, call), 0) + 1 for thread, call in now if call}
        for (thread, _), looks in calls.items():
            if looks > _LOOKS_AT_A_LOOP:
                raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in(ctypes.c_ulong(thread), ctypes.py_object(EndlessLoop))


def _look_from_within(looks: dict[FrameType, int], _: int, innermost: FrameType | None) -> None:
    call = _entry(innermost) if innermost else None
    count = looks.get(call, 0) + 1 if call else 0
    looks.clear()
    if call:
        looks[call] = count
    if count > _LOOKS_AT_A_LOOP:
        raise EndlessLoop


def _entry(innermost: FrameType) -> FrameType | None:
    frames = [frame for frame, _ in traceback.walk_stack(innermost)]
    if any(frame.f_code.co_name == "trace_dispatch" for frame in frames):
        return None  # somebody is in a debugger
    return next((f for f in reversed(frames) if f.f_code.co_filename in _watched_files), None)
