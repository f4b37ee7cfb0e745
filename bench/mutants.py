"""What share of mechanical faults the suite catches, in our firmware and the tests' transponder.

Running the whole suite on each mutant would take hours. So the healthy unit's runs are recorded
once, and a mutant gets only those that reach its line. If it sends the same frames in all of them,
the suite would pass it. If the checker fails one, the suite would fail it. In between, the suite
itself is run, since it aims its later runs by what the earlier ones showed.

A survivor then flies random missions that share nothing with the suite, to find out whether it is
a fault at all. MUTANTS=SEED:COUNT draws another sample, and MUTANTS=SEED:COUNT:3,17 only those two.
"""

import multiprocessing
import os
import signal
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from bench import _mutated_units as units
from bench._figure import Figure
from bench._mutation import Mutant, mutants
from bench._random_runs import random_scenario
from squitterbench.check import check
from squitterbench.feed import scenario_from_dict
from squitterbench.model.capture import Frame
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Stimulus
from squitterbench.suite import Basis, Findings, Plan, Rig

_RULE_SETS = ("doc9871", "proposed")
_MISSIONS = range(30_000, 30_030)  # for each rule set
_LONGEST_RUN_S = 20  # of processor time; beyond it the mutant hangs

CAUGHT, CRASHES = "caught", "crashes or hangs"
SAME = "sends the same frames"
ACCEPTED = "sends other frames, and the checker accepts them"
MISSED = "MISSED: the checker fails it on a mission"


class _Run(NamedTuple):
    """One of a healthy unit."""

    rules: str
    stimulus: Stimulus
    frames: list[Frame]
    lines: frozenset[units.Line]


@dataclass
class _Healthy:
    suite: list[_Run]
    quick: list[_Run]
    missions: list[_Run]


class _Outcome(NamedTuple):
    whole: str
    quick: str = ""
    evidence: str = ""


_healthy: dict[str, _Healthy] = {}  # by unit; the workers inherit it
_sample: list[tuple[str, Mutant]] = []
_AREAS = tempfile.TemporaryDirectory()  # of the missions' vehicles


def measure() -> Iterator[Figure]:
    seed, count, *picked = os.environ.get("MUTANTS", "1:300").split(":")
    every = [(unit, m) for unit, paths in units.LOGIC.items() for p in paths for m in mutants(p)]
    _sample[:] = Random(int(seed)).sample(every, int(count))
    numbers = [int(n) for n in picked[0].split(",")] if picked else list(range(len(_sample)))
    wanted = [_sample[number] for number in numbers]
    with warnings.catch_warnings(action="ignore"):
        units.note_when_reached({(m.path, m.statement_line or 0) for _, m in wanted})
        _healthy.update((unit, _record(unit)) for unit in dict(wanted))
        outcomes = []
        with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
            for number, outcome in zip(numbers, pool.imap(_try, numbers), strict=True):
                outcomes.append(outcome)
                if outcome.whole not in (CAUGHT, CRASHES):
                    print(f"    {number} {_sample[number][1]}: {outcome.whole}{outcome.evidence}")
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


def _record(unit: str) -> _Healthy:
    healthy = _Healthy([], [], [])
    for rules in _RULE_SETS:
        for runs, quick in ((healthy.suite, False), (healthy.quick, True)):
            fed: list[Stimulus] = []
            if failure := _first_failure(unit, rules, quick, fed):
                raise RuntimeError(f"the suite fails the healthy {unit} under {rules}: {failure}")
            runs += (_recorded(unit, rules, stimulus) for stimulus in fed)
        healthy.missions += (_recorded(unit, rules, each) for each in _missions(unit, rules))
    return healthy


def _missions(unit: str, rules: str) -> Iterator[Stimulus]:
    folder = Path(_AREAS.name)
    for seed in _MISSIONS:
        scenario = random_scenario(seed + len(_MISSIONS) * _RULE_SETS.index(rules), folder)
        if unit == "transponder":  # it has no map, and needs a width with a length
            for key in ("area", "area_buffer_ft", "length_m"):
                scenario["unit"].pop(key, None)
        stimulus = units.open_unit(unit).playable(scenario_from_dict(scenario))
        yield replace(stimulus, source=list(stimulus.events()).__iter__)


