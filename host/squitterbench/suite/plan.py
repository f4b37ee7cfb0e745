"""Which procedures run, how long they will take, and running them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property, partial
from itertools import groupby

from squitterbench.api import Scenario
from squitterbench.api.scenario import duration_of, restaged, without_keys
from squitterbench.check import Bracket, Result, Verdict
from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import suggest
from squitterbench.model.inputs import OWN_INPUTS
from squitterbench.model.limits import SECOND
from squitterbench.suite import (
    areas,
    contents,
    equipment,
    freedoms,
    histories,
    missions,
    narrowing,
    pairs,
    rates,
    readings,
    repeating,
    sharing,
    staggering,
    timeouts,
    tours,
    vehicles,
    wires,
    words,
    zones,
)
from squitterbench.suite.deadlines import Outage, never_seen, outages
from squitterbench.suite.findings import FailedFast, Findings, requirements
from squitterbench.suite.procedure import Basis, Form, Procedure, Step
from squitterbench.suite.rig import Rig, lead_s, why_not
from squitterbench.targets import Target
from squitterbench.targets.base import has_one_device

# In the order in which they are written.
_PROCEDURES = [
    each
    for module in (
        *(rates, contents, tours, zones, equipment, vehicles, areas, words, timeouts),
        *(histories, pairs, freedoms, wires, readings, missions),
    )
    for each in vars(module).values()
    if isinstance(each, Procedure) and each.covers
]
STAGGERED = "staggered"  # the name of a run with several deadlines
SAVED_BY_A_LEAP = 0.98  # of an idle time, which a board in standby runs through without waiting
_WORTH_A_LEAP_S = 120  # on the simulator
_QUICK_S = 595
_QUICK_RUN_S = 40
# The shortest form that has any of these procedures, when the whole suite is run.
_FIRST_IN = {
    **dict.fromkeys(("surface-outages", "devices", "area", "optional"), Form.TESTER),
    # These catch few mutants that the rest of the quick form does not.
    **dict.fromkeys(("cruise", "events", "surface-heading", "vouching"), Form.TESTER),
    "restart": Form.LONG,  # ``again`` tries the same
    # ``limits`` tries the same in less time.
    **dict.fromkeys(("places", "altitudes", "velocities", "taxi", "quality"), Form.LONG),
    **dict.fromkeys(("selections", "copies"), Form.LONG),
}


@dataclass(frozen=True)
class Job:
    """A procedure, made for one rule set."""

    name: str
    title: str
    covers: tuple[str, ...]  # requirement ids
    script: Callable[[], Iterable[Scenario | Step]] = tuple
    outages: tuple[Outage, ...] = ()

    @cached_property
    def steps(self) -> list[Step]:
        return [each if isinstance(each, Step) else Step(each) for each in self.script()]


class Plan:
    """``only`` picks procedures by name, or by a requirement that they cover.

    ``short`` keeps to a board's form on any target. ``explore_minutes`` are of further missions.
    """

    def __init__(
        self,
        basis: Basis,
        only: Sequence[str] = (),
        *,
        quick: bool = False,
        short: bool = False,
        explore_minutes: float = 0,
    ) -> None:
        self.basis = basis
        self._failed_missions: dict[frozenset[str], tuple[str, Scenario]] = {}  # by what failed
        self._ids = [each.id for each in requirements(basis.rules)]
        jobs = [*self._scripted(), *self._deadlines()]
        names: set[str] = set()
        self._shown = set() if only else set(self._ids)
        for pattern in only:
            picked, ids = self._picked(pattern, jobs)
            names.update(job.name for job in picked)
            self._shown |= ids
        self.jobs = [job for job in jobs if job.name in names or not only]
        if explore_minutes:
            script = partial(missions.further_missions, basis, explore_minutes)
            self.jobs.append(Job("explore", "Further random missions", (), script))
        self._named = {pattern.strip().lower() for pattern in only}
        self._is_short = short
        self._narrowed = [] if quick else [job for job in self.jobs if job.outages]
        self._is_whole, self._is_quick = not only, quick

    def form(self, target: Target | None) -> Form:
        """With no target, a board's."""
        if self._is_quick:
            return Form.QUICK
        if target and target.has_wires:
            return Form.TESTER
        return Form.LONG if _is_cheap(target) and not self._is_short else Form.BOARD

    def left_out(self, target: Target | None) -> dict[str, bool]:
        """The procedures that a longer form has more of, and whether this one has any of each."""
        form = self.form(target)
        counts = {job: len(self._in_form(job, form)) for job in self.jobs}
        return {job.name: bool(n) for job, n in counts.items() if n < len(job.steps)}

    def durations_s(self, target: Target | None = None) -> dict[str, list[float]]:
        """Of each run on a board or on ``target``, by procedure, if the unit is healthy."""
        durations_s: dict[str, list[float]] = {job.name: [] for job in self.jobs}
        rounds = ((_name_of(run), self._round_s(run, target)) for run in self._rounds(target))
        for name, length_s in (*self._scripted_s(target), *rounds):
            durations_s.setdefault(name, []).append(length_s)
        for job in self._narrowed if _is_cheap(target) else ():
            for outage in (each for each in self._of_sent_messages(job) if each.free_end):
                length_s = duration_of(repeating.brisk(outage, self.basis))
                durations_s[job.name].append(self._taken_s(length_s, 0, target))
        return durations_s

    def _taken_s(self, length_s: float, idle_s: float, target: Target | None) -> float:
        saved = SAVED_BY_A_LEAP if not target or target.has_status else 0
        return length_s + lead_s(self.basis.profile) - max(idle_s, 0) * saved

    def _scripted_s(self, target: Target | None) -> Iterator[tuple[str, float]]:
        for parts in self._scripted_runs(target):
            if self._can_make(step := sharing.together(parts), target):
                yield _name_of_parts(parts), self._taken_s(_length_s(step), step.idle_s, target)

    def _round_s(self, run: staggering.Round, target: Target | None) -> float:
        length_s = max(probe.duration_s(self.basis) for probe in run)
        return self._taken_s(length_s, staggering.idle_s_of(run), target)

    def carry_out(self, rig: Rig, on_progress: Callable[[float], None] = lambda _: None) -> None:
        """``on_progress`` gets the seconds of ``durations_s`` that are done."""
        with suppress(FailedFast):
            self._carry_out(rig, on_progress)

    def _carry_out(self, rig: Rig, on_progress: Callable[[float], None]) -> None:
        planned_s, done_s = self.durations_s(rig.target), 0.0

        def begin(name: str, covers: Sequence[str], length_s: float) -> None:
            nonlocal done_s
            start_s = done_s
            rig.begin(name, covers, lambda fed_s: on_progress(start_s + min(fed_s, length_s)))
            done_s += length_s

        brackets: list[Bracket] = []

        def attempt(step: Step, outages: list[Outage]) -> Result | None:
            result = rig.judge(step)
            if step.is_random and result and result.failures:
                ids = frozenset(verdict.id for verdict in result.failures)
                if ids.isdisjoint(frozenset().union(*self._failed_missions)):
                    run = rig.findings.failing_runs(min(ids))[-1]
                    self._failed_missions[ids] = run, step.scenario
            brackets.extend(rig.brackets_in(result, *outages))
            return result

        for parts in self._scripted_runs(rig.target):
            name, step = _name_of_parts(parts), sharing.together(parts)
            length_s = planned_s[name].pop(0) if self._can_make(step, rig.target) else 0
            begin(name, [each for part in parts for each in part.covers], length_s)
            rig.until_explained(partial(attempt, step, [o for p in parts for o in p.outages]))
        for job, steps in self._steps(rig.target):
            if self._is_quick and len(steps) < len(job.steps):
                rig.findings.leave_out(job.covers)
        if self._is_quick:
            deadlines = [job.covers[0] for job in self.jobs if job.outages]
            rig.findings.leave_out(deadlines)
        for requirement, reason in never_seen(self.basis.rules):
            rig.findings.excuse([requirement], reason)
        basis = replace(self.basis, has_one_device=rig.has_one_device)
        # With allowances, a program is quicker to go through one deadline at a time.
        is_alone = self.basis.profile.allowances and not self._is_quick and not rig.target.has_wires
        shared_runs = [] if is_alone else self._rounds(rig.target)
        for run in shared_runs:
            covers = [probe.outage.requirement for probe in run]
            begin(_name_of(run), covers, max(probe.duration_s(self.basis) for probe in run))
            brackets += staggering.carry_out(run, basis, rig)
        for job in self._narrowed:
            begin(job.name, job.covers, 0)
            for outage in self._of_sent_messages(job):
                if not outage.free_end:
                    narrowing.narrow(outage, basis, rig, list(filter(outage.owns, brackets)))
                elif is_alone or _is_cheap(rig.target):
                    narrowing.try_free_end(outage, basis, rig)

    def _can_make(self, step: Step, target: Target | None) -> bool:
        return not (target and why_not(step, target, self.basis.profile))

    def _has_time(self, target: Target | None) -> bool:
        """The quick form is the same runs on the simulator as on a board."""
        return _is_cheap(target) and not (self._is_quick and self._is_whole)

    def _packs_deadlines(self, target: Target | None) -> bool:
        return bool(target and target.has_wires) and not self._is_quick

    def _scripted_runs(self, target: Target | None) -> list[list[sharing.Part]]:
        """The runs that need no aim. For a tester that is all of them."""
        parts = [
            sharing.Part(job.name, job.covers, step)
            for job, steps in self._steps(target)
            for step in steps
        ]
        if target and self._packs_deadlines(target):
            basis = replace(self.basis, has_one_device=has_one_device(target))
            parts += [
                sharing.Part(job.name, job.covers, step, (outage,))
                for job in self.jobs
                for outage in self._of_sent_messages(job)
                for step in sharing.parts_for(outage, basis)
            ]
        elif self._has_time(target):  # a run alone is easier to read
            return [[part] for part in parts]
        shared = [part for part in parts if part.step.owns and self._can_make(part.step, target)]
        return [*([part] for part in parts if part not in shared), *sharing.packed(shared)]

    def _steps(self, target: Target | None) -> Iterator[tuple[Job, list[Step]]]:
        """Each run once, though two procedures may share it."""
        seen: set[object] = set()
        form, profile = self.form(target), self.basis.profile
        lacking = [name for name in OWN_INPUTS if target and target.cannot_take(name, profile)]
        for job in self.jobs:
            steps = (
                [] if self._is_whole and self._is_spared(job, target) else self._in_form(job, form)
            )
            steps = [s for s in steps if not s.wiring or (target and target.has_wires)]
            if self._has_time(target):  # a leap is made in standby, which hides what goes on
                steps = [s._replace(idle_s=0) if s.idle_s < _WORTH_A_LEAP_S else s for s in steps]
            if lacking:
                steps = [_without(lacking, step) if step.has_extras else step for step in steps]
            keys = [(step.scenario.to_toml(), str(step.wiring)) for step in steps]
            yield job, [step for step, key in zip(steps, keys, strict=True) if key not in seen]
            seen.update(keys)

    def _in_form(self, job: Job, form: Form) -> list[Step]:
        """A procedure that is asked for by its name runs whole."""
        if job.name in self._named:
            return job.steps
        if not self._is_whole:
            return [step for step in job.steps if step.form <= max(form, Form.TESTER)]
        return [s for place, s in enumerate(job.steps) if _least_form(job.name, place, s) <= form]

    def _is_spared(self, job: Job, target: Target | None) -> bool:
        if job.name == "gaps":  # the deadlines that are rescued make the same ones
            return not self.basis.profile.allowances or self._packs_deadlines(target)
        if job.name == "wrap":  # it is MicroPython's, and slow for a unit that cannot leap
            return bool(target and not target.has_status)
        return False

    def _rounds(self, target: Target | None) -> list[staggering.Round]:
        if self._packs_deadlines(target):
            return []
        its = [outage for job in self.jobs for outage in self._of_sent_messages(job)]
        repeats = not target or target.repeats
        rounds = staggering.rounds(its, self.basis, repeats=repeats, quick=self._is_quick)
        if not (self._is_quick and self._is_whole):
            return rounds
        # They get the time that is left, and those with the most deadlines for their time first.
        slow = None if _is_cheap(target) else target
        between_s = (slow or Target).between_runs_s
        left_s = _QUICK_S - sum(s + between_s for _, s in self._scripted_s(slow))
        fitting = []
        for run in sorted(rounds, key=lambda each: self._round_s(each, slow) / len(each)):
            if (left_s := left_s - self._round_s(run, slow) - between_s) >= 0:
                fitting.append(run)
        return fitting

    def verdicts(self, findings: Findings) -> list[Verdict]:
        """On the requirements that were asked for, and on any other that failed."""
        return [
            each
            for each in findings.verdicts
            if each.id in self._shown or each.failed or each.is_required
        ]

    def failed_missions(self) -> list[tuple[str, Scenario]]:
        """The first that showed each fault, by the name of its run."""
        lead = lead_s(self.basis.profile)
        return [(run, restaged(each, lead, None)) for run, each in self._failed_missions.values()]

    def left_wide(self, findings: Findings) -> list[Outage]:
        """The deadlines that were to be narrowed, and passed with a wider bracket."""
        verdicts = {verdict.id: verdict for verdict in findings.verdicts}
        narrowed = [o for job in self._narrowed for o in self._of_sent_messages(job)]
        narrowed = [outage for outage in narrowed if not outage.free_end]
        wide = []
        for outage in narrowed:
            verdict = verdicts[outage.requirement]
            brackets = (b for b in verdict.brackets if b.deadline.input == outage.input)
            is_wide = not repeating.is_narrowed(brackets, goal_us(findings))
            if is_wide and not verdict.failed and not verdict.reason:
                wide.append(outage)
        return wide

    def _of_sent_messages(self, job: Job) -> list[Outage]:
        profile = self.basis.profile
        its = [each for each in job.outages if each.message not in profile.never_sends]
        return [each for each in its if not profile.unused or UnitWords(profile).takes(each.input)]

    def _scripted(self) -> Iterator[Job]:
        for name, title, patterns, make_steps in _PROCEDURES:
            covers = (i for i in self._ids if any(fnmatchcase(i, pattern) for pattern in patterns))
            job = Job(name, title, tuple(covers), partial(make_steps, self.basis))
            if job.covers and any(True for _ in job.script()):  # or the rule set has no such thing
                yield job

    def _deadlines(self) -> Iterator[Job]:
        for requirement, group in groupby(outages(self.basis.rules), lambda o: o.requirement):
            its = tuple(group)
            ages = (f"{o.input.replace('_', ' ')} at {o.limit_us / SECOND:g} s" for o in its)
            title = f"Shifted outages: {', '.join(ages)}"
            yield Job(_job_name(requirement), title, (requirement,), outages=its)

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


