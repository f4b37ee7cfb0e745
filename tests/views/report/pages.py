"""Making pages through the real command line."""

import csv

from click.testing import CliRunner

from squitterbench.cli import main


def squitter(*arguments):
    result = CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output


def make_report(folder, name, *flags, run_flags=(), capture_name="capture.csv"):
    """Runs an input, and reports on its capture. The page lies beside the capture."""
    capture, page = folder / capture_name, folder / "page.html"
    squitter("run", name, "--out", capture, *run_flags)
    squitter("report", capture, "--input", name, "--out", page, *flags)
    return page


def captured(page):
    """The (time, hex) of each frame of the capture beside a page."""
    with page.with_name("capture.csv").open() as file:
        return [(float(row["timestamp"]), row["frame"]) for row in csv.DictReader(file)]
