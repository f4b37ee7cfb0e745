"""The suite under the published rules, on a unit that somebody else might have built to them."""

import io
import shlex
import sys
from dataclasses import replace

import pytest
from rich.console import Console, Group

from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.settings import Settings
from squitterbench.targets import open_target
from squitterbench.views.suite_table import real_time_s, report
from tests.sampling import sampled
from tests.suite.running import LikeATester, carry_out, failed, plan_for
from tests.units import transponder
from tests.units.rulebook import EARLIEST, FAULTS, LATEST, LAWFUL

LABELS = {
    "tcas": ("control", 0o272),
    "autopilot": ("control", 0o273),
    "advisory": ("control", 0o274),
}
MAPPED = Profile("mapped", labels=LABELS)
_STATED = {"registration": "DEXYZ", "uat_in": True}
EQUIPPED = replace(MAPPED, settings=Settings(**_STATED, written=frozenset(_STATED)))
TICK = {"timer_tick": 0.1}
UNITS = {
    "earliest": EARLIEST,
    "latest": LATEST,
    "earliest, on a tick": EARLIEST | TICK,
    "latest, on a tick": LATEST | TICK,
    "every lawful habit": LATEST | LAWFUL | TICK | {"event_second": "none"},
}


def fault(name):
    return {"faults": (name,)}


def moved(name, by_s):
    return {"shift": {name: by_s}}


