"""``squitter report``: a capture as one HTML page."""

from pathlib import Path

import click

from squitterbench.cli._judging import Judging, judging_options
from squitterbench.cli._options import FILE, OUTPUT
from squitterbench.cli._types import is_saved_suite
from squitterbench.files.errors import InputError
from squitterbench.files.output import replacing
from squitterbench.views.report.page import report_page


@click.command()
@click.argument("capture", type=FILE, metavar="CAPTURE|FOLDER")
@click.option("--out", type=OUTPUT, required=True, metavar="FILE.html", help="The page to write.")
@click.option("--run", metavar="NAME", help="Show this one run of a folder, frame by frame.")
@judging_options
def report(capture: Path, out: Path, run: str | None, judging: Judging) -> None:
    """Show a capture as one HTML page that works offline.

    It holds a timeline of inputs, frames and deadlines, the verdicts, the intervals, the ground
    track, and each frame's fields and pulses. The flags are those of `squitter check`. The exit
    status is 0 once the page is written, whatever the verdict.

    A FOLDER from `squitter suite --save` becomes a test record to hand over: every requirement,
    and a timeline of each failure.

    \b
    Examples:
      squitter report demo.csv --input demo --out demo.html
      squitter report receiver.csv --recording --out receiver.html
      squitter report runs --out record.html
    """
    if is_saved_suite(capture):
        from squitterbench.cli._folders import report_folder  # a capture has no need of the suite

        report_folder(capture, judging, run, out)
        return
    if run is not None:
        raise InputError(
            "--run picks a run from the folder of a suite, and this is no folder", capture
        )
    result = judging.judge(capture)
    with replacing(out) as file:
        file.write(report_page(result, capture.name))
    declared = f" Judged with the profile {result.profile}." if result.profile.name else ""
    click.echo(f"Report saved as {out}: {result.headline}{declared}", err=not out.is_file())
