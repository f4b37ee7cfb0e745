"""Somebody's program as the unit: it reads a word log, and writes a capture."""

import contextlib
import difflib
import hashlib
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import InputError, NothingWritten, ProgramError
from squitterbench.files.ledger import note_input
from squitterbench.files.notices import notice, printable
from squitterbench.formats import read_capture
from squitterbench.formats.words import write_word_log
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import CAPABILITIES, UNIT_KEYS, Settings
from squitterbench.model.stimulus import Stimulus, Word
from squitterbench.targets.base import OnTick, Target, changes
from squitterbench.targets.process_tree import running

PATIENCE_S = 30.0
_PLACEHOLDERS = ("words", "capture", "duration", "seed", "settings")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_LOOK_S = 0.25
_MOST_PATIENCES = 120  # for a program that writes on and on
_LARGEST_CAPTURE_BYTES = 2**31
_LARGEST_OUTPUT_BYTES = 2**28
_SHOWN_BYTES, _SHOWN_LINES = 4_000, 20
_UNTESTED = {
    "event.*": "a program cannot be given event-driven loads",
    "map.*": "the unit is given no movement area",
    "pulse.*": "the program's capture has no edges",
}


class ProgramTarget(Target):
    """The profile's settings are those that it has when it is given none."""

    wall_s_per_s = 0.01
    lateness_us = 0
    has_status = False

    def __init__(self, command: str, profile: Profile, patience_s: float | None = None) -> None:
        if patience_s is not None and math.isnan(patience_s):
            raise InputError("the timeout must be a number, not nan")
        self._arguments = _split(command)
        _note_inputs(self._arguments)
        self._installed, self._patience_s = profile.settings, patience_s or PATIENCE_S
        self._words = UnitWords(profile)
        if profile.wiring.speed or "pin" in (profile.wiring.on_ground, profile.wiring.standby):
            notice(
                "a program has no pins and no bit rate, so it gets air/ground and standby by word"
            )
        self._takes_settings = "{settings}" in self._arguments
        self.repeats = any("{seed}" in argument for argument in self._arguments)
        main_file = _main_file(self._arguments)
        self.description = f"program {printable(main_file.name)}"
        with contextlib.suppress(OSError), main_file.open("rb") as file:
            self.program_digest = hashlib.file_digest(file, "sha256").hexdigest()

    def cannot_be(self, settings: Settings) -> str:
        if self._takes_settings or not (what := changes(settings, self._installed)):
            return ""
        return f"the unit cannot {what}: the command has no {{settings}}"

    def playable(self, stimulus: Stimulus) -> Stimulus:
        if cause := self.cannot_be(stimulus.settings):
            raise InputError(f"{cause}; add that, or say in a profile how the unit is set")
        heard = self._words.as_heard(stimulus)
        return replace(
            heard,
            source=lambda: (event for event in heard.source() if isinstance(event, Word)),
            untested={**heard.untested, **_UNTESTED},
        )

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """The program keeps to rules of its own."""
        with tempfile.TemporaryDirectory(prefix="squitter-", ignore_cleanup_errors=True) as name:
            words, capture, output = (Path(name, f) for f in ("words.csv", "capture.csv", "output"))
            with words.open("w", encoding="ascii", newline="") as file:
                fed = (event for event in stimulus.events() if isinstance(event, Word))
                write_word_log(file, filter(None, map(self._words.to_unit, fed)))
            trouble = self._execute(self._filled(stimulus, words, capture), capture, output)
            if trouble:
                raise self._error(ProgramError, trouble, output)
            if not _size(capture):
                raise self._error(NothingWritten, "wrote nothing to {capture}", output)
            try:
                frames = list(read_capture(capture))
            except InputError as error:
                cause = str(error).replace(str(capture), "{capture}")
                raise self._error(ProgramError, f"wrote a bad capture: {cause}", output) from None
            if not frames:
                raise self._error(NothingWritten, "wrote no frame to {capture}", output)
            if frames[0].source == UNTIMED:
                raise self._error(ProgramError, "wrote frames without their times", output)
        for frame in frames:
            if on_tick:
                on_tick(min(frame.time_us, stimulus.duration_us))
            yield frame
        if on_tick:
            on_tick(stimulus.duration_us)

    def status(self) -> dict[str, Any]:
        return {}

    def _filled(self, stimulus: Stimulus, words: Path, capture: Path) -> list[str]:
        settings, duration = stimulus.settings, f"{stimulus.duration_us / SECOND:.12g}"
        values = {"words": words, "capture": capture, "duration": duration, "seed": settings.seed}
        keys = (key for key in UNIT_KEYS if getattr(settings, key) is not None)
        # A program may be older than these keys, so it gets only those that somebody stated.
        keys = (key for key in keys if key not in CAPABILITIES or key in settings.stated)
        assignments = [settings.assignment(key) for key in keys]
        return [
            filled
            for argument in self._arguments
            for filled in (
                assignments
                if argument == "{settings}"
                else [_PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), argument)]
            )
        ]

    def _execute(self, arguments: list[str], capture: Path, output: Path) -> str:
        """Returns what went wrong, if anything did."""
        with output.open("wb") as file, contextlib.ExitStack() as stack:
            try:
                process = stack.enter_context(running(arguments, file))
            except OSError as error:
                return f"cannot be started: {error.strerror}"
            trouble = self._wait(process, capture, output)
        if trouble or not process.returncode:
            return trouble
        if process.returncode < 0:
            return f"was killed by {signal.strsignal(-process.returncode) or 'a signal'}"
        return f"ended with exit status {process.returncode}"

    def _wait(self, process: subprocess.Popen[bytes], capture: Path, output: Path) -> str:
        started_s = grew_s = time.monotonic()
        size = 0
        while True:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(min(_LOOK_S, self._patience_s))
                return ""
            now_s = time.monotonic()
            if _size(capture) != size:
                size, grew_s = _size(capture), now_s
            if size > _LARGEST_CAPTURE_BYTES or _size(output) > _LARGEST_OUTPUT_BYTES:
                return "was stopped: it writes without end"
            if now_s - grew_s > self._patience_s:
                idle = f"it has not ended, and wrote no frame for {self._patience_s:g} s"
                return f"hangs: {idle}. If it is only slow, raise --timeout"
            if now_s - started_s > _MOST_PATIENCES * self._patience_s:
                return (
                    f"hangs: it has not ended in {now_s - started_s:.0f} s. --timeout raises that"
                )

    def _error(self, kind: type[ProgramError], trouble: str, output: Path) -> ProgramError:
        with output.open("rb") as file:
            file.seek(max(_size(output) - _SHOWN_BYTES, 0))
            lines = file.read(_SHOWN_BYTES).decode(errors="replace").splitlines()[-_SHOWN_LINES:]
        said = "".join(f"\n  {printable(line)}" for line in lines)
        return kind(f"the {self.description} {trouble}{'. It said:' if said else ''}{said}")


