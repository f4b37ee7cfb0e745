"""``squitter lab``: exercises in which you write a part of the firmware."""

import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from textwrap import fill

import click

from squitterbench.board.firmware import exercises, load_firmware
from squitterbench.cli import EXIT_CHECK_FAILED
from squitterbench.cli._options import FILE, OUTPUT
from squitterbench.files.errors import InputError
from squitterbench.files.notices import quoted
from squitterbench.files.output import replacing
from squitterbench.lab import examples, handout, showing
from squitterbench.lab.batch import Grader, work_in
from squitterbench.lab.grades import WHOLE, Grade
from squitterbench.views.grades import grade_text, grades_csv, grades_gradescope, grades_junit
from squitterbench.views.terminal import console
from squitterbench.views.wording import counted

_LOOK_S = 0.3


@click.group()
def lab() -> None:
    """Write a part of the firmware, and have it graded.

    \b
    Examples:
      squitter lab list
      squitter lab start crc work
      squitter lab grade work --watch
      squitter lab hint work
      squitter lab show work
    """


@lab.command("list")
def list_() -> None:
    """List the exercises."""
    for exercise in map(exercises.load, exercises.NAMES):
        click.echo(f"{exercise.name:<11}{exercise.title}")


@lab.command()
@click.argument("name")
@click.argument("folder", type=FILE)
def start(name: str, folder: Path) -> None:
    """Write the exercise NAME into FOLDER, which may hold others."""
    path = handout.start(exercises.load(name.lower()), folder)
    click.echo(f"Open {path}. It says what to do, and TODO marks the place.")
    click.echo(f"Then: squitter lab grade {quoted(folder)}")


@lab.command("handout")
@click.argument("folder", type=FILE)
def hand_out(folder: Path) -> None:
    """Write the labs without their answers, and every exercise, into FOLDER."""
    handout.course(folder)
    click.echo(
        f"The labs are in {folder / 'docs' / 'labs'}, and the exercises in {folder / 'work'}."
    )


@lab.command()
@click.argument("folder", type=FILE)
@click.argument("name", required=False)
def hint(folder: Path, name: str | None) -> None:
    """Give one more hint on the exercise NAME, or on the one that was saved last."""
    exercise, home = _chosen(folder, name)
    for number, text in enumerate(handout.hints_so_far(exercise, home), start=1):
        title = f"{exercise.name}, hint {number} of {len(exercise.hints)}"
        click.echo(fill(f"{title}: {text}", 80, subsequent_indent="  "))


@lab.command("try")
@click.argument("folder", type=FILE)
@click.argument("name", required=False)
def try_(folder: Path, name: str | None) -> None:
    """Run the examples at the top of the exercise NAME, or of the one that was saved last.

    You may add your own there. For ppm, this draws the pulses.
    """
    exercise, home = _chosen(folder, name)
    holds, report = examples.tried(load_firmware(home, [exercise.name]), exercise.name)
    click.echo(report)
    if not holds:
        raise SystemExit(EXIT_CHECK_FAILED)


def _chosen(folder: Path, name: str | None) -> tuple[exercises.Exercise, Path]:
    """With the folder that it is in."""
    if WHOLE in (held := work_in(folder)):
        raise InputError("holds no exercise: `squitter lab start` writes one", folder)
    latest = max(held, key=lambda each: (held[each] / f"{each}.py").stat().st_mtime_ns)
    exercise = exercises.load((name or latest).lower())
    return exercise, held.get(exercise.name, folder)


@lab.command()
@click.argument("folder", type=FILE)
@click.option(
    "--out",
    type=OUTPUT,
    metavar="FILE.html",
    help="The page to write. Default: flight.html in FOLDER.",
)
def show(folder: Path, out: Path | None) -> None:
    """Fly an aircraft with the work in FOLDER, and write the report on that flight.

    Its callsign is the folder's name. An exercise that cannot run yet is left out.
    """
    from squitterbench.views.report.page import report_page  # it loads slowly

    out = out or OUTPUT.convert(str(folder / "flight.html"), None, None)
    firmware = showing.what_runs(folder, work_in(folder))
    callsign = showing.callsign_of(folder)
    result = showing.judged(showing.flown(firmware, showing.flight(firmware, callsign)))
    with replacing(out, inputs=firmware.files) as file:
        file.write(report_page(result, f"{callsign}, flown by the firmware {firmware}"))
    click.echo(f"Firmware: {firmware}\nReport saved as {out}: {result.headline}")


