"""Every deadline in the firmware is moved by 0.2 s. The suite must fail it, and find it."""

import copy
from dataclasses import replace

import pytest

from squitterfw.lifecycle import Lifecycle
from tests.sampling import sampled
from tests.suite.running import (
    TICK_AND_LOSS,
    Lossy,
    bracket_s,
    carry_out,
    failed,
    plan_for,
)
from tests.suite.spec import DEADLINES_S

CLEAR_TIMES = {
    "airborne_position.clear": "airborne_position",
    "airborne_position.altitude_clear": "altitude",
    "surface_position.clear": "surface_position",
    "surface_position.movement_clear": "movement",
    "surface_position.track_clear": "track",
    "velocity.clear": "velocity",
    "velocity.field_clear": "velocity",
    "unit.register_07_clear": "register_07",
}


def move_deadline(monkeypatch, requirement, name, by_ms):
    power_up = Lifecycle.__init__

    def with_wrong_time(self, inputs, rules, *others):
        rules = copy.deepcopy(rules)
        if requirement in CLEAR_TIMES:
            rules["clear_ms"][CLEAR_TIMES[requirement]] += by_ms
        else:
            rules["stop"][requirement.partition(".")[0]]["ages_ms"][name] += by_ms
        power_up(self, inputs, rules, *others)

    monkeypatch.setattr(Lifecycle, "__init__", with_wrong_time)


def plan_for_one(requirement, name, **options):
    plan = plan_for(requirement, **options)
    job = plan.jobs[-1]
    plan.jobs = [replace(job, outages=tuple(each for each in job.outages if each.input == name))]
    return plan


@pytest.mark.parametrize("by_ms", [-200, 200], ids=["early", "late"])
@pytest.mark.parametrize(("requirement", "name"), sampled(DEADLINES_S["proposed"], 13))
def test_a_tick_and_some_loss_hide_no_moved_deadline(monkeypatch, requirement, name, by_ms):
    move_deadline(monkeypatch, requirement, name, by_ms)
    plan = plan_for_one(requirement, name, profile=TICK_AND_LOSS)
    assert requirement in failed(carry_out(plan, target=Lossy(0.02)))


@pytest.mark.parametrize("by_ms", [-200, 200], ids=["early", "late"])
@pytest.mark.parametrize(("requirement", "name"), DEADLINES_S["proposed"])
def test_a_moved_deadline_is_caught_and_measured(monkeypatch, requirement, name, by_ms):
    move_deadline(monkeypatch, requirement, name, by_ms)
    plan = plan_for_one(requirement, name)

    findings = carry_out(plan)

    on_the_same_time = {
        other for other, key in CLEAR_TIMES.items() if key == CLEAR_TIMES.get(requirement)
    }
    assert failed(findings) - (on_the_same_time - {requirement}) == {requirement}
    if plan.jobs[0].outages:
        after_s, by_s = bracket_s(findings, requirement, name)
        true_s = DEADLINES_S["proposed"][requirement, name] + by_ms / 1000
        assert after_s <= true_s <= by_s + 1e-6
        assert by_s - after_s <= 0.050
