"""``squitter compare``: one input under several rule sets."""

from contextlib import ExitStack
from pathlib import Path

import click

from squitterbench.cli import EXIT_CHECK_FAILED
from squitterbench.cli._options import OUTPUT, InputOptions, input_options
from squitterbench.cli._progress import progress
from squitterbench.files.output import replacing
from squitterbench.model.rules import BUILT_IN, load_rules
from squitterbench.views.compare.comparison import Comparison
from squitterbench.views.compare.page import comparison_page
from squitterbench.views.compare.terminal import render
from squitterbench.views.terminal import console


@click.command()
@click.argument("name", metavar="INPUT")
@click.option(
    "--rules",
    "rule_names",
    multiple=True,
    metavar="NAME|FILE",
    help="A rule set to compare; repeat it for each. One alone joins those built in.",
)
@click.option("--out", type=OUTPUT, metavar="FILE.html", help="Write a page as well.")
@input_options
def compare(name: str, rule_names: tuple[str, ...], out: Path | None, inputs: InputOptions) -> None:
    """Run one input under each rule set, and show where they part.

    INPUT is a built-in scenario (see `squitter scenarios`), a scenario file, a word log or a track.
    The runs are on the simulator. The exit status is 1 if one fails its own check.

    \b
    Examples:
      squitter compare case2
      squitter compare demo --out compare.html
      squitter compare case12 --rules proposed --rules mine.toml
    """
    rule_sets = [load_rules(each) for each in rule_names]
    if len(rule_sets) < 2:
        built_in = [load_rules(each) for each in BUILT_IN]
        rule_sets = built_in + [rules for rules in rule_sets if rules not in built_in]
    stimulus = inputs.load(name)
    with ExitStack() as stack:
        file = stack.enter_context(replacing(out)) if out else None
        with progress(stimulus.name, len(rule_sets) * stimulus.duration_us) as show_progress:
            comparison = Comparison(stimulus, rule_sets, show_progress)
        if file:
            file.write(comparison_page(comparison))
    console().print(render(comparison))
    if out:
        click.echo(f"Page saved as {out}")
    if not comparison.passed:
        raise SystemExit(EXIT_CHECK_FAILED)