def _least_form(procedure: str, place: int, step: Step) -> Form:
    """Unless it says otherwise, a procedure gives the quick form its first step, if brief."""
    if procedure in _FIRST_IN:
        return max(_FIRST_IN[procedure], step.form)
    is_brief = place == 0 and _length_s(step) <= _QUICK_RUN_S
    return Form.QUICK if is_brief and step.form == Form.TESTER else step.form


def _without(inputs: Sequence[str], step: Step) -> Step:
    return step._replace(scenario=without_keys(step.scenario, inputs))


def goal_us(findings: Findings) -> int:
    """How closely a deadline is to be measured."""
    can_aim = findings.repeats and not findings.profile.allowances
    return narrowing.GOAL_US if can_aim else repeating.GOAL_US


def _name_of(run: staggering.Round) -> str:
    return _job_name(run[0].outage.requirement) if len(run) == 1 else STAGGERED


def _is_cheap(target: Target | None) -> bool:
    """Whether a run takes far less than real time."""
    return target is not None and target.wall_s_per_s < 1 and not target.has_wires


def _name_of_parts(parts: list[sharing.Part]) -> str:
    return parts[0].name if len(parts) == 1 else STAGGERED


def _job_name(requirement: str) -> str:
    return requirement.replace("_", "-").replace(".", "-")


def _length_s(step: Step) -> float:
    return duration_of(step.scenario)
