"""A transponder that is not our firmware: its habits pass when declared, and its faults fail."""

import tomllib

import pytest

from bench._foreign_runs import false_alarms, only_words, profile_for, sent
from squitterbench.model.profile import Profile
from squitterbench.model.rules import load_rules
from tests.check.captures import Capture, failed, run, scenario, simulate, stimulus_of
from tests.sampling import sampled

FULL = "selected_altitude_ft=12000, gnss_height_ft=35200, vertical_rate_fpm=1500"
CRUISE = scenario(60, flight=FULL)
TAXI = scenario(40, flight="on_ground=true")
GAPS = [
    f"at={3 + 5.13 * n + back:.2f}, {do}='position'"
    for n in range(16)
    for back, do in ((0, "fail"), (3.5, "restore"))
]
GAP = ((0, "fail"), (4, "restore"))
OUTAGES = scenario(90, *GAPS, flight=FULL)


def unit(text, seed=1, **switches):
    stimulus = only_words(stimulus_of(text))
    return Capture(tuple(sent(stimulus, switches, seed)), stimulus)


# The seeds after the range found readings that the specification does not give.
@pytest.mark.parametrize(
    "seed",
    [*sampled(range(8), 4), 16, 23, 47, 60, 20_181, 20_240, 20_226, 20_361, 20_478, 20_071, 21_070],
)
def test_random_habits_raise_no_false_alarm(seed, tmp_path):
    assert false_alarms(seed, tmp_path) == []


@pytest.mark.parametrize(
    "habit", [{"capability_7": True}, {"replies": True}, {"position_lag": 0.19}]
)
@pytest.mark.parametrize("text", [scenario(60, "at=9, ident=true"), TAXI], ids=["air", "ground"])
def test_some_habits_need_no_profile(habit, text):
    capture = unit(text, **habit)
    assert failed(capture.check()) == failed(capture.blind().check()) == set()
    assert failed(capture.blind().check(recording=True)) == set()


def test_the_lag_of_a_position_is_given_in_seconds():
    verdict = unit(CRUISE, position_lag=0.15).check()["airborne_position.content"]
    assert verdict.lag_s == pytest.approx(0.15, abs=0.02)
    assert "lag 0.1" in verdict.measured
    assert "airborne_position.content" in failed(unit(CRUISE, position_lag=0.25).check())


def test_replies_are_counted_and_hide_no_missing_squitter():
    result = unit(CRUISE, replies=True).check()
    squitters = len(result.sent("acquisition"))
    assert 60 / 1.2 <= squitters <= 60 / 0.8
    assert result.to_json()["replies"] == sum(len(f.data) == 7 for f in result.captured) - squitters
    silent = unit(CRUISE, replies=True, never_sends=["acquisition"]).check()
    assert "acquisition.interval" in failed(silent)


@pytest.mark.parametrize(
    ("text", "switches", "requirement"),
    [
        (CRUISE, {"acquisition_period": 0.5}, "acquisition.interval"),
        (CRUISE, {"acquisition_period": 0.75}, "acquisition.interval"),
        (CRUISE, {"acquisition_period": 1.3, "replies": True}, "acquisition.interval"),
        (TAXI, {"acquisition_on_ground": True}, "acquisition.stop"),
        (TAXI, {"acquisition_on_ground": True, "replies": True}, "acquisition.stop"),
        (
            scenario(40, "at=9, standby=true, by='word'"),
            {"replies_in_standby": True},
            "standby.silence",
        ),
        (CRUISE, {"wrong_polynomial": True}, "frame.crc"),
        (scenario(20, unit="sil=3, sda=2"), {"sends_zero_sil_sda": True}, "unit.settings"),
        ("case1", {"velocity_stops_with_position": True}, "velocity.stop"),
    ],
)
def test_a_fault_fails_its_own_requirement_alone(text, switches, requirement):
    # A wrong period is also not uniform in the window, and may make the first frame late.
    beside = (
        {"acquisition.random", "acquisition.start"} if "acquisition_period" in switches else set()
    )
    assert failed(unit(text, **switches).check()) - beside == {requirement}


def test_a_wrong_stop_is_consistent_with_no_rule_set():
    assert unit("case1", velocity_stops_with_position=True).check().consistent_with == ()


@pytest.mark.parametrize("seed", range(12))
def test_an_early_stop_is_never_blamed_on_the_rate(seed):
    capture = unit("case10", seed, shift={"identification_stop": -10})
    assert failed(capture.check()) == {"identification.stop"}


