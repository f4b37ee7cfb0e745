"""The event-driven register, and the emergency, squawk and IDENT events."""

from bisect import bisect_left
from contextlib import closing
from itertools import pairwise

import pyModeS
import pytest

from squitterbench.files.notices import InputNotice
from squitterbench.targets.board import BoardTarget
from tests.board.link.pty_board import PtyBoard
from tests.firmware.area.rig import RULES, run, scenario

TEST_TYPE = 23
BUSY = {"selected_altitude_ft": 9_000}  # so that every airborne message runs


def messages(count):
    return [f"B8{number:012X}" for number in range(count)]


def one_shots(frames):
    return [
        (t, data[4:11].hex().upper())
        for t, data in frames
        if data[4] >> 3 == TEST_TYPE and len(data) == 14
    ]


def sent(frames):
    return [message for _, message in one_shots(frames)]


def most_within(frames, window_s):
    times_s = [time_s for time_s, data in frames if len(data) == 14]
    return max(bisect_left(times_s, t + window_s) - n for n, t in enumerate(times_s))


@pytest.mark.parametrize(("device", "df"), [("vehicle", 18), ("transponder", 17)])
def test_one_load_is_one_frame_even_with_no_other_input(device, df):
    events = {"at": 0, "fail": "everything"}, {"at": 2, "load": messages(1)}
    frames, _ = run(scenario(70, *events, device=device, address="4840D6"))
    [(time_s, data)] = [frame for frame in frames if len(frame[1]) == 14]
    decoded = pyModeS.decode(data.hex())
    assert (decoded["df"], decoded["icao"], decoded["crc_valid"]) == (df, "4840D6", True)
    assert data[4:11].hex().upper() == messages(1)[0]
    assert 2 <= time_s < 2.1


def test_the_same_message_twice_is_two_frames():
    assert sent(run(scenario(10, {"at": 1, "load": messages(1) * 2}))[0]) == messages(1) * 2


@pytest.mark.parametrize(
    ("device", "squawk", "most_a_second"),
    [("vehicle", "2000", 6.2), ("transponder", "2000", 6.2), ("transponder", "7700", 7.4)],
)
def test_a_steady_load_goes_out_in_order_and_within_the_caps(device, squawk, most_a_second):
    loaded = messages(60)
    events = [{"at": 5 + 30 * n, "load": loaded[10 * n : 10 * n + 10]} for n in range(6)]
    frames, status = run(scenario(200, *events, device=device, flight=BUSY | {"squawk": squawk}))
    assert sent(frames) == loaded
    assert status["counters"]["events_waiting"] == status["counters"]["events_refused"] == 0
    assert min(b - a for (a, _), (b, _) in pairwise(one_shots(frames))) >= 0.5
    assert most_within(frames, 1) <= 11
    assert most_within(frames, 60) <= 60 * most_a_second


def test_loads_wait_through_standby():
    events = {"at": 1, "load": messages(5)}, {"at": 1.8, "standby": True}
    frames, _ = run(scenario(100, *events, {"at": 90, "standby": False}))
    assert sent(frames) == messages(5)
    assert [time_s >= 90 for time_s, _ in one_shots(frames)] == [False] * 2 + [True] * 3
    assert min(b - a for (a, _), (b, _) in pairwise(one_shots(frames))) >= 0.5


def test_a_full_queue_refuses_the_newest_and_has_room_again_later():
    loaded = messages(19)
    stimulus = scenario(15, {"at": 1, "load": loaded[:18]}, {"at": 2, "load": loaded[18]})
    with pytest.warns(InputNotice) as notices:
        frames, status = run(stimulus)
    assert [str(notice.message)[:14] for notice in notices] == loaded[16:18]
    assert sent(frames) == loaded[:16] + loaded[18:]
    assert status["counters"]["events_refused"] == 2


def test_a_board_says_so_too(tmp_path):
    stimulus = scenario(10, {"at": 1, "load": messages(18)})
    with (
        PtyBoard(tmp_path) as board,
        closing(BoardTarget(board.port, patience_s=30)) as target,
        pytest.warns(InputNotice, match="2 event-driven messages were refused"),
    ):
        frames = [(frame.time_us, frame.data) for frame in target.run(stimulus, RULES)]
    assert sent(frames) == messages(16)


def test_the_command_line_reports_refusals_and_what_the_run_left_unsent(squitter, tmp_path):
    path = tmp_path / "many.toml"
    path.write_text(
        f'duration = 3\nunit.device = "vehicle"\n[[event]]\nat = 1\nload = {messages(17)}'
    )
    said = squitter("run", path).stderr
    assert f"{messages(17)[16]}, loaded at 1.000000 s, was refused" in said
    assert "12 of its event-driven messages still waiting" in said


def decoded_between(frames, from_s, until_s):
    return [pyModeS.decode(data.hex()) for time_s, data in frames if from_s < time_s < until_s]


def values(frames, key, from_s, until_s):
    return {frame[key] for frame in decoded_between(frames, from_s, until_s) if key in frame}


@pytest.mark.parametrize(
    ("kind", "squawk", "state"),
    [("general", "7700", 1), ("radio failure", "7600", 4), ("unlawful interference", "7500", 5)],
)
def test_an_emergency_and_its_end(kind, squawk, state):
    events = {"at": 10, "emergency": kind}, {"at": 50, "emergency": "none"}
    frames, _ = run(scenario(60, *events, device="transponder", flight={"squawk": "4521"}))
    assert values(frames, "squawk", 10.2, 50) == {squawk}
    assert values(frames, "emergency_state", 10.2, 50) == {state}
    assert values(frames, "surveillance_status", 10.2, 50) == {1}
    statuses_s = [t for t, data in frames if data[4] >> 3 == 28 and len(data) == 14 and 10 < t < 50]
    assert statuses_s[0] < 11.1
    assert all(0.7 <= b - a <= 0.9 for a, b in pairwise(statuses_s))
    assert values(frames, "squawk", 50.2, 60) == {"4521"}
    assert values(frames, "emergency_state", 50.2, 60) == {0}


@pytest.mark.parametrize(("event", "shown"), [({"squawk": "1234"}, 2), ({"ident": True}, 3)])
def test_a_new_squawk_or_ident_shows_for_18_s(event, shown):
    frames, _ = run(scenario(40, {"at": 10, **event}, device="transponder"))
    assert values(frames, "surveillance_status", 0, 10) == {0}
    assert values(frames, "surveillance_status", 10.2, 28) == {shown}
    assert values(frames, "surveillance_status", 28.2, 40) == {0}
    assert values(frames, "squawk", 10.2, 40) == {event.get("squawk", "2000")}
