"""The files in ``field/``: invented flights, laid out as real devices and programs write them."""

import json
from pathlib import Path

import pytest

from squitterbench.decode import Decoded
from squitterbench.decode.locate import Locator
from squitterbench.formats import read_capture

FIELD = Path(__file__).parent / "field"
BOTH_BUSES = ("--bus", "0=gnss", "--bus", "1=adc")


@pytest.fixture
def fly(squitter, tmp_path):
    """Runs a file, and gives click's result and each frame with its time in seconds."""

    def run(path, *flags):
        result = squitter("run", FIELD / path, *flags, "--out", tmp_path / "sent.csv")
        assert result.exit_code == 0, result.output
        frames = read_capture(tmp_path / "sent.csv")
        return result, [(frame.time_us / 1e6, Decoded(frame.data)) for frame in frames]

    return run


def values(sent, message, *keys, start_s=0, end_s=1e9):
    return {
        tuple(frame.values[key] for key in keys)
        for time_s, frame in sent
        if frame.message == message and start_s <= time_s <= end_s
    }


def places(sent):
    locator = Locator(None)
    located = (
        (time_s, locator.locate(frame, round(time_s * 1e6)))
        for time_s, frame in sent
        if frame.message == "airborne_position"
    )
    return [(time_s, *place) for time_s, place in located if place]


def seconds(result):
    return float(result.stdout.splitlines()[1].split()[0])


def has_cleared_frames(sent):
    return any(len(frame.data) == 14 and not any(frame.data[4:11]) for _, frame in sent)


def test_a_second_header_is_passed_over(fly):
    result, sent = fly("g3x-two-headers.csv")
    assert seconds(result) == 30
    assert values(sent, "airborne_position", "altitude_ft") == {(4_500,)}
    assert values(sent, "velocity", "north_kt", "east_kt", "height_difference_ft") == {
        (120, 0, 200)
    }


@pytest.mark.parametrize("has_arrays", [True, False])
def test_a_stop_is_a_velocity_of_zero(fly, saved, has_arrays):
    text = (FIELD / "hold-short.kml").read_text()
    _, sent = fly(saved(text if has_arrays else text.replace("SimpleArrayData", "Other")))
    assert not has_cleared_frames(sent)
    for start_s, end_s, north_kt in ((2, 19, 10), (23, 39, 0), (43, 60, 10)):
        found = values(sent, "velocity", "north_kt", "east_kt", start_s=start_s, end_s=end_s)
        assert found == {(north_kt, 0)}


def test_gaps_that_become_outages_are_named(fly):
    notes = fly("sparse-track.kml")[0].stderr
    assert "7 of 7 gaps exceed 15 s, the longest 30 s" in notes
    assert "--bridge-gaps 30" in notes
    result, sent = fly("sparse-track.kml", "--bridge-gaps", 30)
    assert "gaps exceed" not in result.stderr
    assert not has_cleared_frames(sent)
    assert values(sent, "velocity", "north_kt") == {(240,)}


@pytest.mark.parametrize("flags", [(), ("--column", "time=Session Time:s")])
def test_rows_that_share_a_second_make_no_saw_tooth(fly, flags):
    result, sent = fly("dynon-4hz.csv", *flags)
    assert ("rows share a time" in result.stderr) == (not flags)
    errors_m = [abs((north - 47.12) * 111_200 - 77.17 * t) for t, north, _ in places(sent)]
    assert max(errors_m) < 20


def test_undated_rows_are_left_out(fly):
    result, _ = fly("dynon-sessions.csv", "--duration", 30)
    assert "line 164: a point has no time; 81 in all" in result.stderr


@pytest.mark.parametrize("name", ["integer-degrees", "altitude", "boot-clock", "heading-radians"])
def test_px4(fly, name):
    result, sent = fly(f"px4-{name}.csv", "--gps-as-pressure-altitude")
    assert seconds(result) == 30
    is_since_boot = name in ("integer-degrees", "boot-clock")
    clock = "time_utc_usec" if is_since_boot else "timestamp"
    assert f"time is taken from column {clock}, in us" in result.stderr
    assert places(sent)[0][1:] == pytest.approx((47.12, 8.45), abs=0.001)
    assert values(sent, "airborne_position", "altitude_ft") == {(1_650,)}  # 1,640 in steps of 25
    keys = "east_kt", "north_kt", "vertical_rate_fpm", "height_difference_ft"
    assert values(sent, "velocity", *keys) == {(39, 0, 0, 150)}


