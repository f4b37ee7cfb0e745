"""A board as the test set. Here it and its unit are the firmware on CPython, behind a pty."""

import csv
import socket
import subprocess
import time
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from squitterbench import Bench, Scenario
from squitterbench.board.boardfile import load_board
from squitterbench.files.errors import InputError
from squitterbench.files.notices import InputNotice
from squitterbench.model.profile import load_profile
from squitterbench.model.stimulus import Word
from squitterbench.targets.tester import TesterTarget
from tests.board.link.pty_board import PtyBoard
from tests.board.link.runs import flight
from tests.firmware.station.fake_wires import DISCRETES, ON_GROUND, POWER, STANDBY
from tests.sampling import sampled
from tests.tools import require

AT_REST = 1 << ON_GROUND | 1 << STANDBY | 1 << POWER
TAXI = 'duration = 6\n[flight]\non_ground = true\n[[event]]\nat = 2\nfail = "everything"\n'


@pytest.fixture
def tester(board):
    board.order("fit_unit", {})
    return f"tester:{board.port}"


def label_of(word):
    return int(f"{word & 255:08b}"[::-1], 2)


def test_a_taxiing_unit_passes_by_its_own_rules_and_fails_by_others(
    squitter, tester, saved, tmp_path
):
    ran = squitter("run", saved(TAXI, "taxi.toml"), "--target", tester, "--out", tmp_path / "a.csv")
    assert ran.exit_code == 0, ran.output
    command = ran.stdout.partition("To check it: squitter ")[2].split()
    assert squitter(*command).exit_code == 0
    assert "FAIL surface_position.stop" in squitter(*command, "--rules", "baseline").stdout


def test_saved_words_are_timed_as_they_ended_on_the_wire(squitter, board, tester, tmp_path):
    log = tmp_path / "words.csv"
    squitter("run", "cruise", "--duration", 1.05, "--target", tester, "--save-words", log)
    rows = list(csv.reader(log.read_text().splitlines()))[1:]
    arrived = [(at_us, data) for at_us, stream, data in board.order("wired") if stream != DISCRETES]
    origin_us = arrived[0][0] - 320  # the first word of the high-speed bus
    assert sorted((round(float(row[0]) * 1e6), int(row[2], 16)) for row in rows) == sorted(
        (at_us - origin_us, data) for at_us, data in arrived
    )
    assert [float(row[0]) for row in rows if row[1] == "control"][:2] == [0.00256, 0.00544]


def test_the_profile_says_how_the_unit_is_installed(board, tester, saved):
    profile = saved(
        '[wiring]\nposition = "310/311"\non_ground = "pin"\nstandby = "pin"\n'
        'speed = { adc = "high" }\nbus = { flight_id = "control" }\n'
        "rate = { altitude = 16, gnss = 1 }"
    )
    with Bench(tester, profile=profile) as bench:
        bench.run(Scenario(1.99, on_ground=True).standby(at=1, by="word"))
    wired = board.order("wired")
    labels = [[label_of(data) for _, stream, data in wired if stream == bus] for bus in range(4)]
    assert [labels[0].count(label) for label in (0o310, 0o311, 0o110, 0o120)] == [2, 2, 0, 0]
    assert labels[1].count(0o203) == 32
    assert 0o233 in set(labels[3]) - set(labels[2])
    assert 0o271 not in labels[3]
    assert all(data.bit_count() & 1 for _, stream, data in wired if stream != DISCRETES)
    *_, on_ground, both, after = (data for _, stream, data in wired if stream == DISCRETES)
    assert (on_ground, both, after) == (AT_REST ^ 1 << ON_GROUND, 1 << POWER, AT_REST)


def test_bad_words_go_out_as_they_are(board, tester):
    with Bench(tester) as bench:
        bench.run(
            Scenario(4.4).fail("altitude", at=1, by="parity").fail("velocity", at=1, by="ssm")
        ).assert_passes("airborne_position.altitude_clear", "velocity.clear")
    last = {label_of(data): data for _, stream, data in board.order("wired") if stream != DISCRETES}
    assert (last[0o203].bit_count() & 1, last[0o166] >> 29 & 3) == (0, 1)


def test_a_bus_that_cannot_carry_its_input_is_refused_before_the_run(board, saved):
    words = [Word(2_500 * number, "adc", 0x6445C0C1) for number in range(900)]
    fast = load_profile(saved('[wiring]\nspeed = { adc = "high" }'))
    with closing(TesterTarget(board.port, fast)) as target:
        target.playable(replace(flight(3), source=words.__iter__))
    with closing(TesterTarget(board.port, load_profile(saved("[wiring]")))) as target:  # noqa: SIM117
        with pytest.raises(InputError, match=r"adc bus has 400 words a second.*carries 348"):
            target.playable(replace(flight(3), source=words.__iter__))
    assert board.order("wired") == []


def test_the_suite_has_procedures_for_the_pins_and_wires(squitter, tester):
    result = squitter("suite", "--target", tester, *("--only", "pins", "--only", "wires"))
    assert "PASS under proposed: 6 passed, 0 failed, 0 not" in result.stdout, result.output
    assert "0 passed" in squitter("suite", "--only", "pins").stdout


