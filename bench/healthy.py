"""Whether healthy units raise a false alarm. Each is the tests' transponder with random habits.

A whole suite on each would take hours. So every unit flies a random mission and gets a random
share of the procedures, and a few get them all. UNITS=FIRST:COUNT draws other units.
"""

import os
import tempfile
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from random import Random

from bench._figure import Figure
from bench._foreign_runs import false_alarms, profile_for, random_habits
from squitterbench.model.inputs import OWN_INPUTS
from squitterbench.model.rules import load_rules
from squitterbench.model.unit_labels import Entry
from squitterbench.suite import Basis, Findings, Plan, Rig
from tests.measure.units import Transponder

_SHARE = 1 / 8
_WHOLE_EVERY = 50
_QUICK_EVERY = 5


def measure() -> Iterator[Figure]:
    first, count = map(int, os.environ.get("UNITS", "20000:500").split(":"))
    with ProcessPoolExecutor() as pool:
        runs, alarms = zip(*pool.map(_tried, range(first, first + count)), strict=True)
    yield Figure(f"runs judged, on {count} units", sum(runs), "runs")
    yield Figure("false alarms", sum(alarms), "", at_most=0)


def _tried(seed: int) -> tuple[int, int]:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        alarms = false_alarms(seed, Path(folder))
    findings = under_the_suite(seed)
    alarms += [
        f"seed {seed}, {findings.failing_runs(verdict.id)[0]}: {verdict.id}: {offence.reason}"
        for verdict in findings.failures
        if (offence := verdict.first_offence)
    ]
    print("".join(f"    {alarm}\n" for alarm in alarms), end="", flush=True)
    return 1 + findings.runs, len(alarms)


def under_the_suite(seed: int) -> Findings:
    random = Random(f"suite {seed}")
    habits = random_habits(random)
    habits["start_after"] = random.choice((0, 0, 0, 1))
    own_inputs = [name for name in OWN_INPUTS if random.random() < 0.6]
    profile = replace(profile_for(habits), labels=dict.fromkeys(own_inputs, Entry()))
    takes = " ".join(each for each in ("{seed}", "{settings}") if random.random() < 0.6)
    basis = Basis(load_rules(habits["rules"]), seed, profile)
    if seed % _QUICK_EVERY == 1:
        plan = Plan(basis, quick=True)
    else:
        plan = Plan(basis)
        names = [job.name for job in plan.jobs]
        if seed % _WHOLE_EVERY:
            plan = Plan(basis, random.sample(names, round(_SHARE * len(names))))
    findings = Findings(basis.rules, profile, explains=False)
    plan.carry_out(Rig(Transponder(habits, profile, seed, takes), basis.rules, findings, None))
    return findings
