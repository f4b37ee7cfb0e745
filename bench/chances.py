"""How often a requirement is said to pass on a unit that is known to break it.

Each seeded fault of our firmware and of the tests' transponder gets `suite --quick` and a few
random missions. Neither is sure to provoke it, and should then say "not exercised".
"""

import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pytest

from bench._figure import Figure
from bench._random_runs import random_scenario
from squitterbench.check import check
from squitterbench.feed import scenario_from_dict
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets import Target
from squitterbench.targets.sim import SimTarget
from tests.suite.test_published_units import BROKEN, EQUIPPED, MAPPED, program
from tests.suite.test_seeded_faults import FAULTS

_MISSIONS = 2  # for each fault
_FAULTS: dict[str, Any] = {**FAULTS, **BROKEN}


def measure() -> Iterator[Figure]:
    quick, missions = Counter[str](), Counter[str]()
    with ProcessPoolExecutor() as pool:
        for name, (status, flown) in zip(_FAULTS, pool.map(statuses, _FAULTS), strict=True):
            quick[status] += 1
            missions.update(flown)
            if "pass" in (status, *flown):
                print(f"    {name}: --quick {status}; missions {', '.join(flown)}")
    for title, counts in (("--quick", quick), ("random missions", missions)):
        for status in ("fail", "not exercised", "pass"):
            yield Figure(f"{title}: {status}", counts[status], f"of {counts.total()}")


def statuses(fault: str) -> tuple[str, list[str]]:
    """Of the requirement that it breaks: under --quick, and on each mission."""
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        if fault in BROKEN:
            switches, requirement = _FAULTS[fault]
            rules = load_rules("doc9871")
            profile = EQUIPPED if "registration" in fault or "UAT" in fault else MAPPED
            opened = program({"rules": rules.name, **switches}, profile)
        else:
            _, requirement, seed = _FAULTS[fault]
            seed(patch)
            rules, profile, opened = load_rules(), NO_PROFILE, nullcontext(SimTarget())
        with opened as target:
            first = 40_000 + _MISSIONS * list(_FAULTS).index(fault)
            flown = (_flown(n, target, rules, profile) for n in range(first, first + _MISSIONS))
            every = [_quickly(target, rules, profile), *flown]
    quick, *missions = (each.get(requirement, "not exercised") for each in every)
    return quick, missions


def _quickly(target: Target, rules: RuleSet, profile: Profile) -> dict[str, str]:
    findings = Findings(rules, profile, explains=False)
    Plan(Basis(rules, 0, profile), quick=True).carry_out(Rig(target, rules, findings, None))
    return {verdict.id: verdict.status for verdict in findings.verdicts}


def _flown(seed: int, target: Target, rules: RuleSet, profile: Profile) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        scenario = random_scenario(seed, Path(folder))
        for key in () if target.has_status else ("area", "area_buffer_ft", "length_m"):
            scenario["unit"].pop(key, None)
        stimulus = target.playable(scenario_from_dict(scenario))
        frames = list(target.run(stimulus, rules))
        result = check(frames, target.as_fed(stimulus), rules, profile=profile, rivals=())
    return {verdict.id: verdict.status for verdict in result.verdicts}
