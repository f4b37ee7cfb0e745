"""``squitter check``: judge a capture."""

import json
from pathlib import Path

import click

from squitterbench.check import requirements
from squitterbench.check.headline import required_ids
from squitterbench.cli._judging import Judging, judging_options
from squitterbench.cli._options import FILE, command_under, require_option
from squitterbench.cli._types import is_saved_suite
from squitterbench.files.errors import InputError
from squitterbench.views import faa_table
from squitterbench.views.check_table import render
from squitterbench.views.terminal import console


@click.command()
@click.argument("capture", type=FILE, metavar="CAPTURE|FOLDER")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@click.option("--all", "everything", is_flag=True, help="Give every requirement a row.")
@require_option
@judging_options
def check(
    capture: Path, as_json: bool, everything: bool, require: tuple[str, ...], judging: Judging
) -> None:
    """Judge a capture against the input that was fed, and a rule set.

    Give the same input flags as for the run. Without --input, only what the frames alone can show
    is judged. The exit status is 1 if any requirement fails, and 2 if none could be judged.

    A FOLDER from `squitter suite --save` is judged as a whole, by the rules and the profile in its
    record unless you give others.

    \b
    Examples:
      squitter check demo.csv --input demo
      squitter check demo.csv --input demo --rules baseline --json
      squitter check theirs.csv --input demo --profile theirs.toml --offset auto
      squitter check receiver.csv --recording --faa
      squitter check runs --rules doc9871
    """
    if is_saved_suite(capture):
        from squitterbench.cli._folders import check_folder  # a capture has no need of the suite

        check_folder(capture, judging, require, as_json=as_json)
        return
    required = required_ids(require, [each.id for each in requirements(judging.rules)])
    result = judging.judge(capture).requiring(required)
    if as_json:
        click.echo(json.dumps(result.to_json(), indent=2))
    else:
        pre_check = None
        if result.aircraft:
            pre_check = faa_table.render(result.aircraft, everything=everything, timed=result.timed)
        table = render(result, everything=everything, pre_check=pre_check, command=command_under)
        console().print(table, crop=False)
    headline = result.headline
    if headline.outcome == "nothing":
        raise InputError(f"nothing in {capture} could be judged: {headline.detail}")
    if headline.exit_status:
        raise SystemExit(headline.exit_status)