def _split(command: str) -> list[str]:
    try:
        lexer = shlex.shlex(command, posix=True)
        lexer.whitespace_split, lexer.commenters = True, ""
        lexer.escape = "" if os.name == "nt" else lexer.escape  # there it parts folders
        arguments = list(lexer)
    except ValueError as error:
        raise InputError(f"exec: the command cannot be split: {str(error).lower()}") from None
    named = {name for argument in arguments for name in _PLACEHOLDER.findall(argument)}
    for name in named.difference(_PLACEHOLDERS):  # any other braces are the program's own
        if meant := difflib.get_close_matches(name.lower(), _PLACEHOLDERS, 1, 0.8):
            raise InputError(f"exec: {{{name}}} is no placeholder; did you mean {{{meant[0]}}}?")
    if "capture" not in named:
        raise InputError('exec: the command needs {capture}, as in "exec:./unit {words} {capture}"')
    if "settings" in named and "{settings}" not in arguments:
        raise InputError("exec: {settings} becomes several arguments, so it must stand alone")
    if not shutil.which(arguments[0]):
        cause = "is not executable" if Path(arguments[0]).is_file() else "no such program"
        here = Path(arguments[0]).is_file() and Path(arguments[0]).name == arguments[0]
        raise InputError(f"in this folder, write ./{arguments[0]}" if here else cause, arguments[0])
    return arguments


def _note_inputs(arguments: list[str]) -> None:
    """The program, and any file that the command names: also in ``--x=FILE`` or ``sh -c "..."``."""
    parts = re.split(r"""[\s=;<>|&'"]+""", " ".join(arguments))
    values = (argument.partition("=")[2] for argument in arguments)
    for name in (shutil.which(arguments[0]) or "", *arguments, *values, *parts):
        note_input(Path(name))


def _main_file(arguments: list[str]) -> Path:
    """The file that says most: a script rather than its interpreter."""
    files = [each for each in arguments[1:3] if len(each) < 200 and os.path.isfile(each)]
    return Path(files[0] if files else shutil.which(arguments[0]) or arguments[0])


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0
