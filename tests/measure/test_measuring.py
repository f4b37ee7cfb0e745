"""Units with known rules are measured, and then put through the suite under the written file."""

import pytest

from squitterbench.files.errors import InputError
from squitterbench.model.profile import Profile
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from tests.measure.units import (
    WITHIN_S,
    Firmware,
    ThroughATester,
    Transponder,
    errors_s,
    failures,
    measured,
    random_unit,
    written,
)
from tests.sampling import sampled
from tests.units import rulebook

SURVEY_ONLY = 0.001  # minutes
SLOW = ("target_state", "operational_status", "aircraft_status", "identification", "acquisition")


def text_of(measurement, key):
    return next(each.text for each in measurement.findings if each.key == key)


def holds(measurement, key, age_s):
    after_us, by_us = next(each.bracket for each in measurement.findings if each.key == key)
    return after_us <= age_s * 1e6 <= by_us


@pytest.mark.parametrize("number", sampled([1, 0, 2, 3, 4, 5], 6))
def test_random_rules_are_found_and_the_unit_passes_under_them(number, tmp_path):
    target, profile, clear, stop = random_unit(number, tmp_path)
    measurement = measured(target, profile)
    errors = errors_s(measurement, clear, stop)
    assert {key: error for key, error in errors.items() if error > WITHIN_S} == {}
    assert not measurement.consistent_with
    assert failures(target, written(measurement, tmp_path), profile, quick=True) == {}


@pytest.mark.parametrize(
    ("switches", "name"),
    sampled(
        [
            ({"rules": "proposed"}, "proposed"),
            ({"rules": "option1"}, "option1"),
            ({"rules": "baseline"}, "baseline"),
            (rulebook.EARLIEST, "doc9871"),
            (rulebook.LATEST, "doc9871"),
            ({"rules": "doc9871"}, "doc9871"),
        ],
        3,
    ),
)
def test_a_unit_is_named_within_45_minutes_through_a_tester(switches, name, tmp_path):
    tester = ThroughATester(switches)
    measurement = measured(tester)
    assert measurement.consistent_with == [name]
    assert tester.minutes <= 45
    assert failures(tester, written(measurement, tmp_path), quick=True) == {}


def test_a_message_that_lasts_while_position_does(tmp_path):
    measurement = measured(Firmware(load_rules("doc9871")), minutes=SURVEY_ONLY)
    rule = written(measurement, tmp_path).stop["operational_status"]
    assert rule.lasts_while == ("airborne_position", "surface_position")
    assert holds(measurement, "stop.operational_status.mode_a", 2)
    assert text_of(measurement, "stop.identification") == "never"


def test_what_no_rule_file_can_say_is_said_in_words():
    unit = Transponder(
        {"rules": "doc9871", "faults": ["identification_stops"], "never_sends": SLOW[:1]}
    )
    measurement = measured(unit, minutes=SURVEY_ONLY)
    assert "Target state: it was never sent" in " ".join(measurement.remarks)
    assert measurement.nearest == "doc9871"
    misfits = {each.key for each in measurement.misfits["doc9871"]}
    assert misfits == {"stop.identification", "stop.identification.flight_id"}


def test_start_lists_and_a_rule_that_waits_only_for_an_input_that_cannot_start(tmp_path):
    (tmp_path / "own.toml").write_text(
        """format = 2
        start.identification.on = ["flight_id"]
        start.velocity.on = ["airspeed"]
        stop.identification.flight_id = 4
        stop.airborne_position = { position = "ignored", altitude = 5 }
        stop.velocity = { ground_velocity = 4, airspeed = 5, vertical_rate = 3 }"""
    )
    own = load_rules(tmp_path / "own.toml")
    profile = Profile("few", never_sends=("surface_position", *SLOW[:3]))
    measurement = measured(Firmware(own), profile, minutes=0.02)
    rules = written(measurement, tmp_path)
    assert rules.start == own.start
    assert rules.stop["airborne_position"].needs_all
    assert list(rules.stop["airborne_position"].ages_ms) == ["altitude"]
    assert holds(measurement, "stop.airborne_position.altitude", 5)
    assert holds(measurement, "stop.velocity.ground_velocity", 4)


def test_a_movement_area_is_refused(tmp_path):
    profile = Profile("tug", Settings("vehicle", area=tmp_path / "area.geojson"))
    with pytest.raises(InputError, match="movement area"):
        measured(Firmware(load_rules()), profile)


def test_an_unused_input_is_left_out():
    profile = Profile("no airspeed", never_sends=SLOW, unused=("airspeed",))
    measurement = measured(
        Transponder({"never_sends": SLOW}, profile), profile, minutes=SURVEY_ONLY
    )
    keys = {each.key for each in measurement.findings if each.key.startswith("stop.velocity.")}
    assert keys == {"stop.velocity.ground_velocity", "stop.velocity.vertical_rate"}
    assert measurement.consistent_with == ["proposed"]


def test_velocity_that_ends_with_position_is_remarked():
    unit = Transponder({"velocity_stops_with_position": True, "never_sends": SLOW})
    measurement = measured(unit, Profile("fast", never_sends=SLOW), minutes=SURVEY_ONLY)
    assert any(remark.startswith("Velocity: it was last sent") for remark in measurement.remarks)
    assert "proposed" not in measurement.consistent_with


def test_altitude_that_starts_position_and_heading_that_sustains_velocity(tmp_path):
    switches = {"rules": "doc9871", "faults": ["altitude_starts_position"], "never_sends": SLOW}
    unit = Transponder(switches | {"any_field_sustains_velocity": True})
    measurement = measured(unit, Profile("fast", never_sends=SLOW), minutes=SURVEY_ONLY)
    rules = written(measurement, tmp_path)
    assert rules.start["airborne_position"].on == ("position", "altitude")
    assert set(rules.stop["velocity"].may_last_on) == {"heading", "velocity_fom", "gnss_height"}


@pytest.mark.parametrize(
    ("habits", "declared"),
    sampled(
        [
            ({"timer_tick": 0.2}, {}),
            (
                {"boot": 4.5, "register_load": 0.1},
                {"boot_us": 4_500_000, "register_load_us": 100_000},
            ),
            ({"loss": 0.05}, {"loss": 0.05}),
            ({"start_after": 2}, {"start_after_us": 2_000_000}),
            ({"timer_tick": 0.5}, {"timer_tick_us": 500_000}),
        ],
        3,
    ),
)
def test_the_truth_stays_in_its_bracket_whatever_the_habits(habits, declared):
    profile = Profile("habits", never_sends=SLOW, **declared)
    unit = Transponder({**habits, "never_sends": SLOW}, profile)
    measurement = measured(unit, profile, minutes=1)
    truth_s = {
        "clear.airborne_position": 2,
        "clear.velocity": 2.6,
        "stop.airborne_position.position": 60,
        "stop.airborne_position.altitude": 0.4,
        "stop.surface_position.movement": 2.6,
        "stop.velocity.vertical_rate": 60,
    }
    assert [key for key, age_s in truth_s.items() if not holds(measurement, key, age_s)] == []
    assert measurement.consistent_with == ["proposed"]
    assert ("timer_tick" in " ".join(measurement.remarks)) == (not declared)
