"""A plan and its findings, for the terminal."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from squitterbench.check import Verdict
from squitterbench.model.limits import MS
from squitterbench.suite.findings import Findings
from squitterbench.suite.plan import STAGGERED, Plan, goal_us
from squitterbench.suite.shrinking import Shrunk
from squitterbench.targets import Target
from squitterbench.views.check_table import (
    JUST_THE_FLAG,
    Command,
    VerdictTable,
    consistency,
    declared,
    failure,
    footnotes,
    headed,
    missed,
    plain_table,
    pointer,
    prose,
)
from squitterbench.views.wording import counted

_RUNS_NAMED = 4


def real_time_s(durations_s: Iterable[Sequence[float]], target: Target | None = None) -> float:
    between_s = (target or Target).between_runs_s
    return sum(sum(each) + between_s * len(each) for each in durations_s)


def roughly(duration_s: float) -> str:
    if duration_s < 90:
        return f"{max(round(duration_s), 1)} s"
    hours, minutes = divmod(round(duration_s / 60), 60)
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"


def listing(plan: Plan) -> Table:
    table = plain_table()
    table.add_column("Procedure", style="bold", no_wrap=True)
    table.add_column("On a board", justify="right", no_wrap=True)
    table.add_column("What happens, and the requirements that it is for", overflow="fold")
    times = {name: roughly(real_time_s([its])) for name, its in plan.durations_s().items() if its}
    for job in plan.jobs:
        what = Text.assemble(job.title, "\n", (", ".join(job.covers), "dim"))
        table.add_row(job.name, times.get(job.name, "-"), what)
    if STAGGERED in times:
        table.add_row("", times[STAGGERED], "Runs that several of these deadlines share")
    return table


def left_out(plan: Plan, target: Target | None) -> Iterator[str]:
    """What a longer form would try."""
    partly = plan.left_out(target)
    wholly = ", ".join(name for name, has_some in partly.items() if not has_some)
    some = ", ".join(name for name, has_some in partly.items() if has_some)
    if parts := [*filter(None, (wholly, some and f"some runs of {some}"))]:
        yield (
            f"The {plan.form(target).name.lower()} form leaves out {'; and '.join(parts)}. "
            "--only with a procedure's name runs all of it."
        )


def describe_shrunk(run: str, shrunk: Shrunk, path: Path) -> str:
    size = f"{counted(shrunk.events, 'event')} in {shrunk.duration_s:g} s"
    if not shrunk.failures:
        return f"{run} is saved whole, with {size}, as {path}"
    ids = ", ".join(verdict.id for verdict in shrunk.failures)
    return f"{run} is shrunk to {size}, which fail {ids}, and saved as {path}"


def report(
    plan: Plan,
    findings: Findings,
    command: Command = JUST_THE_FLAG,
    remarks: Sequence[str] = (),
    *,
    finished: bool,
) -> Iterator[RenderableType]:
    told: list[Text] = []
    if findings.has_failed_fast:
        why = "--fail-fast stopped the suite here, so what passed was tried only in part."
        told.append(prose([why], ""))
    elif finished and (wide := plan.left_wide(findings)):
        names = ", ".join(f"{each.requirement} ({each.input.replace('_', ' ')})" for each in wide)
        goal = f"{goal_us(findings) // MS} ms"
        told.append(prose([f"Not seen, or not narrowed to {goal}: {names}."], ""))
    told += (Text(f"{remark}\n") for remark in remarks)
    return findings_report(plan.verdicts(findings), findings, command, told, finished=finished)


def findings_report(
    verdicts: list[Verdict],
    findings: Findings,
    command: Command,
    remarks: Sequence[Text],
    *,
    finished: bool,
) -> Iterator[RenderableType]:
    yield from pointer(findings.fits, command)
    yield VerdictTable(verdicts)
    for verdict in findings.failures:
        yield failure(verdict).append(f"  in {_some(findings.failing_runs(verdict.id))}\n")
    yield from missed(verdicts)
    yield from remarks
    if made := list(choices(verdicts, findings)):
        yield Text("Where the rules leave a choice", "bold")
        yield Text("".join(f"  {line}\n" for line in made))
    yield prose(footnotes(verdicts, findings.profile, findings.rules)).append("\n")
    yield from pointer(findings.fits, command)  # again, since the table fills several screens
    yield _summary(verdicts, findings, finished)


def choices(verdicts: list[Verdict], findings: Findings) -> Iterator[str]:
    for verdict in verdicts:
        free = [b for b in verdict.brackets if b.is_free]
        for name in dict.fromkeys(bracket.deadline.input for bracket in free):
            its = tuple(bracket for bracket in free if bracket.deadline.input == name)
            measured = replace(verdict, brackets=its).measured
            yield f"{verdict.id}: {measured.removesuffix(' (its choice)')}"
    for question, answer in findings.choices.items():
        yield f"{question}: {'yes' if answer else 'no'}"


def _some(runs: list[str]) -> str:
    more = len(runs) - _RUNS_NAMED
    return ", ".join(runs[:_RUNS_NAMED]) + (f" and {counted(more, 'more run')}" if more > 0 else "")


def _summary(verdicts: list[Verdict], findings: Findings, finished: bool) -> Text:
    return Text.assemble(
        f"{counted(findings.runs, 'run')} judged; {roughly(findings.fed_s)} of input fed.\n",
        *(f"{line}\n" for line in declared(findings.profile)),
        f"{consistency(findings.consistent_with, findings.rules.name, verdicts)}\n",
        headed(findings.answer(verdicts, finished=finished)),
    )
