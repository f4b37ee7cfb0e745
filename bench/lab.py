"""Grading a class: 30 folders of eight exercises each, some broken and one endless."""

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bench._figure import Figure
from squitterbench.board.firmware import exercises
from tests.lab.work import answered, cut, edited, handed_in

_STUDENTS = 30


def measure() -> Iterator[Figure]:
    right = {name: cut(name, solved=True) for name in exercises.NAMES}
    wrong = [
        ("crc", answered("crc", "while True:\n    pass")),
        ("crc", edited(right["crc"], "0x1FFF409", "0x1FFF408")),
        ("ticks", "def add(:"),
        *((name, cut(name)) for name in exercises.NAMES[3:]),
    ]
    with tempfile.TemporaryDirectory() as name:
        students = [f"student{number}" for number in range(_STUDENTS)]
        for number, student in enumerate(students):
            handed_in(Path(name, student), **right | dict(wrong[number : number + 1]))
        started_s = time.monotonic()
        command = [sys.executable, "-m", "squitterbench", "lab", "grade", *students]
        subprocess.run(command, cwd=name, capture_output=True, timeout=3_600)
        yield Figure("30 folders of 8 exercises", time.monotonic() - started_s, "s", at_most=300)
        with Path(name, "squitter-grades.csv").open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
    failed = {(row["folder"], row["exercise"]) for row in rows if row["result"] == "fail"}
    meant = {(student, each[0]) for student, each in zip(students, wrong, strict=False)}
    yield Figure("grades given", len(rows), "grades", at_least=_STUDENTS * len(right))
    yield Figure("wrong grades", len(failed ^ meant), "grades", at_most=0)
