"""Logic analysers' captures, and their demodulation."""

import math

import pytest

from squitterbench.decode import crc24
from squitterbench.decode.demodulate import demodulate
from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.formats import ReadOptions, read_capture
from tests.formats.samples import (
    ALL_CALL,
    IDENTIFICATION,
    edges_ns,
    saleae_csv,
    sampled,
    sigrok_csv,
    vcd,
)

pytestmark = pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")

LONG = bytes.fromhex(IDENTIFICATION)


@pytest.mark.parametrize("rate_hz", [2e6, 2.4e6, 3e6, 4e6, 12e6, 24e6, 100e6])
def test_a_frame_is_read_at_any_rate_and_carries_that_rates_step(saved, rate_hz):
    (frame,) = read_capture(saved(sigrok_csv(IDENTIFICATION, rate_hz)))
    assert frame.data == LONG
    assert frame.resolution_ns == math.ceil(1e9 / rate_hz)
    assert frame.edges_ns == pytest.approx(edges_ns(IDENTIFICATION), abs=frame.resolution_ns)


def test_a_rate_too_low_for_the_pulses_is_refused(saved):
    with pytest.raises(InputError, match="sample at 2 MS/s or more"):
        list(read_capture(saved(sigrok_csv(IDENTIFICATION, 1e6))))


def test_samples_without_a_rate_need_the_option(saved):
    path = saved("logic\n" + "\n".join(sampled(IDENTIFICATION, 8e6)))
    with pytest.raises(InputError, match="--sample-rate"):
        list(read_capture(path))
    (frame,) = read_capture(path, ReadOptions(sample_rate_hz=8e6))
    assert frame.data == LONG


@pytest.mark.parametrize(("rate_hz", "step_ns"), [(25e6, 40), (6.25e6, 160)])
def test_an_unstated_rate_is_taken_from_the_edges(saved, rate_hz, step_ns):
    edges = [math.ceil(edge / step_ns) * step_ns for edge in edges_ns(IDENTIFICATION, 10_000)]
    with pytest.warns(InputNotice, match=f"from the edges: {rate_hz / 1e6:g} MS/s"):
        (frame,) = read_capture(saved(vcd(edges)))
    assert (frame.data, frame.resolution_ns) == (LONG, step_ns)


def test_a_simulators_edges_are_exact(saved):
    edges = edges_ns(IDENTIFICATION, 10_000)
    assert next(read_capture(saved(vcd(edges, "Icarus Verilog")))).resolution_ns == 1
    assert next(read_capture(saved(vcd(edges)))).resolution_ns == 500


def test_the_channel_with_frames_is_found_or_named(saved):
    path = saved(saleae_csv(IDENTIFICATION))
    with pytest.warns(InputNotice, match="reading channel 'Channel 1'"):
        (frame,) = read_capture(path)
    assert (frame.time_us, frame.data, frame.source) == (10, LONG, "saleae")
    assert list(read_capture(path, ReadOptions(channel="1"))) == [frame]
    with pytest.raises(InputError, match="no channel 'D7'; it has 'Channel 0', 'Channel 1'"):
        list(read_capture(path, ReadOptions(channel="D7")))


def test_a_frame_that_the_capture_cut_is_left_out(saved):
    edges = edges_ns(IDENTIFICATION)[100:] + edges_ns(ALL_CALL, 300_000)
    with pytest.warns(InputNotice, match="inside a frame"):
        (frame,) = read_capture(saved(vcd([edge - edges[0] + 500 for edge in edges])))
    assert frame.data.hex().upper() == ALL_CALL


def test_a_missing_pulse_gives_a_frame_that_shows_it():
    edges = edges_ns(IDENTIFICATION)
    del edges[40:42]
    (frame,) = demodulate(edges, "probe", 8)
    assert frame.edges_ns == tuple(edges)
    assert crc24(frame.data)


def test_a_sender_with_a_slow_clock_keeps_its_bits_and_its_timing():
    (frame,) = demodulate([round(edge * 1.02) for edge in edges_ns(IDENTIFICATION)], "probe", 8)
    assert frame.data == LONG
    assert frame.edges_ns[-1] == pytest.approx(122_400, abs=510)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("#10500", "#500", r"line 15: time runs backwards"),
        ("#10500\n0!", "#10500\n0?", r"line 16: '0\?' is not a time or a declared signal"),
        ("$timescale 1ns $end", "", r"has no \$timescale"),
    ],
)
def test_a_damaged_vcd_is_named(saved, old, new, message):
    with pytest.raises(InputError, match=message):
        list(read_capture(saved(vcd(edges_ns(ALL_CALL, 10_000)).replace(old, new))))
