"""A suite's findings in its record, and the same runs judged again with no unit and no plan."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from squitterbench.check import Result, Verdict, check
from squitterbench.check.headline import required_ids
from squitterbench.check.result import verdict_json
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.suite import counting, readings
from squitterbench.suite.findings import Findings, requirements
from squitterbench.suite.record.account import Counted, read_reading
from squitterbench.suite.record.document import Json, Record
from squitterbench.suite.record.options import read_option
from squitterbench.suite.record.runs import Made, read_run


def describe_findings(findings: Findings, shown: Sequence[Verdict], *, finished: bool) -> Json:
    answer = findings.answer(shown, finished=finished)
    return {
        "passed": answer.exit_status == 0,
        "outcome": answer.outcome,
        "headline": str(answer),
        "consistent_with": findings.consistent_with,
        "choices": findings.choices,
        "verdicts": [
            verdict_json(each)
            | {"runs": findings.runs_of(each.id), "failing_runs": findings.failing_runs(each.id)}
            for each in shown
        ],
    }


@dataclass(frozen=True)
class SavedSuite:
    """What a folder holds. One from before there were records has no ``record``."""

    account: Sequence[Counted]
    read: Callable[[str], Made]  # by the run's name
    rules: RuleSet
    profile: Profile
    record: Record | None = None
    required: Collection[str] = ()  # ids
    hidden: frozenset[str] = frozenset()  # the requirements that --only did not ask for
    excuses: Sequence[tuple[str, str]] = ()  # why a requirement was not exercised
    assumptions: Sequence[str] = ()  # about what a folder without a record does not say
    given: Mapping[str, str] = field(default_factory=dict)  # the suite's own verdicts, by id

    @property
    def is_finished(self) -> bool:
        return self.record is None or self.record.facts["finished"]

    def shown(self, findings: Findings) -> list[Verdict]:
        return [
            v for v in findings.verdicts if v.id not in self.hidden or v.failed or v.is_required
        ]

    def judge(self, findings: Findings, on_progress: Callable[[float], None]) -> None:
        """Counts each run as the suite did. ``on_progress`` gets how many are done."""
        for requirement, reason in self.excuses:
            findings.excuse([requirement], reason)
        waiting = deque(self.account)

        def next_of(series: int) -> Result | None:
            if not waiting or waiting[0].series != series:
                return None
            on_progress(len(self.account) - len(waiting))
            return self._count(waiting.popleft(), findings)

        while waiting:
            first = waiting[0]
            if first.series:
                counting.until_explained(first.procedure, partial(next_of, first.series), findings)
            else:
                next_of(0)

    def result_of(self, run: str, findings: Findings) -> Result:
        """One run by itself."""
        made = self.read(run)
        return check(made.frames, made.stimulus, findings.rules, profile=findings.profile)

    def _count(self, counted: Counted, findings: Findings) -> Result | None:
        made = self.read(counted.run)
        findings.fed_s = counted.fed_s or findings.fed_s + made.stimulus.duration_us / SECOND
        if not (result := counting.judged(made, findings)):
            return None
        findings.choices |= counted.choices
        own = list(self._readings(counted, findings))
        return counting.count(
            counted.run, made, result, findings, own, is_independent=counted.is_independent
        )

    def _readings(self, counted: Counted, findings: Findings) -> Iterable[Verdict]:
        """A status was read at moments chosen for one limit, and says nothing about another."""
        if not self.record:
            return
        by_id = {each.id: each for each in readings.requirements(findings.rules)}
        with self.record.reading():
            for reading in counted.readings:
                requirement = by_id.get(reading["id"])
                if requirement and requirement.limit == reading["limit"]:
                    yield read_reading(reading, requirement)
                else:
                    findings.excuse([reading["id"]], "the status was read for another limit")


def saved_suite(record: Record) -> SavedSuite:
    record.verify()
    facts = record.facts
    with record.reading():
        entries = {entry["name"]: entry for entry in facts["runs"]}
        account = [Counted(**each) for each in facts["account"]]
        if unknown := {each.run for each in account} - entries.keys():
            raise KeyError(min(unknown))
        rules = read_option(record, "judge_by") or read_option(record, "rules")
        profile = read_option(record, "profile")
        if not isinstance(rules, RuleSet) or not isinstance(facts["only"], list):
            raise TypeError("in its options")
        verdicts = facts.get("verdicts", [])  # a suite that was killed has none
        hidden: set[str] = set()
        if facts["only"] and verdicts:
            hidden = {each.id for each in requirements(rules)} - {v["id"] for v in verdicts}
        return SavedSuite(
            account,
            lambda name: read_run(record, entries[name]),
            rules,
            profile,
            record,
            required_ids(facts["require"], [each.id for each in requirements(rules)]),
            frozenset(hidden),
            [(str(each["id"]), str(each["reason"])) for each in verdicts if each["reason"]],
            given={each["id"]: each["status"] for each in verdicts},
        )


class JudgedSuite:
    """A folder's runs, counted into fresh ``findings``, which may have other rules."""

    def __init__(
        self,
        name: str,
        saved: SavedSuite,
        findings: Findings,
        on_progress: Callable[[float], None] = lambda _: None,
    ) -> None:
        self.name, self.saved, self.findings = name, saved, findings
        saved.judge(findings, on_progress)
        self.verdicts = saved.shown(findings)
        self.headline = findings.answer(self.verdicts, finished=saved.is_finished)

    def result_of(self, run: str) -> Result:
        return self.saved.result_of(run, self.findings)

    @property
    def unlike_the_record(self) -> list[str]:
        """The requirements whose verdict is no longer the one that the suite gave."""
        given = self.saved.given
        return [each.id for each in self.verdicts if given.get(each.id, each.status) != each.status]
