"""The words and the bands, against the worked cases of the rules."""

from functools import cache

import pytest

from squitterbench.check import BenchCapture, check_with_advice
from squitterbench.feed import load_input
from squitterbench.model.messages import MESSAGES
from squitterbench.model.profile import NO_PROFILE
from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget
from squitterbench.views.report import findings
from squitterbench.views.report.histograms import histograms
from squitterbench.views.report.phases import shown_by
from squitterbench.views.report.story import Story

ALTITUDE_ONLY, ZEROS = "cleared: TYPE 0, altitude only", "cleared: zeros"


@cache
def story_of(name, rules="proposed", judged_by=None):
    stimulus = load_input(name)
    frames = list(SimTarget().run(stimulus, load_rules(rules)))
    judged_by = load_rules(judged_by or rules)
    return Story(check_with_advice(BenchCapture(frames), stimulus, judged_by, profile=NO_PROFILE))


def plain(text):
    return " ".join(text.split())


def told(story):
    return {plain(heading): plain(text) for heading, text in findings.from_story(story)}


def scenario(tmp_path, events, duration_s=30):
    path = tmp_path / "own.toml"
    path.write_text(f"duration = {duration_s}\nevent = [{events}]\n")
    return str(path)


@pytest.mark.parametrize(
    ("name", "rules", "message", "changes"),
    [
        ("case1", "proposed", "airborne_position", {12: ALTITUDE_ONLY}),
        ("case1", "option1", "airborne_position", {12: ALTITUDE_ONLY, 70: "stopped"}),
        ("case2", "proposed", "airborne_position", {12: ALTITUDE_ONLY, 100.4: "stopped"}),
        ("case2", "baseline", "airborne_position", {12: ALTITUDE_ONLY, 102: ZEROS, 160: "stopped"}),
        ("case3", "proposed", "airborne_position", {12: ALTITUDE_ONLY, 42: ZEROS, 70: "stopped"}),
        ("case5", "proposed", "airborne_position", {12: ZEROS, 70: "stopped", 90: "live"}),
        ("case7", "proposed", "airborne_position", {12: ALTITUDE_ONLY, 80.4: "stopped"}),
        ("case9", "proposed", "velocity", {12.6: ZEROS, 70: "stopped"}),
        ("case10", "proposed", "identification", {70: "stopped"}),
        ("case11", "proposed", "surface_position", {12: "stopped"}),
        ("case13", "proposed", "surface_position", {12.6: "stopped"}),
        ("case13", "baseline", "surface_position", {12: "live, no movement"}),
        ("case14", "proposed", "surface_position", {12: ZEROS}),
    ],
)
def test_bands_change_as_the_worked_cases_say(name, rules, message, changes):
    story = story_of(name, rules)
    phases = story.courses[message].phases()
    assert {p.start_us / 1e6: p.label for p in phases if p.start_us > 1e6} == changes
    steps = {step.time_us / 1e6 for step in story.steps if step.message == message}
    assert steps >= changes.keys()
    for each in MESSAGES:
        for frame in story.result.sent(each):
            assert story.courses[each].at(frame.time_us).state == shown_by(frame).state


def test_demo_is_told_in_five_steps_each_with_its_timer():
    steps = story_of("demo").steps
    assert [(s.time_us / 1e6, s.title, [tuple(timer) for timer in s.timers]) for s in steps] == [
        (15, "Position is lost", []),
        (17, "Airborne position is cleared", [("position", 2_000_000)]),
        (75, "Airborne position goes on", [("position", 60_000_000)]),
        (90, "Altitude is lost", []),
        (90.4, "Airborne position stops", [("altitude", 400_000)]),
    ]
    assert 17e6 <= steps[1].frame.time_us <= 17.6e6
    assert 89.8e6 <= steps[4].frame.time_us < 90.4e6


@pytest.mark.parametrize(
    ("name", "rules", "heading", "words"),
    [
        ("case1", "proposed", "Why it did not stop", "altitude is still fresh"),
        ("case1", "option1", "Why it then stopped", "Altitude is still fresh, but cannot keep"),
        ("case2", "proposed", "Why it then stopped", "stops at 100.4 s, 90.4 s after its last"),
        ("case3", "proposed", "Why it then stopped", "at 70 s, when position is 60 s old"),
        ("case5", "proposed", "Why it stayed stopped", "only new position starts one. That comes"),
        ("case6", "proposed", "Why it did not stop", "The longest gap in altitude is 0.3 s"),
        ("case7", "proposed", "Why it stayed stopped", "Altitude is back at 80.5 s"),
        ("case8", "proposed", "Why the airborne position message never started", "Only altitude"),
        ("case13", "proposed", "Why the surface position message stopped", "stops at 12.6 s"),
        ("case14", "proposed", "Why it did not stop", "a vehicle never stops it"),
        ("airfield", "proposed", "Why the vehicle fell silent", "outside the area"),
    ],
)
def test_the_reason_is_given_in_words(name, rules, heading, words):
    assert words in told(story_of(name, rules))[heading]


def test_a_unit_that_broke_the_rule_is_not_said_to_have_kept_it():
    story = story_of("demo", "proposed", "option1")
    assert "Why it should then stop" in told(story)
    assert "Airborne position should stop" in [step.title for step in story.steps]
    ((heading, text),) = findings.failures(story.result)
    assert heading == "1 requirement failed"
    assert "fits another rule set: proposed" in text


def test_the_words_follow_a_rule_file(tmp_path):
    rules = tmp_path / "mine.toml"
    rules.write_text("[stop.airborne_position]\nposition = 30\naltitude = 1.5\n")
    text = told(story_of("demo", str(rules)))["Why it then stopped"]
    assert "the mine rules it stops only when position is 30 s old and altitude is 1.5 s" in text
    assert "stops at 91.5 s" in text


def test_a_rule_that_never_stops_is_told_so(tmp_path):
    rules = tmp_path / "mine.toml"
    rules.write_text('[stop]\nairborne_position = "never"\n')
    assert "it never stops" in told(story_of("demo", str(rules)))["Why it did not stop"]


def test_a_word_that_races_a_deadline_is_told_as_such(tmp_path):
    events = "{at=1, fail='position'}, {at=50, fail='altitude'}, {at=61, restore='altitude'}"
    text = " ".join(told(story_of(scenario(tmp_path, events, 65))).values())
    assert "at that very moment" in text or "That is at 61 s" in text
    assert "no limit" not in text


def test_a_quiet_run_has_no_story(tmp_path):
    story = story_of(scenario(tmp_path, ""))
    assert story.steps == []
    assert list(told(story)) == ["No timer ran out"]


def test_standby_is_neither_a_stop_nor_a_long_interval(tmp_path):
    story = story_of(scenario(tmp_path, "{at = 10, standby = true}, {at = 20, standby = false}"))
    assert story.courses["velocity"].at(15_000_000).label == "standby"
    assert "from 10 s to 20 s" in told(story)["Why the unit fell silent"]
    assert [(h.shorter, h.longer) for h in histograms(story.result, story) if h.longer] == []
