"""Whatever is done to a file, a reader gives its contents or an error that names the cause."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.check import BenchCapture, Recording, check
from squitterbench.cli import main
from squitterbench.feed import load_input
from squitterbench.files.errors import InputError
from squitterbench.formats import ReadOptions, read_capture
from squitterbench.model.profile import load_profile

pytestmark = pytest.mark.filterwarnings("ignore::squitterbench.files.notices.InputNotice")

FRAME = "8D4840D6202CC371C32CE0576098"
WHEN = "2025-03-14T10:20:0"
CAPTURES = [
    f"timestamp,frame,source,resolution_ns,edges_ns\n0.5,{FRAME},sim,8,0 500\n1.0,{FRAME},sim,,\n",
    f'4840D6;"{FRAME}";1900000000.25\n4840D6;"{FRAME}";1900000001.25\n',
    f"@00000000C350{FRAME};\n1900000000.5!ADS-B*{FRAME};\n<00000001C35080{FRAME};\n",
    f'{{"timestamp": 1.5, "frame": "{FRAME}"}}\n{{"time": 2, "raw": "{FRAME}"}}\n',
    ("\x1a3\0\0\0\1\0\0\x80" + bytes.fromhex(FRAME).decode("latin-1")) * 3,
    "$timescale 1ns $end $var wire 1 ! ppm $end $enddefinitions $end\n#0 0!\n#900 1!\n#1400 0!\n",
]
INPUTS = [
    "time,bus,word\n0.1,adc,6445C0C1\n0.2,gnss,E116C113\n",
    "time,lat,lon,hMSL,velN,velE\n,(deg),(deg),(m),(m/s),(m/s)\n"
    f"{WHEN}0Z,1.5,2.5,9.5,1,2\n{WHEN}1Z,1.5,2.5,9.5,1,2\n",
    "$COL,GNSS,time,lat,lon\n$UNIT,GNSS,,deg,deg\n"
    f"$GNSS,{WHEN}0Z,1.5,2.5\n$GNSS,{WHEN}1Z,1.5,2.6\n",
    "Date,Time,Latitude,N/S,Longitude,AltB (ft),BaroA,Speed\n"
    "03/04/2025,1:20:00 PM,1.5,S,2.5,90,30.1,3 kt\n",
    "AXXX\nHFDTE140325\nB1020001215000N03330000WA0152401570\nB1020081215067N03329882WA0152401570\n",
    f"<kml><Track><when>{WHEN}0Z</when><when>{WHEN}2Z</when>"
    "<coord>1 2 3</coord><coord>1 2 3</coord></Track></kml>",
    f'<gpx><trkpt lat="1" lon="2"><time>{WHEN}0Z</time><ele>3</ele></trkpt>'
    '<trkpt lat="1" lon="2"/></gpx>',
    "$GPRMC,101958.00,V,,,,,,,140325,,,N\n$GPRMC,101959.00,A,1215.0,N,03330.0,W,20,,140325,,,A\n",
    'duration = 3\n[unit]\nsil = 2\n[[event]]\nat = 1\nfail = ["position"]\n',
]
PROFILE = "[behaviour]\nboot = 1\n[wiring]\nposition = 310\nrate = { gnss = 2 }\n"
PROFILE += 'bus = { mode_a = "adc" }\n'
PIECES = [
    *'",;\n\r\t #.-:*<>/$0\0\x1a\xff\x81°',
    "",
    "1e99",
    "nan",
    "inf",
    "9" * 25,
    "-1",
    "99",
    "²",
    "e",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 400), st.integers(0, 12), st.sampled_from(PIECES)), max_size=4
)
EXAMPLES = settings(max_examples=int(os.environ.get("SQUITTER_FUZZ", "25")))


def spoilt(saved, text, edits):
    for at, length, piece in edits:
        at %= len(text) + 1
        text = text[:at] + piece + text[at + length :]
    return saved(text.encode("latin-1"))


@pytest.mark.parametrize("sample", CAPTURES, ids=range(len(CAPTURES)))
@EXAMPLES
@given(edits=EDITS, recording=st.booleans())
def test_captures(saved, sample, edits, recording):
    try:
        frames = list(read_capture(spoilt(saved, sample, edits), ReadOptions(recording=recording)))
        capture = Recording(frames) if recording else BenchCapture(frames)
        result = capture.with_aircraft(check(capture)) if recording else check(capture)
        assert result.to_json()["frames"] == len(frames)
    except InputError as error:
        assert error.cause.isprintable()  # noqa: PT017


@pytest.mark.parametrize("sample", INPUTS, ids=range(len(INPUTS)))
@EXAMPLES
@given(edits=EDITS)
def test_inputs(saved, sample, edits):
    try:
        times_us = [
            each.time_us for each in load_input(spoilt(saved, sample, edits), duration_s=2).events()
        ]
        assert times_us == sorted(times_us)
    except InputError as error:
        assert edits
        assert error.cause.isprintable()  # noqa: PT017


@EXAMPLES
@given(edits=EDITS)
def test_profiles(saved, edits):
    assert load_profile(saved(PROFILE)).name
    with suppress(InputError):
        assert load_profile(spoilt(saved, PROFILE, edits)).name


@pytest.mark.parametrize(
    "text", ["a." * 40_000 + "b = 1", '"a".' * 9_000 + "b = 1", "[" + "a . " * 9_000 + "b]"]
)
def test_a_key_of_countless_parts(squitter, saved, text):
    result = squitter("run", "demo", "--rules", saved(text, "rules.toml"))
    assert (result.exit_code, "line 1: a key has more than 16 parts" in result.stderr) == (2, True)


def test_explain_refuses_an_endless_line():
    result = CliRunner().invoke(main, ["explain", "-"], input="8" * 300_000)
    assert (result.exit_code, "longer than 100,000" in result.stderr) == (2, True)


def test_a_fence_and_shift_jis_are_named(squitter, saved):
    assert "Markdown code fence" in squitter("run", saved("```toml\nduration = 1\n```\n")).stderr
    result = squitter("run", saved('title = "試験の表"\nduration = 1\n'.encode("cp932")))
    assert ("cp932" in result.stderr, "試験の表" in result.stdout) == (True, True)


def test_a_short_capture_of_a_week_is_answered_from_its_start(squitter, tmp_path, monkeypatch):
    squitter("run", "cruise", "--duration", 20, "--out", tmp_path / "a.csv")
    monkeypatch.setattr(
        "squitterbench.check.expected.inputs.reached", lambda *_: pytest.fail("read on")
    )
    result = squitter("check", tmp_path / "a.csv", "--input", "cruise", "--duration", 604_800)
    assert "of the input's 604800.000 s" in " ".join(result.stdout.split())


def test_sigterm_keeps_the_capture(tmp_path):
    command = [
        sys.executable,
        "-m",
        "squitterbench",
        "run",
        "cruise",
        "--duration",
        "86400",
        "--out",
        "a.csv",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        end_s = time.monotonic() + 60
        while time.monotonic() < end_s and not any(
            p.stat().st_size for p in Path(tmp_path).iterdir()
        ):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 130
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
    assert len(list(read_capture(tmp_path / "a.csv"))) > 50
