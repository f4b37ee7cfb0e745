"""``squitter run`` and ``squitter scenarios``, through the command line."""

import csv
import os
import re
import subprocess
import sys

import pyModeS
import pytest

from squitterbench.feed import built_in_scenarios

ALTITUDE_WORD = "6445C0C1"


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def table_row(output, name):
    (line,) = [line for line in output.splitlines() if line.startswith(name)]
    return re.split(r"\s{2,}", line)[1:]


def test_demo_writes_a_capture_and_sums_it_up(squitter, tmp_path):
    result = squitter("run", "demo", "--out", tmp_path / "demo.csv")
    assert result.exit_code == 0
    captured = rows(tmp_path / "demo.csv")
    assert list(captured[0])[:2] == ["timestamp", "frame"]
    assert all(re.fullmatch(r"\d+\.\d{6}", row["timestamp"]) for row in captured)

    # Position is lost at 15 s and altitude at 90 s.
    count, intervals, started, cleared, stopped = table_row(result.stdout, "airborne position")
    type_codes = [int(row["frame"][8:10], 16) >> 3 for row in captured if len(row["frame"]) == 28]
    assert int(count) == type_codes.count(11) + type_codes.count(0)
    assert all(0.4 <= float(bound) <= 0.6 for bound in intervals.split("-"))
    assert float(started) <= 0.6
    assert 17 <= float(cleared) <= 17.6
    assert 89.8 <= float(stopped) < 90.4
    assert table_row(result.stdout, "velocity")[3:] == ["-", "-"]


def test_the_table_gives_cleared_frames_to_the_right_message(squitter):
    output = squitter("run", "case9").stdout
    assert 12.6 <= float(table_row(output, "velocity")[3]) <= 13.2
    assert table_row(output, "airborne position")[3:] == ["-", "-"]


def test_pulses_gives_the_same_frames_with_their_edges(squitter, tmp_path):
    squitter("run", "demo", "--duration", 3, "--out", tmp_path / "plain.csv")
    squitter("run", "demo", "--duration", 3, "--out", tmp_path / "pulses.csv", "--pulses")
    plain, pulses = rows(tmp_path / "plain.csv"), rows(tmp_path / "pulses.csv")
    assert len(plain) > 12
    assert [list(row.values())[:2] for row in pulses] == [list(row.values())[:2] for row in plain]
    assert {(row["source"], bool(row["edges_ns"])) for row in pulses} == {("pio", True)}


def test_flags_outrank_the_scenario(squitter, tmp_path):
    flags = "--device", "vehicle", "--address", "abc123", "--duration", 6, "--flight-id", "TUG7"
    assert squitter("run", "demo", *flags, "--out", tmp_path / "c.csv").exit_code == 0
    frames = [row["frame"] for row in rows(tmp_path / "c.csv")]
    assert {frame[:8] for frame in frames} == {"90ABC123"}
    assert "TUG7" in {pyModeS.decode(frame).get("callsign") for frame in frames}


def test_a_word_log_is_played_and_refused_words_are_counted(squitter, tmp_path):
    log = tmp_path / "words.csv"
    log.write_text(f"time,bus,word\n0,adc,{ALTITUDE_WORD}\n1,adc,E445C0C1\n2,adc,{ALTITUDE_WORD}\n")
    assert "used 2 words, and ignored 1 that had a bad parity bit." in squitter("run", log).stdout


BAD_FILES = [
    ("s.toml", "[flight]\naltitude = 100\n", r"s.toml.*2.*altitude.*altitude_ft"),
    ("s.toml", '[[event]]\nat = 1\nfail = "postion"\n', r"s.toml.*3.*postion.*position"),
    ("s.toml", '[[event]]\nat = -1\nfail = "position"\n', r"s.toml.*2.*at"),
    ("s.toml", 'duration = 5\n[[event]]\nat = 9\nfail = "adc"\n', r"s.toml.*3.*after the end"),
    ("s.toml", '[unit]\naddress = "FFFFFF"\n', r"s.toml.*2.*all ones"),
    ("s.toml", "[flight]\nlatitude = 100\n", r"s.toml.*2.*latitude.*90"),
    ("s.toml", '[flight]\nsquawk = "7800"\n', r"s.toml.*2.*7800"),
    (
        "s.toml",
        "[[event]]\nat=1\nident=true\n[[event]]\nat=2\nset={x=1}",
        r"line 6: event.2..set.x",
    ),
    ("s.toml", "format = 3\n[flight]\n", r"s.toml.*format"),
    ("s.toml", '[flight]\ntrack = "gone.csv"\n', r"gone.csv"),
    ("w.csv", f"time,bus,word\n0,adc,{ALTITUDE_WORD}\n1,adc,6445G0C1\n", r"w.csv.*3.*hex"),
    ("w.csv", f"time,bus,word\n2,adc,{ALTITUDE_WORD}\n1,adc,{ALTITUDE_WORD}\n", r"w.csv.*3.*back"),
    ("gone.toml", None, r"gone.toml.*no such file"),
]


@pytest.mark.parametrize(("name", "text", "message"), BAD_FILES)
def test_bad_input_gets_one_line_and_spares_the_output(squitter, tmp_path, name, text, message):
    out = tmp_path / "out.csv"
    out.write_text("an earlier capture")
    if text:
        (tmp_path / name).write_text(text)
    result = squitter("run", tmp_path / name, "--out", out)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert re.search(message, result.stderr.replace(str(tmp_path), ""), re.IGNORECASE)
    assert out.read_text() == "an earlier capture"
    assert {path.name for path in tmp_path.iterdir()} <= {name, "out.csv"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--address", "000000"), "all zeros"),
        (("--address", "12345"), "6 hex digits"),
        (("--duration", "0"), "duration"),
        (("--duration", "nan"), "duration"),
        (("--rules", "option3"), "proposed, option1, baseline"),
        (("--set", "integrity=5"), "integrity_m"),
    ],
)
def test_a_bad_flag_is_refused_by_value(squitter, flags, message):
    result = squitter("run", "demo", *flags)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_output_never_replaces_the_input(squitter, tmp_path):
    scenario = tmp_path / "mine.toml"
    scenario.write_text("duration = 1")
    assert squitter("run", scenario, "--out", scenario).exit_code == 2
    assert scenario.read_text() == "duration = 1"


@pytest.mark.parametrize("name", ["case11", "airfield"])
def test_a_printed_scenario_runs_as_the_built_in_one(squitter, tmp_path, name):
    listed = [line.split()[0] for line in squitter("scenarios").stdout.splitlines()]
    assert listed == built_in_scenarios()
    assert {"demo", *(f"case{n}" for n in range(1, 16))} <= set(listed)
    (tmp_path / "mine.toml").write_text(squitter("scenarios", name).stdout)
    squitter("run", tmp_path / "mine.toml", "--out", tmp_path / "mine.csv")
    squitter("run", name, "--out", tmp_path / "theirs.csv")
    assert rows(tmp_path / "mine.csv") == rows(tmp_path / "theirs.csv") != []


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_pass_is_printed_where_the_encoding_lacks_a_sign(squitter, tmp_path, encoding):
    squitter("run", "demo", "--out", tmp_path / "demo.csv")
    command = [sys.executable, "-m", "squitterbench", "check", tmp_path / "demo.csv", "--all"]
    environment = os.environ | {"PYTHONIOENCODING": encoding, "COLUMNS": "200"}
    done = subprocess.run(command, env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"steps <= 15 ms" in done.stdout
