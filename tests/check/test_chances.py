"""A requirement passes only if the run gave its fault a chance."""

import pytest

from tests.check.captures import failed, run, scenario
from tests.check.test_other_units import FULL, unit
from tests.suite.running import carry_out, plan_for
from tests.suite.test_seeded_faults import FAULTS

LOST = ("at=2, fail='position'", "at=2, fail='altitude'")
LOADS = "'B8000000000001', 'B8000000000002', 'B8000000000003'"


def loads(*times_s):
    return [f"at={at_s}, load=['B800000000000{n}']" for n, at_s in enumerate(times_s)]


# A run that is right as far as it goes, and one that goes far enough.
RUNS = {
    "airborne_position.start": (
        scenario(5),
        scenario(5, "at=0, fail='position'", "at=3, restore='position'"),
    ),
    "airborne_position.restart": (
        scenario(70, *LOST, "at=66, restore='position'"),
        scenario(70, *LOST, "at=64, restore='altitude'", "at=66, restore='position'"),
    ),
    "airborne_position.stop": (scenario(70, LOST[0]), scenario(70, *LOST)),
    "identification.random": (scenario(60), scenario(180)),
    "aircraft_status.rate": (
        scenario(20, "at=2, squawk='1234'"),
        scenario(40, "at=2, squawk='1234'"),
    ),
    "status.alert": (scenario(15, "at=2, squawk='1234'"), scenario(25, "at=2, squawk='1234'")),
    "status.ident": (scenario(15, "at=2, ident=true"), scenario(25, "at=2, ident=true")),
    "event.order": (scenario(9, *loads(1, 3, 5)), scenario(9, f"at=1, load=[{LOADS}]")),
    "event.rate": (scenario(9, *loads(1, 1, 6)), scenario(9, f"at=1, load=[{LOADS}]")),
    "air_ground.switch": (
        scenario(9, "at=0, fail=['gnss', 'adc']", "at=4, set={on_ground=true}"),
        scenario(9, "at=4, set={on_ground=true}"),
    ),
}


@pytest.mark.parametrize("requirement", RUNS)
def test_half_a_trial_is_no_pass(requirement):
    results = [run(text).check() for text in RUNS[requirement]]
    assert [result[requirement].status for result in results] == ["not exercised", "pass"]
    assert failed(results[0]) == failed(results[1]) == set()


def test_a_silence_in_which_nothing_was_due_shows_nothing():
    events = ("at=0, fail=['gnss', 'adc']", "at=6, standby=true")
    statuses = [
        run(scenario(20, *events, f"at={until_s}, standby=false", unit="device='non-transponder'"))
        .check()["standby.silence"]
        .status
        for until_s in (7.5, 13)
    ]
    assert statuses == ["not exercised", "pass"]


@pytest.mark.parametrize("sustains", [False, True])
def test_a_lone_north_speed_may_sustain_velocity_under_the_published_rules(sustains):
    others = "['gnss:174', 'gnss:112', 'gnss:103', 'adc', 'vertical_rate']"
    text = scenario(20, f"at=5, fail={others}", flight=FULL)
    switches = {"rules": "doc9871", "any_field_sustains_velocity": sustains}
    capture = unit(text, **switches) if sustains else run(text, "doc9871")
    result = capture.check(rules="doc9871")

    assert failed(result) == set()
    assert (result.sent("velocity")[-1].time_us > 19e6) == sustains


def test_the_quick_suite_does_not_pass_a_restart_that_it_did_not_try(monkeypatch):
    FAULTS["altitude restarts position"][2](monkeypatch)
    FAULTS["a wrapped tick makes position fresh"][2](monkeypatch)
    verdicts = {v.id: v for v in carry_out(plan_for(quick=True)).verdicts}

    assert verdicts["airborne_position.restart"].status != "pass"
    clear = verdicts["airborne_position.clear"]
    assert (clear.status, clear.reason) == ("pass", "in part only")