# For each thing that a unit must do: a unit that does not, and the requirement that is broken.
BROKEN = {
    "position clears late": (moved("position_clear", 0.2), "airborne_position.clear"),
    "position stops early": (moved("airborne_position_stop", -0.2), "airborne_position.stop"),
    "position stops late": (moved("airborne_position_stop", 0.2), "airborne_position.stop"),
    "altitude starts position": (fault("altitude_starts_position"), "airborne_position.start"),
    "altitude restarts position": (fault("altitude_starts_position"), "airborne_position.restart"),
    "surface position clears late": (moved("position_clear", 0.2), "surface_position.clear"),
    "surface zeros keep movement": (fault("surface_zeros_keep_movement"), "surface_position.clear"),
    "surface position stops early": (moved("surface_position_stop", -0.2), "surface_position.stop"),
    "movement sustains it": (fault("movement_sustains_surface"), "surface_position.stop"),
    "movement clears late": (moved("movement_clear", 0.2), "surface_position.movement_clear"),
    "direction clears early": (moved("movement_clear", -0.2), "surface_position.track_clear"),
    "a vehicle stops": (fault("vehicle_stops"), "surface_position.stop"),
    "velocity stops late": (moved("velocity_stop", 0.2), "velocity.stop"),
    "velocity stops early": (moved("velocity_stop", -0.2), "velocity.stop"),
    "vertical rate does not sustain": (fault("climb_does_not_sustain"), "velocity.stop"),
    "altitude sustains velocity": (fault("altitude_sustains_velocity"), "velocity.stop"),
    "identification stops": (fault("identification_stops"), "identification.stop"),
    "identification clears": (fault("identification_clears"), "identification.content"),
    "no registration": (fault("no_registration"), "identification.start"),
    "the registration returns": (fault("registration_returns"), "identification.registration"),
    "selected altitude late": (moved("selected_altitude_clear", 0.2), "target_state.field_clear"),
    "selected heading early": (moved("selected_heading_clear", -0.2), "target_state.field_clear"),
    "baro setting late": (moved("baro_clear", 0.2), "target_state.field_clear"),
    "target state needs altitude": (fault("target_state_needs_altitude"), "target_state.stop"),
    "operational status stops": (fault("operational_status_stops"), "operational_status.stop"),
    "aircraft status stops early": ({"aircraft_status_lasts": 1.5}, "aircraft_status.stop"),
    "code 1000 is sent": (fault("sends_code_1000"), "aircraft_status.code_1000"),
    "NACp clears late": (moved("nacp_clear", 0.2), "operational_status.field_clear"),
    "target state holds NACp": (fault("target_state_holds_nacp"), "target_state.field_clear"),
    "SIL goes early": ({"sil_clear": 1.7}, "unit.sil"),
    "SIL goes with position": (fault("sil_follows_position"), "unit.sil"),
    "NICbaro goes early": ({"nic_baro_clear": 1.7}, "unit.nic_baro"),
    "NICbaro goes with position": (fault("nic_baro_follows_position"), "unit.nic_baro"),
    "GVA stays": ({"gva_clear": 5.3}, "operational_status.field_clear"),
    "GVA goes early": ({"gva_clear": 1.7}, "operational_status.field_clear"),
    "NACv stays": ({"nacv_clear": 5.3}, "operational_status.field_clear"),
    "a supplement stays": ({"supplement_clear": 5.3}, "operational_status.field_clear"),
    "position lags 150 ms": ({"position_lag": 0.15}, "airborne_position.content"),
    "a satellite fault is ignored": (fault("ignores_satellite_fault"), "status.satellite_fault"),
    "it clears position": (fault("satellite_fault_clears_position"), "airborne_position.clear"),
    "it leaves NACp": (fault("satellite_fault_keeps_nacp"), "status.satellite_fault"),
    "it leaves NACv": (fault("satellite_fault_keeps_nacv"), "status.satellite_fault"),
    "no hurry for SIL": (fault("no_hurry_for_sil"), "operational_status.rate"),
    "no hurry for TCAS": (fault("no_hurry_for_tcas"), "operational_status.rate"),
    "an emergency goes first": (fault("status_before_advisory"), "advisory.interval"),
    "a late advisory": ({"advisory_delay": 0.6}, "advisory.start"),
    "a slow advisory": (fault("slow_advisory"), "advisory.interval"),
    "a short tail": ({"advisory_tail": 22}, "advisory.stop"),
    "a long tail": ({"advisory_tail": 26}, "advisory.stop"),
    "a stale advisory goes on": ({"advisory_stale": 29}, "advisory.stop"),
    "the tail is not cancelled": (fault("advisory_tail_not_cancelled"), "advisory.stop"),
    "RAT is dropped": (fault("advisory_drops_rat"), "advisory.content"),
    "no advisory bit": (fault("no_advisory_bit"), "status.advisory"),
    "no TCAS in status": (fault("no_tcas_in_status"), "status.tcas"),
    "no TCAS in target state": (fault("no_tcas_in_target_state"), "status.tcas"),
    "VNAV for LNAV": (fault("swaps_vnav_and_lnav"), "target_state.autopilot"),
    "no UAT In": (fault("no_uat_in"), "unit.settings"),
    "heading is called track": (
        fault("heading_called_track") | {"surface_heading": True},
        "operational_status.content",
    ),
}
# The procedure to run, where the fault needs input that is there for another requirement.
SHOWN_BY = {"heading is called track": "surface-heading", "it clears position": "satellite-fault"}


def program(switches, profile, seeded=True):
    command = [sys.executable, "-S", transponder.__file__, "{words}", "{capture}", "{settings}"]
    command += ["--seconds", "{duration}", *(["--seed", "{seed}"] if seeded else [])]
    options = transponder.as_options(switches)
    return open_target(f"exec:{shlex.join(command)} {options}", profile=profile)


def profile_for(switches, base):
    return replace(base, timer_tick_us=round(switches.get("timer_tick", 0) * 1e6))


def test_every_fault_that_the_unit_has_is_tried():
    assert {name for unit, _ in BROKEN.values() for name in unit.get("faults", ())} == set(FAULTS)