def _recorded(unit: str, rules: str, stimulus: Stimulus) -> _Run:
    units.reached.clear()
    frames = list(units.open_unit(unit).run(stimulus, load_rules(rules)))
    return _Run(rules, stimulus, frames, frozenset(units.reached))


def _try(number: int) -> _Outcome:
    """In a process of its own, which the mutant spoils."""
    unit, mutant = _sample[number]
    units.use(mutant)
    healthy = _healthy[unit]
    quick = _under_the_suite(unit, mutant, healthy.quick, quick=True)
    whole = (
        quick if quick == CRASHES else _under_the_suite(unit, mutant, healthy.suite, quick=False)
    )
    if whole in (CAUGHT, CRASHES):
        return _Outcome(whole, quick)
    on_missions, evidence = _replayed(unit, mutant, healthy.missions)
    if on_missions in (CAUGHT, CRASHES):
        return _Outcome(MISSED, quick, evidence)
    return _Outcome(SAME if whole == on_missions == SAME else ACCEPTED, quick, evidence)


def _under_the_suite(unit: str, mutant: Mutant, runs: list[_Run], *, quick: bool) -> str:
    outcomes = {}
    for rules in _RULE_SETS:
        outcomes[rules], _ = _replayed(unit, mutant, (run for run in runs if run.rules == rules))
        if outcomes[rules] in (CAUGHT, CRASHES):
            return outcomes[rules]
    undecided = [rules for rules, outcome in outcomes.items() if outcome == ACCEPTED]
    try:
        with _at_most(10 * _LONGEST_RUN_S):
            if any(_first_failure(unit, rules, quick, []) for rules in undecided):
                return CAUGHT
    except Exception:
        return CRASHES
    return ACCEPTED if undecided else SAME


def _replayed(unit: str, mutant: Mutant, runs: Iterable[_Run]) -> tuple[str, str]:
    """What the checker makes of these runs, and the first sign of it."""
    outcome, evidence = SAME, ""
    for run in runs:
        if mutant.statement_line and (mutant.path, mutant.statement_line) not in run.lines:
            continue
        rules = load_rules(run.rules)
        try:
            with _at_most(_LONGEST_RUN_S):
                frames = list(units.open_unit(unit).run(run.stimulus, rules))
        except Exception as error:
            return CRASHES, f" ({error!r})"
        if frames == run.frames:
            continue
        result = check(frames, run.stimulus, rules, profile=units.profile_of(unit), rivals=())
        if result.failures:
            return (
                CAUGHT,
                f" ({run.rules}, {result.failures[0].id}: {result.failures[0].first_offence})",
            )
        outcome, evidence = ACCEPTED, evidence or _difference(run.frames, frames)
    return outcome, evidence


def _difference(healthy: list[Frame], mutated: list[Frame]) -> str:
    for was, now in zip(healthy, mutated, strict=False):
        if was != now:
            return f" ({was.time_us} {was.data.hex()} became {now.time_us} {now.data.hex()})"
    return f" ({len(healthy)} frames became {len(mutated)})"


def _first_failure(unit: str, rules_name: str, quick: bool, fed: list[Stimulus]) -> str:
    """Runs the suite itself, and adds the input of each run that it judges to ``fed``."""
    rules, profile, target = load_rules(rules_name), units.profile_of(unit), units.open_unit(unit)

    def as_fed(stimulus: Stimulus) -> Stimulus:
        fed.append(stimulus)
        return stimulus

    vars(target)["as_fed"] = as_fed
    findings = Findings(rules, profile, fail_fast=True)
    Plan(Basis(rules, 0, profile), quick=quick).carry_out(Rig(target, rules, findings, None))
    return next((verdict.id for verdict in findings.failures), "")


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
