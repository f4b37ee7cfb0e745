"""``squitter suite``: a procedure for every requirement."""

import time
from contextlib import ExitStack
from functools import partial
from itertools import count
from math import inf
from pathlib import Path

import click
from rich.console import Group

from squitterbench.cli import EXIT_CHECK_FAILED
from squitterbench.cli._options import (
    OUTPUT,
    Connect,
    command_under,
    profile_option,
    require_option,
    rules_option,
    target_options,
)
from squitterbench.cli._progress import progress
from squitterbench.cli._recording import Recording, recording_options
from squitterbench.files.errors import InputError, SquitterError
from squitterbench.files.output import replacing
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.model.settings import LARGEST_SEED
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.suite.record.judging import describe_findings
from squitterbench.suite.shrinking import judge_on, shrink
from squitterbench.targets import Target
from squitterbench.views.junit import junit_xml
from squitterbench.views.suite_table import (
    describe_shrunk,
    left_out,
    listing,
    real_time_s,
    report,
    roughly,
)
from squitterbench.views.terminal import console
from squitterbench.views.wording import counted

_SHRINKING_S = 900


@click.command()
@rules_option
@click.option(
    "--judge-by",
    metavar="NAME|FILE",
    callback=lambda _context, _option, name: load_rules(name) if name else None,
    help="Judge by another rule set than the unit runs under.",
)
@profile_option
@target_options
@click.option(
    "--only",
    multiple=True,
    metavar="NAME",
    help="A procedure, or a requirement such as velocity.stop or '*.clear'. Repeatable.",
)
@click.option(
    "--quick", is_flag=True, help="Make only the runs that fit in ten minutes on a board."
)
@click.option("--short", is_flag=True, help="Make only a board's runs, on any target.")
@click.option(
    "--explore",
    type=click.FloatRange(0, 10_000),
    default=0,
    metavar="MINUTES",
    help="Fly further random missions, for so many minutes of flight.",
)
@click.option("--fail-fast", is_flag=True, help="Stop after the first run that fails.")
@require_option
@click.option("--list", "list_only", is_flag=True, help="List the procedures, and run nothing.")
@click.option("--junit", type=OUTPUT, metavar="FILE", help="Write the table as JUnit XML too.")
@click.option("--json", "as_json", is_flag=True, help="Print the record instead of a table.")
@click.option(
    "--seed",
    type=click.IntRange(0, LARGEST_SEED),
    default=0,
    metavar="N",
    help="Seeds the random intervals and missions.",
)
@recording_options(
    "rules", "judge_by", "profile", "seed", "only", "quick", "short", "explore", "require"
)
def suite(
    rules: RuleSet,
    judge_by: RuleSet | None,
    connect: Connect,
    profile: Profile,
    only: tuple[str, ...],
    quick: bool,
    short: bool,
    explore: float,
    fail_fast: bool,
    require: tuple[str, ...],
    list_only: bool,
    junit: Path | None,
    as_json: bool,
    recording: Recording,
    seed: int,
) -> None:
    """Test every requirement, and print a verdict on each.

    Every deadline is measured to 50 ms, or as closely as the unit allows. The exit status is 1 if
    any requirement fails, and 2 if none was exercised.

    \b
    Examples:
      squitter suite
      squitter suite --rules option1 --judge-by proposed
      squitter suite --list
      squitter suite --only missions --explore 60 --seed 7
      squitter suite --target "exec:./unit {words} {capture} {duration}" --profile unit.toml
      squitter suite --target /dev/ttyACM0 --only velocity --junit velocity.xml
      squitter suite --target tester:/dev/ttyACM0 --save runs --note serial=0042
      squitter suite --target tester:/dev/ttyACM0 --resume runs
    """
    findings = Findings(judge_by or rules, profile, fail_fast=fail_fast, require=require)
    basis = Basis(findings.rules, seed, profile)
    plan = Plan(basis, only, quick=quick, short=short, explore_minutes=explore)
    if list_only:
        console().print(listing(plan))
        console().print(*left_out(plan, None), sep="\n", markup=False, highlight=False)
        click.echo(_forecast(plan))
        return

    with ExitStack() as stack:
        junit_file = stack.enter_context(replacing(junit)) if junit else None
        target = stack.enter_context(connect(profile=profile))
        store = recording.store(target) if recording.folder or as_json else None
        click.echo(_forecast(plan, target), err=True)
        started_s = time.monotonic()
        cut_short = _carry_out(plan, Rig(target, rules, findings, store))
        finished = not cut_short and not findings.has_failed_fast
        if store:
            found = describe_findings(findings, plan.verdicts(findings), finished=finished)
            record = store.close(found, finished=finished)
            recording.say_what_is_kept(store, finished=finished)
        if cut_short and not findings.runs:
            raise cut_short
        if junit_file:
            facts = {"target": target.description, "rules": rules.name}
            facts |= {"judged_by": findings.rules.name, "seed": str(seed)}
            facts |= {"firmware": target.firmware_name} if target.firmware_name else {}
            facts |= {"profile": str(profile)} if profile.name else {}
            facts |= {f"note.{key}": value for key, value in recording.all_notes.items()}
            cause = (str(cut_short) or "interrupted") if cut_short else None
            wall_s = time.monotonic() - started_s
            junit_file.write(junit_xml(plan.verdicts(findings), findings, facts, wall_s, cause))

        shrunk = [] if cut_short else _shrink(plan, target, rules, recording.folder, bool(explore))

        # Printed in this block, so that the table is seen even if the file then fails.
        if as_json:
            click.echo(record, nl=False)
            click.echo("".join(f"{line}\n" for line in shrunk), err=True, nl=False)
        else:
            _print(plan, findings, target, rules, shrunk, finished=not cut_short)
    if cut_short:
        raise cut_short
    if (answer := findings.answer(plan.verdicts(findings))).outcome == "nothing":
        raise InputError(f"the suite exercised nothing: {answer.detail}")
    if answer.exit_status:
        raise SystemExit(EXIT_CHECK_FAILED)


