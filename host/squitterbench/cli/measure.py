"""``squitter measure``: the rules that a unit keeps to."""

from contextlib import ExitStack
from pathlib import Path

import click
from rich.console import Group

from squitterbench.cli._options import OUTPUT, Connect, profile_option, target_options
from squitterbench.cli._progress import progress
from squitterbench.cli._recording import Recording, recording_options
from squitterbench.files.errors import InputError, SquitterError
from squitterbench.files.output import replacing
from squitterbench.measure import USUAL_MINUTES, Runner, Session, rule_file
from squitterbench.model.profile import Profile
from squitterbench.model.rules import DEFAULT, RuleSet, load_rules
from squitterbench.model.settings import LARGEST_SEED
from squitterbench.views.measure_table import report
from squitterbench.views.suite_table import roughly
from squitterbench.views.terminal import console


@click.command()
@profile_option
@target_options
@click.option("--out", type=OUTPUT, metavar="FILE", help="Write a rule file that the unit passes.")
@click.option(
    "--rules",
    default=DEFAULT,
    metavar="NAME|FILE",
    callback=lambda _context, _option, name: load_rules(name),
    help=f"What our own firmware runs under, unknown to the measurement. Default: {DEFAULT}.",
)
@click.option(
    "--minutes",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=USUAL_MINUTES,
    show_default=True,
    metavar="M",
    help="Stop narrowing after this much of the target's time.",
)
@click.option(
    "--seed",
    type=click.IntRange(0, LARGEST_SEED),
    default=0,
    metavar="N",
    help="Seeds the outages, and the random intervals.",
)
@recording_options("rules", "profile", "minutes", "seed")
def measure(
    connect: Connect,
    profile: Profile,
    out: Path | None,
    rules: RuleSet,
    minutes: float,
    seed: int,
    recording: Recording,
) -> None:
    """Find out when a unit starts, clears and stops each message.

    It assumes no rule set. Each time is printed as a bracket beside the built-in sets, and the
    nearest of them is named.

    \b
    Examples:
      squitter measure --target "exec:./unit {words} {capture} {duration}" --out measured.toml
      squitter measure --target tester:/dev/ttyACM0 --profile theirs.toml --save runs
      squitter measure --target tester:/dev/ttyACM0 --resume runs --out measured.toml
    """
    with ExitStack() as stack:
        file = stack.enter_context(replacing(out)) if out else None
        target = stack.enter_context(connect(profile=profile))
        store = recording.store(target) if recording.folder else None
        if target.wall_s_per_s >= 1:
            forecast = f"About {roughly(60 * minutes)} on the {target.description}"
            click.echo(f"{forecast}, or more if its timeouts are long.{target.remark}", err=True)
        session = Session(Runner(target, rules, profile, seed, store), minutes)
        try:
            with progress("measure", 1) as show_progress:
                measurement = session.carry_out(show_progress)
        except (KeyboardInterrupt, SquitterError, OSError):
            if store:
                recording.say_what_is_kept(store, finished=False)
            raise
        if store:
            store.close(measurement.as_data(), finished=True)
            recording.say_what_is_kept(store, finished=True)
        if not measurement.sent:
            raise InputError(f"the {target.description} sent no message, whatever it was fed")
        if file:
            file.write(rule_file(measurement))
        # Printed in this block, so that the table is seen even if the file then fails.
        click.echo(f"A unit on the {target.description}")
        console().print(Group(*report(measurement)), crop=False)
