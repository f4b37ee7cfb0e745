"""Runs on MicroPython, over the emulator's serial port, with frames read from the pin."""

import subprocess
import sys
import time
from contextlib import closing

import pytest
from click.testing import CliRunner

from squitterbench.board.emulator.process import Emulator
from squitterbench.check import check
from squitterbench.cli import main
from squitterbench.feed import scenario_from_dict
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.emulator import PATIENCE_S
from tests.board.link.runs import RULES, flight, simulated

pytestmark = [
    pytest.mark.emulator,
    pytest.mark.filterwarnings("error::squitterbench.files.notices.InputNotice"),
]

OUTPUT = 15
SHORTENED = """
[stop.airborne_position]
position = 4
[stop.velocity]
ground_velocity = 4
airspeed = 4
vertical_rate = 4
"""
NO_POSITION = {"at": 2, "fail": "position"}
# The worked cases with 4 s for 60 s, and inputs that end sooner: message, stop time, scenario.
CASES = {
    "2": ("airborne_position", 8.4, {"event": [NO_POSITION, {"at": 8, "fail": "altitude"}]}),
    "7": (
        "airborne_position",
        7.4,
        {"event": [NO_POSITION, {"at": 7, "fail": "altitude"}, {"at": 7.5, "restore": "altitude"}]},
    ),
    "11": (
        "surface_position",
        4,
        {"flight": {"on_ground": True}, "event": [{"at": 2, "fail": "everything"}]},
    ),
}


@pytest.fixture(scope="module")
def emulator(uf2_image):
    """A board that had nothing but MicroPython until `squitter flash`."""
    with Emulator(uf2_image, top_speed=2) as emulator:
        emulator.watch(OUTPUT)
        flashed = CliRunner().invoke(main, ["flash", emulator.port], catch_exceptions=False)
        assert flashed.exit_code == 0, flashed.output
        yield emulator


def connect(emulator):
    return closing(BoardTarget(emulator.port, PATIENCE_S))


def let_pass(emulator, seconds):
    end_ns = emulator.time_ns() + seconds * 1e9
    while emulator.time_ns() < end_ns:
        time.sleep(0.1)


def assert_as_simulated(frames, stimulus, rules=RULES):
    for frame, (due_us, data) in zip(frames, simulated(stimulus, rules), strict=True):
        assert frame.data == data
        assert 0 <= frame.time_us - due_us <= 10


def test_case_9_at_full_length(squitter, uf2_image, tmp_path):
    capture = tmp_path / "pin.csv"
    ran = squitter("run", "case9", "--target", "emulator", "--image", uf2_image, "--out", capture)
    assert ran.exit_code == 0
    assert "Note" not in ran.stderr
    assert squitter("check", capture, "--input", "case9").exit_code == 0
    rows = [line.split(",") for line in capture.read_text().splitlines()[1:]]
    assert {row[2] for row in rows} == {"probe"}
    zeros_s = [float(row[0]) for row in rows if row[1][8:22] == "0" * 14]
    assert 12.6 <= zeros_s[0] < 13.2
    assert 69.4 <= zeros_s[-1] < 70.002


@pytest.mark.parametrize("case", CASES)
def test_shortened_worked_cases(emulator, tmp_path, case):
    message, stop_s, scenario = CASES[case]
    (tmp_path / "short.toml").write_text(SHORTENED)
    rules = load_rules(tmp_path / "short.toml")
    stimulus = scenario_from_dict({"duration": stop_s + 2, **scenario})
    with connect(emulator) as target:
        frames = list(target.run(stimulus, rules))
    result = check(frames, stimulus, rules)
    assert result.passed, result.failures
    assert result[f"{message}.stop"].status == result["pulse.position"].status == "pass"
    sent = [frame for frame in result.timeline.frames if frame.message == message]
    assert stop_s - 0.6 <= sent[-1].time_us / 1e6 < stop_s + 0.002
    assert any(frame.cleared for frame in sent) == (case != "11")
    assert_as_simulated(frames, stimulus, rules)


def test_the_probe_agrees_with_the_emulators_view_of_the_pin(emulator):
    emulator.take_edges(OUTPUT)
    with connect(emulator) as target:
        frames = list(target.run(flight(2), RULES))
    seen_ns = [edge.time_ns for edge in emulator.take_edges(OUTPUT)]
    assert len(seen_ns) == sum(len(frame.edges_ns) for frame in frames) > 1_500
    offset_ns = seen_ns[0] - frames[0].time_us * 1000
    for frame in frames:
        own_ns, seen_ns = seen_ns[: len(frame.edges_ns)], seen_ns[len(frame.edges_ns) :]
        assert abs(own_ns[0] - offset_ns - frame.time_us * 1000) <= 1_000  # a timestamp's step
        for probed_ns, edge_ns in zip(frame.edges_ns, own_ns, strict=True):
            assert abs(edge_ns - own_ns[0] - probed_ns) <= frame.resolution_ns == 16


def test_no_frame_is_late_when_every_message_starts_at_once(emulator):
    stimulus = flight(3, {"at": 0, "fail": "everything"}, {"at": 1.101, "restore": "everything"})
    with connect(emulator) as target:
        assert_as_simulated(list(target.run(stimulus, RULES)), stimulus)


def test_squitters_go_on_without_a_host_and_mpremote_can_stop_them(emulator):
    with connect(emulator) as target:
        target.store(Settings(), RULES)
    emulator.unplug()
    emulator.take_edges(OUTPUT)
    let_pass(emulator, 1.3)
    assert emulator.take_edges(OUTPUT)
    emulator.plug_in()

    mpremote = [sys.executable, "-m", "mpremote", "connect", emulator.port, "resume"]
    subprocess.run([*mpremote, "exec", "kept = 1090"], check=True, timeout=120)
    emulator.take_edges(OUTPUT)
    let_pass(emulator, 6)  # longer than the watchdog
    assert (emulator.take_edges(OUTPUT), emulator.level(OUTPUT)) == ([], False)
    shown = subprocess.run([*mpremote, "eval", "kept"], capture_output=True, timeout=120)
    assert shown.stdout.strip() == b"1090"

    with connect(emulator) as target:
        assert target.status()["board"]["mode"] == "stand-alone"
        target.erase()
