"""A hint names what explains a failure, and allows no more than it must."""

import tomllib
from random import Random

import pytest

from bench._foreign_runs import profile_for
from squitterbench.model.capture import Frame
from tests.check.captures import Capture, failed, scenario
from tests.check.test_other_units import FULL, OUTAGES, unit
from tests.suite.running import LikeATester, carry_out, plan_for

SHORT = scenario(20, flight=FULL)


def hints(capture):
    failures = capture.check(advise=True).failures
    return {v.id: tomllib.loads(f"hint = {{{v.hint}}}")["hint"] for v in failures}


def acquisition_every(slots_ms, count):
    """A transponder with no input, whose intervals are drawn from these."""
    model, random = unit(scenario(3)), Random(1)
    data = next(frame.data for frame in model.frames if len(frame.data) == 7)
    frames, time_us = [], 0
    for _ in range(count):
        time_us += 1000 * random.choice(slots_ms)
        frames.append(Frame(time_us, data))
    return Capture(tuple(frames), None)


@pytest.mark.parametrize("slots_ms", [range(810, 1191, 10), range(815, 1186, 15), range(800, 1201)])
def test_a_unit_may_keep_one_step_clear_of_each_end(slots_ms):
    assert acquisition_every(slots_ms, 6000).check()["acquisition.random"].status == "pass"


@pytest.mark.parametrize(
    ("slots_ms", "count"), [(range(840, 1161, 10), 600), (range(800, 1201, 50), 35), ([1000], 10)]
)
def test_intervals_that_are_not_random_fail_with_no_hint(slots_ms, count):
    assert hints(acquisition_every(slots_ms, count)) == {"acquisition.random": {}}


def test_the_value_is_the_least_and_hides_no_larger_fault():
    capture = unit(OUTAGES, shift={"position_clear": 0.12})
    tick_s = hints(capture)["airborne_position.clear"]["timer_tick"]

    assert 0.05 < tick_s <= 0.12
    assert failed(capture.check(profile=profile_for({"timer_tick": tick_s}))) == set()
    assert failed(capture.check(profile=profile_for({"timer_tick": tick_s - 0.01})))
    for by_s in (0.3, -0.3):
        worse = unit(OUTAGES, shift={"position_clear": by_s})
        assert failed(worse.check(profile=profile_for({"timer_tick": tick_s})))


def test_a_late_start_is_put_down_to_start_after_alone():
    found = hints(unit(SHORT, start_after=2))

    assert set(found) == {"airborne_position.start", "velocity.start"}
    assert all(
        list(its) == ["start_after"] and 1.4 < its["start_after"] <= 2.1 for its in found.values()
    )


@pytest.mark.parametrize(
    ("switches", "requirement"),
    [
        ({"never_sends": ("velocity",)}, "velocity.start"),
        ({"boot": 2}, "acquisition.start"),
        ({"position_lag": 0.3}, "airborne_position.content"),
        ({"velocity_stops_with_position": True}, "velocity.stop"),
        ({"faults": ("altitude_starts_position",)}, "airborne_position.start"),
    ],
)
def test_start_after_excuses_nothing_but_a_late_start(switches, requirement):
    events = ("at=0, fail='position'", "at=2, restore='position'", "at=3, fail='position'")
    text = scenario(20, *events, "at=8, restore='position'", flight=FULL)
    if "velocity_stops_with_position" in switches:  # it stops while it might still be waiting
        text = scenario(9, "at=1, fail='position'", flight=FULL)
    assert requirement in failed(
        unit(text, **switches).check(profile=profile_for({"start_after": 8}))
    )


def test_a_first_frame_is_measured_from_the_start_up_condition_all_the_same():
    result = unit(SHORT, start_after=2).check(profile=profile_for({"start_after": 2}))
    verdict = result["velocity.start"]
    assert verdict.by_profile
    assert 2 <= verdict.highest <= 2.7


def test_the_suites_hint_covers_every_run():
    def findings(profile):
        target = LikeATester({"shift": {"position_clear": 0.15}}, profile)
        return carry_out(plan_for("airborne-position-clear", profile=profile), target=target)

    verdict = next(v for v in findings(profile_for({})).failures if v.id.endswith(".clear"))
    hint = tomllib.loads(verdict.hint)
    worst_s = max(bracket.after_us for bracket in verdict.brackets) / 1e6 - 2
    assert worst_s - 0.006 <= hint["timer_tick"] <= min(worst_s + 0.01, 0.15)