def test_a_bad_parity_shows_the_right_one():
    right, wrong = (unit(CRUISE, wrong_polynomial=is_wrong) for is_wrong in (False, True))
    reason = wrong.blind().check()["frame.crc"].first_offence.reason
    assert reason.endswith(f"should be {right.frames[0].data[-3:].hex().upper()}")


@pytest.mark.parametrize(
    "stated",
    ["address='DB1090'", "sil=3", "sda=2", "nic_baro=true", "single_antenna=true", "category='A3'"],
)
def test_a_stated_default_is_judged(stated):
    capture = unit(scenario(12), sends_zero_sil_sda=True)
    assert failed(capture.check()) == set()
    assert failed(capture.against(scenario(12, unit=stated)).check()) == {"unit.settings"}


@pytest.mark.parametrize(
    ("habit", "beyond"),
    [
        ({"timer_tick": 0.1}, {"shift": {"position_clear": 0.25}}),
        ({"register_load": 0.2}, {"shift": {"position_clear": -0.3}}),
        ({"register_load": 0.3}, {"register_load": 0.8}),
        ({"start_after": 2}, {"start_after": 3}),
        ({"start_after": 2}, {"shift": {"position_clear": 0.3}}),
        ({"boot": 3}, {"boot": 5}),
        ({"fine_position": False}, {"position_lag": 0.5}),
        ({"strict_alternation": False}, {"even_only": True, "strict_alternation": True}),
        ({"never_sends": ("target_state",)}, {"never_sends": ("target_state", "velocity")}),
        ({"loss": 0.02}, {"loss": 0.15}),
    ],
)
def test_a_habit_passes_only_when_declared_and_excuses_nothing_beyond(habit, beyond):
    text = TAXI if "fine_position" in habit else OUTAGES
    capture, profile = unit(text, **habit), profile_for(habit)
    undeclared, declared = capture.check(advise=True), capture.check(profile=profile)

    assert failed(declared) == set() != failed(undeclared)
    assert {v.id for v in declared.verdicts if v.by_profile} == failed(undeclared)
    hinted = {}
    for verdict in undeclared.failures:
        its = tomllib.loads(f"hint = {{{verdict.hint}}}")["hint"]
        hinted |= {key: max(value, hinted.get(key, value)) for key, value in its.items()}
    assert hinted.keys() == habit.keys() or (habit.keys(), hinted.keys()) == (
        {"register_load"},
        {"timer_tick"},
    )
    assert capture.check(profile=profile_for(hinted)).passed
    assert not unit(OUTAGES, **habit | beyond).check(profile=profile).passed


def test_a_fault_gets_no_hint():
    result = unit("case1", velocity_stops_with_position=True).check(advise=True)
    assert [verdict.hint for verdict in result.failures] == [""]


def test_a_message_that_is_sent_after_all_is_judged_in_full():
    profile = Profile("wrong", never_sends=("velocity",))
    result = unit("case1", velocity_stops_with_position=True).check(profile=profile)
    assert failed(result) == {"velocity.stop"}


def test_the_height_difference_is_held_as_long_as_any_velocity_field():
    losses = [
        f"at={1 + 5.13 * n + back:.2f}, {do}='gnss_height'"
        for n in range(8)
        for back, do in ((0, "fail"), (4, "restore"))
    ]
    text = scenario(45, *losses, flight=FULL)
    assert failed(unit(text).check()) == failed(run(text).check()) == set()
    assert failed(unit(text, shift={"velocity_clear": -0.6}).check()) == {"velocity.field_clear"}


@pytest.mark.parametrize("reply_s", [1.591, 1.3], ids=["nearly two intervals on", "alone"])
def test_a_reply_where_a_squitter_was_lost_is_no_wrong_interval(reply_s):
    sound = unit(scenario(20), replies=True)
    squitter = sound.of("acquisition")[0].data
    times_s = [0.5 + n for n in range(20) if n not in (9, 10)]
    replies_s = [8.5 + reply_s, *([3.6] if reply_s > 1.5 else [])]
    capture = sound.swap(f for f in sound.frames if f.data == squitter)
    capture = capture.adding(squitter, *times_s, *replies_s)
    assert "acquisition.interval" not in failed(capture.check(profile=Profile("unit", loss=0.05)))
    assert failed(capture.check()) & {"acquisition.interval"}


