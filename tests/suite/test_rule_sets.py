"""The suite under each rule set, under one and judged by another, and under a user's file."""

import io
from dataclasses import replace
from itertools import count, permutations

import pytest
from rich.console import Console, Group

from squitterbench.model.rules import BUILT_IN
from squitterbench.targets.sim import SimTarget
from squitterbench.views.suite_table import report
from squitterfw.inputs import angles
from tests.sampling import sampled, short_or_long
from tests.suite.running import bracket_s, carry_out, failed, plan_for
from tests.suite.spec import DEADLINES_S, differences

# Shorter and longer times, the other way of combining inputs, and the paper's note on the surface.
OTHER_EDITION = """
[clear]
airborne_position = 1.25
velocity = 4
register_07 = "never"
[stop]
airborne_position = { when = "any", position = 9, altitude = 5 }
surface_position = { when = "all", position = 2, movement = 2.6, track = 2.6 }
velocity = { ground_velocity = 6, airspeed = 8, vertical_rate = 7 }
identification = { flight_id = 8 }
target_state = { when = "any", selected_altitude = 4, selected_heading = "never", baro_setting = 3 }
operational_status = { integrity = 5, accuracy = 6, mode_a = 7 }
aircraft_status = { mode_a = 11 }
"""
# Velocity stops before it could be zeros, and identification never stops.
NEVER_SEEN = {"doc9871": ("velocity.clear", "identification.restart")}
# A healthy unit has no deadline to show here: the message stops at its choice, or never.
ONLY_A_FAULT_SHOWS = {
    ("doc9871", "sustain"): "aircraft_status.stop",
    ("doc9871", "gaps"): "identification.stop",
}
NEED_A_LONG_RUN = ("identification.random", "target_state.random")
FOR_A_TESTER = ("pins", "wires")
OTHER_DEADLINES_S = {
    ("airborne_position.clear", "position"): 1.25,
    ("airborne_position.stop", "position"): 9,
    ("airborne_position.stop", "altitude"): 5,
    ("surface_position.stop", "track"): 2.6,
    ("velocity.clear", "velocity"): 4,
    ("velocity.stop", "vertical_rate"): 7,
    ("target_state.stop", "baro_setting"): 3,
    ("operational_status.stop", "mode_a"): 7,
    ("aircraft_status.stop", "mode_a"): 11,
}


def assert_narrowed(findings, deadlines_s):
    for (requirement, name), limit_s in deadlines_s.items():
        after_s, by_s = bracket_s(findings, requirement, name)
        assert after_s < limit_s <= by_s <= after_s + 0.050, (requirement, name)


@pytest.mark.parametrize("short", short_or_long(True, False))
@pytest.mark.parametrize("rules", sampled(BUILT_IN, 3))
def test_every_requirement_passes_and_every_deadline_is_narrowed(rules, short):
    plan = plan_for(rules=rules, short=short)
    findings = carry_out(plan)

    unseen = dict.fromkeys(NEVER_SEEN.get(rules, ()), "not exercised")
    statuses = {each.id: each.status for each in findings.verdicts if each.status != "pass"}
    if short:
        unseen |= {name: "not exercised" for name in NEED_A_LONG_RUN if name in statuses}
    assert statuses == unseen
    assert_narrowed(findings, DEADLINES_S[rules])
    assert plan.left_wide(findings) == []
    assert findings.consistent_with == [rules]
    table = io.StringIO()
    Console(file=table).print(Group(*report(plan, findings, finished=True)))
    assert table.getvalue().count("\npass ") == len(findings.verdicts) - len(unseen)
    forecast_s = sum(map(sum, plan.durations_s(SimTarget()).values()))
    assert findings.fed_s == pytest.approx(forecast_s, rel=0.2)
    # So picking procedures by a requirement always exercises it.
    assert {name for job in plan.jobs for name in job.covers} == {v.id for v in findings.verdicts}
    ran = {
        name: {run.rpartition("-")[0] for run in findings._seen[name]} for name in findings._seen
    }
    for job in (job for job in plan.jobs if plan.left_out(SimTarget()).get(job.name, True)):
        covers = set(job.covers) - unseen.keys() - {ONLY_A_FAULT_SHOWS.get((rules, job.name))}
        if any(job.name not in ran[name] for name in covers) and job.name not in FOR_A_TESTER:
            alone = carry_out(plan_for(job.name, rules=rules))  # its runs were shared or spared
            assert all(alone._seen[name] for name in covers), job.name


@pytest.mark.parametrize(("unit", "judge"), sampled(permutations(BUILT_IN, 2), 5))
def test_another_rule_set_fails_just_where_the_two_differ(unit, judge):
    """The benchmark does the same with every procedure."""
    only = ("sustain", "surface-outages", "restart", "*-clear", "*-position-stop")
    only += ("*-stop",) if "doc9871" in (unit, judge) else ()
    findings = carry_out(plan_for(*only, rules=judge, quick=True), unit)
    assert failed(findings) == differences(unit, judge)


def test_one_wrong_entry_in_a_table_of_sines_fails(monkeypatch):
    plan, sines = plan_for("compass", short=False), angles._QUARTER_OF_SINES[:]
    assert failed(carry_out(plan)) == set()
    sines[43] += 200
    monkeypatch.setattr(angles, "_QUARTER_OF_SINES", sines)
    assert failed(carry_out(plan)) == {"velocity.content"}


def test_a_run_that_two_stops_share_blames_the_one_that_is_wrong():
    only = ("airborne-position-stop", "velocity-stop")
    findings = carry_out(plan_for(*only, rules="baseline"), "proposed")
    assert {name for name in failed(findings) if name.endswith(".stop")} == {
        "airborne_position.stop"
    }


def test_a_message_that_stopped_during_a_leap_is_not_blamed_on_standby():
    findings = carry_out(plan_for("wrap"), "option1")
    assert failed(findings) == {"airborne_position.stop"}


def test_procedures_follow_the_times_of_a_rule_file(tmp_path):
    path = tmp_path / "edition.toml"
    path.write_text(OTHER_EDITION)
    timeouts = ("sustain", "surface-outages", "restart", "gaps", "standby", "*-clear", "*-stop")

    findings = carry_out(plan_for(*timeouts, rules=path))

    assert failed(findings) == set()
    assert_narrowed(findings, OTHER_DEADLINES_S)
    assert "velocity.stop" in failed(carry_out(plan_for("restart", rules=path), "proposed"))


class NeverTheSame(SimTarget):
    seeds = count(1)

    def run(self, stimulus, *others):
        settings = replace(stimulus.settings, seed=next(self.seeds))
        return super().run(replace(stimulus, settings=settings), *others)


def test_a_unit_that_does_not_repeat_itself_gets_a_bracket_that_is_true():
    plan = plan_for("identification-stop", "aircraft-status-stop")
    findings = carry_out(plan, target=NeverTheSame())

    assert failed(findings) == set()
    assert_narrowed(findings, {("identification.stop", "flight_id"): 60})
    # Its every input starts aircraft status, so only frames five seconds apart can tell.
    after_s, by_s = bracket_s(findings, "aircraft_status.stop", "mode_a")
    assert after_s < 60 <= by_s
    assert by_s - after_s > 0.050
    assert [outage.input for outage in plan.left_wide(findings)] == ["mode_a"]
