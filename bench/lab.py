"""Grading: mechanical mutants of each right answer, and a class of 30 folders."""

import csv
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

from bench._figure import Figure
from bench._mutation import mutants
from squitterbench.board.firmware import Firmware, exercises
from squitterbench.board.firmware.sources import with_answer
from squitterbench.files.errors import InputError
from squitterbench.lab import locked_heap, micropython
from squitterbench.lab.contracts import CONTRACTS, Contract
from tests.lab.styles import STYLES
from tests.lab.work import answered, cut, edited, handed_in

_STUDENTS = 30
_FURTHER_SEEDS = range(1, 6)
_CORES = 2  # that the target for a class is meant for


def measure() -> Iterator[Figure]:
    yield from _mutants()
    yield from _a_class()


def _mutants() -> Iterator[Figure]:
    """A mutant that passes is tried on five times as many other cases, beside the reference."""
    count, same, allowed, survivors = 0, 0, 0, 0
    for name in exercises.NAMES:
        right = cut(name, solved=True)
        for mutant in mutants(Path("solved", f"{name}.py"), right):
            count += 1
            contracts = _passing(name, mutant.applied_to(right))
            if not contracts:
                continue
            if any(each.fault(seed) for each in contracts for seed in _FURTHER_SEEDS):
                survivors, outcome = survivors + 1, "SURVIVES"
            elif _results(contracts) == _results(_contracts(name, right)):
                same, outcome = same + 1, "gives the same"
            else:
                allowed, outcome = allowed + 1, "differs as the task allows"
            print(f"  {outcome}: {mutant}", file=sys.stderr)
    yield Figure("mutants of the right answers", count, "mutants")
    yield Figure("that pass, and give the same results", same, "mutants")
    yield Figure("that pass, and differ as the task allows", allowed, "mutants")
    yield Figure("that pass, and break the contract", survivors, "mutants", at_most=0)


def _contracts(name: str, text: str) -> list[Contract]:
    firmware = with_answer(Firmware(Path("work")), name, Path(f"{name}.py"), text)
    return [each(firmware, name) for each in CONTRACTS[name]]


def _passing(name: str, text: str) -> list[Contract]:
    """Empty if it fails. The suite is left out, which can only let more of them pass."""
    try:
        contracts = _contracts(name, text)
        fails = any(each.fault() for each in contracts)
        return [] if fails or locked_heap.fault(contracts, micropython.run) else contracts
    except InputError:
        return []


def _results(contracts: list[Contract]) -> list[object]:
    return [each.call(case) for each in contracts for case in each.cases(Random(-1))]


def _a_class() -> Iterator[Figure]:
    """Three styles of every exercise, with some broken and one endless."""
    wrong = [
        ("crc", answered("crc", "while True:\n    pass")),
        ("crc", edited(cut("crc", solved=True), "0x1FFF409", "0x1FFF408")),
        ("ticks", "def add(:"),
        *((name, cut(name)) for name in exercises.NAMES[5:]),
    ]
    with tempfile.TemporaryDirectory() as name:
        students = [f"student{number}" for number in range(_STUDENTS)]
        for number, student in enumerate(students):
            right = {n: (cut(n, solved=True), *STYLES[n])[number % 3] for n in exercises.NAMES}
            handed_in(Path(name, student), **right | dict(wrong[number : number + 1]))
        before = os.times()
        command = [sys.executable, "-m", "squitterbench", "lab", "grade", *students]
        subprocess.run(command, cwd=name, capture_output=True, timeout=3_600)
        cpu_s = sum(os.times()[2:4]) - sum(before[2:4])  # of children, in both modes
        what = f"30 folders of {len(exercises.NAMES)} exercises, CPU time over {_CORES} cores"
        yield Figure(what, cpu_s / _CORES, "s", at_most=300)
        with Path(name, "squitter-grades.csv").open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
    failed = {(row["folder"], row["exercise"]) for row in rows if row["result"] == "fail"}
    meant = {(student, each[0]) for student, each in zip(students, wrong, strict=False)}
    yield Figure("grades given", len(rows), "grades", at_least=_STUDENTS * len(exercises.NAMES))
    yield Figure("wrong grades", len(failed ^ meant), "grades", at_most=0)