def test_a_first_fix_may_be_sent_before_its_fine_words_have_come():
    words = "['gnss:110', 'gnss:111', 'gnss:120', 'gnss:121']"
    spread = f"at=0, send={words}, spread=0.003", "at=0, send='gnss', every=1"
    still = "on_ground=true, groundspeed_kt=0"
    rough = "at=0, fail=['gnss:120', 'gnss:121']"
    for until_s, fails in ((0.9, False), (5, True)):
        back = f"at={until_s}, restore=['gnss:120', 'gnss:121']"
        capture = unit("format=2\n" + scenario(8, *spread, rough, back, flight=still))
        fed = "format=2\n" + scenario(8, *spread, flight=still)
        assert ("surface_position.content" in failed(capture.against(fed).check())) == fails


def test_a_unit_that_ignores_a_loose_fix_keeps_the_one_before():
    fed = scenario(8, "at=0, fail='velocity'", "at=3.956, fail='gnss:111'")
    assert failed(unit(fed).check()) == failed(run(fed).check()) == set()


def test_words_of_a_flight_id_that_an_outage_has_parted_need_not_be_joined():
    early, late = "['fms:233', 'fms:234', 'fms:235']", "'fms:236'"
    events = f"at=3, fail={late}", f"at=6, fail={early}", f"at=20, restore={late}"
    fed = scenario(35, *events, "at=8, set={flight_id='AB'}")
    assert failed(unit(fed).check()) == failed(run(fed).check()) == set()


@pytest.mark.parametrize(("take_off_s", "fails"), [(5.3, False), (6.5, True)])
def test_velocity_may_start_at_take_off_on_a_word_that_it_can_still_carry(take_off_s, fails):
    def flight(last_word_s):
        events = f"at={last_word_s}, fail='velocity'", f"at={take_off_s}, set={{on_ground=false}}"
        return scenario(9, *events, flight="on_ground=true, groundspeed_kt=90")

    capture = unit(flight(take_off_s - 2.3), restart_at_once=True)
    assert capture.of("velocity")
    assert ("velocity.restart" in failed(capture.against(flight(3)).check())) == fails


def test_surface_position_may_restart_on_a_fix_from_before_it_stopped():
    events = "at=0, send='position', every=1.8", "at=2.9, fail='movement'"
    fed = "format=2\n" + scenario(12, *events, "at=6, restore='movement'", flight="on_ground=true")
    capture = unit(fed, restart_at_once=True)
    assert capture.of("surface_position", 6, 7.2)
    assert failed(capture.check()) == set()


def test_a_flight_id_may_be_taken_as_soon_as_its_missing_word_returns():
    def fed(back_s):
        events = "at=2, fail='fms:235'", "at=4, set={flight_id='AB'}"
        return scenario(20, *events, f"at={back_s}, restore='fms:235'")

    heard_s = run(fed(19)).of("identification", 8)[0].time_us / 1e6
    capture = run(fed(max(round(heard_s - 0.01, 2), int(heard_s))))
    assert any(frame.data[5] >> 2 == 1 for frame in capture.of("identification", 8, heard_s + 1))
    assert failed(capture.check()) == set()


def test_a_fix_that_is_too_old_to_compare_may_outlast_the_return_of_position(saved):
    rules = load_rules(saved("[clear]\nairborne_position = 6", "own.toml"))
    gaps = [f"at={2 + 6 * n + s}, {do}='position'" for n in range(20) for s, do in GAP]
    fed = stimulus_of(scenario(125, "at=0, fail='velocity'", *gaps))
    # Its frames were built 0.15 s before they are sent, as they may be.
    late = [f._replace(time_us=f.time_us + 150_000) for f in simulate(fed, rules).frames]
    assert "airborne_position.content" not in failed(Capture(tuple(late), fed).check(rules))


def test_position_may_restart_after_a_bounce_on_the_fix_from_before_it():
    bounce = "at=3.4, set={on_ground=true}", "at=4.4, set={on_ground=false}"
    fed = scenario(12, "at=3, fail='position'", *bounce, flight="groundspeed_kt=90")
    capture = unit(fed, restart_at_once=True)
    assert capture.of("airborne_position", 6)
    assert failed(capture.check()) == set()


def test_a_change_need_not_hurry_a_status_that_was_not_running():
    events = "at=0, fail='position'", "at=5, set={accuracy_m=200}", "at=9, restore='position'"
    fed = scenario(30, *events)
    habits = {"operational_status_starts": "at_power_up", "operational_status_lasts": "while_owed"}
    assert failed(unit(fed, rules="doc9871", **habits).check("doc9871")) == set()
