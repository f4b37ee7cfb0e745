"""``squitter report``: a capture as one HTML page."""

from pathlib import Path

import click

from squitterbench.cli._judging import Judging, judging_options
from squitterbench.cli._options import FILE, OUTPUT
from squitterbench.files.output import replacing
from squitterbench.views.report.page import report_page


@click.command()
@click.argument("capture", type=FILE)
@click.option("--out", type=OUTPUT, required=True, metavar="FILE.html", help="The page to write.")
@judging_options
def report(capture: Path, out: Path, judging: Judging) -> None:
    """Show a capture as one HTML page that works offline.

    It holds a timeline of inputs, frames and deadlines, the verdicts, the intervals, the ground
    track, and each frame's fields and pulses. The flags are those of `squitter check`. The exit
    status is 0 once the page is written, whatever the verdict.

    \b
    Examples:
      squitter report demo.csv --input demo --out demo.html
      squitter report receiver.csv --recording --out receiver.html
    """
    result = judging.judge(capture)
    with replacing(out) as file:
        file.write(report_page(result, capture.name))
    declared = f" Judged with the profile {result.profile}." if result.profile.name else ""
    click.echo(f"Report saved as {out}: {result.headline}{declared}", err=not out.is_file())
