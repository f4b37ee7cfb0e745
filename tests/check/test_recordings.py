"""Receivers' logs: real ones pass, and doctored ones fail."""

from random import Random

import pytest

from squitterbench.formats import read_capture
from tests.check.captures import Capture, failed, run


@pytest.fixture(scope="module")
def flight(shared_data):
    """The taxi out, and the first twenty minutes in the air."""
    return Capture(tuple(read_capture(shared_data / "frames" / "baw3ak_df17.csv"))[:7000])


@pytest.mark.parametrize(("name", "senders"), [("baw3ak_df17", 1), ("rs1090_short_flights", 7)])
def test_real_logs_pass(shared_data, name, senders):
    result = Capture(tuple(read_capture(shared_data / "frames" / f"{name}.csv"))).check(
        recording=True
    )
    assert failed(result) == set()
    assert len(result.addresses) == senders
    assert result["velocity.interval"].status == "pass"
    for missing in ("aircraft_status.interval", "velocity.stop", "airborne_position.alternation"):
        assert result[missing].status == "not exercised"


def test_real_log_is_no_bench_capture(flight):
    result = flight.check()
    assert not result.passed
    assert any("--recording" in note for note in result.notes)


@pytest.mark.parametrize("stretch", [0.5, 0.9, 1.25, 2])
def test_flight_at_a_wrong_rate_fails(flight, stretch):
    frames = (frame._replace(time_us=round(frame.time_us * stretch)) for frame in flight.frames)
    assert "airborne_position.interval" in failed(Capture(tuple(frames)).check(recording=True))


@pytest.mark.parametrize("message", ["airborne_position", "velocity", "identification"])
def test_one_message_at_half_its_rate_fails(flight, message):
    heard = flight.check(recording=True).timeline.frames
    every = [flight.frames[frame.number - 1] for frame in heard if frame.message == message]
    result = flight.swap(flight.of(message), every[::2]).check(recording=True)
    assert f"{message}.interval" in failed(result)


def test_flight_with_a_fixed_period_fails(flight):
    result = flight.paced("velocity", lambda _: 0.5).check(recording=True)
    assert "velocity.random" in failed(result)


@pytest.mark.parametrize("lost", [0.3, 0.9])
def test_further_loss_is_no_failure(flight, lost):
    random = Random(lost)
    frames = tuple(frame for frame in flight.frames if random.random() > lost)
    assert failed(Capture(frames).check(recording=True)) == set()


def as_received(capture):
    random = Random(4)
    heard = (frame for frame in capture.frames if random.random() > 0.3)
    frames = (f._replace(time_us=f.time_us + random.randint(-20_000, 20_000)) for f in heard)
    return Capture(tuple(frames), capture.stimulus)


@pytest.mark.parametrize("name", ["demo", "case4", "case9", "case14"])
def test_lossy_log_of_a_known_input_passes(name):
    assert failed(as_received(run(name)).check(recording=True)) == set()


def test_lossy_log_still_shows_a_late_stop():
    result = as_received(run("demo")).check("option1", recording=True)
    assert failed(result) == {"airborne_position.stop"}
