"""``squitter compare``: one input under several rule sets, or the saved suites of two builds."""

from contextlib import ExitStack
from pathlib import Path

import click

from squitterbench.cli import EXIT_CHECK_FAILED
from squitterbench.cli._options import FILE, OUTPUT, InputOptions, input_options, profile_option
from squitterbench.cli._progress import progress
from squitterbench.cli._types import is_saved_suite
from squitterbench.feed import built_in_scenarios
from squitterbench.files.errors import InputError
from squitterbench.files.output import replacing
from squitterbench.model.profile import Profile
from squitterbench.model.rules import BUILT_IN, load_rules
from squitterbench.views.compare.comparison import Comparison
from squitterbench.views.compare.page import comparison_page
from squitterbench.views.compare.terminal import render
from squitterbench.views.terminal import console


@click.command()
@click.argument("name", metavar="INPUT|FOLDER")
@click.argument("later", type=FILE, required=False, metavar="[FOLDER]")
@click.option(
    "--rules",
    "rule_names",
    multiple=True,
    metavar="NAME|FILE",
    help="A rule set to compare; repeat it for each. One alone joins those built in.",
)
@click.option("--out", type=OUTPUT, metavar="FILE.html", help="Write a page as well.")
@profile_option
@input_options
def compare(
    name: str,
    later: Path | None,
    rule_names: tuple[str, ...],
    profile: Profile,
    out: Path | None,
    inputs: InputOptions,
) -> None:
    """Show where rule sets part on one input, or what changed between two builds.

    INPUT is a built-in scenario (see `squitter scenarios`), a scenario file, a word log or a track.
    The runs are on the simulator. The exit status is 1 if one fails its own check.

    Two folders from `squitter suite --save`, the earlier build first, are compared by their
    verdicts and deadlines. The exit status is then 1 if a requirement went from pass to fail.

    \b
    Examples:
      squitter compare case2
      squitter compare demo --out compare.html
      squitter compare case12 --rules proposed --rules mine.toml
      squitter compare build-41 build-42
    """
    if later:
        from squitterbench.cli._folders import compare_folders  # an input has no need of the suite

        compare_folders((Path(name), later), rule_names, profile, out)
        return
    if name not in built_in_scenarios() and is_saved_suite(Path(name)):
        raise InputError("a saved suite is compared with another: give two folders", name)
    if profile.name:
        raise InputError("--profile goes with two folders; an input is run on our own firmware")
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
