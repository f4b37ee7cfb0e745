"""Keys pressed at set times of a run in virtual time. Expected times are those of the rules."""

import runpy
import sys
from types import SimpleNamespace

import pytest
from rich.console import Console

from squitterbench.check import check
from squitterbench.feed import load_input, scenario_from_dict
from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget
from squitterbench.views.live import keyboard
from squitterbench.views.live.controls import INPUT_KEYS, Controls
from squitterbench.views.live.screen import Screen
from squitterbench.views.live.switches import Switches
from squitterbench.views.live.watch import Watch
from squitterfw.lifecycle import INPUTS

RULES = load_rules()


def play(stimulus, presses):
    switches, target = Switches(stimulus), SimTarget()
    controls, watch = Controls(switches), Watch(switches, stimulus.settings, RULES)
    presses = dict(presses)

    def tick(time_us):
        watch.advance(time_us)
        for key in presses.pop(time_us // 100_000 / 10, ""):
            controls.press(key)

    frames = list(target.run(switches.for_target(), RULES, tick))
    assert not presses
    watch.advance(stimulus.duration_us)
    assert watch.moment.status == target.status()
    return frames, watch.moment, switches.as_played(stimulus.duration_us)


def simulated(stimulus):
    return list(SimTarget().run(stimulus, RULES))


def drawn(moment, width=80, height=24, title="title"):
    console = Console(width=width, height=height)
    with console.capture() as capture:
        console.print(Screen(title, 600_000_000, RULES, [], True).draw(moment, "ssm", height))
    return capture.get()


def test_the_three_questions_by_keys():
    presses = {5: "p", 70: "a", 72: "a", 76: "p"}
    frames, moment, played = play(load_input("cruise", duration_s=78), presses)
    assert [
        (pytest.approx(time_us / 1e6, abs=0.35), text) for time_us, text in moment.journal[1:]
    ] == [
        (5, "failed: position"),
        (7, "cleared: airborne position"),
        (70, "failed: altitude"),
        (70.4, "stopped: airborne position"),
        (72, "restored: altitude"),
        (76, "restored: position"),
        (76.2, "live: airborne position"),
    ]
    assert simulated(played) == frames
    assert check(frames, played, RULES).passed


@pytest.mark.parametrize(("key", "name"), INPUT_KEYS.items())
def test_each_key_fails_and_restores_its_input(key, name):
    cruise = load_input("cruise", duration_s=4)
    assert play(cruise, {0.5: key})[1].status["ages_ms"][name] > 3000
    assert play(cruise, {0.5: key, 2.5: key})[1].status["ages_ms"][name] == 0


def test_every_input_of_the_rules_has_a_key():
    timed = {name for rule in load_rules("baseline").stop.values() for name in rule.ages_ms}
    assert sorted(INPUT_KEYS.values()) == sorted(timed)
    assert timed <= INPUTS.keys()


@pytest.mark.parametrize(
    ("keys", "refused"), [("x", []), ("wx", ["bad_ssm"]), ("wwx", ["bad_parity"])]
)
def test_ways_to_fail_and_a_way_back_from_silence(keys, refused):
    frames, moment, played = play(load_input("taxi", duration_s=8), {1: keys, 6: "0"})
    counters = moment.status["counters"]
    assert [name for name in ("bad_ssm", "bad_parity") if counters[name]] == refused
    assert "stopped: surface position" in dict(moment.journal).values()
    assert moment.status["messages"]["surface_position"]["state"] == "live"
    assert simulated(played) == frames


def test_a_key_never_mends_a_word_that_the_scenario_spoils():
    events = [{"at": 1, "fail": "altitude", "by": "parity"}]
    moment = play(scenario_from_dict({"duration": 4, "event": events}), {2: "wwa"})[1]
    assert moment.status["ages_ms"]["altitude"] == 3000


def test_watching_alone_changes_no_frame():
    events = [
        {"at": 2.05, "standby": True},
        {"at": 4, "standby": False, "load": "F0000000000001"},
        {"at": 6, "fail": "everything"},
    ]
    stimulus = scenario_from_dict({"duration": 70, "event": events})
    assert play(stimulus, {})[0] == simulated(stimulus)


def test_the_screen_shows_ages_states_and_deadlines():
    moment = play(load_input("case9", duration_s=11), {})[1]
    lines = [" ".join(line.split()) for line in drawn(moment).splitlines()]
    assert "velocity live 1.6 s 59.0 s all inputs 60 s" in lines
    assert "surface position stopped - - position 2 s or movement 2.6 s" in lines
    assert "v ground velocity 1.0 s i integrity 0.0 s" in lines


@pytest.mark.parametrize(("width", "height"), [(80, 24), (200, 60), (40, 10), (1, 1)])
def test_the_screen_fills_any_terminal_and_shows_text_as_text(width, height):
    text = drawn(play(load_input("demo", duration_s=1), {})[1], width, height, "[red]\x1b[2J")
    assert len(text.splitlines()) == height
    assert max(map(len, text.splitlines())) <= width
    assert "\x1b" not in text
    assert "[red]" in text or height == 1


def test_keys_on_windows(monkeypatch):
    typed = list("P\xe0Hq")
    console = SimpleNamespace(kbhit=lambda: bool(typed), getwch=lambda: typed.pop(0))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setitem(sys.modules, "msvcrt", console)
        patch.setitem(sys.modules, "termios", None)
        on_windows = runpy.run_path(keyboard.__file__)
    with on_windows["keyboard"]() as read:
        assert [read(), read()] == ["pq", ""]