def test_a_course_is_checked_against_the_positions(fly, saved):
    text = (FIELD / "px4-heading-radians.csv").read_text()
    result, sent = fly(saved(text.replace("cog_rad", "other").replace("vel_e_m_s", "more")))
    assert "course is 88 degrees off" in result.stderr
    assert values(sent, "velocity", "east_kt", "north_kt") == {(39, 0)}


def test_a_counter_without_a_unit_is_judged_by_its_rate(fly, saved):
    rows = (FIELD / "px4-boot-clock.csv").read_text().replace(",17465268", ",x")
    result, _ = fly(saved(rows))
    assert "column timestamp, in us, to judge by the rate" in result.stderr
    assert seconds(result) == 30


def test_any_column_may_be_chosen(fly, saved, squitter):
    path = saved("a,b,c,d\n0,47.1,8.4,1000\n5000,47.1,8.4,1000\n")
    choices = "time=a:ms", "latitude=b", "longitude=c", "altitude=d:m"
    flags = [part for choice in choices for part in ("--column", choice)]
    result, sent = fly(path, *flags)
    assert seconds(result) == 5
    assert values(sent, "airborne_position", "altitude_ft") == {(3_275,)}
    assert "no column 'e'; it has a, b" in squitter("run", path, *flags, "--column=time=e").stderr


def test_a_change_of_zone_adds_no_hour(fly, saved):
    rows = "2025-03-14,08:20:00,-05:00,47.1,8.4\n2025-03-14,09:20:04,-04:00,47.1,8.4\n"
    assert seconds(fly(saved(f"Lcl Date,Lcl Time,UTCOfst,Latitude,Longitude\n{rows}"))[0]) == 4


@pytest.mark.parametrize(
    ("odd", "said"),
    [
        ("15,north,8.4\n", "rows left out: 1"),
        ("15,471,8.4\n", "rows left out: 1"),
        ("99999,47.1,8.4\n", "points left out: 1"),
        ("Time,Lat,Lon\n", "a row of words"),
    ],
)
def test_one_odd_row_does_not_refuse_a_track(fly, saved, odd, said):
    rows = [f"{second},47.1,8.4\n" for second in range(31)]
    text = "".join(["timestamp,latitude,longitude\n", *rows[:15], odd, *rows[15:], "\0" * 70_000])
    result, _ = fly(saved(text))
    assert seconds(result) == 30
    assert "line 17" in result.stderr
    assert said in result.stderr
    assert "ends in zero bytes" in result.stderr


def test_a_huge_attribute_is_refused(squitter, saved):
    result = squitter("run", saved(f'<kml><Document id="{"x" * 3_000_000}"/></kml>'))
    assert "a tag or comment is longer than" in result.stderr


@pytest.fixture
def words(squitter, tmp_path):
    """The rows of the word log that a file is turned into."""

    def convert(path, *flags):
        result = squitter("words", FIELD / path, *flags, "--out", tmp_path / "words.csv")
        assert result.exit_code == 0, result.output
        return [row.split(",") for row in (tmp_path / "words.csv").read_text().splitlines()[1:]]

    return convert


REFERENCE = [row.split(",") for row in (FIELD / "words-reference.csv").read_text().split()[1:]]
AIR_DATA = [row for row in REFERENCE if row[1] == "adc"]


@pytest.mark.parametrize("name", ["words-field-table.txt", "words-channel-numbers.csv"])
def test_numbered_channels(squitter, words, name):
    assert "--bus 0=gnss --bus 1=adc" in squitter("run", FIELD / name).stderr
    assert words(name, *BOTH_BUSES) == REFERENCE
    assert "channels '0' (200)" in squitter("run", FIELD / name, "--bus", "1=adc").stderr


