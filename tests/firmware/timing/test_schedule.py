"""Intervals, their randomness, the faster and slower rates, and the caps."""

from bisect import bisect_left
from collections import Counter

import pytest

from tests.firmware.rig import fly, intervals_s, only

LATENESS_S = 0.004  # every interval leaves this much room at both ends, for a board
CREW = {"selected_altitude_ft": 12_000}
PARKED = {"on_ground": True, "groundspeed_kt": 0}


def assert_within(frames, shortest_s, longest_s):
    intervals = intervals_s(frames)
    assert intervals
    assert shortest_s + LATENESS_S <= min(intervals)
    assert max(intervals) <= longest_s - LATENESS_S


@pytest.fixture(scope="module")
def cruise():
    return fly(1200, **CREW)


@pytest.mark.parametrize(
    ("kind", "window_s"),
    [
        ("position", (0.4, 0.6)),
        ("velocity", (0.4, 0.6)),
        ("identification", (4.8, 5.2)),
        ("target_state", (1.2, 1.3)),
        ("operational_status", (2.4, 2.6)),
        ("aircraft_status", (4.8, 5.2)),
        ("acquisition", (0.8, 1.2)),
    ],
)
def test_intervals_fill_their_window_evenly(cruise, kind, window_s):
    frames = only(cruise, kind)
    assert_within(frames, *window_s)
    assert frames[0].time_s <= window_s[1]
    width_s = window_s[1] - window_s[0]
    quarters = Counter(int((s - window_s[0]) / width_s * 4) for s in intervals_s(frames))
    assert all(0.16 < quarters[n] / len(frames) < 0.34 for n in range(4)), quarters


def test_no_frame_overlaps_another(cruise):
    assert min(intervals_s(cruise)) > 120e-6


def test_the_seed_and_the_address_choose_the_intervals():
    def times(**unit):
        return [frame.time_us for frame in fly(5, unit=unit)]

    assert times(seed=1) == times(seed=1)
    assert times(seed=1) != times(seed=2)
    assert times(address="000001") != times(address="000002")


def test_a_parked_aircraft_slows_down_and_speeds_up_as_it_moves():
    frames = fly(150, {"at": 120, "set": {"groundspeed_kt": 19.44}}, **PARKED)  # 10 m/s
    assert_within(only(frames, "surface", before=30), 0.4, 0.6)
    assert_within(only(frames, "surface", after=31, before=120), 4.8, 5.2)
    assert_within(only(frames, "identification", after=31, before=120), 9.8, 10.2)
    assert_within(only(frames, "operational_status", after=31, before=120), 4.8, 5.2)
    moving = only(frames, "surface", after=121)
    assert moving[0].time_s < 121.2 + 0.1 + 0.6
    assert_within(moving, 0.4, 0.6)


def test_creeping_11_m_in_30_s_keeps_the_high_rate():
    assert_within(only(fly(120, on_ground=True, groundspeed_kt=0.75), "surface"), 0.4, 0.6)


def test_an_emergency_hurries_aircraft_status_for_as_long_as_it_lasts():
    frames = fly(100, {"at": 10, "emergency": "general"}, {"at": 60, "emergency": "none"})
    assert only(frames, "aircraft_status", after=10)[0].time_s < 10.9
    assert_within(only(frames, "aircraft_status", after=10, before=83), 0.7, 0.9)
    assert_within(only(frames, "aircraft_status", after=85), 4.8, 5.2)
    assert {frame.bits(6, 7) for frame in only(frames, "position", after=10, before=60)} == {1}


@pytest.mark.parametrize(("event", "code"), [({"squawk": "4321"}, 2), ({"ident": True}, 3)])
def test_surveillance_status_lasts_18_s(event, code):
    frames = only(fly(40, {"at": 10, **event}), "position")
    assert {(10 <= f.time_s < 28, f.bits(6, 7)) for f in frames} == {(True, code), (False, 0)}


def test_a_new_code_outranks_ident():
    frames = fly(20, {"at": 5, "squawk": "4321"}, {"at": 6, "ident": True})
    assert {frame.bits(6, 7) for frame in only(frames, "position", after=5)} == {2}


def test_code_1000_has_no_aircraft_status():
    assert not only(fly(20, squawk="1000"), "aircraft_status")


@pytest.mark.parametrize("change", [{"accuracy_m": 50}, {"integrity_m": 60}])
def test_a_change_of_quality_hurries_operational_status_unless_target_state_tells_it(change):
    frames = only(fly(50, {"at": 10, "set": change}), "operational_status")
    assert_within(only(frames, "operational_status", after=10.1, before=33), 0.7, 0.9)
    assert_within(only(frames, "operational_status", after=35), 2.4, 2.6)
    assert_within(only(fly(50, {"at": 10, "set": change}, **CREW), "operational_status"), 2.4, 2.6)


def most_in(frames, span_s):
    times = [frame.time_s for frame in frames if frame.kind != "acquisition"]
    return max(bisect_left(times, start + span_s) - index for index, start in enumerate(times))


@pytest.mark.parametrize(("squawks", "per_second"), [(("1234", "4321"), 6.2), (("7700",) * 2, 7.4)])
@pytest.mark.parametrize("crew", [CREW, {}])
def test_the_caps_hold_with_everything_hurried(squawks, per_second, crew):
    events = [
        {
            "at": 10 * n,
            "squawk": squawks[n % 2],
            "set": {"accuracy_m": (20, 50)[n % 2]},
            "load": ["B8000000000001"] * (n % 4 == 0 or 2),
        }
        for n in range(8)
    ]
    events += [{"at": 10 * n, "squawk": squawks[n % 2]} for n in range(8, 30)]
    frames = fly(300, *events, **crew)
    assert most_in(frames, 60) <= 60 * per_second
    assert most_in(frames, 1) <= 11
    assert_within(only(frames, "position"), 0.4, 0.6)
    assert_within(only(frames, "aircraft_status", after=10), 0.7, 0.9)
