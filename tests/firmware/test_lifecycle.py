"""Starting, clearing and stopping, beyond the worked cases: outages, edges and the tick wrap."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget
from tests.firmware import words
from tests.firmware.rig import RULE_SETS, assert_phases, fly, from_words, hear, only
from tests.sampling import short_or_long

S = 1_000_000
WRAP_US = 2**30
POSITION_FRAMES = ("position", "type_0", "zeros")

# When the airborne position stops, from the times of the last position and the last altitude.
STOPS_AT = {
    "proposed": lambda position, altitude: max(position + 60 * S, altitude + 400_000),
    "option1": lambda position, altitude: position + 60 * S,
    "baseline": lambda position, altitude: max(position, altitude) + 60 * S,
}


def expected_phases(position_times, altitude_times, rules):
    """The rules read directly: what is sent from each moment at which that might change."""
    ages_us = (0, 400_000, 2 * S, 60 * S)
    moments = sorted({t + age for t in (*position_times, *altitude_times) for age in ages_us})
    position_times, altitude_times = set(position_times), set(altitude_times)
    position = altitude = -1000 * S
    running, phases = False, {0: None}
    for now in moments:
        running = running and now < STOPS_AT[rules](position, altitude)
        position = now if now in position_times else position
        altitude = now if now in altitude_times else altitude
        running = running or position == now
        phases[now / S] = (now < position + 2 * S, now < altitude + 2 * S) if running else None
    return phases


def position_and_altitude(frame):
    return (frame.bits(1, 5) != 0, frame.bits(9, 20) != 0)


def near(*deadlines_us):
    return st.builds(int.__add__, st.sampled_from(deadlines_us), st.sampled_from((-1000, -1, 0, 1)))


@st.composite
def arrivals(draw):
    """Bursts of words 0.3 s apart, between gaps that favour the deadlines."""
    gaps = near(400_000, 2 * S, 60 * S) | st.integers(1000, 70 * S)
    times, now = [], draw(st.integers(0, 5 * S))
    for count, gap_us in draw(st.lists(st.tuples(st.integers(1, 250), gaps), max_size=4)):
        times += range(now, now + count * 300_000, 300_000)
        now = times[-1] + gap_us
    return [*times, now]


@pytest.mark.parametrize("examples", short_or_long(30, 120))
def test_random_outages_across_the_wrap(examples):
    drawn = given(arrivals(), arrivals(), st.sampled_from(RULE_SETS), st.integers(0, 200 * S))
    settings(max_examples=examples)(drawn(assert_follows_the_rules))()


def assert_follows_the_rules(position_times, altitude_times, rules, until_wrap_us):
    fed = [word for t in position_times for word in words.position(t)]
    fed += [word for t in altitude_times for word in words.altitude(t)]
    end_s = max(position_times[-1], altitude_times[-1]) / S + 65
    target = SimTarget(first_tick_us=(WRAP_US - until_wrap_us) % WRAP_US)
    frames = only(hear(from_words(fed, end_s), rules, target), *POSITION_FRAMES)
    phases = expected_phases(position_times, altitude_times, rules)
    assert_phases(frames, phases, end_s, position_and_altitude)


@pytest.mark.parametrize(("gap_us", "goes_on"), [(399_999, True), (400_000, False)])
@pytest.mark.parametrize("gap_at_us", range(61 * S, 61 * S + 600_000, 123_457))
def test_an_altitude_gap_counts_to_the_microsecond(gap_at_us, gap_us, goes_on):
    fed = words.position(0) + words.every(100_000, 0, gap_at_us, words.altitude)
    fed += words.every(100_000, gap_at_us + gap_us, 66 * S, words.altitude)
    frames = only(hear(from_words(fed, 66)), *POSITION_FRAMES)
    assert (frames[-1].time_s > 65) == goes_on


@pytest.mark.parametrize(("gap_us", "goes_on"), [(59_999_999, True), (60 * S, False)])
def test_a_position_that_returns_as_it_stops_makes_no_difference_to_altitude(gap_us, goes_on):
    # Altitude comes back at the deadline. Only a message that is still running can use it.
    fed = words.position(0) + words.every(100_000, gap_us, 65 * S, words.altitude)
    assert bool(only(hear(from_words(fed, 65)), "type_0")) == goes_on


@given(st.integers(0, WRAP_US - 1))
@settings(max_examples=8)
def test_the_frames_do_not_depend_on_where_the_ticks_start(first_tick_us):
    fed = words.every(200_000, 0, 10 * S, words.position) + words.flight_id(S, "WRAP")
    fed += words.every(100_000, 0, 75 * S, words.altitude)
    stimulus = from_words(fed, 80)
    moved = hear(stimulus, target=SimTarget(first_tick_us=first_tick_us))
    assert moved == hear(stimulus, target=SimTarget(first_tick_us=0))


def test_an_input_lost_one_whole_wrap_ago_is_not_fresh_again():
    fed = words.altitude(0) + words.every(S, 0, WRAP_US + 3 * S, words.position)
    frames = only(hear(from_words(fed, WRAP_US / S + 3)), "position", after=2)
    assert len(frames) > 2000
    assert {frame.bits(9, 20) for frame in frames} == {0}


def test_a_unit_without_input_sends_no_extended_squitter():
    assert {frame.kind for frame in hear(from_words([], 20))} == {"acquisition"}


def test_latitude_alone_is_no_position():
    fed = words.every(200_000, 0, 5 * S, lambda t: words.position(t)[:1] + words.altitude(t))
    assert not only(hear(from_words(fed, 5)), *POSITION_FRAMES)


@pytest.mark.parametrize("way", ["silence", "ssm", "parity"])
def test_each_way_of_failing_ages_an_input_alike(way):
    frames = only(fly(15, {"at": 5, "fail": "position", "by": way}), *POSITION_FRAMES)
    assert_phases(frames, {0: "position", 7: "type_0"}, 15)


def test_a_change_of_air_ground_state_stops_the_other_messages_at_once():
    landing, take_off = (
        {"at": 5, "set": {"on_ground": True}},
        {"at": 10, "set": {"on_ground": False}},
    )
    frames = fly(15, landing, take_off, selected_altitude_ft=5000, groundspeed_kt=120)
    for kind, longest_s in (("position", 0.6), ("velocity", 0.6), ("target_state", 1.3)):
        assert_phases(only(frames, kind), {0: kind, 5: None, 10: kind}, 15, longest_s=longest_s)
    assert_phases(only(frames, "surface"), {0: None, 5: "surface", 10: None}, 15)
    assert not only(frames, "acquisition", after=5, before=10)


@pytest.mark.parametrize(
    ("kind", "inputs", "longest_s"),
    [
        ("target_state", ["selected_altitude", "selected_heading", "baro_setting"], 1.3),
        ("operational_status", ["integrity", "accuracy", "mode_a"], 2.6),
        ("aircraft_status", ["mode_a"], 5.2),
    ],
)
def test_any_one_input_sustains_a_status_message(kind, inputs, longest_s):
    crew = {"selected_altitude_ft": 5000, "selected_heading_deg": 90, "baro_setting_hpa": 1000}
    for last in inputs:
        failures = [{"at": 20 if name == last else 2, "fail": name} for name in inputs]
        frames = fly(90, *failures, **crew)
        assert_phases(only(frames, kind), {0: kind, 80: None}, 90, longest_s=longest_s)
        assert_phases(only(frames, "position"), {0: "position"}, 90)


def test_vertical_rate_sustains_velocity_but_does_not_start_it():
    assert not only(fly(5, {"at": 0, "fail": "ground_velocity"}), "velocity", "zeros")
    frames = only(fly(70, {"at": 2, "fail": "ground_velocity"}), "velocity")
    assert_phases(frames, {0: True, 4.6: False}, 70, lambda frame: frame.bits(14, 35) != 0)
    assert all(frame.bits(38, 46) for frame in frames)


def test_a_fixed_callsign_never_ages():
    frames = only(hear(from_words([], 130, callsign="FIXED1")), "identification")
    assert_phases(frames, {0: "FIXED1"}, 130, lambda f: f.by_pymodes()["callsign"], longest_s=5.2)


def test_surface_position_needs_movement_only_once_it_has_had_some():
    fed = words.on_ground(0) + words.every(200_000, 0, 20 * S, words.position)
    fed += words.movement(8 * S) + words.every(200_000, 15 * S, 20 * S, words.movement)
    frames = only(hear(from_words(fed, 20)), "surface", "zeros")
    assert_phases(frames, {0: "surface", 10.6: None, 15: "surface"}, 20)


def own_rules(tmp_path, text):
    (tmp_path / "own.toml").write_text(text)
    return load_rules(tmp_path / "own.toml")


def test_a_rule_file_can_let_any_one_input_sustain_surface_position(tmp_path):
    rules = own_rules(tmp_path, '[stop.surface_position]\nwhen = "all"\ntrack = 2.6')
    events = {"at": 5, "fail": ["position", "movement"]}, {"at": 15, "fail": "track"}
    frames = only(fly(25, *events, rules=rules, on_ground=True), "surface", "zeros")
    assert_phases(frames, {0: "surface", 7: "zeros", 17.6: None}, 25)


def test_a_rule_file_can_change_a_time_or_choose_never(tmp_path):
    text = '[clear]\nairborne_position = 5\nvelocity = "never"\n[stop]\nairborne_position = "never"'
    frames = fly(80, {"at": 5, "fail": "everything"}, rules=own_rules(tmp_path, text))
    assert_phases(only(frames, *POSITION_FRAMES), {0: "position", 10: "zeros"}, 80)
    assert_phases(only(frames, "velocity"), {0: "velocity", 65: None}, 80)
