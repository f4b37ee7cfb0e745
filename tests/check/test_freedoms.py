"""Under Doc 9871, either end of each freedom passes, and just beyond it fails."""

import json

import pytest

from bench._foreign_runs import only_words, sent
from squitterbench import Scenario
from squitterbench.check import check
from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import InputError
from squitterbench.model.profile import load_profile
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Word
from tests.check.captures import failed, simulate
from tests.units.rulebook import EARLIEST, LATEST


def judged(scenario, switches, rules="doc9871", *, blind=False):
    stimulus = only_words(scenario.stimulus())
    return check(sent(stimulus, switches, 1), None if blind else stimulus, rules)


def everything_lost():
    scenario = Scenario(95, selected_altitude_ft=9000, true_heading_deg=70, tcas=True)
    return scenario.fail("everything", at=10).restore("everything", at=85)


def encounter():
    return Scenario(45).advisory("climb", at=5).advisory("clear", at=12)


@pytest.mark.parametrize("end", [EARLIEST, LATEST], ids=["earliest", "latest"])
@pytest.mark.parametrize("scenario", [everything_lost, encounter])
def test_either_end_passes(scenario, end):
    assert failed(judged(scenario(), end)) == set()


@pytest.mark.parametrize(
    ("scenario", "fault", "requirement"),
    [
        (encounter, {"advisory_delay": 0.6}, "advisory.start"),
        (encounter, {"advisory_tail": 22}, "advisory.stop"),
        (encounter, {"advisory_tail": 26}, "advisory.stop"),
        (encounter, {"faults": ("slow_advisory",)}, "advisory.interval"),
        (everything_lost, {"faults": ("identification_stops",)}, "identification.stop"),
        (everything_lost, {"gva_clear": 8}, "operational_status.field_clear"),
        (
            lambda: Scenario(85).fail("integrity", "accuracy", "mode_a", at=10),
            {"faults": ("operational_status_stops",)},
            "operational_status.stop",
        ),
    ],
)
def test_beyond_a_freedom_fails(scenario, fault, requirement):
    assert requirement in failed(judged(scenario(), {"rules": "doc9871", **fault}))


def test_the_choice_and_the_clause_are_shown():
    verdict = judged(encounter(), {"rules": "doc9871"})["advisory.stop"]
    (bracket,) = verdict.brackets
    assert bracket.after_us < 24_000_000 < bracket.by_us
    assert verdict.measured.endswith("(its choice)")
    assert verdict.requirement.clause == "C.2.3.7.2.2"


def test_velocity_is_never_zeros_though_other_inputs_may_sustain_it():
    scenario = Scenario(25).fail("velocity", at=10)
    assert failed(judged(scenario, LATEST)) == set()
    assert failed(judged(scenario, {"rules": "proposed"})) == {"velocity.stop"}


def test_two_streams_of_zeros_fail_without_an_input():
    scenario = Scenario(30).fail("gnss", "adc", at=10)
    assert failed(judged(scenario, {"rules": "proposed"}, blind=True)) == {"velocity.stop"}
    assert failed(judged(scenario, {"rules": "doc9871"}, blind=True)) == set()


@pytest.mark.parametrize(("from_kt", "is_lawful"), [(100, True), (80, False)])
def test_a_fast_unit_may_count_as_airborne(from_kt, is_lawful):
    scenario = Scenario(30, on_ground=True).set(at=5, groundspeed_kt=90)
    result = judged(
        scenario.set(at=15, groundspeed_kt=130), {"airborne_above_kt": from_kt}, "proposed"
    )
    assert result.passed == is_lawful


def test_a_unit_that_fits_another_set_is_pointed_there(squitter, tmp_path):
    capture, profile = tmp_path / "a.csv", tmp_path / "unit.toml"
    profile.write_text('rules = "doc9871"')
    squitter("run", "case9", "--profile", profile, "--out", capture)
    arguments = ("check", capture, "--input", "case9")
    lines = squitter(*arguments).stdout.splitlines()
    assert "fits another rule set: doc9871" in lines[1]
    assert lines[2].endswith("--input case9 --rules doc9871")
    report = json.loads(squitter(*arguments, "--json").stdout)
    assert (report["fits"], {each["hint"] for each in report["verdicts"]}) == (["doc9871"], {None})
    assert squitter(*arguments, "--profile", profile).exit_code == 0
    assert squitter(*arguments, "--profile", profile, "--rules", "proposed").exit_code == 1


def test_only_mapped_words_are_fed_and_on_the_units_own_label(tmp_path):
    (path := tmp_path / "unit.toml").write_text('[labels]\ntcas = { bus = "fms", label = "273" }')
    labels = UnitWords(load_profile(path))
    fed = labels.as_heard(Scenario(0.1, tcas=True, autopilot=[], advisory="climb").stimulus())
    usual = set(Scenario(0.1).stimulus().events())
    # Label 273 goes on the wire as 0xDD. With bit 11 that makes seven ones: the parity is odd.
    assert [labels.to_unit(word) for word in set(fed.events()) - usual] == [Word(0, "fms", 0x4DD)]
    assert "autopilot" in fed.untested["target_state.autopilot"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[clear]\nvelocity = [2, 3]", "needs format = 2"),
        ("format = 2\n[clear]\nvelocity = [3, 2]", "the earliest comes first"),
        ("format = 2\n[clear]\nvelocity = [1, 2, 3]", "a range must be"),
        ("format = 2\n[stop.velocity]\nlasts_while = 'velocity'", "unknown value"),
        ("format = 2\n[events]\norder = ['32/1']", "TYPEs and subtypes"),
    ],
)
def test_a_bad_rule_of_format_2_is_refused(tmp_path, text, cause):
    (path := tmp_path / "rules.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_rules(path)


def test_an_input_that_the_stop_rule_ignores_may_start_a_message_that_another_keeps_going(saved):
    text = "[stop.operational_status]\nintegrity = 'ignored'\nlasts_while = ['airborne_position']"
    rules = load_rules(saved(f"format = 2\n{text}", "own.toml"))
    with_integrity = Scenario(12).fail("accuracy", "mode_a", at=0).stimulus()
    capture = simulate(with_integrity, rules)
    result = check(capture.frames, with_integrity, rules)
    assert result.sent("operational_status")
    assert failed(result) == set()

    without = Scenario(12).fail("accuracy", "mode_a", "integrity", at=0).stimulus()
    assert "operational_status.start" in failed(check(capture.frames, without, rules))


def test_a_height_that_comes_just_before_the_first_altitude_may_hurry_the_status(saved):
    text = "[stop.operational_status]\nmode_a = 'ignored'"  # so that integrity starts it
    rules = load_rules(saved(f"format = 2\n{text}", "own.toml"))
    fed = Scenario(12, integrity_m=50, gnss_height_ft=35_400).stimulus()
    frames = simulate(fed, rules).frames
    result = check(frames, fed, rules)
    assert len(result.sent("operational_status")) > 10
    assert failed(result) == set()
    assert "operational_status.rate" in failed(check(frames, Scenario(12).stimulus(), rules))


def test_an_emergency_is_held_by_the_rule_of_aircraft_status_alone(saved):
    text = "[stop.operational_status]\nmode_a = 3\n[stop.aircraft_status]\nmode_a = 'ignored'"
    rules = load_rules(saved(f"format = 2\n{text}\nwhen = 'any'", "own.toml"))
    fed = Scenario(15, squawk="7700").fail("mode_a", at=2).stimulus()
    assert failed(check(simulate(fed, rules).frames, fed, rules)) == set()
