"""A rule file gives the fields of the slow messages clear times of their own."""

import pyModeS
import pytest

from squitterbench.files.errors import InputError
from squitterbench.model.rules import load_rules
from tests.check.captures import failed, scenario, simulate, stimulus_of
from tests.suite.running import bracket_s, carry_out, plan_for
from tests.suite.running import failed as failed_in

RULES = """
[clear.target_state]
selected_altitude = 5
selected_heading = 6
baro_setting = 7
nacp = 3
[clear.operational_status]
accuracy = 9
gva = 4
nic_supplement = 8
[clear.aircraft_status]
mode_a = 10
"""
AGES_S = {
    ("target_state", "selected_altitude"): 5,
    ("target_state", "selected_heading"): 6,
    ("target_state", "baro_setting"): 7,
    ("target_state", "hfom"): 3,
    ("operational_status", "hfom"): 9,
    ("operational_status", "velocity_fom"): 9,
    ("operational_status", "vfom"): 4,
    ("operational_status", "integrity"): 8,
    ("aircraft_status", "mode_a"): 10,
}
FLIGHT = (
    "selected_altitude_ft=12000, selected_heading_deg=90, baro_setting_hpa=1013, integrity_m=50"
)
ALL_ENDS = scenario(30, "at=2, fail='everything'", flight=FLIGHT)


@pytest.fixture
def rules(saved):
    return saved(RULES, "rules.toml")


@pytest.mark.parametrize(
    ("message", "field", "age_s"),
    [
        ("target_state", "selected_altitude", 5),
        ("target_state", "baro_pressure_setting", 7),
        ("target_state", "nac_p", 3),
        ("operational_status", "nac_p", 9),
        ("operational_status", "nic_supplement_a", 8),
    ],
)
def test_an_outside_decoder_sees_each_field_go_at_its_age(rules, message, field, age_s):
    for frame in simulate(stimulus_of(ALL_ENDS), load_rules(rules)).of(message):
        value = pyModeS.decode(frame.data.hex())[field]
        assert bool(value) == (frame.time_us < (2 + age_s) * 1e6)


def test_a_unit_that_holds_them_fails_and_one_that_clears_them_fails_todays_rules(rules):
    own, usual = load_rules(rules), load_rules()
    clearing, holding = (simulate(stimulus_of(ALL_ENDS), each) for each in (own, usual))
    assert failed(clearing.check(own)) == set()
    assert failed(holding.check(own)) == {f"{message}.field_clear" for message, _ in AGES_S}
    assert {f"{message}.content" for message, _ in AGES_S} <= failed(clearing.check(usual))


def test_the_suite_measures_each(rules):
    findings = carry_out(plan_for("*_status.field_clear", "target_state.field_clear", rules=rules))
    assert failed_in(findings) == set()
    for (message, name), age_s in AGES_S.items():
        after_s, by_s = bracket_s(findings, f"{message}.field_clear", name)
        assert after_s < age_s <= by_s <= after_s + 0.1, (message, name)


def test_an_unknown_field_is_refused(saved):
    with pytest.raises(InputError, match=r"line 2: clear.target_state.gva: unknown key"):
        load_rules(saved("[clear.target_state]\ngva = 5"))
