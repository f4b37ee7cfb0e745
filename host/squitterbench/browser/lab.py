"""The command line's grader, with the page's MicroPython in place of Wasmtime's."""

import importlib
import json
import re
from typing import Any

from squitterbench.lab.grades import NOT_TRIED, Grade, Step
from squitterbench.lab.grading import grade_text
from squitterbench.lab.locked_heap import MicroPython

_FOLDER = "/input"
_START = f'import sys; sys.path.append("{_FOLDER}"); import launch'
_MACHINE_CODE = re.compile(r"^\s*@(\w+\.)?(native|viper)\b", re.MULTILINE)
_NOT_COMPILED = (
    "A browser cannot compile native or viper code: `squitter lab grade` tries that too."
)
_NO_MAP = "The suite's runs with a vehicle's map were left out: they need the command line."
_NO_MICROPYTHON = "This browser is too old to run MicroPython, so the locked heap was not tried."


def warm_up() -> None:
    """Importing this module is all that there is to do."""


def grade(name: str, text: str) -> dict[str, Any]:
    graded = grade_text(name, text, _micropython())
    outcome, notes = "pass" if graded.passed else "fail", []
    if graded.passed and any(step.result == NOT_TRIED for step in graded.steps):
        outcome, notes = "unknown", [_NO_MICROPYTHON]
    elif graded.passed and _MACHINE_CODE.search(text):
        notes = [_NOT_COMPILED]
    if graded.passed and name == "lifecycle":
        notes.append(_NO_MAP)
    place = re.search(rf"(?<![\w/]){name}\.py: line (\d+)", graded.detail)
    return {
        "outcome": outcome,
        "points": _points(graded),
        "steps": [{"name": s.name, "result": s.result, "points": _points(s)} for s in graded.steps],
        "detail": "\n\n".join(filter(None, [graded.detail or graded.shown, *notes])),
        "line": place and int(place[1]),
    }


def _points(of: Grade | Step) -> str:
    return f"{of.points} of {of.most_points}"


def _micropython() -> MicroPython | None:
    """``page`` is a module that web/src/worker.js makes."""
    if not (run := getattr(importlib.import_module("page"), "micropython", None)):
        return None
    job = {"arguments": ["micropython", "-X", "heapsize=64m", "-c", _START], "folder": _FOLDER}
    return lambda files: str(run(json.dumps({**job, "files": files})))