@lab.command()
@click.argument("folders", nargs=-1, required=True, type=FILE, metavar="FOLDER...")
@click.option(
    "--exercise",
    "assigned",
    multiple=True,
    type=click.Choice(exercises.NAMES, case_sensitive=False),
    help="Grade this one, and fail a folder that lacks it. Repeatable. Default: all that it holds.",
)
@click.option("--watch", is_flag=True, help="Grade again on each save, until Ctrl-C.")
@click.option(
    "--csv",
    type=OUTPUT,
    metavar="FILE",
    help="Write the grades as CSV. Default, for several folders: squitter-grades.csv.",
)
@click.option(
    "--junit",
    type=OUTPUT,
    metavar="FILE",
    help="Write them as JUnit XML. Default, for several folders: squitter-grades.xml.",
)
@click.option(
    "--gradescope",
    type=OUTPUT,
    metavar="FILE",
    help="Write one folder's grades as Gradescope's results.json.",
)
def grade(
    folders: Sequence[Path],
    assigned: Sequence[str],
    watch: bool,
    csv: Path | None,
    junit: Path | None,
    gradescope: Path | None,
) -> None:
    """Grade the exercises in each FOLDER, or the whole firmware that it holds.

    This runs the code in them, with your rights. The exit status is 1 until all of it is right.
    """
    if len(folders) > 1 and gradescope:
        raise click.UsageError("--gradescope takes one folder, as Gradescope does")
    if len(folders) == 1 and not gradescope:  # Gradescope needs a result for an empty folder too
        work_in(folders[0])
    elif len(folders) > 1:
        folders = [folder for folder in dict.fromkeys(folders) if not folder.is_file()] or folders
        csv = csv or OUTPUT.convert("squitter-grades.csv", None, None)
        junit = junit or OUTPUT.convert("squitter-grades.xml", None, None)
    outputs = csv, junit, gradescope
    with Grader() as grader:
        saved = _saves(folders)
        passed = _grade_all(grader, folders, list(dict.fromkeys(assigned)), outputs)
        with suppress(KeyboardInterrupt):
            while watch:
                click.echo("Waiting for a save. Ctrl-C ends this.\n")
                while saved == _saves(folders):
                    time.sleep(_LOOK_S)
                time.sleep(_LOOK_S)  # an editor may save in several steps
                saved, passed = _saves(folders), False
                passed = _grade_all(grader, folders, list(dict.fromkeys(assigned)), outputs)
    if not passed:
        raise SystemExit(EXIT_CHECK_FAILED)


def _grade_all(
    grader: Grader,
    folders: Sequence[Path],
    assigned: Sequence[str],
    outputs: Sequence[Path | None],
) -> bool:
    graded: list[list[Grade]] = []
    with ExitStack() as stack:
        work = tuple(_saves(folders))
        csv_file, junit_file, gradescope_file = (
            stack.enter_context(replacing(path, inputs=work)) if path else None for path in outputs
        )
        for its in grader.grade(folders, assigned):
            graded.append(its)
            for each in its:
                console().print(grade_text(each, in_full=len(folders) == 1), soft_wrap=True)
        grades = [each for its in graded for each in its]
        if csv_file:
            csv_file.write(grades_csv(grades))
        if junit_file:
            junit_file.write(grades_junit(graded))
        if gradescope_file:
            gradescope_file.write(grades_gradescope(grades))
    failed = sum(not each.passed for each in grades)
    where = f" in {counted(len(folders), 'folder')}" * (len(folders) > 1)
    click.echo(
        f"{'FAIL' if failed else 'PASS'}: {len(grades) - failed} of {len(grades)} right{where}."
    )
    if any(outputs):
        click.echo(f"Saved as {' and '.join(str(path) for path in outputs if path)}")
    return not failed


def _saves(folders: Sequence[Path]) -> dict[Path, int]:
    saves = {}
    for folder in folders:
        for path in (path for depth in range(4) for path in folder.glob("*/" * depth + "*.py")):
            with suppress(OSError):
                saves[path] = path.stat().st_mtime_ns
    return saves
