"""Runs through the real host and firmware code, over a pseudo-terminal."""

import csv
import os
import signal
import time
from contextlib import closing
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest

from squitterbench.board.link import greet, session
from squitterbench.board.link.feeder import LOOK_AHEAD_US
from squitterbench.board.link.packets import Packet
from squitterbench.check import check
from squitterbench.feed import load_input
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import InputNotice
from squitterbench.model.stimulus import Word
from squitterbench.targets.board import BoardTarget
from squitterfw import link
from squitterfw.link.queue import QUEUE_EVENTS
from tests.board.link.pty_board import PtyBoard
from tests.board.link.runs import KLM1023, RULES, flight, simulated, timed
from tests.sampling import sampled

pytestmark = pytest.mark.filterwarnings("error::squitterbench.files.notices.InputNotice")

ALTITUDE = 0x6445C0C1


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("case", sampled(["case2", "case7", "case9", "case11"], 3))
def test_worked_cases_pass_with_frames_from_the_probe(squitter, board, tmp_path, case):
    capture = tmp_path / "capture.csv"
    assert squitter("run", case, "--target", board.port, "--out", capture).exit_code == 0
    assert squitter("check", capture, "--input", case).exit_code == 0
    assert {row["source"] for row in rows_of(capture)} == {"probe"}


def test_runs_in_turn_give_the_simulators_frames_at_its_times(target):
    eventful = flight(
        8,
        {"at": 1, "load": "E10300030D0A23"},
        {"at": 3, "standby": True},
        {"at": 5, "standby": False},
    )
    for stimulus in (eventful, flight(3, device="vehicle", seed=2**32 - 1)):
        assert timed(target.run(stimulus, RULES)) == simulated(stimulus)


def test_a_full_bus_and_a_burst_larger_than_the_queue_lose_no_word(target):
    def words():
        yield from (Word(360 * n, "adc", ALTITUDE) for n in range(6000))
        yield from [Word(2_500_000, "adc", ALTITUDE)] * 3000

    with pytest.warns(InputNotice, match="reached the board late"):
        list(target.run(replace(flight(4), source=words), RULES))
    status = target.status()
    assert status["counters"]["words_accepted"] == 9000
    assert status["board"]["late_events"] <= 3000 - (QUEUE_EVENTS - 36)


def test_the_input_is_read_a_known_time_ahead_and_status_can_be_asked_meanwhile(target):
    stimulus, latest_us, seen = flight(6), [0], []

    def source():
        for event in stimulus.source():
            latest_us[0] = event.time_us
            yield event

    def on_tick(time_us):
        assert latest_us[0] <= time_us + LOOK_AHEAD_US + 100_000  # words are at most 0.1 s apart
        if time_us >= 2_000_000 * (len(seen) + 1) and len(seen) < 2:
            seen.append(target.status())

    frames = timed(target.run(replace(stimulus, source=source), RULES, on_tick))
    assert frames == simulated(stimulus)
    assert [status["messages"]["velocity"]["state"] for status in seen] == ["live", "live"]
    assert 0 < seen[0]["counters"]["frames_sent"] < seen[1]["counters"]["frames_sent"]


@pytest.mark.parametrize("fault", ["garbage", "half", "flip"])
def test_damage_on_the_way_in_moves_no_word(board, target, fault):
    board.order("spoil", fault, 0.015, 0)
    stimulus = flight(15, {"at": 5, "fail": "position"})
    assert timed(target.run(stimulus, RULES)) == simulated(stimulus)
    assert target.status()["board"]["damaged_packets"] > 0


@pytest.mark.parametrize("fault", ["garbage", "half", "flip"])
def test_damage_on_the_way_out_loses_whole_frames_and_says_so(board, target, fault):
    board.order("spoil", fault, 0, 0.05)
    stimulus = flight(15)
    with pytest.warns(InputNotice) as notices:
        frames = timed(target.run(stimulus, RULES))
    edges, packets = (str(notice.message) for notice in notices)
    assert "edges were lost" in edges
    assert "packets from the board were lost" in packets
    assert target.status()["board"]["lost_packets"] > 0
    expected = simulated(stimulus)
    assert set(frames) < set(expected)
    assert len(frames) > len(expected) / 2


def test_half_of_a_repeated_reply_does_not_block_the_next(target):
    target._session._take_reply_part(Packet(link.REPLY_PART, 0, b'\0{"id": 1, "result": {"boa'))
    target.erase()  # whose reply has one part
    assert target.status()["board"]["mode"] == "idle"


def test_the_board_ignores_its_own_echo(board):
    board.order("spoil", "echo")
    with closing(BoardTarget(board.port)) as target:
        assert timed(target.run(flight(3), RULES)) == simulated(flight(3))


