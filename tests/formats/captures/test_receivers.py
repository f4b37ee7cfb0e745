"""Receivers' logs: CSV, AVR and Beast."""

import pytest

from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.formats import identify, read_capture
from squitterbench.model.capture import UNTIMED, Frame, write_capture
from tests.formats.samples import (
    ALL_CALL,
    AVR,
    BEAST,
    CAPTURE,
    IDENTIFICATION,
    JSON_LINES,
    TRACK,
    edges_ns,
)

LONG, SHORT = bytes.fromhex(IDENTIFICATION), bytes.fromhex(ALL_CALL)
TIMED = [(250_000, LONG), (1_000_000, SHORT)]  # at 12 MHz


def read(path):
    return [(frame.time_us, frame.data) for frame in read_capture(path)]


@pytest.mark.parametrize(
    ("name", "count"), [("baw3ak_df17.csv", 30_450), ("rs1090_short_flights.csv", 486)]
)
def test_real_recordings_with_and_without_a_header(shared_data, name, count):
    path = shared_data / "frames" / name
    rows = [line.split(",") for line in path.read_text().splitlines()][-count:]
    for (time, digits), (time_us, data) in zip(rows, read(path), strict=True):
        assert abs(time_us - float(time) * 1e6) <= 1
        assert data == bytes.fromhex(digits)


def test_our_own_capture_round_trips_with_its_edges(tmp_path):
    frames = [
        Frame(1, LONG, "sim"),
        Frame(86_400_000_001, SHORT, "probe", 8, (*edges_ns(ALL_CALL),)),
    ]
    with (tmp_path / "own.csv").open("w") as file:
        write_capture(file, frames)
    assert list(read_capture(tmp_path / "own.csv")) == frames


@pytest.mark.parametrize("content", [AVR, AVR.lower(), "My receiver\n" + AVR, BEAST])
def test_a_receivers_counter_becomes_time(saved, content):
    assert read(saved(content)) == TIMED


def test_avr_without_timestamps_says_so(saved):
    frames = read_capture(saved(f"*{IDENTIFICATION};\n*0000;\n*{ALL_CALL};\n"))
    assert list(frames) == [Frame(0, LONG, UNTIMED), Frame(0, SHORT, UNTIMED)]


def test_the_counter_may_wrap(saved):
    (first_us, _), (second_us, _) = read(saved(f"@FFFFFFFFFFF4{ALL_CALL};@00000000000C{ALL_CALL};"))
    assert second_us - first_us == 2


def test_beast_mode_a_and_multilaterated_records_are_passed_over(saved):
    others = bytes.fromhex(f"1A31 000000000001 80 7700 1A32 FF004D4C4154 00 {ALL_CALL}")
    assert read(saved(others + BEAST + others)) == TIMED


def test_a_radarcapes_gps_clock_is_seconds_and_nanoseconds(saved):
    status = bytes.fromhex("1A34 000000000000 00 10") + bytes(13)
    frame = b"\x1a2" + (3600 << 30 | 250_000_000).to_bytes(6) + b"\x80" + SHORT
    assert read(saved(status + frame)) == [(3_600_250_000, SHORT)]


@pytest.mark.parametrize("content", [AVR + AVR[:20], BEAST + BEAST[:15], BEAST[-5:] + BEAST])
def test_a_recording_may_be_cut_inside_a_frame(saved, content):
    with pytest.warns(InputNotice, match="left out"):
        assert read(saved(content)) == TIMED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (AVR + "@00FF;\n" + AVR, r"line 3: not \*FRAME;"),
        (AVR + AVR, "line 3: time runs backwards by 0.75 s; was the receiver restarted"),
        (AVR + f"*{ALL_CALL};\n", "line 3: some frames have a timestamp"),
        (BEAST[:12] + BEAST[13:], "byte 0: damaged Beast frame"),
        (JSON_LINES.replace("0.25", "null", 1), "line 2: some frames have a timestamp"),
        ("Time [s],Channel 0\n#REF!,0\n1,1\n", "line 2: the row '#REF!,0' is not a time and"),
        (TRACK, "is a word log or a track, not a capture"),
        ("Dear reader\n", "line 1: 'Dear reader' does not begin a capture"),
    ],
)
def test_damage_is_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content))


@pytest.mark.parametrize("content", [CAPTURE, AVR, BEAST])
def test_a_capture_is_not_taken_for_an_input(saved, content):
    with pytest.raises(InputError, match="is a capture of frames, not an input"):
        identify(saved(content))


@pytest.mark.parametrize(
    "times",
    [("1.90000000025E+09", "1.900000001E+09"), ("1 900 000 000,25", "1.900.000.001,0")],
)
def test_times_as_a_spreadsheet_writes_them_are_not_lost_without_a_header(saved, times):
    path = saved("".join(f"{time};4840D6;{IDENTIFICATION}\n" for time in times))
    assert read(path) == [(1_900_000_000_250_000, LONG), (1_900_000_001_000_000, LONG)]


def test_a_first_row_with_a_bad_time_is_no_title(saved):
    rows = (f"{time},4840D6,{IDENTIFICATION}\n" for time in ("#DIV/0!", "n/a", "1.5", "2.5"))
    with pytest.raises(InputError, match="line 2: the time"):
        read(saved("".join(rows)))
