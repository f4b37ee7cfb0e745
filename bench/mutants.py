"""What share of mechanical faults the suite catches, in our firmware and the tests' transponder.

Each mutant is a unit built to one rule set. The whole suite on each would take hours, so the
healthy unit's runs are recorded once, and a mutant gets only those that reach its line. If it sends
the same frames in all of them, the suite would pass it. If the checker fails one, the suite would
fail it. In between, the suite itself is run, since it aims its later runs by the earlier ones.

A survivor then flies random missions that share nothing with the suite, to find out whether it is
a fault at all. MUTANTS=SEED:COUNT draws another sample, and MUTANTS=SEED:COUNT:3,17 only those two.
"""

import gc
import multiprocessing
import os
import signal
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from random import Random
from typing import NamedTuple

from bench import _mutated_units as units
from bench._figure import Figure
from bench._mutation import Mutant, mutants
from bench._random_runs import random_scenario
from squitterbench.check import Verdict, check
from squitterbench.feed import scenario_from_dict
from squitterbench.model.capture import Frame
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Stimulus
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets import Target

_RULE_SETS = ("doc9871", "proposed")
_MISSIONS = range(30_000, 30_030)
_LONGEST_RUN_S = 20  # of processor time; beyond it the mutant hangs
_ENOUGH_ACCEPTED = 12  # after so many runs that differ and pass, the suite itself is quicker

CAUGHT, CRASHES = "caught", "crashes or hangs"
SAME = "sends the same frames"
ACCEPTED = "sends other frames, and the checker accepts them"
MISSED = "MISSED: a mission or --quick shows a fault"


class _Subject(NamedTuple):
    unit: str
    rules: str


class _Run(NamedTuple):
    """One of a healthy unit."""

    stimulus: Stimulus
    frames: list[Frame]
    lines: frozenset[units.Line]


class _Outcome(NamedTuple):
    whole: str
    quick: str
    evidence: str = ""


def measure() -> Iterator[Figure]:
    seed, count, *picked = os.environ.get("MUTANTS", "1:300").split(":")
    every = [(unit, m) for unit, paths in units.LOGIC.items() for p in paths for m in mutants(p)]
    random = Random(int(seed))
    drawn: dict[_Subject, dict[int, Mutant]] = {}
    for number, (unit, mutant) in enumerate(random.sample(every, int(count))):
        subject = _Subject(unit, random.choice(_RULE_SETS))
        if not picked or str(number) in picked[0].split(","):
            drawn.setdefault(subject, {})[number] = mutant
    with ProcessPoolExecutor(len(drawn)) as pool:
        outcomes = list(chain.from_iterable(pool.map(_try_all, drawn, drawn.values())))
    yield from _figures(outcomes, len(every))


def _figures(outcomes: list[_Outcome], population: int) -> Iterator[Figure]:
    counts = Counter(outcome.whole for outcome in outcomes)
    yield Figure(f"sampled, of {population}", len(outcomes), "mutants")
    for kind in (CAUGHT, CRASHES, SAME, ACCEPTED, MISSED):
        yield Figure(kind, counts[kind], "mutants")
    changing = len(outcomes) - counts[SAME] or 1
    killed = counts[CAUGHT] + counts[CRASHES]
    quickly = sum(outcome.quick in (CAUGHT, CRASHES) for outcome in outcomes)
    yield Figure("killed, of those that change a frame", 100 * killed / changing, "%", at_least=98)
    yield Figure("the same with --quick", 100 * quickly / changing, "%", at_least=80)
    faulty = killed + counts[MISSED] or 1
    yield Figure("killed, of those seen to break a rule", 100 * killed / faulty, "%", at_least=98)


def _try_all(subject: _Subject, drawn: dict[int, Mutant]) -> list[_Outcome]:
    warnings.simplefilter("ignore")
    units.note_when_reached({(str(m.path), m.statement_line or 0) for m in drawn.values()})
    with tempfile.TemporaryDirectory() as folder:
        trial, outcomes = _Trial(subject, Path(folder)), []
        gc.freeze()  # or each child would copy the recorded runs by collecting among them
        for number, mutant in drawn.items():
            outcome = _in_a_child(partial(trial.outcome_of, mutant))
            outcomes.append(outcome)
            if outcome.whole not in (CAUGHT, CRASHES) or os.environ.get("MUTANTS"):
                what = f"{outcome.whole}{outcome.evidence}; --quick: {outcome.quick}"
                print(f"    {number} under {subject.rules}, {mutant}: {what}", flush=True)
    return outcomes


