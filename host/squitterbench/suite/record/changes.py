"""What differs between the findings on two builds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from squitterbench.check import Verdict
from squitterbench.check.verdict import tightest
from squitterbench.suite.record.judging import JudgedSuite

_ABSENT = "not in the rules"


class Change(NamedTuple):
    subject: str  # a requirement's id, or the question of a choice
    before: str
    after: str
    detail: str = ""

    @property
    def is_regression(self) -> bool:
        return (self.before, self.after) == ("pass", "fail")


class Changes:
    def __init__(self, before: JudgedSuite, after: JudgedSuite) -> None:
        self.before, self.after = before, after
        old, new = ({each.id: each for each in side.findings.verdicts} for side in (before, after))
        ids = list(dict.fromkeys(each.id for each in (*before.verdicts, *after.verdicts)))
        self.compared = len(ids)
        changed = (change for name in ids for change in _of_verdict(old.get(name), new.get(name)))
        self.verdicts = sorted(changed, key=lambda change: not change.is_regression)
        self.regressions = [change for change in self.verdicts if change.is_regression]
        # On a tick, one build's deadline differs from outage to outage.
        profiles = before.findings.profile, after.findings.profile
        self.slack_us = max(each.timer_tick_us + each.register_load_us for each in profiles)
        both = [name for name in old if name in new]
        self.deadlines = [each for name in both for each in self._moved(old[name], new[name])]
        answers = before.findings.choices, after.findings.choices
        self.choices = [
            Change(question, *("yes" if side[question] else "no" for side in answers))
            for question in answers[0]
            if answers[1].get(question, answers[0][question]) != answers[0][question]
        ]

    @property
    def is_finished(self) -> bool:
        return self.before.saved.is_finished and self.after.saved.is_finished

    def _moved(self, old: Verdict, new: Verdict) -> Iterator[Change]:
        for name, is_free in dict.fromkeys((b.deadline.input, b.is_free) for b in old.brackets):
            sides = [_only(verdict, name, is_free) for verdict in (old, new)]
            if not sides[1].brackets:
                continue
            (old_low, old_high), (new_low, new_high) = map(_ages_us, sides)
            later_us, sooner_us = new_low - old_high, old_low - new_high
            if (gap_us := max(later_us, sooner_us) - self.slack_us) > 0:
                way = f"at least {gap_us / 1e6:.3f} s {'later' if later_us > 0 else 'sooner'}"
                yield Change(old.id, sides[0].measured, sides[1].measured, way)


def _of_verdict(old: Verdict | None, new: Verdict | None) -> Iterator[Change]:
    before, after = (verdict.status if verdict else _ABSENT for verdict in (old, new))
    if before != after and (verdict := new or old):
        offence = new.first_offence if new else None
        yield Change(verdict.id, before, after, offence.reason if offence else verdict.reason)


def _only(verdict: Verdict, name: str, is_free: bool) -> Verdict:
    its = (b for b in verdict.brackets if (b.deadline.input, b.is_free) == (name, is_free))
    return replace(verdict, brackets=tuple(its))


def _ages_us(verdict: Verdict) -> Sequence[float]:
    """The two ends cross where the deadline varies."""
    after_us, by_us = tightest(verdict.brackets)
    return sorted((after_us, inf if by_us is None else by_us))
