"""What a unit may say under every rule set passes, and is judged for what it then must say."""

from dataclasses import replace

import pytest

from squitterbench.model.rules import BUILT_IN
from tests.check.captures import failed, run, scenario
from tests.check.test_other_units import unit

HEADINGS = ("true_heading_deg=200", "magnetic_heading_deg=200")
FAST = scenario(40, flight="groundspeed_kt=450")


def taxi(*events, flight="", speed_kt=15, duration=20):
    keys = ("on_ground=true", f"groundspeed_kt={speed_kt}", "track_deg=70", flight)
    return scenario(duration, *events, flight=", ".join(filter(None, keys)))


@pytest.mark.parametrize("rules", BUILT_IN)
@pytest.mark.parametrize("heading", HEADINGS)
def test_a_heading_may_stand_for_the_track_as_it_comes_and_goes(heading, rules):
    events = "at=8, fail='heading'", "at=16, restore='heading'", "at=20, fail='track'"
    capture = unit(taxi(*events, flight=heading, duration=30), rules=rules, surface_heading=True)
    assert failed(capture.check(rules)) == set()


@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("bit", [53, 54])
def test_status_must_name_the_heading_that_is_sent(heading, bit):
    capture = unit(taxi(flight=heading), surface_heading=True)
    right = int(bit == 53 or "magnetic" in heading)
    wrong = capture.setting("operational_status", bit, 1, 1 - right)
    assert failed(wrong.check()) == {"operational_status.content"}


def test_a_track_may_not_be_called_a_heading():
    wrong = unit(taxi(flight=HEADINGS[0])).setting("operational_status", 53, 1, 1)
    assert failed(wrong.check()) == {"operational_status.content"}


def test_a_heading_must_be_right_and_fresh():
    capture = unit(taxi(flight=HEADINGS[0]), surface_heading=True)
    assert "surface_position.motion" in failed(
        capture.setting("surface_position", 20, 1, 0).check()
    )
    lost = capture.against(taxi("at=5, fail='heading'", flight=HEADINGS[0]))
    assert "surface_position.motion" in failed(lost.check())
    both_lost = capture.against(taxi("at=5, fail=['heading', 'track']", flight=HEADINGS[0]))
    assert "surface_position.track_clear" in failed(both_lost.check())


@pytest.mark.parametrize(("flight", "passes"), [("", True), (HEADINGS[0], False)])
def test_a_unit_for_headings_alone_has_no_direction_only_without_one(flight, passes):
    capture = run(taxi(flight=flight)).setting("surface_position", 13, 8, 0)
    assert (not failed(capture.setting("operational_status", 53, 1, 1).check())) == passes


@pytest.mark.parametrize(("speed_kt", "passes"), [(0, True), (9.8, True), (10.2, False)])
def test_a_track_may_be_invalid_below_10_kt(speed_kt, passes):
    result = unit(taxi(speed_kt=speed_kt), track_from_kt=50).check()
    assert failed(result) == (set() if passes else {"surface_position.track_clear"})


def slowing(first_kt, then_kt):
    flight = f"groundspeed_kt={first_kt}, track_deg=90"
    return scenario(10, f"at=4, set={{groundspeed_kt={then_kt}}}", flight=flight)


def test_the_supersonic_coding_may_stay_down_to_1000_kt():
    capture = unit(slowing(1100, 1004), stays_supersonic=True)
    assert {frame.data[4] & 7 for frame in capture.of("velocity", 1)} == {2}
    assert failed(capture.check()) == set()


@pytest.mark.parametrize(("first_kt", "then_kt"), [(1100, 996), (900, 1004)])
def test_the_supersonic_coding_needs_a_supersonic_past_and_1000_kt(first_kt, then_kt):
    capture = unit(slowing(first_kt, then_kt)).setting("velocity", 6, 3, 2, 4)
    wrong = capture.setting("velocity", 15, 10, then_kt // 4 + 1, 4)
    assert failed(wrong.check()) == {"velocity.content"}


@pytest.mark.parametrize("rules", BUILT_IN)
@pytest.mark.parametrize("text", [FAST, taxi(speed_kt=60)], ids=["air", "ground"])
def test_positions_of_an_epoch_pass(text, rules):
    capture = unit(text, rules=rules, synchronised=True)
    assert failed(capture.check(rules)) == failed(capture.blind().check(rules)) == set()


def test_the_t_bit_alone_is_not_enough():
    wrong = unit(FAST).setting("airborne_position", 21, 1, 1)
    assert failed(wrong.check()) == {"airborne_position.content"}


def test_with_the_t_bit_both_formats_must_still_come():
    capture = unit(FAST, synchronised=True, even_only=True)
    assert "airborne_position.alternation" in failed(capture.check())


@pytest.mark.parametrize(("age_s", "passes"), [(2, True), (30, True), (1, False)])
def test_a_stated_sil_may_be_0_while_the_integrity_limit_is_stale(age_s, passes):
    events = (
        f"at={5 + 7 * n + s}, {do}='integrity'"
        for n in range(6)
        for s, do in ((0, "fail"), (4, "restore"))
    )
    capture = unit(
        scenario(50, *events, flight="selected_altitude_ft=9000", unit="sil=3"), sil_clear=age_s
    )
    assert failed(capture.check()) == (set() if passes else {"unit.settings"})


STEP_DEG = 180 / 2**20  # of a coarse word


@pytest.mark.parametrize(
    ("shares", "fails"),
    [
        pytest.param((0, 0), False, id="corner"),
        pytest.param((0.5, 0.5), False, id="middle"),
        pytest.param((0.9, 0), False, id="the last for a while"),
        pytest.param((0.9, 0.9), True, id="the last for ever"),
        pytest.param((0.25, 0), True, id="anything else"),
    ],
)
def test_what_may_fill_in_for_a_missing_fine_word(shares, fails):
    """The unit is given the shares of a step that it is to make up, at 3 s and at 5 s."""

    def place(share):
        return f"latitude={(300_000 + share) * STEP_DEG}, longitude={(20_000 + share) * STEP_DEG}"

    still = {"flight": place(0.9), "speed_kt": 0, "duration": 12}
    moves = [f"at={at_s}, set={{{place(s)}}}" for at_s, s in zip((3.1, 5), shares, strict=True)]
    fed = run(taxi("at=3, fail=['gnss:120', 'gnss:121']", **still)).stimulus
    result = replace(run(taxi(*moves, **still)), stimulus=fed).check()
    assert failed(result) == ({"surface_position.content"} if fails else set())


@pytest.mark.parametrize(
    ("key", "value", "truncated"),
    [
        ("selected_altitude_ft", 3_228, 3_200),
        ("selected_heading_deg", 359.9, 359.3),
        ("baro_setting_hpa", 1_000.7, 1_000),
    ],
)
def test_only_the_published_rules_ask_for_rounded_selections(key, value, truncated):
    for rules, failures in (("proposed", set()), ("doc9871", {"target_state.content"})):
        fed = scenario(8, flight=f"{key}={value}")
        assert failed(run(fed, rules).check(rules)) == set()
        capture = run(scenario(8, flight=f"{key}={truncated}"), rules).against(fed)
        assert failed(capture.check(rules)) == failures
