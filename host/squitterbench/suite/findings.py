"""The verdicts of many runs, brought together requirement by requirement."""

from collections.abc import Callable, Iterable

from squitterbench import check
from squitterbench.check import Requirement, Result, Verdict
from squitterbench.model.rules import RuleSet
from squitterbench.suite import readings


def requirements(rules: RuleSet) -> list[Requirement]:
    """The checker's and the suite's own, with those of one subject side by side."""
    every = [*check.requirements(rules), *readings.requirements(rules)]
    subjects = list(dict.fromkeys(each.id.partition(".")[0] for each in every))
    return sorted(every, key=lambda each: subjects.index(each.id.partition(".")[0]))


class Findings:
    def __init__(self, rules: RuleSet) -> None:
        self.rules = rules
        self.runs = 0
        self.fed_s = 0.0
        self.consistent_with: list[str] = []  # the rule sets whose timeouts no run broke
        self._requirements = requirements(rules)
        self._seen: dict[str, dict[str, Verdict]] = {each.id: {} for each in self._requirements}

    def add(self, run: str, result: Result, readings: Iterable[Verdict]) -> None:
        so_far = self.consistent_with if self.runs else result.consistent_with
        self.consistent_with = [name for name in so_far if name in result.consistent_with]
        self.runs += 1
        for verdict in (*result.verdicts, *readings):
            if verdict.status != "not exercised":
                self._seen[verdict.id][run] = verdict

    @property
    def verdicts(self) -> list[Verdict]:
        return [_merged(each, list(self._seen[each.id].values())) for each in self._requirements]

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.status == "fail"]

    def failing_runs(self, requirement_id: str) -> list[str]:
        """The first offence is in the first of them."""
        return [run for run, verdict in self._seen[requirement_id].items() if verdict.failed]


def _merged(requirement: Requirement, verdicts: list[Verdict]) -> Verdict:
    if not verdicts:
        return Verdict(requirement, "not exercised")
    failed = [verdict for verdict in verdicts if verdict.failed]
    return Verdict(
        requirement,
        "fail" if failed else "pass",
        checked=sum(verdict.checked for verdict in verdicts),
        failed=sum(verdict.failed for verdict in verdicts),
        lowest=_extreme(min, (verdict.lowest for verdict in verdicts)),
        highest=_extreme(max, (verdict.highest for verdict in verdicts)),
        margin=_extreme(min, (verdict.margin for verdict in verdicts)),
        longest_failure_us=max(verdict.longest_failure_us for verdict in verdicts),
        most_in_a_row=max(verdict.most_in_a_row for verdict in verdicts),
        first_offence=failed[0].first_offence if failed else None,
        brackets=tuple(bracket for verdict in verdicts for bracket in verdict.brackets),
    )


def _extreme(pick: Callable[[list[float]], float], values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return pick(known) if known else None
