"""The map in time: leaving, coming back, doubt, and the edge."""

import json
from contextlib import closing

import numpy as np
import pytest
import shapely

from squitterbench.feed import load_input
from squitterbench.targets.board import BoardTarget
from tests.board.link.pty_board import PtyBoard
from tests.firmware.area.ground import FOOT_M, Site, star
from tests.firmware.area.rig import EXACT, RULES, run, scenario, silences
from tests.firmware.station.test_stand_alone import Bench

SITE = Site(-37.67, 144.84)
EDGE_M = 100 + 50 * FOOT_M  # to the east of the square's centre
M_S_PER_KT = 1852 / 3600


@pytest.fixture
def square(tmp_path):
    return SITE.save(tmp_path / "square.geojson", shapely.box(-100, -100, 100, 100))


def parked(east_m, **more):
    return SITE.position(east_m, 0) | {"groundspeed_kt": 0} | EXACT | more


def move(at_s, east_m):
    return {"at": at_s, "set": SITE.position(east_m, 0)}


@pytest.mark.parametrize("seed", range(8))
def test_silent_within_4_s_of_leaving_and_heard_within_1_s_of_coming_back(tmp_path, seed):
    # The most vertices take the longest scan, and the vehicle leaves by the last of them.
    area = SITE.save(tmp_path / "cog.geojson", star([100, 97] * 256))
    speed_m_s = 5 + seed * 1.37
    flight = SITE.position(0, 0) | EXACT | {"track_deg": 90}
    flight["groundspeed_kt"] = speed_m_s / M_S_PER_KT
    turn = {"at": 30, "set": {"track_deg": 270}}
    frames, _ = run(scenario(60, turn, flight=flight, area=area, seed=seed))
    left_s = EDGE_M / speed_m_s
    [(last_s, first_s)] = silences(frames, 60)
    assert left_s < last_s < left_s + 4
    assert 60 - left_s - 1 / speed_m_s < first_s
    positions_s = [time_s for time_s, data in frames if 5 <= data[4] >> 3 <= 8]
    assert min(t for t in positions_s if t >= first_s) < 60 - left_s + 1


def test_status_names_the_map_and_says_where_the_vehicle_is(square):
    def status(duration_s):
        events = [move(2, 500)] if duration_s > 2 else []
        found = run(scenario(duration_s, *events, flight=parked(0), area=square))[1]
        return found["standby"], found["map"]

    assert status(1) == ([], {"inside": True, "entered": True})
    assert status(3) == ([], {"inside": False, "entered": True})
    assert status(6) == (["map"], {"inside": False, "entered": True})
    assert run(scenario(1))[1]["map"] is None


def test_it_sends_while_it_has_no_position(square):
    events = {"at": 0, "fail": "position"}
    frames, status = run(scenario(30, events, flight=parked(500), area=square, callsign="TUG7"))
    assert not silences(frames, 30, longer_s=2.6)
    assert status["map"] == {"inside": None, "entered": False}


@pytest.mark.parametrize("by", ["silence", "ssm", "parity"])
def test_a_stale_position_wakes_it_until_there_is_a_new_one(square, by):
    events = {"at": 10, "fail": "position", "by": by}, {"at": 20, "restore": "position"}
    frames, _ = run(scenario(30, *events, flight=parked(500), area=square))
    (_, woke_s), (slept_s, end_s) = silences(frames, 30)
    assert 12 <= woke_s < 13
    assert 20 < slept_s < 24
    assert end_s == 30


def test_it_stays_silent_across_the_wrap_of_every_clock(square):
    events = {"at": 0, "fail": ["adc", "fms", "control"]}
    frames, _ = run(scenario(1_200, events, flight=parked(500), area=square))
    assert 2 < frames[-1][0] < 4


@pytest.mark.parametrize(
    ("reported", "heard"),
    [
        ({}, False),
        ({"accuracy_m": 41}, True),
        ({"accuracy_m": 37}, False),
        ({"integrity_m": 41}, True),
        ({"integrity_m": 37}, False),
        ({"accuracy_m": 5, "integrity_m": 150}, False),
    ],
)
def test_reported_uncertainty_widens_the_buffer(square, reported, heard):
    _, status = run(scenario(6, flight=parked(EDGE_M + 40, **reported), area=square))
    assert status["standby"] == ([] if heard else ["map"])


def test_an_uncertainty_that_is_no_longer_reported_is_held_for_a_minute(square):
    events = {"at": 5, "fail": "gnss:247"}
    flight = parked(EDGE_M + 40, accuracy_m=50)
    assert run(scenario(67, events, flight=flight, area=square))[1]["standby"] == []
    assert run(scenario(69, events, flight=flight, area=square))[1]["standby"] == ["map"]


@pytest.mark.parametrize("side", [(1, 0), (0, 1), (-1, 0), (0, -1)])
def test_a_fix_without_its_fine_words_gets_the_benefit_of_the_doubt(tmp_path, side):
    coarse = {"at": 0, "fail": ["gnss:120", "gnss:121"]}
    for half_m in range(100, 120, 3):  # a whole coarse step
        area = SITE.save(tmp_path / "a.geojson", shapely.box(-half_m, -half_m, half_m, half_m))
        for beyond_m, standby in ((-0.1, []), (29, ["map"])):
            flight = EXACT | SITE.position(*np.multiply(side, half_m + beyond_m))
            flight["groundspeed_kt"] = 0
            stimulus = scenario(4, coarse, flight=flight, area=area, area_buffer_ft=0)
            assert run(stimulus)[1]["standby"] == standby


