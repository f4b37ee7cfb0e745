"""The 15 built-in worked cases under each rule set, judged from the frames."""

import pytest

from squitterbench.feed import load_input
from tests.firmware.rig import RULE_SETS, assert_phases, built_in, only
from tests.sampling import sampled

LIVE, ALTITUDE, ZEROS, SILENT = "live", "TYPE 0 with altitude", "zeros", None
NO_MOVEMENT = "no movement"

KEPT_ALIVE = {0: LIVE, 12: ALTITUDE}
STOPS_AT_70 = {0: LIVE, 12: ALTITUDE, 70: SILENT}
# Altitude ends at 10 s too, so its 2 s run out with those of the position.
BOTH_LOST = {0: LIVE, 12: ZEROS, 70: SILENT}

# case: (message, proposed, option1, baseline)
CASES = {
    1: ("position", KEPT_ALIVE, STOPS_AT_70, KEPT_ALIVE),
    2: (
        "position",
        {0: LIVE, 12: ALTITUDE, 100.4: SILENT},
        STOPS_AT_70,
        {0: LIVE, 12: ALTITUDE, 102: ZEROS, 160: SILENT},
    ),
    3: (
        "position",
        *[{0: LIVE, 12: ALTITUDE, 42: ZEROS, 70: SILENT}] * 2,
        {0: LIVE, 12: ALTITUDE, 42: ZEROS, 100: SILENT},
    ),
    4: ("position", *[BOTH_LOST] * 3),
    5: ("position", *[BOTH_LOST | {90: LIVE}] * 3),
    6: ("position", KEPT_ALIVE, STOPS_AT_70, KEPT_ALIVE),
    7: ("position", {0: LIVE, 12: ALTITUDE, 80.4: SILENT}, STOPS_AT_70, KEPT_ALIVE),
    8: ("position", *[{0: SILENT}] * 3),
    9: ("velocity", *[{0: LIVE, 12.6: ZEROS, 70: SILENT}] * 2, {0: LIVE, 12: ZEROS, 70: SILENT}),
    11: ("surface", *[{0: LIVE, 12: SILENT}] * 2, {0: LIVE, 12: ZEROS, 70: SILENT}),
    12: ("surface", *[{0: LIVE, 12: SILENT}] * 2, {0: LIVE, 12: ZEROS}),
    13: ("surface", *[{0: LIVE, 12.6: SILENT}] * 2, {0: LIVE, 12: NO_MOVEMENT}),
    14: ("surface", *[{0: LIVE, 12: ZEROS}] * 3),
}


def describe(frame):
    if frame.kind == "type_0":
        assert frame.bits(9, 20), "TYPE 0 has no altitude"
        assert frame.bits(21, 56) == 0
        return ALTITUDE
    if frame.kind == "surface" and frame.bits(6, 12) == 0:
        return NO_MOVEMENT
    return ZEROS if frame.kind == "zeros" else LIVE


def end_s(case):
    return load_input(f"case{case}").duration_us / 1e6


@pytest.mark.parametrize("rules", RULE_SETS)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("seed", sampled(range(3), 3))
def test_worked_case(case, rules, seed):
    message, *by_rule_set = CASES[case]
    phases = by_rule_set[RULE_SETS.index(rules)]
    assert end_s(case) >= max(phases) + 5, "the scenario ends too soon to show its point"
    frames = only(built_in(f"case{case}", rules, seed=seed), message, "type_0", "zeros")
    assert_phases(frames, phases, end_s(case), describe)


@pytest.mark.parametrize("rules", RULE_SETS)
def test_case_10_identification_is_unchanged_until_it_stops(rules):
    frames = only(built_in("case10", rules), "identification")
    phases = {0: "BENCH01", 70: SILENT}
    assert_phases(frames, phases, end_s(10), lambda f: f.by_pymodes()["callsign"], longest_s=5.2)


@pytest.mark.parametrize("rules", RULE_SETS)
def test_case_14_on_a_non_transponder_device(rules):
    frames = only(built_in("case11", rules, device="non-transponder"), "surface", "zeros")
    assert_phases(frames, {0: LIVE, 12: ZEROS}, end_s(11), describe)


@pytest.mark.parametrize("rules", RULE_SETS)
def test_case_15_altitude_restarts_nothing_after_the_ticks_have_wrapped(rules):
    frames = built_in("case15", rules)
    assert_phases(only(frames, "position", "type_0", "zeros", before=72), BOTH_LOST, 72, describe)
    # The other inputs end at 70 s, so their messages do at 130 s.
    assert {frame.kind for frame in frames if frame.time_s >= 130} == {"acquisition"}
    assert frames[-1].time_s > 1875
