import csv
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.formats import read_capture
from squitterbench.formats.export import ExportOptions, export_frames
from squitterbench.model.capture import UNTIMED, Frame
from tests.formats import samples

pytestmark = pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")

LONG, SHORT = bytes.fromhex(samples.IDENTIFICATION), bytes.fromhex(samples.ALL_CALL)
FRAMES = [Frame(250_000, LONG), Frame(1_000_000, SHORT)]
READ_BACK = ("avr", "beast", "jsonl", "vcd")


def timed(frames):
    return [(frame.time_us, frame.data) for frame in frames]


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_avr_and_beast_are_written_as_receivers_write_them(exported):
    assert exported(FRAMES, "avr").read_text() == samples.AVR
    assert exported(FRAMES, "beast").read_bytes() == samples.BEAST.replace(b"\x1a\x1a", b"\x80")
    untimed = exported(FRAMES, "avr", "--no-timestamps").read_text()
    assert untimed == f"*{samples.IDENTIFICATION};\n*{samples.ALL_CALL};\n"


awkward_bytes = st.sampled_from([0x1A, 0x00, 0xFF, 0x0A, 0x33]) | st.integers(0, 255)
any_data = st.sampled_from([7, 14]).flatmap(
    lambda size: st.lists(awkward_bytes, min_size=size, max_size=size).map(bytes)
)


@pytest.mark.parametrize("kind", READ_BACK)
@settings(max_examples=40)
@given(slots=st.dictionaries(st.integers(0, 86_400 * 10**6 // 151), any_data, min_size=1))
def test_any_frames_round_trip_to_the_microsecond(tmp_path_factory, kind, slots):
    frames = [Frame(151 * slot, data) for slot, data in sorted(slots.items())]
    path = tmp_path_factory.getbasetemp() / "round-trip"
    assert export_frames(lambda: frames, kind, path, ExportOptions()) == len(frames)
    assert timed(read_capture(path)) == timed(frames)


@pytest.mark.parametrize("kind", READ_BACK)
def test_a_real_recording_keeps_its_frames_and_their_spacing(exported, shared_data, kind):
    path = shared_data / "frames/rs1090_short_flights.csv"
    before, after = list(read_capture(path)), list(read_capture(exported(path, kind)))
    assert [frame.data for frame in after] == [frame.data for frame in before]
    shifts_us = [new.time_us - old.time_us for old, new in zip(before, after, strict=True)]
    # One wire cannot carry frames that overlapped in the air.
    assert max(shifts_us) - min(shifts_us) <= (300 if kind == "vcd" else 0)


@pytest.mark.parametrize("kind", ["avr", "beast", "jsonl"])
def test_frames_without_times_stay_so(exported, kind):
    frames = [Frame(0, LONG, UNTIMED), Frame(0, SHORT, UNTIMED)]
    assert list(read_capture(exported(frames, kind))) == frames


@pytest.mark.parametrize("kind", ["avr", "beast"])
def test_times_before_a_trigger_keep_their_spacing(exported, kind):
    frames = [Frame(time_us, LONG) for time_us in (-500, 0, 0, 700)]
    times_us = [frame.time_us for frame in read_capture(exported(frames, kind))]
    assert [time_us - times_us[0] for time_us in times_us] == [0, 500, 500, 1200]


def test_vcd_has_ideal_pulses_unless_real_ones_were_seen(exported):
    ideal, _ = read_capture(exported(FRAMES, "vcd"))
    assert ideal.edges_ns == tuple(samples.edges_ns(samples.IDENTIFICATION))
    late = tuple(edge + 42 * (n % 2) for n, edge in enumerate(ideal.edges_ns))
    seen = Frame(5, LONG, "probe", 42, late)
    assert list(read_capture(exported([seen], "vcd"))) == [seen._replace(source="vcd")]


def test_idle_time_is_shortened_in_cu8_unless_kept(exported):
    assert exported(FRAMES, "cu8").stat().st_size < 10_000
    kept = exported(FRAMES, "cu8", "--idle", "keep").read_bytes()
    first_pulse = next(n for n, value in enumerate(kept) if abs(value - 127.5) > 30)
    assert first_pulse // 2 == 0.25 * 2_400_000
    assert len(kept) == pytest.approx(2 * 2_400_000, rel=0.01)


def test_a_recording_that_would_fill_the_disk_is_refused_unwritten(squitter, tmp_path):
    (tmp_path / "day.csv").write_text(f"0,{samples.ALL_CALL}\n86400,{samples.ALL_CALL}\n")
    result = squitter("export", tmp_path / "day.csv", "--out", tmp_path / "a.cu8", "--idle", "keep")
    assert result.exit_code == 2
    assert "limit of 20 GB" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["day.csv"]


def test_json_lines_decode_the_published_examples(exported):
    digits = (samples.IDENTIFICATION, samples.ODD_POSITION, samples.EVEN_POSITION, "8D" + "11" * 13)
    frames = [Frame(n * 10**6, bytes.fromhex(frame)) for n, frame in enumerate(digits)]
    name, alone, paired, damaged = records(exported(frames, "jsonl"))
    assert (name["timestamp"], name["address"], name["callsign"]) == (0, "4840D6", "KLM1023")
    assert (alone["latitude"], alone["altitude_ft"]) == (None, 38_000)
    assert (paired["latitude"], paired["longitude"]) == pytest.approx((52.2572, 3.91937), abs=1e-5)
    assert damaged == {"timestamp": 3, "frame": digits[3], "format": 1, "df": 17, "crc_ok": False}


def test_json_lines_follow_the_real_flight_from_gate_to_gate(exported, shared_data):
    out = exported(shared_data / "frames/baw3ak_df17.csv", "jsonl", "--near", "43.6,1.4")
    found = {round(r["timestamp"], 1): r for r in records(out) if r.get("latitude") is not None}
    with (shared_data / "tracks/baw3ak_track.csv").open() as file:
        rows = list(csv.DictReader(file))
    pairs = [(row, found.get(round(float(row["timestamp"]), 1))) for row in rows]
    errors_deg = [
        abs(float(row[name]) - record[name])
        for row, record in pairs
        if record
        for name in ("latitude", "longitude")
    ]
    assert len(errors_deg) > 2 * 0.98 * len(rows)
    assert max(errors_deg) < 0.002  # two frames may share a tenth of a second


def test_a_failure_leaves_the_earlier_output_and_the_input_alone(squitter, tmp_path):
    capture, out = tmp_path / "capture.csv", tmp_path / "out.avr"
    capture.write_text(samples.CAPTURE + "1,damaged\n")
    out.write_text("earlier")
    assert squitter("export", capture, "--out", out).exit_code == 2
    assert out.read_text() == "earlier"
    capture.write_text(samples.CAPTURE)
    assert squitter("export", capture, "--format", "avr", "--out", capture).exit_code == 2
    assert capture.read_text() == samples.CAPTURE


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "a.bin"], "give --format"),
        (["--out", "a.avr", "--idle", "keep"], "--idle is for vcd and cu8"),
        (["--out", "a.jsonl", "--near", "91,0"], "not a latitude and a longitude"),
        (["--out", "a.avr", "--sample-rate", "fast"], "is not a rate"),
    ],
)
def test_flags_that_make_no_sense_are_refused(squitter, options, message):
    result = squitter("export", "capture.csv", *options)
    assert result.exit_code == 2
    assert message in result.stderr
