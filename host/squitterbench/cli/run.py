"""``squitter run``"""

from contextlib import ExitStack
from pathlib import Path

import click

from squitterbench.cli._options import (
    OUTPUT,
    Connect,
    InputOptions,
    input_options,
    profile_option,
    rules_option,
    target_options,
)
from squitterbench.cli._playing import play
from squitterbench.cli._run_files import RunFiles
from squitterbench.cli._run_summary import heading, run_warnings
from squitterbench.cli._serving import serving_options
from squitterbench.cli._word_log import playable_on
from squitterbench.files.errors import visible
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.targets.serving import Serving
from squitterbench.views.summary import Summary
from squitterbench.views.summary_table import summary_lines, word_lines


@click.command()
@click.argument("name", metavar="INPUT")
@click.option("--out", type=OUTPUT, metavar="CAPTURE.csv", help="Save the frames.")
@rules_option
@profile_option
@target_options
@click.option("--pulses", is_flag=True, help="Read the frames from the PIO program's edges.")
@click.option(
    "--save-words",
    type=OUTPUT,
    metavar="WORDS.csv",
    help="Save the words that were fed, with what the live view's keys did to them.",
)
@click.option("--no-view", is_flag=True, help="No live view in real-time and board runs.")
@input_options
@serving_options
def run(
    name: str,
    out: Path | None,
    rules: RuleSet,
    connect: Connect,
    profile: Profile,
    pulses: bool,
    save_words: Path | None,
    no_view: bool,
    inputs: InputOptions,
    serving: Serving,
) -> None:
    """Feed the unit, and capture what it sends.

    INPUT is a built-in scenario (see `squitter scenarios`), a scenario file, a word log or a track.
    In real time and on a board, a live view shows the timers, and its keys fail each input.

    \b
    Examples:
      squitter run demo
      squitter run case2 --rules baseline --out case2.csv
      squitter run cruise --real-time --out mine.csv
      squitter run drive.gpx --device vehicle --flight-id TUG7
      squitter run demo --target /dev/ttyACM0 --out pin.csv
    """
    given = inputs.load(name, profile, to_run=True)
    summary = Summary()
    with ExitStack() as stack:
        files = RunFiles(stack, out, save_words)
        target = stack.enter_context(connect(pulses=pulses, profile=profile))
        stimulus = playable_on(target, given)
        relay = stack.enter_context(serving.open(lambda line: click.echo(line, err=True)))
        can_follow = target.has_status or target.has_wires
        is_live = not no_view and can_follow and (serving.is_real_time or target.wall_s_per_s >= 1)
        fed, keys_were_used, cut_short = play(
            stimulus, rules, target, relay, [summary.add, *files.sinks], live=is_live
        )
        messages = summary.finished(fed.duration_us)
        if cut_short and not any(seen.frames for seen in messages.values()):
            raise cut_short  # with nothing to keep, an earlier capture stays as it was
        status = {} if cut_short or not target.has_status else target.status()
        files.save_words(fed, profile, needed_to_check=keys_were_used or target.has_wires)

    click.echo("\n".join(heading(stimulus, fed.duration_us, target, rules, profile)))
    click.echo("\n".join(summary_lines(messages) + word_lines(status)))
    for line in files.lines(fed, rules, profile, partial=bool(cut_short)):
        click.echo(line)
    for warning in run_warnings(stimulus.settings, status):
        click.echo(f"Warning: {visible(warning)}", err=True)
    if cut_short:
        raise cut_short