def _shrink(
    plan: Plan, target: Target, rules: RuleSet, folder: Path | None, is_exploring: bool
) -> list[str]:
    """Saves a short scenario for each new failure in a mission, and says where it is."""
    lines = []
    # In real time, shrinking would take longer than the suite was said to.
    most_input_s = inf if target.wall_s_per_s < 1 else _SHRINKING_S * is_exploring
    judge = judge_on(target, rules, plan.basis.rules, plan.basis.profile)
    for name, mission in plan.failed_missions():
        click.echo(f"Shrinking {name} ...", err=True)
        shrunk = shrink(mission, judge, most_input_s)
        paths = ((folder or Path()) / f"shrunk-{number}.toml" for number in count(1))
        path = next(each for each in paths if not each.exists())
        with replacing(path) as file:
            file.write(shrunk.scenario.to_toml())
        lines.append(describe_shrunk(name, shrunk, path))
    return lines


def _print(
    plan: Plan,
    findings: Findings,
    target: Target,
    rules: RuleSet,
    shrunk: list[str],
    *,
    finished: bool,
) -> None:
    under = f" under {rules.name} rules," if target.has_status else ""  # a program has its own
    click.echo(f"A unit{under} on the {target.description}")
    if target.firmware_name:
        click.echo(f"Firmware: {target.firmware_name}")
    command = partial(
        command_under,
        option="--judge-by" if findings.rules is not rules or target.has_status else "--rules",
    )
    remarks = [*shrunk, *left_out(plan, target)]
    console().print(Group(*report(plan, findings, command, remarks, finished=finished)), crop=False)


def _forecast(plan: Plan, target: Target | None = None) -> str:
    durations_s = plan.durations_s(target).values()
    size = f"{counted(len(plan.jobs), 'procedure')} in {counted(sum(map(len, durations_s)), 'run')}"
    if target and target.has_wires:
        here_s = real_time_s(durations_s, target) * target.wall_s_per_s
        return f"{size}: about {roughly(here_s)} on the {target.description}.{target.remark}"
    times = [f"{roughly(real_time_s(plan.durations_s().values()))} on a board"]
    if target and target.wall_s_per_s != 1:
        here_s = sum(map(sum, durations_s)) * target.wall_s_per_s
        times.insert(0, f"{roughly(here_s)} on the {target.description}")
    return f"{size}: about {', or '.join(times)}."


def _carry_out(plan: Plan, rig: Rig) -> BaseException | None:
    """Returns what cut it short, if anything did."""
    try:
        with progress(
            "suite", sum(map(sum, plan.durations_s(rig.target).values()))
        ) as show_progress:
            plan.carry_out(rig, show_progress)
    except (KeyboardInterrupt, SquitterError, OSError) as cause:
        return cause
    return None