def test_mirrored_words(squitter, words):
    for flags in ((), ("--label-order", "natural")):
        result = squitter("run", FIELD / "words-bit-reversed.csv", *flags)
        assert result.exit_code == 2
        assert "--label-order mirrored" in result.stderr
        assert "--label-order natural" not in result.stderr
    assert words("words-bit-reversed.csv", "--label-order", "mirrored") == AIR_DATA


def test_a_log_without_a_bus(squitter, words):
    assert (
        "names no bus; give it, as in --bus adc"
        in squitter("run", FIELD / "words-saleae.csv").stderr
    )
    assert words("words-saleae.csv", "--bus", "adc", "--label-order", "mirrored") == AIR_DATA


@pytest.mark.parametrize(
    ("header", "written"),
    [
        ("Time,Word", str),
        ("Time,Value", "{:032b}".format),
        ("Time,Raw", "{:X}".format),
        ("", "{:08x}".format),
        ("Time,Word", lambda word: f"{word & 0x7FFFFFFF:08X}"),
        ("Time,Word", lambda word: str(word - (word >> 31 << 32))),
        (
            "Time,SSM,Data,SDI,Label",
            lambda w: (
                f"{w >> 29 & 3:02b},{w >> 10 & 0x7FFFF},{w >> 8 & 3:02b},"
                f"{int(f'{w & 255:08b}'[::-1], 2):o}"
            ),
        ),
    ],
)
def test_words_in_any_notation(words, saved, header, written):
    rows = [row for row in REFERENCE if row[1] == "gnss"]
    lines = [header, *(f"{time},{written(int(word, 16))}" for time, _, word in rows)]
    assert words(saved("\n".join(lines)), "--bus", "gnss") == rows


def test_one_odd_row_does_not_refuse_an_analysers_table(words, saved):
    rows = [f"429,{time},0x{word}" for time, _, word in AIR_DATA]
    text = "\n".join(["name,start_time,data", *rows[:9], "429,0.1,framing error", *rows[9:]])
    assert words(saved(text), "--bus", "adc") == AIR_DATA


