"""The verdicts of many runs, brought together requirement by requirement."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from squitterbench import check
from squitterbench.check import Requirement, Result, Verdict
from squitterbench.check.checking import never_sent
from squitterbench.check.headline import (
    Headline,
    counted_verdicts,
    headline,
    lack_of_substance,
    required_ids,
)
from squitterbench.check.losses import Pool, Pools
from squitterbench.check.verdict import Cover, Tallies, explained
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import RuleSet
from squitterbench.suite import readings

_IN_PART = "in part only"


def requirements(rules: RuleSet) -> list[Requirement]:
    """The checker's and the suite's own, with those of one subject side by side."""
    every = [*check.requirements(rules), *readings.requirements(rules)]
    subjects = list(dict.fromkeys(each.id.partition(".")[0] for each in every))
    return sorted(every, key=lambda each: subjects.index(each.id.partition(".")[0]))


class FailedFast(Exception):
    """Ends a plan, in place of the first run after a failure."""


class Findings:
    def __init__(
        self,
        rules: RuleSet,
        profile: Profile = NO_PROFILE,
        *,
        fail_fast: bool = False,
        require: Iterable[str] = (),
        explains: bool = True,
    ) -> None:
        """``require`` has patterns of the requirements that must not go unexercised.

        Unless it ``explains``, it has verdicts alone: no hint, mark or other rule set.
        """
        self.rules, self.profile, self._fail_fast = rules, profile, fail_fast
        self.explains, self.has_failed_fast = explains, False
        self.repeats = True  # whether the unit's schedule does
        self.runs = 0
        self.fed_s = 0.0
        self.consistent_with: list[str] = []  # the rule sets whose timeouts no run broke
        self.choices: dict[str, bool] = {}  # which way the unit went, by the question
        self.covers: dict[str, Cover] = {}  # of each requirement that has failed
        self._requirements = requirements(rules)
        self._required = required_ids(require, [each.id for each in self._requirements])
        self._seen: dict[str, dict[str, Verdict]] = {each.id: {} for each in self._requirements}
        self._untested = never_sent(profile.never_sends)
        self._left_out: set[str] = set()
        self._pools: Pools = {}
        self._by_profile: set[str] = set()

    def add(
        self, run: str, result: Result, readings: Iterable[Verdict], is_independent: bool = True
    ) -> None:
        """Runs with the same seed may lose the same frames, so they are not ``independent``."""
        so_far = self.consistent_with if self.runs else result.consistent_with
        self.consistent_with = [name for name in so_far if name in result.consistent_with]
        self.runs += 1
        for verdict in (*result.verdicts, *readings):
            if verdict.status != "not exercised" or verdict.chances:  # another run may add the rest
                self._seen[verdict.id][run] = verdict
            if verdict.reason and not verdict.chances:
                self.excuse([verdict.id], verdict.reason)
            if verdict.failed:
                self.covers[verdict.id] = verdict.cover
            if verdict.by_profile:
                self._by_profile.add(verdict.id)
        if is_independent and self.profile.loss:
            for key, pool in result.pools.items():
                self._pools[key] = self._pools.get(key, Pool()) + pool
            self._pools = self.settle(f"{run} and the runs before it", self._pools)

    def allow_a_run(self) -> None:
        if self._fail_fast and self.failing_runs(*self._seen):
            self.has_failed_fast = True
            self.excuse(["*"], "--fail-fast stopped before it")
            raise FailedFast

    def excuse(self, requirement_ids: Iterable[str], reason: str) -> None:
        """The reason is given for those of them that no other run exercises."""
        for name in requirement_ids:
            if reason == _IN_PART:  # from a record
                self._left_out.add(name)
            else:
                self._untested.setdefault(name, reason)

    def leave_out(self, requirement_ids: Sequence[str]) -> None:
        """``--quick`` skips some of their runs, so a pass says that it was tried in part."""
        self.excuse(requirement_ids, "--quick leaves it out")
        self._left_out.update(requirement_ids)

    def _qualified(self, verdict: Verdict) -> Verdict:
        if verdict.status != "pass" or verdict.id not in self._left_out:
            return explained(verdict, self._untested)
        return replace(verdict, reason=_IN_PART)

    def settle(self, runs: str, pools: Pools) -> Pools:
        """Fails the missing frames of several runs where loss cannot explain them all."""
        tallies = Tallies(self.profile.loss)
        tallies.pools.update(pools)
        tallies.settle()
        for each in self._requirements:
            if tallies[each.id].failed:
                self._seen[each.id][runs] = tallies[each.id].verdict(each)
                if each.id.endswith(("start", "stop")) and self.rules.name in self.consistent_with:
                    self.consistent_with.remove(self.rules.name)
        return dict(tallies.pools)

    @property
    def verdicts(self) -> list[Verdict]:
        merged = (_merged(each, list(self._seen[each.id].values())) for each in self._requirements)
        return [
            replace(
                self._qualified(v),
                by_profile=v.id in self._by_profile and not v.failed,
                cover=() if self.fits else v.cover,
                is_required=v.id in self._required,
            )
            for v in merged
        ]

    def answer(self, shown: Sequence[Verdict], *, finished: bool = True) -> Headline:
        """The headline above, or below, these of its verdicts."""
        lack = ""
        if not any(verdict.status == "pass" for verdict in shown):
            reasons = Counter(verdict.reason for verdict in shown if verdict.reason)
            why = f" ({reasons.most_common(1)[0][0]})" if reasons else ""
            lack = f"{counted_verdicts(shown)}{why}"
        if len(shown) == len(
            self._requirements
        ):  # unless they were asked for, parity is not enough
            lack = lack_of_substance(shown, self.profile.never_sends) or lack
        return headline(shown, self.rules.name, lack=lack, finished=finished)

    @property
    def fits(self) -> list[str]:
        """The other rule sets whose timeouts the unit keeps, if it broke those that judge it."""
        return [] if self.rules.name in self.consistent_with else self.consistent_with

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.status == "fail"]

    def runs_of(self, requirement_id: str) -> list[str]:
        """Those that have a share in its verdict."""
        return list(self._seen[requirement_id])

    def failing_runs(self, *requirement_ids: str) -> list[str]:
        """Requirement by requirement. The first offence is in the first of them."""
        seen = (self._seen[name] for name in requirement_ids)
        return [run for by_run in seen for run, verdict in by_run.items() if verdict.failed]


def _merged(requirement: Requirement, verdicts: list[Verdict]) -> Verdict:
    if not verdicts:
        return Verdict(requirement, "not exercised")
    failed = [verdict for verdict in verdicts if verdict.failed]
    return Verdict(
        requirement,
        "fail" if failed else "pass",
        checked=sum(verdict.checked for verdict in verdicts),
        failed=sum(verdict.failed for verdict in verdicts),
        lowest=min((v.lowest for v in verdicts if v.lowest is not None), default=None),
        highest=max((v.highest for v in verdicts if v.highest is not None), default=None),
        margin=min((v.margin for v in verdicts if v.margin is not None), default=None),
        longest_failure_us=max(verdict.longest_failure_us for verdict in verdicts),
        most_in_a_row=max(verdict.most_in_a_row for verdict in verdicts),
        first_offence=failed[0].first_offence if failed else None,
        brackets=tuple(bracket for verdict in verdicts for bracket in verdict.brackets),
        lag_s=max((v.lag_s for v in verdicts if v.lag_s is not None), key=abs, default=None),
        cover=failed[-1].cover if failed and all(v.cover for v in failed) else (),
    ).given(chance for verdict in verdicts for chance in verdict.chances)
