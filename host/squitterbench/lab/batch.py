"""Grades folders side by side, each in a process of its own, so that none can spoil another."""

import json
import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from squitterbench.board.firmware import exercises
from squitterbench.board.firmware.sources import exercises_in, package_in
from squitterbench.files.errors import InputError
from squitterbench.files.notices import printable
from squitterbench.files.textfile import read_text
from squitterbench.lab import likeness
from squitterbench.lab.grades import NOTHING, WHOLE, Grade, Step
from squitterbench.lab.grading import refused

_PLACE = re.compile(r'^  File "(.+)", line (\d+)', re.MULTILINE)  # as faulthandler writes it
_LONGEST_S = 1_500  # a worker ends itself long before


def work_in(folder: Path) -> dict[str, Path]:
    """The folder of each exercise, or of a whole firmware. That may be one folder down."""
    package = package_in(folder)
    inner = [] if package else sorted(filter(_may_hold_work, folder.iterdir()))
    found: dict[str, Path] = {}
    for name in exercises.NAMES:
        homes = [each for each in (folder, *inner) if (each / f"{name}.py").is_file()]
        homes = [each for each in homes if (name, package_in(each)) != ("lifecycle", each)]
        if len(homes) > 1 and folder not in homes:
            names = " and ".join(each.name for each in homes[:2])
            cause = f"has {name}.py in both {names}. For a class, name each student's folder"
            raise InputError(cause, folder)
        if homes:
            found[name] = homes[0]
    wholes = [each for each in (folder, *inner) if package_in(each)]
    if not found and len(wholes) == 1:
        return {WHOLE: wholes[0]}
    if not found or folder in found.values():
        exercises_in(folder)  # it says what is amiss
    return found


def _may_hold_work(path: Path) -> bool:
    return path.is_dir() and not path.name.startswith((".", "__"))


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
        same_as = _same_as(folders)
        for grades in self._pool.map(lambda folder: self._grade_one(folder, assigned), folders):
            yield [replace(g, same_as=same_as.get((str(g.folder), g.exercise), ())) for g in grades]

    def _grade_one(self, folder: Path, assigned: Sequence[str]) -> list[Grade]:
        try:
            held = work_in(folder)
        except InputError as error:
            return [refused(folder, name, error.cause) for name in assigned or [NOTHING]]
        names = list(assigned or held)
        absent = [name for name in assigned if name not in held]
        grades = {name: refused(folder, name, f"there is no {name}.py") for name in absent}
        while self._is_open and (left := {n: held[n] for n in names if n not in grades}):
            grades |= {grade.exercise: grade for grade in self._in_a_worker(folder, left)}
        return [grades[name] for name in names if name in grades]

    def _in_a_worker(self, folder: Path, work: dict[str, Path]) -> Iterator[Grade]:
        """If the worker dies, the exercise that it was at fails, and the others are left."""
        command = [sys.executable, "-P", "-m", "squitterbench.lab.worker"]
        command.append(str(Path(self._scratch.name, "micropython")))
        command += [str(each) for pair in work.items() for each in pair]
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
        for name, line in zip(work, lines, strict=False):
            try:
                fields = json.loads(line)
                steps = tuple(Step(**step) for step in fields["steps"])
                yield Grade(**fields | {"folder": folder, "exercise": name, "steps": steps})
            except (ValueError, TypeError, KeyError):
                yield refused(folder, name, _last_words(folder, complaint.decode(errors="replace")))
                return


def _same_as(folders: Sequence[Path]) -> dict[tuple[str, str], tuple[str, ...]]:
    """By folder and exercise."""
    answers: dict[str, dict[str, str]] = {}
    for folder in folders:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):  # grading says why
            for name, home in work_in(folder).items():
                with suppress(InputError):
                    answers.setdefault(name, {})[str(folder)] = read_text(home / f"{name}.py")
    answers.pop(WHOLE, None)
    return {
        (owner, name): others
        for name, its in answers.items()
        for owner, others in likeness.alike(name, its).items()
    }


def _last_words(folder: Path, complaint: str) -> str:
    places = (f"{f}: line {n}" for f, n in _PLACE.findall(complaint) if folder in Path(f).parents)
    what = "took too long, and was stopped" if "Timeout" in complaint else "made the grader stop"
    return printable(f"{next(places, folder)}: this {what}")
