"""Grades folders side by side, each in a process of its own, so that none can spoil another."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from squitterbench.board.firmware.sources import exercises_in
from squitterbench.files.errors import InputError
from squitterbench.files.notices import printable

WHOLE = "firmware"  # in place of an exercise's name
_PLACE = re.compile(r'^  File "(.+)", line (\d+)', re.MULTILINE)  # as faulthandler writes it
_LONGEST_S = 900  # a worker ends itself long before


@dataclass(frozen=True)
class Grade:
    folder: Path
    exercise: str
    detail: str  # what is wrong; empty for a pass
    firmware: str = ""

    @property
    def passed(self) -> bool:
        return not self.detail


class Grader:
    def __enter__(self) -> Self:
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._pool = ThreadPoolExecutor(os.cpu_count())
        self._workers: list[subprocess.Popen[bytes]] = []
        self._is_open = True
        return self

    def __exit__(self, *_: object) -> None:
        self._is_open = False
        for worker in self._workers:
            worker.kill()
        self._pool.shutdown(cancel_futures=True)
        self._scratch.cleanup()

    def grade(self, folders: Sequence[Path], assigned: Sequence[str] = ()) -> Iterator[list[Grade]]:
        """In order. Without ``assigned`` exercises, each folder is graded on what it holds."""
        return self._pool.map(lambda folder: self._grade_one(folder, assigned), folders)

    def _grade_one(self, folder: Path, assigned: Sequence[str]) -> list[Grade]:
        try:
            held = exercises_in(folder)
        except InputError as error:
            return [Grade(folder, name, error.cause) for name in assigned or ["nothing"]]
        names = list(assigned or held or [WHOLE])
        absent = [name for name in assigned if name not in held]
        grades = {name: Grade(folder, name, f"there is no {name}.py") for name in absent}
        while self._is_open and (left := [name for name in names if name not in grades]):
            grades |= {grade.exercise: grade for grade in self._in_a_worker(folder, left)}
        return [grades[name] for name in names if name in grades]

    def _in_a_worker(self, folder: Path, names: list[str]) -> Iterator[Grade]:
        """If the worker dies, the exercise that it was at fails, and the others are left."""
        command = [sys.executable, "-P", "-m", "squitterbench.lab.worker"]
        command += [str(folder), str(Path(self._scratch.name, "micropython")), *names]
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            worker = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors
            )
            self._workers.append(worker)
            with suppress(subprocess.TimeoutExpired):
                worker.wait(_LONGEST_S)
            worker.kill()
            output.seek(0)
            errors.seek(max(errors.seek(0, os.SEEK_END) - 20_000, 0))
            lines, complaint = output.read(1 << 20).split(b"\n"), errors.read()
        for name, line in zip(names, lines, strict=False):
            try:
                yield Grade(folder, name, **json.loads(line))
            except (ValueError, TypeError):
                yield Grade(folder, name, _last_words(folder, complaint.decode(errors="replace")))
                return


def _last_words(folder: Path, complaint: str) -> str:
    places = (f"{f}: line {n}" for f, n in _PLACE.findall(complaint) if folder in Path(f).parents)
    what = "took too long, and was stopped" if "Timeout" in complaint else "made the grader stop"
    return printable(f"{next(places, folder)}: this {what}")
