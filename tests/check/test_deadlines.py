"""Timeouts: the worked cases, the brackets, and which rule sets a capture fits."""

from dataclasses import replace

import pytest

from squitterbench.model.rules import StopRule, load_rules
from tests.check.captures import failed, run, scenario, simulate, stimulus_of, us
from tests.sampling import sampled

RULES = {"p": "proposed", "o": "option1", "b": "baseline"}
# The rule sets that behave alike in each worked case, from the table of the cases.
ALIKE = {1: "pb o", 2: "p o b", 3: "po b", 4: "pob", 5: "pob", 6: "pb o", 7: "p o b"}
ALIKE |= {8: "pob", 9: "po b", 10: "pob", 11: "po b", 12: "po b", 13: "po b", 14: "pob"}
# Those of them that do in it what Doc 9871 allows.
AS_PUBLISHED = {1: "pb", 2: "b", 3: "b", 4: "pob", 5: "pob", 6: "pb", 7: "b", 8: "pob"}
AS_PUBLISHED |= dict.fromkeys(range(9, 15), "")  # in 10, 11 and 14, identification stops


@pytest.mark.parametrize("letter", RULES)
@pytest.mark.parametrize("case", sampled(ALIKE, 3))
def test_worked_cases_pass_and_name_their_rule_sets(case, letter):
    result = run(f"case{case}", RULES[letter]).check(RULES[letter])
    alike = next(group for group in ALIKE[case].split() if letter in group)
    assert failed(result) == set()
    published = {"doc9871"} if letter in AS_PUBLISHED[case] else set()
    assert set(result.consistent_with) == {RULES[each] for each in alike} | published


@pytest.mark.parametrize(
    ("case", "unit", "judge", "requirements"),
    [
        (1, "option1", "proposed", {"airborne_position.stop"}),
        (1, "proposed", "option1", {"airborne_position.stop"}),
        (7, "baseline", "proposed", {"airborne_position.stop"}),
        (9, "baseline", "proposed", {"velocity.clear"}),
        (12, "baseline", "proposed", {"surface_position.stop"}),
        (12, "proposed", "baseline", {"surface_position.stop"}),
    ],
)
def test_another_rule_set_fails_only_where_it_differs(case, unit, judge, requirements):
    result = run(f"case{case}", unit).check(judge)
    assert failed(result) == requirements
    assert unit in result.consistent_with
    assert judge not in result.consistent_with


@pytest.mark.parametrize(
    ("case", "requirement", "name", "limit_s"),
    [
        (1, "airborne_position.clear", "position", 2),
        (2, "airborne_position.stop", "altitude", 0.4),
        (4, "airborne_position.stop", "position", 60),
        (9, "velocity.clear", "velocity", 2.6),
        (13, "surface_position.stop", "movement", 2.6),
    ],
)
def test_bracket_holds_the_limit_within_one_interval(case, requirement, name, limit_s):
    (bracket,) = run(f"case{case}").check()[requirement].brackets
    assert bracket.deadline.input == name
    assert bracket.after_us <= us(limit_s) <= bracket.by_us <= bracket.after_us + us(0.6)


@pytest.mark.parametrize("error_ms", [-700, 700])
def test_bracket_shows_the_time_that_a_wrong_unit_keeps(error_ms):
    rules = load_rules()
    wrong = replace(rules, clear_ms={**rules.clear_ms, "velocity": 2600 + error_ms})
    capture = simulate(stimulus_of(scenario(10, "at=3, fail='velocity'")), wrong)
    verdict = capture.check()["velocity.clear"]
    (bracket,) = verdict.brackets
    assert verdict.status == "fail"
    assert verdict.margin < 0
    assert bracket.after_us <= us(2.6) + 1000 * error_ms <= bracket.by_us


BOTH_CLEARED = scenario(85, "at=5, fail=['position', 'altitude']", "at=20, fail='velocity'")


def test_cleared_position_and_velocity_are_told_apart_while_they_overlap():
    result = run(BOTH_CLEARED).check()
    zeros = [frame for frame in result.timeline.frames if frame.cleared and not frame.me]
    last_s = {frame.message: frame.time_us / 1e6 for frame in zeros}
    assert result.passed
    assert 64.4 <= last_s["airborne_position"] <= 65
    assert 79.4 <= last_s["velocity"] <= 80
    assert all(frame.guessed for frame in zeros if us(25) < frame.time_us < us(60))
    assert run(BOTH_CLEARED).blind().check().passed


@pytest.mark.parametrize("age_ms", [30_000, 70_000])
def test_wrong_stop_hidden_among_the_other_messages_zeros_fails(age_ms):
    rules = load_rules()
    stop = {**rules.stop, "airborne_position": StopRule("all", {"position": age_ms})}
    result = simulate(stimulus_of(BOTH_CLEARED), replace(rules, stop=stop)).check()
    assert failed(result) & {"airborne_position.stop", "velocity.stop"}


def test_deadline_passes_before_a_simultaneous_word():
    events = ("at=1, fail='position'", "at=50, fail='altitude'", "at=61, restore='altitude'")
    result = run(scenario(65, *events)).check()
    assert result.passed
    assert result.timeline.running["airborne_position"] == [(0, us(61))]


def test_message_that_never_stops_is_credited():
    rules = load_rules()
    endless = replace(rules, stop={**rules.stop, "identification": StopRule("any", {})})
    capture = simulate(stimulus_of("case10"), endless)
    assert capture.check(endless)["identification.stop"].status == "pass"
    assert failed(capture.check()) == {"identification.stop"}


def test_without_input_a_long_cleared_spell_rules_out_a_rule_set():
    assert run("case1").blind().check().consistent_with == ("proposed", "baseline", "doc9871")
    assert run("case12", "baseline").blind().check("baseline").consistent_with == ("baseline",)
