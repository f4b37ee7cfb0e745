"""A saved suite as one page to hand over, and what changed between two of them as another."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from squitterbench.check import Result, Verdict, amount
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import MESSAGES
from squitterbench.suite.record.changes import Changes
from squitterbench.suite.record.judging import JudgedSuite
from squitterbench.views import record_facts, wording
from squitterbench.views.check_table import footnotes, group_of, why_missed
from squitterbench.views.report.lanes import Lanes, takes_part
from squitterbench.views.report.render import RECORD_SCRIPTS, render
from squitterbench.views.report.steps import Step
from squitterbench.views.report.story import Story
from squitterbench.views.suite_table import choices, roughly

_LEAST_LEAD_US = 8 * SECOND  # of the time shown before an offence
_MOST_LEAD_US = 200 * SECOND


class Failure(NamedTuple):
    verdict: Verdict
    runs: list[str]
    shown_run: str  # empty where only many runs together show the failure
    timeline: dict[str, Any] | None


def record_page(suite: JudgedSuite) -> str:
    findings, record = suite.findings, suite.saved.record
    failures = list(_failures(suite))
    runs = [each.run for each in suite.saved.account]
    failed_in: dict[str, list[str]] = {run: [] for run in runs}
    for failure in failures:
        for run in failure.runs:
            failed_in.get(run, []).append(failure.verdict.id)
    return render(
        "record.html",
        RECORD_SCRIPTS,
        suite=suite,
        findings=findings,
        facts=record_facts.facts(suite),
        notes=record_facts.notes(suite),
        cautions=list(record_facts.cautions(suite)),
        fits=wording.fits_instead(findings.fits) if findings.fits else "",
        fed=roughly(findings.fed_s),
        failures=failures,
        groups=[(title, list(its)) for title, its in groupby(suite.verdicts, group_of)],
        choices=list(choices(suite.verdicts, findings)),
        footnotes=list(footnotes(suite.verdicts, findings.profile, findings.rules)),
        runs=runs,
        failed_in=failed_in,
        ranges=run_ranges,
        has_record=record is not None,
        amount=amount,
        why_missed=why_missed,
        data=[failure.timeline for failure in failures if failure.timeline],
        blocks=[],
    )


def changes_page(changes: Changes) -> str:
    return render(
        "changes.html",
        RECORD_SCRIPTS,
        changes=changes,
        headline=record_facts.change_headline(changes),
        cautions=list(record_facts.change_cautions(changes)),
        facts=record_facts.facts,
        notes=record_facts.notes,
        data=[],
        blocks=[],
    )


def run_ranges(runs: list[str]) -> list[str]:
    """By procedure, as in "gaps 1-3, 5"."""
    numbers: dict[str, list[int]] = {}
    for run in runs:
        procedure, _, number = run.rpartition("-")
        if number.isdecimal():
            numbers.setdefault(procedure, []).append(int(number))
        else:
            numbers[run] = []
    return [f"{name} {', '.join(_spans(its))}".strip() for name, its in numbers.items()]


def _spans(numbers: list[int]) -> Iterator[str]:
    for _, pairs in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        first, *others = (number for _, number in pairs)
        yield f"{first}\N{EN DASH}{others[-1]}" if others else str(first)


def _failures(suite: JudgedSuite) -> Iterator[Failure]:
    result_of = cache(suite.result_of)
    made = {each.run for each in suite.saved.account}
    for verdict in (each for each in suite.verdicts if each.status == "fail"):
        runs = suite.findings.failing_runs(verdict.id)
        if runs[0] in made:
            yield Failure(verdict, runs, runs[0], _timeline(result_of(runs[0]), verdict))
        else:
            yield Failure(verdict, runs, "", None)


def _timeline(result: Result, verdict: Verdict) -> dict[str, Any] | None:
    """The message at fault below its inputs; every message, if the requirement is about all."""
    if not (offence := verdict.first_offence):
        return None
    story, lanes = Story(result), Lanes(result)
    subject = verdict.id.partition(".")[0]
    lanes.add_states()
    for message in MESSAGES:
        if message == subject or (subject not in MESSAGES and takes_part(story, message)):
            lanes.add_message(message, {wording.title(message): story})
    if subject not in MESSAGES:
        lanes.add_unscheduled()
    at_fault = offence.frame.message if offence.frame and subject not in MESSAGES else subject
    pin = Step(offence.time_us, "fault", verdict.id, offence.reason, at_fault)
    # Far enough back to show the last word before the deadline.
    limit_us = max((each.deadline.limit_us for each in verdict.brackets), default=0)
    lead_us = min(max(limit_us * 5 // 4, _LEAST_LEAD_US), _MOST_LEAD_US)
    view = [lanes.time(offence.time_us - lead_us), 1.5 * lead_us / SECOND]
    return lanes.as_data(verdict.id, [], [pin]) | {"view": view}
