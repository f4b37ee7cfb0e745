"""Standby from the host, the discrete word and the pin."""

from itertools import combinations, pairwise

import pyModeS
import pytest

from squitterbench.board.unit_settings import for_firmware
from squitterbench.model.settings import Settings
from tests.firmware.area.rig import run, scenario, silences
from tests.firmware.station.test_stand_alone import Bench

SOURCES = ("host", "word")


def standby(from_s, until_s, by):
    return {"at": from_s, "standby": True, "by": by}, {"at": until_s, "standby": False, "by": by}


def kinds(frames):
    """By TYPE, and 11 for an acquisition squitter as 111."""
    return [data[4] >> 3 if len(data) == 14 else 111 for _, data in frames]


@pytest.mark.parametrize("by", SOURCES)
@pytest.mark.parametrize("device", ["vehicle", "non-transponder", "transponder"])
def test_everything_stops_within_100_ms_and_comes_back(by, device):
    for seed in range(6):
        from_s = 10 + 0.2 * seed  # when the control bus speaks
        frames, _ = run(scenario(32, *standby(from_s, 20, by), device=device, seed=seed))
        assert not [time_s for time_s, _ in frames if from_s + 0.1 < time_s < 20]
        before, after = [f for f in frames if f[0] < from_s], [f for f in frames if f[0] >= 20]
        assert set(kinds(after)) == set(kinds(before))
        assert after[0][0] < 20.6


def test_the_pin_stops_a_board_within_100_ms(tmp_path):
    bench = Bench(tmp_path, for_firmware(Settings(device="vehicle")))

    def drive(seconds):
        return bench.run(seconds, scenario(seconds).events())

    for seconds in (2, 2.13, 2.29, 2.41):
        assert drive(seconds)[0][0] < 600_000
        bench.hardware.panel.closed = {"standby"}
        assert all(time_us < 100_000 for time_us, _ in drive(3))
        assert bench.station.control.transmitter.snapshot()["standby"] == ["pin"]
        bench.hardware.panel.closed = set()


@pytest.mark.parametrize("sources", [*combinations(SOURCES, 1), SOURCES, ()])
def test_status_names_each_source(sources):
    events = [{"at": 1, "standby": True, "by": by} for by in sources]
    assert run(scenario(2, *events))[1]["standby"] == list(sources)


@pytest.mark.parametrize(("first", "second"), [SOURCES, SOURCES[::-1]])
def test_it_lasts_until_the_last_source_lets_go(first, second):
    frames, _ = run(scenario(20, *standby(5, 10, first), *standby(8, 15, second)))
    [(last_s, first_s)] = silences(frames, 20)
    assert last_s < 5.1
    assert 15 <= first_s < 15.6


def test_a_damaged_word_neither_starts_it_nor_ends_it():
    damaged = {"at": 4, "fail": "control:271", "by": "parity"}
    assert run(scenario(9, damaged, standby(6, 8, "word")[0]))[1]["standby"] == []
    assert run(scenario(9, damaged, *standby(2, 6, "word")))[1]["standby"] == ["word"]


def test_the_first_frames_afterwards_are_of_the_present():
    moved = {"at": 15, "set": {"latitude": 51.0, "longitude": 4.6, "flight_id": "NEW1"}}
    frames, _ = run(scenario(26, *standby(10, 20, "host"), moved, flight={"groundspeed_kt": 0}))
    after = [pyModeS.decode(d.hex(), surface_ref=(51, 4.6)) for t, d in frames if t >= 20]
    places = [(frame["latitude"], frame["longitude"]) for frame in after if "latitude" in frame]
    assert places[0] == pytest.approx((51.0, 4.6), abs=3e-5)
    assert {frame["callsign"] for frame in after if "callsign" in frame} == {"NEW1"}


@pytest.mark.parametrize(("device", "left"), [("vehicle", {0}), ("transponder", {111})])
def test_inputs_go_on_ageing(device, left):
    """After a minute a vehicle has only its cleared position, and a transponder only DF11."""
    events = *standby(10, 80, "host"), {"at": 12, "fail": "everything"}
    frames, _ = run(scenario(95, *events, device=device))
    assert set(kinds([frame for frame in frames if frame[0] > 10.1])) == left


@pytest.mark.parametrize("length_s", [0.05, 0.3, 7, 100])
def test_no_burst_of_overdue_frames(length_s):
    for seed in range(4):
        end_s = 10 + length_s
        frames, _ = run(scenario(end_s + 6, *standby(10, end_s, "host"), seed=seed))
        assert sum(end_s <= time_s < end_s + 0.39 for time_s, _ in frames) <= 4  # one of each
        positions_s = [time_s for time_s, data in frames if 5 <= data[4] >> 3 <= 8]
        assert min(b - a for a, b in pairwise(positions_s)) >= 0.4