def test_a_pin_that_is_not_wired_fails(squitter, flash):
    pins = load_board("pico").for_firmware()["tester"] | {"standby": {"pin": 20, "active": 0}}
    with PtyBoard(flash, tester=pins) as board:
        board.order("fit_unit", {})
        result = squitter("suite", "--target", f"tester:{board.port}", "--only", "pins")
    assert "FAIL standby.silence" in result.stdout


def test_a_power_pin_that_does_nothing_is_named(squitter, board):
    board.order("fit_unit", {"has_power_wire": False})
    result = squitter("run", "demo", "--target", f"tester:{board.port}")
    assert (result.exit_code, "power pin off" in result.stderr) == (2, True)
    assert board.order("wired")[-1][2] == AT_REST


def test_without_a_power_pin_it_waits_out_the_timeouts(flash):
    with PtyBoard(
        flash, tester=load_board("pico").for_firmware()["tester"] | {"power": None}
    ) as board:
        board.order("fit_unit", {})
        with Bench(f"tester:{board.port}") as bench:
            bench.run(Scenario(3, on_ground=True, squawk="4321"))
            with pytest.warns(InputNotice, match="each run waits 61 s"):
                run = bench.run(Scenario(6).fail("position", "air_ground", at=0))
    run.assert_passes("velocity.start")
    assert run.sent("airborne_position") == []


def test_unplugging_the_tester_keeps_the_verdicts_so_far(squitter, board, tester, monkeypatch):
    runs, run = [], TesterTarget.run

    def then_unplug(target, *arguments):
        runs.append(len(runs) == 1 and board.unplug())
        return run(target, *arguments)

    monkeypatch.setattr(TesterTarget, "run", then_unplug)
    result = squitter("suite", "--target", tester, "--only", "pins")
    assert (result.exit_code, "unplugged" in result.stderr) == (2, True)
    assert "UNFINISHED under proposed: 1 passed" in result.stdout


def test_a_host_that_goes_away_leaves_the_discretes_at_rest(board, tester, saved):
    target = TesterTarget(board.port, load_profile(saved('[wiring]\non_ground = "pin"')))
    frames = target.run(target.playable(flight(300, {"at": 0, "set": {"on_ground": True}})), None)
    next(frames)
    target._session.close()
    board.let_pass(7)
    assert [data for _, stream, data in board.order("wired") if stream == DISCRETES][-2:] == [
        AT_REST ^ 1 << ON_GROUND,
        AT_REST,
    ]
    frames.close()


@contextmanager
def dump1090():
    """Yields it, and its ports by their flags."""
    program = require("dump1090-mutability", "dump1090-mutability")
    ports = {}
    for name in ("ri", "ro", "bi", "bo"):
        with socket.create_server(("127.0.0.1", 0)) as free:
            ports[name] = free.getsockname()[1]
    flags = [text for name, port in ports.items() for text in (f"--net-{name}-port", str(port))]
    flags += "--net-sbs-port 0 --net-http-port 0 --net-bind-address 127.0.0.1 --quiet".split()  # noqa: SIM905
    with subprocess.Popen([program, "--net-only", *flags], stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(200):
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", ports["bo"])):
                        break
                time.sleep(0.05)
            yield process, ports
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("into", "out_of", "tolerance"), sampled([("bi", "bo", "10"), ("ri", "ro", "150")], 2)
)
def test_frames_through_dump1090(squitter, board, tester, saved, tmp_path, into, out_of, tolerance):
    profile = saved('[unit]\naddress = "DB1090"\n[behaviour]\nboot = 0.2', "unit.toml")
    with dump1090() as (_, ports):
        board.order("radiate_to", ports[into], into == "bi")
        ran = squitter(
            *("run", saved(TAXI, "taxi.toml"), "--target", tester, "--profile", profile),
            *("--frames-from", f"127.0.0.1:{ports[out_of]}", "--out", tmp_path / "heard.csv"),
        )
    assert ran.exit_code == 0, ran.output
    assert "4840D6" not in (tmp_path / "heard.csv").read_text()
    command = ran.stdout.partition("To check it: squitter ")[2].split()
    result = squitter(*command)
    assert result.exit_code == 0, result.output
    assert f"judged to {tolerance} ms" in " ".join(result.stdout.split())
    assert "FAIL surface_position.stop" in squitter(*command, "--rules", "baseline").stdout


def test_losing_the_receiver_keeps_the_capture(
    squitter, board, tester, saved, tmp_path, monkeypatch
):
    profile = saved('[unit]\naddress = "DB1090"\n[behaviour]\nboot = 0.2', "unit.toml")
    top_up = TesterTarget._top_up
    with dump1090() as (process, ports):

        def then_stop(target):
            if target._session.time_us > 2_500_000:
                process.kill()
            top_up(target)

        monkeypatch.setattr(TesterTarget, "_top_up", then_stop)
        board.order("radiate_to", ports["bi"], True)
        result = squitter(
            *("run", "demo", "--target", tester, "--profile", profile),
            *("--frames-from", f"127.0.0.1:{ports['bo']}", "--out", tmp_path / "heard.csv"),
        )
    assert (result.exit_code, "closed the connection" in result.stderr) == (2, True)
    assert (tmp_path / "heard.csv").read_text().count(",receiver,") >= 6


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--frames-from", "localhost:30005"), "goes with --target tester:PORT"),
        (("--target", "tester:x", "--frames-from", "localhost:30005"), "address in a profile"),
    ],
)
def test_flags_that_do_not_go_together(squitter, flags, cause):
    assert cause in squitter("run", "demo", *flags).stderr