@pytest.mark.exhaustive
@pytest.mark.parametrize("base", [NO_PROFILE, EQUIPPED], ids=["plain", "equipped"])
@pytest.mark.parametrize("unit", UNITS)
def test_a_unit_at_either_end_of_every_freedom_passes(unit, base):
    profile = profile_for(UNITS[unit], base)
    with program(UNITS[unit], profile) as target:
        findings = carry_out(plan_for(rules="doc9871", profile=profile), target=target)
    assert [(v.id, v.first_offence.reason) for v in findings.failures] == []
    assert findings.consistent_with == ["doc9871"]
    statuses = {v.status for v in findings.verdicts if v.id.startswith("advisory.")}
    assert statuses == {"pass" if base.labels else "not exercised"}


@pytest.mark.parametrize("name", sampled(BROKEN, 20))
def test_a_unit_that_breaks_a_must_fails_that_requirement(name):
    switches, requirement = BROKEN[name]
    profile = EQUIPPED if "registration" in name or "UAT" in name else MAPPED
    only = (SHOWN_BY.get(name, requirement),)
    with program({"rules": "doc9871", **switches}, profile) as target:
        findings = carry_out(plan_for(*only, rules="doc9871", profile=profile), target=target)
    assert requirement in failed(findings)


@pytest.mark.parametrize(
    ("unit", "answer", "gva"),
    [(EARLIEST, "no", 2), (LATEST | LAWFUL, "yes", 5)],
    ids=["earliest", "latest"],
)
def test_the_choices_that_a_unit_took_are_shown(unit, answer, gva):
    only = ("optional", "restart", "taxi", "velocities", "surface-heading", "places")
    plan = plan_for(*only, "operational-status-field-clear", rules="doc9871")
    findings = carry_out(plan, target=LikeATester(unit, NO_PROFILE))
    Console(file=(table := io.StringIO())).print(Group(*report(plan, findings, finished=True)))

    assert failed(findings) == set()
    assert findings.choices.pop("Operational status starts before its inputs come") == (
        answer == "no"
    )
    assert list(findings.choices.values()) == [answer == "yes"] * 10
    assert f"Velocity is sustained by heading: {answer}" in table.getvalue()
    assert "operational_status.field_clear: vfom age" in table.getvalue()
    verdict = next(v for v in findings.verdicts if v.id == "operational_status.field_clear")
    its = [b for b in verdict.brackets if b.deadline.input == "vfom"]
    assert gva - 0.6 < max(b.after_us for b in its) / 1e6 <= gva <= min(b.by_us for b in its) / 1e6


@pytest.mark.parametrize(
    "profile", sampled([replace(EQUIPPED, timer_tick_us=100_000), NO_PROFILE], 2)
)
def test_a_tester_is_done_in_half_an_hour_with_just_the_runs_that_were_forecast(profile):
    target = LikeATester(LATEST | {"timer_tick": profile.timer_tick_us / 1e6}, profile)
    plan = plan_for(rules="doc9871", profile=profile)
    forecast_s = plan.durations_s(target).values()
    planned_s = sorted(length_s for each in forecast_s for length_s in each)
    assert real_time_s(forecast_s, target) <= 30 * 60

    findings = carry_out(plan, target=target)

    assert failed(findings) == set()
    assert sorted(target.runs_s[: len(planned_s)]) == pytest.approx(planned_s)
    assert real_time_s([target.runs_s], target) <= 1.2 * real_time_s(forecast_s, target)
    unseen = {v.id for v in findings.verdicts if v.status != "pass" and not v.reason}
    assert unseen == set()


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", [name for name in BROKEN if "vehicle" not in name])
def test_sharing_runs_hides_no_fault_from_a_tester(name):
    switches, requirement = BROKEN[name]
    if requirement == "surface_position.stop" and "shift" in switches:
        switches = moved("surface_position_stop", -1)  # two outages bracket it no more closely
    profile = EQUIPPED if "registration" in name or "UAT" in name else MAPPED
    target = LikeATester({"rules": "doc9871", **switches}, profile)
    plan = plan_for(rules="doc9871", profile=profile)
    plan._narrowed = []  # the runs that were forecast must be enough
    assert requirement in failed(carry_out(plan, target=target))
