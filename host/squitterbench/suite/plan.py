"""Which procedures run, how long they will take, and running them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, partial
from itertools import groupby

from squitterbench.api import Scenario
from squitterbench.check import Verdict
from squitterbench.check.verdict import tightest
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import suggest
from squitterbench.model.limits import SECOND
from squitterbench.suite import contents, narrowing, rates, readings, repeating, timeouts, vehicles
from squitterbench.suite.deadlines import Outage, outages
from squitterbench.suite.findings import Findings, requirements
from squitterbench.suite.procedure import Basis, Step
from squitterbench.suite.rig import Rig

_PROCEDURES = (
    *rates.PROCEDURES,
    *contents.PROCEDURES,
    *vehicles.PROCEDURES,
    *timeouts.PROCEDURES,
    readings.register_07,
)


@dataclass(frozen=True)
class Job:
    """A procedure, made for one rule set."""

    name: str
    title: str
    covers: tuple[str, ...]  # requirement ids
    script: Callable[[], Iterable[Scenario | Step]] = tuple
    outages: tuple[Outage, ...] = ()
    narrowed: bool = False

    @cached_property
    def steps(self) -> list[Step]:
        return [each if isinstance(each, Step) else Step(each) for each in self.script()]

    @cached_property
    def durations_s(self) -> list[float]:
        """Of its runs."""
        scripted = [step.scenario.stimulus().duration_us / SECOND for step in self.steps]
        return scripted + [s for o in self.outages for s in narrowing.durations_s(o, self.narrowed)]


class Plan:
    """``only`` picks procedures by name, or by a requirement that they cover."""

    def __init__(self, basis: Basis, only: Sequence[str] = (), *, quick: bool = False) -> None:
        self.basis = basis
        self._ids = [each.id for each in requirements(basis.rules)]
        jobs = [*self._scripted(), *self._deadlines(quick)]
        names: set[str] = set()
        self._shown = set() if only else set(self._ids)
        for pattern in only:
            picked, ids = self._picked(pattern, jobs)
            names.update(job.name for job in picked)
            self._shown |= ids
        self.jobs = [job for job in jobs if job.name in names or not only]

    @property
    def durations_s(self) -> list[float]:
        return [duration_s for job in self.jobs for duration_s in job.durations_s]

    def carry_out(self, rig: Rig, on_progress: Callable[[float], None] = lambda _: None) -> None:
        """``on_progress`` gets the seconds of ``durations_s`` that are done."""
        done_s = 0.0
        for job in self.jobs:
            rig.begin(job.name, job.covers, _within(done_s, sum(job.durations_s), on_progress))
            for step in job.steps:
                rig.carry_out(step)
            measure = narrowing.narrow if job.narrowed else narrowing.bracket_once
            for outage in self._of_sent_messages(job):
                measure(outage, self.basis, rig)
            done_s += sum(job.durations_s)

    def verdicts(self, findings: Findings) -> list[Verdict]:
        """On the requirements that were asked for, and on any other that failed."""
        return [each for each in findings.verdicts if each.id in self._shown or each.failed]

    def left_wide(self, findings: Findings) -> list[Outage]:
        """The deadlines that were to be narrowed, and passed with a wider bracket."""
        verdicts = {verdict.id: verdict for verdict in findings.verdicts}
        wide = []
        for outage in (
            each for job in self.jobs for each in self._of_sent_messages(job) if job.narrowed
        ):
            verdict = verdicts[outage.requirement]
            brackets = (b for b in verdict.brackets if b.deadline.input == outage.input)
            after_us, by_us = tightest(brackets)
            is_wide = by_us is None or by_us - after_us > goal_us(findings)
            if is_wide and not verdict.failed and not verdict.reason:
                wide.append(outage)
        return wide

    def _of_sent_messages(self, job: Job) -> list[Outage]:
        return [each for each in job.outages if each.message not in self.basis.profile.never_sends]

    def _scripted(self) -> Iterator[Job]:
        for name, title, patterns, make_steps in _PROCEDURES:
            covers = (i for i in self._ids if any(fnmatchcase(i, pattern) for pattern in patterns))
            yield Job(name, title, tuple(covers), partial(make_steps, self.basis))

    def _deadlines(self, quick: bool) -> Iterator[Job]:
        for requirement, group in groupby(outages(self.basis.rules), lambda o: o.requirement):
            its = tuple(group)
            ages = (f"{o.input.replace('_', ' ')} at {o.limit_us / SECOND:g} s" for o in its)
            name = requirement.replace("_", "-").replace(".", "-")
            title = f"Shifted outages: {', '.join(ages)}"
            yield Job(name, title, (requirement,), outages=its, narrowed=not quick)

    def _picked(self, pattern: str, jobs: list[Job]) -> tuple[list[Job], set[str]]:
        """With the requirements that are meant. ``velocity`` stands for ``velocity.*``."""
        wanted = pattern.strip().lower()
        if named := [job for job in jobs if fnmatchcase(job.name, wanted)]:
            return named, {name for job in named for name in job.covers}
        ids = {i for i in self._ids if fnmatchcase(i, wanted) or i.startswith(f"{wanted}.")}
        if covering := [job for job in jobs if not ids.isdisjoint(job.covers)]:
            return covering, ids
        if ids:
            raise InputError(f"the rule set gives no procedure for {pattern}")
        hint = suggest(wanted, [*(job.name for job in jobs), *self._ids])
        hint = hint if hint.endswith("?") else "--list shows them"
        raise InputError(f"no procedure or requirement is called {pattern!r}; {hint}")


def goal_us(findings: Findings) -> int:
    """How closely a deadline is to be measured."""
    can_aim = findings.repeats and not findings.profile.allowances
    return narrowing.GOAL_US if can_aim else repeating.GOAL_US


def _within(
    start_s: float, length_s: float, on_progress: Callable[[float], None]
) -> Callable[[float], None]:
    return lambda fed_s: on_progress(start_s + min(fed_s, length_s))