def test_cards_that_write_in_blocks_are_told_apart_and_sorted(squitter, words, saved):
    rows = sorted(REFERENCE, key=lambda row: (float(row[0]) // 0.5, row[1]))
    lines = [f"{time},{4 + (bus == 'adc')},0,{word}" for time, bus, word in rows]
    path = saved("\n".join(["time,port,channel,word", *lines]))
    assert words(path, "--bus", "4=gnss", "--bus", "5=adc") == REFERENCE


def test_a_row_of_units_does_not_hide_the_header(saved):
    header, *rows = (FIELD / "opensky-raw.csv").read_text().splitlines()
    with_units = [header, ",deg,deg,m,s,s,ns,hex,id,dB,dB,dB,", *rows]
    for lines in (with_units, rows):
        assert next(read_capture(saved("\n".join(lines)))).time_us == 1746526800_333000


def test_words_without_times(squitter):
    path = FIELD / "words-bare-short.txt"
    assert "ARINC 429 words without times" in squitter("run", path).stderr
    text = squitter("explain", *path.read_text().split(), "--label-order", "natural").stdout
    headlines = [line for line in text.splitlines() if ": label " in line]
    endings = "12,000 ft", "failure", "250 kt", "failure", "300 kt"
    assert all(line.endswith(end) for line, end in zip(headlines, endings, strict=True))
    assert headlines[3].startswith("01770883: label 203")


def test_a_run_that_would_use_no_word_says_why(squitter, saved):
    result = squitter("run", saved("time,bus,word\n0,adc,817700C1\n1,adc,617700C1\n"))
    assert result.exit_code == 2
    assert "none of its words: 1 are marked as failure, and 1 have bad parity" in result.stderr


@pytest.mark.parametrize(
    ("command", "name", "said"),
    [
        ("run", "words.c10", ("IRIG 106 Chapter 10", "idmp429")),
        ("check", "iq-2msps.cu8", ("I/Q samples", "dump1090 --ifile", "--raw")),
    ],
)
def test_binary_files_are_named(squitter, command, name, said):
    result = squitter(command, FIELD / name)
    assert result.exit_code == 2
    assert all(each in result.stderr for each in said)


@pytest.fixture
def judged(squitter):
    def check(path, *flags):
        result = squitter("check", FIELD / path, *flags, "--json")
        report = json.loads(result.stdout)
        return result, report["frames"], {each["id"]: each["status"] for each in report["verdicts"]}

    return check


def test_counting_outranks_an_excuse(judged, saved):
    rows = [row.split(",") for row in (FIELD / "pairs-too-fast.csv").read_text().split()[1:]]
    batched = "".join(
        f"{float(t) // 2.3 * 2.3 + float(t) / 1e4:.6f},{frame}\n" for t, frame in rows
    )
    for path in ("pairs-too-fast.csv", saved(batched)):
        result, _, statuses = judged(path, "--recording")
        assert (result.exit_code, statuses["rate.average"]) == (1, "fail")


@pytest.mark.parametrize("name", ["opensky-raw.csv", "uat-stamps.beast", "readsb-dump.beast"])
def test_a_healthy_aircraft_in_other_logs(judged, name):
    result, frames, statuses = judged(name, "--recording", "--faa")
    assert (result.exit_code, frames) == (0, 343)
    assert statuses == judged("healthy-reference.csv", "--recording", "--faa")[2]
    assert ("column timeatserver, in s" in result.stderr) == name.startswith("opensky")


@pytest.mark.parametrize(("per_second", "unit"), [(1e3, "ms"), (12e6, "ticks"), (1e9, "ns")])
def test_a_clock_is_checked_against_the_frame_rates(judged, saved, per_second, unit):
    frames = read_capture(FIELD / "healthy-reference.csv")
    rows = "".join(f"{round(f.time_us / 1e6 * per_second)},{f.data.hex()}\n" for f in frames)
    result, _, statuses = judged(saved(f"time,frame\n{rows}"), "--recording")
    assert f"in {unit}, to judge by the rate" in result.stderr
    assert statuses["airborne_position.interval"] == "pass"


def test_compact_dates(judged):
    times_us = [frame.time_us for frame in read_capture(FIELD / "compact-date.txt")]
    assert (times_us[0], times_us[-1]) == (1746526800e6, 1746526859e6)
    result, frames, _ = judged("compact-date.txt", "--recording")
    assert (result.exit_code, frames) == (0, 284)


def keysight_samples():
    rows = (FIELD / "scope-keysight.csv").read_text().split()[2:]
    return [tuple(map(float, row.split(","))) for row in rows]


SCOPES = {
    "settings beside the samples": ("", lambda t, v: f"Source,CH1,,{t:.9f},{v},"),
    "microseconds": (
        "Time;A;B\n(us);(V);(mV)\n\n",
        lambda t, v: f"{t * 1e6:.3f};0.0;{v * 50}".replace(".", ","),
    ),
    "only an interval": ("Sample Interval,4e-8\nVolt\n", lambda _, v: f"{v - 5:.3f}"),
    "no header": ("", lambda t, v: f"{t:e} {v:e}"),
}


@pytest.mark.parametrize("name", ["scope-rigol.csv", "scope-keysight.csv", *SCOPES])
def test_oscilloscopes(squitter, judged, saved, exported, name):
    path = FIELD / name
    if name in SCOPES:
        header, row = SCOPES[name]
        path = saved(header + "\n".join(row(*sample) for sample in keysight_samples()))
    result, frames, statuses = judged(path)
    assert (result.exit_code, frames) == (0, 1)
    assert {status for key, status in statuses.items() if key.startswith("pulse")} == {"pass"}
    assert "8EDB27C4586F0369D9E0B60F865F" in exported(path, "avr").read_text()


def test_wide_pulses_fail_on_an_oscilloscope(judged, saved):
    times, volts = zip(*keysight_samples(), strict=True)
    rows = (f"{t:e},{max(volts[max(n - 4, 0) : n + 1])}\n" for n, t in enumerate(times))
    assert judged(saved("second,Volt\n" + "".join(rows)))[0].exit_code == 1
