"""Grades for a terminal, a spreadsheet and a CI server."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from textwrap import indent
from xml.etree.ElementTree import Element, SubElement

from rich.text import Text

from squitterbench.files.notices import printable
from squitterbench.lab.batch import Grade
from squitterbench.views.junit import junit_document, junit_suite

_NOT_TEXT_TO_A_SPREADSHEET = re.compile(r"[\s=+\-@]|\.?\d|(true|false)$", re.IGNORECASE)


def grade_text(grade: Grade, *, in_full: bool) -> Text:
    mark = ("pass", "green") if grade.passed else ("FAIL", "bold red")
    if not in_full:
        rest = f"{printable(grade.folder)}  {_gist(grade)}".rstrip()
        return Text.assemble(mark, f"  {grade.exercise:<10} {rest}")
    title = f"  {grade.exercise:<10} Firmware: {grade.firmware or printable(grade.folder)}"
    return Text.assemble(mark, title, "" if grade.passed else f"\n{indent(grade.detail, '  ')}")


def grades_csv(grades: Iterable[Grade]) -> str:
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(("folder", "exercise", "result", "firmware", "detail"))
    for each in grades:
        result = "pass" if each.passed else "fail"
        cells = (printable(each.folder), each.exercise, result, each.firmware, each.detail)
        writer.writerow(f"'{c}" if _NOT_TEXT_TO_A_SPREADSHEET.match(c) else c for c in cells)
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


def _case(grade: Grade) -> Element:
    case = Element("testcase", classname=str(grade.folder), name=grade.exercise)
    if not grade.passed:
        SubElement(case, "failure", message=_gist(grade)).text = grade.detail
    return case


def _gist(grade: Grade) -> str:
    text = " ".join(grade.detail.split())
    return text if len(text) <= 120 else f"{text[:117]}..."
