"""What other makers' units may do, and the schedules that nobody may keep."""

from itertools import cycle
from random import Random

import pytest

from squitterbench.check import check
from squitterbench.model.capture import Frame
from tests.check.captures import EVERYTHING, Capture, failed, run, scenario, us

STEADY = scenario(120)
STANDBY = scenario(20, "at=5, standby=true", "at=12, standby=false")
TABLE_MS = Random(2).sample(range(400, 600), 32)
# From "The 1090 MHz Riddle".
REAL_VELOCITY = bytes.fromhex("8D485020994409940838175B284F")


def velocity_paced(draw):
    capture = run(STEADY).paced("velocity", draw)
    return capture.check(), capture.blind().check()


@pytest.mark.parametrize(
    "draw",
    [lambda r: r.uniform(0.4, 0.6), lambda r: 0.4 + 0.015 * r.randrange(14)],
    ids=["the whole window", "steps of 15 ms"],
)
def test_any_uniform_schedule_passes(draw):
    for result in velocity_paced(draw):
        assert result["velocity.random"].status == result["velocity.interval"].status == "pass"


@pytest.mark.parametrize(
    ("draw", "reason"),
    [
        (lambda _: 0.5, "lie within 0.000 s"),
        (lambda r: r.uniform(0.48, 0.52), "lie within 0.040 s"),
        (lambda r: r.choice((0.4, 0.45, 0.5, 0.55, 0.6)), "step of 0.050 s"),
        (lambda r: 0.4 + 0.2 * r.random() ** 3, "evenly"),
        (lambda _, ramp=cycle(range(400, 600, 5)): next(ramp) / 1000, "follows from"),  # noqa: B008
        (lambda _, table=cycle(TABLE_MS): next(table) / 1000, "the same 32"),  # noqa: B008
    ],
    ids=["fixed", "narrow", "coarse", "lopsided", "sawtooth", "a short table"],
)
def test_schedule_that_is_not_random_fails(draw, reason):
    for result in velocity_paced(draw):
        assert failed(result) == {"velocity.random"}
        assert reason in result["velocity.random"].first_offence.reason


def test_slow_schedule_fails_with_or_without_input():
    for result in velocity_paced(lambda r: r.uniform(0.6, 0.8)):
        assert "velocity.interval" in failed(result)


def test_one_lost_frame_fails_only_when_the_input_rules_out_a_stop():
    capture = run(STEADY)
    capture = capture.swap(capture.of("velocity")[50:51])
    assert failed(capture.check()) == {"velocity.interval"}
    assert capture.blind().check().passed


def test_failures_are_counted_as_in_a_performance_report():
    gaps_s = [0.5, 0.3, 0.5, 0.3, 0.2, 0.3, 0.5, 0.45, 0.55, 0.5]
    frames = [Frame(us(sum(gaps_s[:n])), REAL_VELOCITY) for n in range(11)]
    verdict = check(frames)["velocity.interval"]
    assert (verdict.checked, verdict.failed, verdict.percent_failed) == (10, 4, 40)
    assert (verdict.most_in_a_row, verdict.longest_failure_us) == (3, us(0.5))
    assert (verdict.lowest, verdict.highest, verdict.margin) == (0.2, 0.55, -0.2)
    assert verdict.first_offence.frame.number == 3


def test_standby_may_take_100_ms():
    capture = run(STANDBY).without("velocity", 4.7, 6).repeating("velocity", 5.0955)
    assert capture.check()["standby.silence"].margin == pytest.approx(0.0045)
    assert capture.check()["standby.silence"].status == "pass"


def test_burst_after_standby_fails():
    capture = run(STANDBY)
    messages = ("airborne_position", "velocity", "identification", "operational_status")
    firsts = [capture.of(message, 12)[0] for message in (*messages, "aircraft_status")]
    burst = [frame._replace(time_us=us(12.05 + 0.003 * n)) for n, frame in enumerate(firsts)]
    offence = capture.swap(firsts, burst).check()["standby.resume"].first_offence
    assert "resumes with 5 frames" in offence.reason


def test_event_sent_twice_fails():
    capture = run(scenario(10, "at=2, load='B8000000000001'"))
    (event,) = capture.of("other")
    assert failed(capture.adding(event.data, 5.0005).check()) == {"event.once"}


@pytest.mark.parametrize("recording", [False, True])
def test_empty_or_cut_off_capture_never_passes(recording):
    whole = run(STEADY)
    empty, stub = Capture((), whole.stimulus), whole.without(EVERYTHING, 1).blind()
    for capture in (empty, empty.blind(), stub, whole.without(EVERYTHING, 100)):
        result = capture.check(recording=recording)
        assert "capture.complete" in failed(result)
        assert result.consistent_with == ()


def test_capture_that_lacks_only_its_last_second_fails():
    assert failed(run(STEADY).without(EVERYTHING, 119).check()) == {"capture.complete"}


def test_four_frequent_messages_may_resume_close_together_by_chance():
    inputs = "['position', 'velocity', 'selected_altitude']"
    events = "at=0, fail='everything'", f"at=0, restore={inputs}"
    events += "at=5, standby=true", "at=12, standby=false"
    capture = run(scenario(12.4, *events, flight="selected_altitude_ft=9000"))
    names = ("airborne_position", "velocity", "target_state", "acquisition")
    for apart_s, fails in ((0.008, False), (0.0002, True)):
        close = capture.without(None, 12)
        for number, name in enumerate(names):
            close = close.repeating(name, 12.05 + apart_s * number)
        assert ("standby.resume" in failed(close.check())) == fails