def _in_a_child(work: Callable[[], _Outcome]) -> _Outcome:
    """A mutant spoils the process that imports it."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=lambda: theirs.send(work()))
    child.start()
    theirs.close()
    outcome: _Outcome = ours.recv()
    child.join()
    return outcome


class _Trial:
    """A healthy unit's runs, against which its mutants are held."""

    def __init__(self, subject: _Subject, folder: Path) -> None:
        self._unit, self._rules = subject.unit, load_rules(subject.rules)
        self._profile = units.profile_of(subject.unit)
        self._suites = {quick: self._record_suite(quick) for quick in (False, True)}
        self._missions = [self._record_mission(seed, folder) for seed in _MISSIONS]
        for run in self._missions:  # or every mutant that differs there would take the blame
            if run.frames and (failures := self._checked(run.frames, run.stimulus)):
                raise RuntimeError(f"the healthy {self._unit} fails a mission: {failures[0].id}")

    def outcome_of(self, mutant: Mutant) -> _Outcome:
        units.use(mutant)
        quick = self._under_the_suite(mutant, quick=True)
        whole = quick if quick == CRASHES else self._under_the_suite(mutant, quick=False)
        if whole in (CAUGHT, CRASHES):
            return _Outcome(whole, quick)
        on_missions, evidence = self._replayed(mutant, self._missions)
        if quick == CAUGHT or on_missions in (CAUGHT, CRASHES):
            return _Outcome(MISSED, quick, evidence)
        return _Outcome(
            SAME if whole == quick == on_missions == SAME else ACCEPTED, quick, evidence
        )

    def _under_the_suite(self, mutant: Mutant, *, quick: bool) -> str:
        outcome, _ = self._replayed(mutant, self._suites[quick], _ENOUGH_ACCEPTED)
        if outcome != ACCEPTED:
            return outcome
        try:
            with _at_most(10 * _LONGEST_RUN_S):
                return CAUGHT if self._failures(units.open_unit(self._unit), quick) else ACCEPTED
        except Exception:
            return CRASHES

    def _replayed(self, mutant: Mutant, runs: list[_Run], enough: int = 0) -> tuple[str, str]:
        """What the checker makes of these runs, and the first sign of it."""
        accepted: list[str] = []
        line = str(mutant.path), mutant.statement_line
        for run in (run for run in runs if not mutant.statement_line or line in run.lines):
            try:
                with _at_most(_LONGEST_RUN_S):
                    frames = list(units.open_unit(self._unit).run(run.stimulus, self._rules))
            except Exception as error:
                return CRASHES, f" ({error!r})"
            if frames != run.frames:
                for verdict in self._checked(frames, run.stimulus):
                    return CAUGHT, f" ({verdict.id}: {verdict.first_offence})"
                accepted.append(_difference(run.frames, frames))
                if len(accepted) == enough:
                    break
        return (ACCEPTED, accepted[0]) if accepted else (SAME, "")

    def _checked(self, frames: list[Frame], stimulus: Stimulus) -> list[Verdict]:
        """Those that fail."""
        return check(frames, stimulus, self._rules, profile=self._profile, rivals=()).failures

    def _failures(self, target: Target, quick: bool) -> list[str]:
        findings = Findings(self._rules, self._profile, fail_fast=True, explains=False)
        plan = Plan(Basis(self._rules, 0, self._profile), quick=quick)
        plan.carry_out(Rig(target, self._rules, findings, None))
        return [verdict.id for verdict in findings.failures]

    def _record_suite(self, quick: bool) -> list[_Run]:
        """The runs that it judges, shortest first."""
        target, healthy = units.open_unit(self._unit), units.open_unit(self._unit)
        made: list[_Run] = []
        judged: list[_Run] = []

        def run(stimulus: Stimulus, *_: object) -> Iterator[Frame]:
            made[:] = [self._recorded(healthy, stimulus)]
            return iter(made[0].frames)

        def as_fed(stimulus: Stimulus) -> Stimulus:
            judged.extend(made)
            return stimulus

        vars(target).update(run=run, as_fed=as_fed, status=healthy.status)
        if failures := self._failures(target, quick):
            raise RuntimeError(f"the suite fails the healthy {self._unit}: {failures}")
        return sorted(judged, key=lambda each: each.stimulus.duration_us)

    def _record_mission(self, seed: int, folder: Path) -> _Run:
        scenario, target = random_scenario(seed, folder), units.open_unit(self._unit)
        if self._unit == "transponder":  # it has no map, and needs a width with a length
            for key in ("area", "area_buffer_ft", "length_m"):
                scenario["unit"].pop(key, None)
        stimulus = target.playable(scenario_from_dict(scenario))
        return self._recorded(target, replace(stimulus, source=list(stimulus.events()).__iter__))

    def _recorded(self, target: Target, stimulus: Stimulus) -> _Run:
        units.reached.clear()
        frames = list(target.run(stimulus, self._rules))
        return _Run(stimulus, frames, frozenset(units.reached))


def _difference(healthy: list[Frame], mutated: list[Frame]) -> str:
    for was, now in zip(healthy, mutated, strict=False):
        if was != now:
            return f" ({was.time_us} {was.data.hex()} became {now.time_us} {now.data.hex()})"
    return f" ({len(healthy)} frames became {len(mutated)})"


@contextmanager
def _at_most(processor_s: int) -> Iterator[None]:
    def give_up(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, processor_s)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