@pytest.mark.parametrize("wander_m", [0.3, 5])
def test_a_vehicle_that_wanders_about_the_edge_does_not_flap(square, wander_m):
    """Slowly and by a little, or by a lot but for under 3 s at a time."""
    every_s = 6 if wander_m < 1 else 2.5
    events = [move(n * every_s, EDGE_M + wander_m * (-1) ** n) for n in range(1, 5)]
    frames, _ = run(scenario(5 * every_s, *events, flight=parked(0), area=square))
    assert not silences(frames, 5 * every_s)


def test_nor_does_one_that_has_left_and_lingers_just_outside(square):
    events = [move(n * 5, EDGE_M + (0.3 if n % 2 else 1.2)) for n in range(1, 6)]
    frames, _ = run(scenario(30, *events, flight=parked(500), area=square))
    assert frames[-1][0] < 4


def test_the_host_and_the_map_each_hold_standby_alone(square):
    events = [move(5, 500), {"at": 10, "standby": True}, {"at": 12, "standby": False}]
    events += [{"at": 14, "standby": True}, move(16, 0), {"at": 20, "standby": False}]
    frames, _ = run(scenario(25, *events, flight=parked(0), area=square))
    [(last_s, first_s)] = silences(frames, 25)
    assert last_s < 9
    assert 20 <= first_s < 20.6


def test_the_built_in_airfield():
    frames, status = run(load_input("airfield"))
    # The apron's southern edge is 0.0025° away. It turns on a half circle, and drives back.
    left_s = (0.0025 * 111_277 + 50 * FOOT_M + 5) / (20 * M_S_PER_KT)
    [(last_s, first_s)] = silences(frames, 120)
    assert left_s < last_s < left_s + 4
    assert 100 - left_s - 0.1 < first_s < 100 - left_s + 1
    assert status["map"]["inside"]


def test_the_buffer_flag(squitter, square, tmp_path):
    place = [f"--set={key}={value}" for key, value in parked(100 + 90 * FOOT_M).items()]

    def last_frame_s(*flags):
        out = tmp_path / "out.csv"
        done = squitter(
            "run", "airfield", "--area", square, *place, "--duration", 9, *flags, "--out", out
        )
        assert done.exit_code == 0
        return float(out.read_text().splitlines()[-1].split(",")[0])

    assert last_frame_s() < 4
    assert last_frame_s("--area-buffer", 80) < 4
    assert last_frame_s("--area-buffer", 91) > 8
    refused = squitter("run", "airfield", "--area-buffer", -1)
    assert (refused.exit_code, "outside 0 to 10000" in refused.stderr) == (2, True)


@pytest.mark.parametrize("on_board", [False, True])
def test_a_run_that_never_enters_its_area_warns_of_a_swap(squitter, tmp_path, on_board):
    ring = [[52.49, -1.01], [52.49, -0.99], [52.51, -0.99], [52.51, -1.01], [52.49, -1.01]]
    swapped = tmp_path / "swapped.geojson"
    swapped.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    with PtyBoard(tmp_path) as board:
        short = ("run", "airfield", "--duration", 5, "--target", board.port if on_board else "sim")
        wrong, right = squitter(*short, "--area", swapped), squitter(*short)
    assert (wrong.exit_code, right.exit_code) == (0, 0)
    assert "latitude -1.0000, longitude 52.5000" in wrong.stderr
    assert "may be swapped" in wrong.stderr
    assert "never entered" not in right.stderr


def test_the_warning_does_not_blame_the_area_when_there_is_no_position(squitter):
    done = squitter("run", "airfield", "--duration", 2, "--set", "latitude=absent")
    assert "never entered this area; the input has no position" in done.stderr


@pytest.mark.parametrize("device", ["transponder", "non-transponder"])
def test_only_a_vehicle_may_have_an_area(squitter, square, device):
    done = squitter("run", "demo", "--device", device, "--area", square)
    assert done.exit_code == 2
    assert f"only a vehicle may have a movement area, and this unit is a {device}" in done.stderr


def test_a_board_sends_what_the_simulator_sends(tmp_path):
    area = SITE.save(tmp_path / "cog.geojson", star([45_000, 44_000] * 256))
    stimulus = scenario(10, move(1, 46_000), move(7, 0), flight=parked(0), area=area)
    expected, _ = run(stimulus)
    assert len(silences(expected, 10)) == 1
    with PtyBoard(tmp_path) as board, closing(BoardTarget(board.port, patience_s=30)) as target:
        assert [(f.time_us / 1e6, f.data) for f in target.run(stimulus, RULES)] == expected


def test_a_stored_area_outlasts_the_power_and_the_file(squitter, square, tmp_path):
    flash = tmp_path / "flash"
    flash.mkdir()
    with PtyBoard(flash) as board:
        flags = ("--device", "vehicle", "--area", square, "--area-buffer", 1_000)
        assert "a movement area" in squitter("store", board.port, *flags).stdout
    square.unlink()
    words = scenario(20, move(6, 410), move(15, 400), flight=parked(400)).events()
    sent = Bench(flash, settings=None).run(20, words)
    [(last_s, first_s)] = silences([(time_us / 1e6, data) for time_us, data in sent], 20)
    assert 6 < last_s < 10
    assert 15 < first_s < 16
