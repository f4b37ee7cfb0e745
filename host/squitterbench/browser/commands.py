"""The command line itself, so that the page says what a terminal would."""

import io
import shlex
import sys
from collections.abc import Mapping, Sequence
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from squitterbench.browser.plan import Plan, firmware_with
from squitterbench.check import BenchCapture, check_with_advice
from squitterbench.cli import main
from squitterbench.files.errors import InputError
from squitterbench.model.profile import NO_PROFILE
from squitterbench.targets.sim import SimTarget
from squitterbench.views.report.page import report_page


def report(folder: str, capture: str, flags: Sequence[str], typed: str) -> dict[str, Any]:
    """``folder`` holds the visitor's files, and ``typed`` is further flags."""
    with TemporaryDirectory() as scratch, chdir(folder):
        page = Path(scratch, "report.html")
        ending = _squitter(["report", *flags, *_split(typed), f"--out={page}", "--", capture])
        ending["printed"] = ending["printed"].replace(f"Report saved as {page}: ", "")
        return ending | {"page": page.read_text("utf-8") if page.exists() else None}


def explain(text: str, typed: str) -> dict[str, Any]:
    """One frame or word is an argument, and several lines are piped in."""
    given = "-" if "\n" in text.strip() else text.strip()
    return _squitter(["explain", *_split(typed), "--", given], piped=text)


def report_flight(link: Mapping[str, Any], work: Mapping[str, str]) -> dict[str, Any]:
    plan = Plan(link)
    frames = list(SimTarget(firmware_with(work)).run(plan.stimulus, plan.rules))
    result = check_with_advice(BenchCapture(frames), plan.stimulus, plan.rules, profile=NO_PROFILE)
    return {"status": 0, "printed": str(result.headline), "page": report_page(result, "the flight")}


def _split(typed: str) -> list[str]:
    try:
        return shlex.split(typed)
    except ValueError as error:
        raise InputError(str(error).lower(), "the flags") from None


def _squitter(arguments: list[str], piped: str = "") -> dict[str, Any]:
    """Its exit status, and all that it printed."""
    printed, status = io.BytesIO(), None
    stream = io.TextIOWrapper(printed, "utf-8", write_through=True)
    usual_stdin = sys.stdin
    sys.stdin = io.TextIOWrapper(io.BytesIO(piped.encode(errors="replace")), "utf-8")
    try:
        with redirect_stdout(stream), redirect_stderr(stream):
            main(arguments, prog_name="squitter")
    except SystemExit as end:
        status = end.code
    finally:
        sys.stdin = usual_stdin
    return {"status": status or 0, "printed": printed.getvalue().decode(errors="replace")}