def test_squitters_go_on_and_losses_are_counted_while_the_host_does_not_read(board, target):
    frames = []
    with pytest.warns(InputNotice) as notices:  # noqa: PT031
        for frame in target.run(flight(30), RULES):
            frames.append(frame)
            if len(frames) == 10:
                board.order("set_deaf", True)
                board.let_pass(15)
                board.order("set_deaf", False)
    sent = [data for _, data in board.order("sent")]
    assert any(len(data) == 14 and not any(data[4:11]) for data in sent)  # the inputs aged
    assert len(sent) > len(frames) + 30
    assert frames[-1].time_us > 29_000_000
    assert target.status()["board"]["lost_edges"] > 0
    said = " ".join(str(notice.message) for notice in notices)
    assert "edges were lost" in said
    assert "reached the board late" in said


def test_a_run_outlives_its_host_and_stops_by_the_rules(squitter, board):
    target = BoardTarget(board.port)
    frames = target.run(flight(300), RULES)
    next(frames)
    target._session.close()
    board.let_pass(70)
    shown = squitter("status", board.port).output
    assert "Mode: host" in shown
    assert "airborne position   stopped" in shown
    assert {len(data) for _, data in board.order("sent")[-5:]} == {7}  # only DF11 is left
    frames.close()


@pytest.mark.parametrize(("ending", "exit_code"), [("unplug", 2), ("ctrl-c", 130)])
def test_a_run_cut_short_leaves_a_valid_capture(
    squitter, board, tmp_path, monkeypatch, ending, exit_code
):
    calls, top_up = count(), BoardTarget._top_up

    def then_end(target):
        if target._session.time_us >= 5_000_000 and target._feeder and next(calls) == 0:
            board.unplug() if ending == "unplug" else os.kill(os.getpid(), signal.SIGINT)
        top_up(target)

    monkeypatch.setattr(BoardTarget, "_top_up", then_end)
    capture = tmp_path / "partial.csv"
    result = squitter("run", "demo", "--target", board.port, "--out", capture)
    assert result.exit_code == exit_code
    kept = [bytes.fromhex(row["frame"]) for row in rows_of(capture)]
    assert len(kept) > 20
    assert kept == [data for _, data in simulated(load_input("demo", duration_s=9))][: len(kept)]
    if ending == "unplug":
        assert "unplugged" in result.stderr
    else:
        assert greet(board.port).mode == "finished"


def test_another_version_says_to_flash_again(squitter, board):
    board.order("speak_version", 1)
    result = squitter("run", "demo", "--target", board.port)
    assert result.exit_code == 2
    assert "run `squitter flash` again" in result.stderr


def test_an_exception_on_the_board_is_named(board, target):
    frames = target.run(flight(60), RULES)
    next(frames)
    board.order("crash")
    with pytest.raises(BoardError, match=r"has stopped \(ZeroDivisionError.*process.py at line"):
        list(frames)


def test_a_board_that_freezes_gives_an_error(board):
    with closing(BoardTarget(board.port, patience_s=2)) as target:
        frames = target.run(flight(60), RULES)
        next(frames)
        board.freeze()
        with pytest.raises(BoardError, match="has stopped answering"):
            list(frames)


def test_a_board_whose_time_is_slow_is_not_swamped_with_nudges(board, monkeypatch):
    with closing(session.Session(board.port, patience_s=180)) as slow:
        board.freeze()
        written, hurried = [], SimpleNamespace(monotonic=count(time.monotonic(), 2).__next__)
        monkeypatch.setattr(session, "time", hurried)
        monkeypatch.setattr(slow._serial, "write", written.append)
        with pytest.raises(BoardError, match="has stopped answering"):
            slow.ask("status")
    assert 3 <= len(written) <= 8


def test_a_port_with_no_firmware_behind_it():
    master, slave = os.openpty()
    with pytest.raises(BoardError, match="no answer from the firmware: run `squitter flash`"):
        greet(os.ttyname(slave), patience_s=0.2)
    os.close(master)
    os.close(slave)


def test_a_bad_request_is_refused_and_the_board_lives_on(target):
    with pytest.raises(BoardError, match="refused a request"):
        target._ask("prepare", settings={}, rules={})
    assert check(target.run(flight(12), RULES), flight(12)).passed


def test_an_fpga_that_does_not_answer_is_reported(flash):
    with PtyBoard(flash, modulator="fpga") as board, closing(BoardTarget(board.port)) as target:
        board.order("break_modulator")
        with pytest.warns(InputNotice, match=f"FPGA modulator had {len(simulated(flight(2)))} "):
            assert list(target.run(flight(2), RULES)) == []


def test_listening_to_another_modulator(board, target):
    def on_tick(time_us):
        if not pulsed:
            pulsed.append(time_us)
            board.order("pulse", 16, KLM1023)
            board.order("pulse", 17, bytes(7))

    pulsed = []
    (frame,) = target.listen(1_000_000, 16, on_tick)
    assert (frame.data, frame.source, frame.resolution_ns) == (KLM1023, "probe-external", 16)
    assert pulsed[0] <= frame.time_us < 1_000_000


def test_the_emulator_target_says_where_to_get_an_image(squitter, monkeypatch):
    monkeypatch.delenv("SQUITTER_UF2", raising=False)
    result = squitter("run", "demo", "--target", "emulator")
    assert result.exit_code == 2
    assert "micropython.org/download" in result.stderr
