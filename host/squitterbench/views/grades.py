"""Grades for a terminal, a spreadsheet, a CI server and Gradescope."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from textwrap import indent
from xml.etree.ElementTree import Element, SubElement

from rich.text import Text

from squitterbench.files.notices import printable
from squitterbench.lab.grades import NOT_TRIED, PASS, Grade, Step
from squitterbench.views.junit import junit_document, junit_suite

_NOT_TEXT_TO_A_SPREADSHEET = re.compile(r"[\s=+\-@]|\.?\d|(true|false)$", re.IGNORECASE)


def grade_text(grade: Grade, *, in_full: bool) -> Text:
    mark = ("pass", "green") if grade.passed else ("FAIL", "bold red")
    title = f"  {grade.exercise:<10} {grade.points:>2} of {grade.most_points} points"
    if not in_full:
        return Text.assemble(mark, f"{title}  {printable(grade.folder)}  {_gist(grade)}".rstrip())
    steps = ", ".join(f"{step.name}: {step.result}" for step in grade.steps)
    firmware = f"Firmware: {grade.firmware or printable(grade.folder)}"
    body = "\n".join([firmware, grade.detail or grade.shown])
    return Text.assemble(mark, f"{title} ({steps})\n{indent(body, '  ')}")


def grades_csv(grades: Iterable[Grade]) -> str:
    file = io.StringIO()
    writer = csv.writer(file)
    first = ("folder", "exercise", "result", "firmware", "detail")
    writer.writerow((*first, "points", "most_points", "steps", "same_as"))
    for each in grades:
        result = "pass" if each.passed else "fail"
        texts = (printable(each.folder), each.exercise, result, each.firmware, each.detail)
        steps = "; ".join(f"{s.name} {s.points}/{s.most_points}" for s in each.steps)
        numbers = (each.points, each.most_points)
        writer.writerow((*map(_as_text, texts), *numbers, steps, _as_text(_same_as(each))))
    text = file.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # or Excel garbles every accent


def grades_junit(folders: Iterable[Sequence[Grade]]) -> str:
    return junit_document(
        junit_suite(
            str(grades[0].folder),
            {f"firmware.{each.exercise}": each.firmware for each in grades if each.firmware},
            map(_case, grades),
        )
        for grades in folders
    )


def grades_gradescope(grades: Sequence[Grade]) -> str:
    """Its ``results.json``, for one student. Students can read it, so it has no ``same_as``."""
    tests = [
        {
            "name": f"{grade.exercise}: {step.name}",
            "score": step.points,
            "max_score": step.most_points,
            "status": "passed" if step.result == PASS else "failed",
            "output": _output(grade, step),
            "output_format": "text",
        }
        for grade in grades
        for step in grade.steps
    ]
    return json.dumps({"score": sum(g.points for g in grades), "tests": tests}, indent=2) + "\n"


def _output(grade: Grade, step: Step) -> str:
    if step.result == NOT_TRIED:
        return "Not tried, because an earlier step failed."
    return step.detail or (grade.shown if step is grade.steps[-1] else "")


def _as_text(cell: str) -> str:
    return f"'{cell}" if _NOT_TEXT_TO_A_SPREADSHEET.match(cell) else cell


def _same_as(grade: Grade) -> str:
    return printable("; ".join(grade.same_as))


def _case(grade: Grade) -> Element:
    case = Element("testcase", classname=str(grade.folder), name=grade.exercise)
    values: dict[str, object] = {"points": grade.points, "most_points": grade.most_points}
    for step in grade.steps:
        values |= {f"points.{step.name}": step.points, f"most_points.{step.name}": step.most_points}
    if grade.same_as:
        values["same_as"] = _same_as(grade)
    properties = SubElement(case, "properties")
    for name, value in values.items():
        SubElement(properties, "property", name=name, value=str(value))
    if not grade.passed:
        SubElement(case, "failure", message=_gist(grade)).text = grade.detail
    return case


def _gist(grade: Grade) -> str:
    text = " ".join(grade.detail.split())
    return text if len(text) <= 120 else f"{text[:117]}..."
