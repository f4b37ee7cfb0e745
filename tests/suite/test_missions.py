"""Random missions, and shrinking one that fails."""

import tomllib
from functools import partial

import pytest

from squitterbench.model.inputs import INPUTS
from squitterbench.model.profile import NO_PROFILE
from squitterbench.model.rules import load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.suite.missions import further_missions, mission
from squitterbench.suite.shrinking import judge_on, shrink
from squitterbench.targets.sim import SimTarget
from tests.sampling import sampled
from tests.suite import deaf

RULES = load_rules()
FAULTY = {
    "a vertical rate is held": deaf.holds(INPUTS["gnss_rate"], until_s=3),
    "altitude times out once": deaf.holds(INPUTS["altitude"], from_outage=2),
    "integrity times out once": deaf.holds(INPUTS["integrity"], from_outage=2),
    "a failed speed is taken": deaf.takes(INPUTS["movement"], "failure"),
    "test words are taken": deaf.takes(INPUTS["altitude"], "functional test"),
    "a flight ID is held": deaf.holds(INPUTS["flight_id_2"]),
    "Mode A with SDI 2 is dropped": deaf.drops_sdi(INPUTS["mode_a"], 2),
    "air/ground with SDI 1 is dropped": deaf.drops_sdi(INPUTS["discretes"], 1),
}


def test_a_seed_and_a_number_fix_a_mission():
    def text(seed, number):
        return mission(Basis(RULES, seed), number).scenario.to_toml()

    assert text(1, 2) == text(1, 2)
    assert len({text(1, 2), text(1, 3), text(2, 2)}) == 3


def test_exploring_flies_the_minutes_that_were_asked_for():
    missions = further_missions(Basis(RULES), 9)
    assert sum(step.scenario.stimulus().duration_us for step in missions) == 9 * 60_000_000


@pytest.mark.parametrize("fault", sampled(FAULTY, 8))
def test_a_failure_is_shrunk_to_five_events_or_fewer(fault):
    target, findings = deaf.Behind(FAULTY[fault]), Findings(RULES, fail_fast=True)
    plan = Plan(Basis(RULES), ["missions"], explore_minutes=60)
    plan.carry_out(Rig(target, RULES, findings, None))
    [(_, failed)] = plan.failed_missions()

    judge = partial(judge_on, rules=RULES, judge_by=RULES, profile=NO_PROFILE)
    shrunk = shrink(failed, judge(target))
    assert len(tomllib.loads(shrunk.scenario.to_toml()).get("event", ())) <= 5
    assert {v.id for v in judge(target)(shrunk.scenario)} & {v.id for v in findings.failures}
    assert not judge(SimTarget())(shrunk.scenario)
