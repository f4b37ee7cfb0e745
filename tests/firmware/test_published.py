"""The published rules, and what version 2 adds. Times and bits are those of Doc 9871."""

from contextlib import closing

import pytest

from squitterbench.feed import scenario_from_dict
from squitterbench.files.errors import InputError
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterbench.targets import open_target
from squitterbench.targets.board import BoardTarget
from squitterbench.targets.sim import SimTarget
from tests.board.link.pty_board import PtyBoard
from tests.firmware import words
from tests.firmware.rig import RULE_SETS, assert_phases, from_words, hear, intervals_s, only
from tests.firmware.rig import fly as fly_by

S = 1_000_000
CLIMB, DESCEND, RAT = 0xC2_0000_000000, 0xE2_0000_0ABCDE, 1 << 29
CREW = {"selected_altitude_ft": 9_000, "selected_heading_deg": 90}
TAXI = {"on_ground": True, "groundspeed_kt": 20, "track_deg": 90}


def fly(duration, *events, rules="doc9871", **more):
    return fly_by(duration, *events, rules=rules, **more)


def seen(frames, kind, *bits, after=0, before=float("inf")):
    return {frame.bits(*bits) for frame in only(frames, kind, after=after, before=before)}


def rule_file(tmp_path, text):
    path = tmp_path / "mine.toml"
    path.write_text("format = 2\n" + text)
    return load_rules(path)


def test_everything_is_lost():
    frames = fly(100, {"at": 10, "fail": "everything"}, **CREW)
    assert_phases(only(frames, "velocity"), {0: "velocity", 12.6: None}, 100)
    positions = only(frames, "position", "type_0", "zeros")
    assert_phases(positions, {0: "position", 12: "zeros", 70: None}, 100)
    statuses = only(frames, "operational_status")
    assert_phases(statuses, {0: "operational_status", 70: None}, 100, longest_s=2.6)
    assert_phases(only(frames, "identification"), {0: "identification"}, 100, longest_s=5.2)
    assert seen(frames, "operational_status", 45, 53, after=12) == {0}  # NACp to NICbaro
    assert seen(frames, "operational_status", 51, 53, before=12) == {0b111}


def test_operational_status_comes_back_with_position_alone():
    fed = words.discrete(0, 0o031, 0o2000 << 7) + words.every(S, 10 * S, 20 * S, words.position)
    statuses = only(hear(from_words(fed, 100), "doc9871"), "operational_status", after=2)
    assert_phases(statuses, {0: None, 10: "operational_status", 80: None}, 100, longest_s=2.6)
    assert not only(hear(from_words(fed[1:], 30), "doc9871"), "operational_status")


def test_a_rule_file_says_what_starts_a_message(tmp_path):
    rules = rule_file(tmp_path, '[start.airborne_position]\non = ["altitude"]')
    frames = hear(from_words(words.every(S // 5, S, 5 * S, words.altitude), 5), rules)
    assert_phases(only(frames, "type_0"), {0: None, 1: "type_0"}, 5)


def test_a_registration_stands_in_only_until_a_flight_id_comes():
    stimulus = from_words(words.flight_id(20 * S, "DLH4AB"), 200, registration="DAIBL")
    frames = only(hear(stimulus, "doc9871"), "identification")
    callsign = lambda frame: frame.by_pymodes()["callsign"]  # noqa: E731
    assert_phases(frames, {0: "DAIBL", 20: "DLH4AB"}, 200, callsign, longest_s=5.2)


@pytest.mark.parametrize("rules", [*RULE_SETS, "doc9871"])
@pytest.mark.parametrize("seed", range(3))
def test_an_advisory_from_start_to_end(rules, seed):
    fed = words.every(S, 0, 60 * S, lambda t: words.discrete(t, 0o031, 0o2000 << 7))
    for first_s, last_s, me in ((1, 4, 0), (5, 9, CLIMB), (10, 59, CLIMB | RAT)):
        fed += words.every(S, first_s * S, last_s * S, lambda t, me=me: words.advisory(t, me))
    frames = hear(from_words(fed, 60, seed=seed), rules)
    sent = only(frames, "advisory")
    assert_phases(
        sent, {0: None, 5: CLIMB, 10: CLIMB | RAT, 34: None}, 60, lambda f: f.bits(9, 56), 0.9
    )
    assert sent[0].time_s < 5.5
    assert min(intervals_s(sent)) >= 0.7
    statuses = only(frames, "operational_status")
    assert_phases(statuses, {0: 0, 5: 1, 10: 0}, 60, lambda frame: frame.bits(27), 2.6)


def test_a_new_advisory_cancels_the_end_of_the_last():
    events = ({"at": t, "advisory": a} for t, a in ((5, "climb"), (8, "clear"), (20, "descend")))
    assert_phases(only(fly(90, *events), "advisory"), {0: None, 5: "advisory"}, 90, longest_s=0.9)


def test_an_advisory_whose_words_stop():
    frames = fly(60, {"at": 5, "advisory": "climb"}, {"at": 10, "fail": "advisory"})
    assert 12 < only(frames, "advisory")[-1].time_s < 35
    assert seen(frames, "operational_status", 27, after=12) == {0}


def test_two_advisories_are_never_mixed():
    fed = words.advisory(S, CLIMB)
    for time_us in range(2 * S, 20 * S, S // 10):  # the tail of one set, then the head of another
        fed += words.advisory(time_us, DESCEND, [1, 2]) + words.advisory(time_us + 1000, CLIMB, [0])
    assert seen(hear(from_words(fed, 20)), "advisory", 9, 56) == {CLIMB}


@pytest.mark.parametrize(("rules", "window_s"), [("proposed", (0.7, 0.9)), ("doc9871", (1.5, 1.7))])
def test_an_advisory_in_an_emergency(rules, window_s):
    frames = fly(200, {"at": 5, "advisory": "climb", "squawk": "7700"}, rules=rules, **CREW)
    for kind, (shortest_s, longest_s) in {
        "advisory": (0.7, 0.9),
        "aircraft_status": window_s,
    }.items():
        gaps_s = intervals_s(only(frames, kind, after=6))
        assert shortest_s <= min(gaps_s) <= max(gaps_s) <= longest_s
    times_s = [frame.time_s for frame in frames if frame.kind != "acquisition"]
    assert min(b - a for a, b in zip(times_s, times_s[444:], strict=False)) > 60  # 7.4 a second


@pytest.mark.parametrize("rules", ["proposed", "doc9871"])
@pytest.mark.parametrize(
    ("mode", "bit"),
    {"fms": 9, "engaged": 48, "vnav": 49, "altitude_hold": 50, "approach": 52, "lnav": 54}.items(),
)
def test_the_autopilot_and_tcas_bits(rules, mode, bit):
    lost = {"at": 10, "fail": ["tcas", "autopilot"]}
    frames = fly(20, lost, rules=rules, tcas=True, autopilot=[mode], **CREW)

    def raised(frame):
        return {number for number in (9, *range(47, 57)) if frame.bits(number)}

    assert_phases(only(frames, "target_state"), {0: {47, 53, bit}, 12: set()}, 20, raised, 1.3)
    assert_phases(only(frames, "operational_status"), {0: 1, 12: 0}, 20, lambda f: f.bits(11), 2.6)


@pytest.mark.parametrize(
    ("key", "airborne", "surface"),
    [
        ("es_in", [12], [12]),
        ("air_referenced_velocity", [15], []),
        ("target_state_reports", [16], []),
        ("uat_in", [19], [16]),
        ("low_power", [], [15]),
    ],
)
def test_the_capability_class(key, airborne, surface):
    for flight, last, expected in (({}, 24, airborne), (TAXI, 16, surface)):
        status = only(fly(4, unit={key: True}, rules="proposed", **flight), "operational_status")[0]
        assert [bit for bit in range(9, last + 1) if status.bits(bit)] == expected


def test_a_satellite_fault_keeps_the_position_and_zeroes_its_quality():
    fault = {"at": 10, "set": {"satellite_fault": True}}
    frames = fly(20, fault, integrity_m=50, **CREW)
    assert_phases(
        only(frames, "position"), {0: 11 << 3 | 1, 10: 18 << 3}, 20, lambda f: f.bits(1, 8)
    )
    for kind, *bits in (
        ("velocity", 11, 13),
        ("target_state", 40, 43),
        ("operational_status", 44, 48),
    ):
        assert 0 not in seen(frames, kind, *bits, before=10)
        assert seen(frames, kind, *bits, after=10) == {0}
    assert seen(fly(20, fault, **TAXI), "surface", 1, 5, after=10) == {8}
    assert fly(20, fault, rules="proposed") == fly(20, rules="proposed")


@pytest.mark.parametrize(
    ("rules", "headings", "degrees", "me_53_54"),
    [
        ("doc9871", {}, 90, 0b00),
        ("doc9871", {"true_heading_deg": 45}, 45, 0b10),
        ("doc9871", {"magnetic_heading_deg": 135}, 135, 0b11),
        ("proposed", {"true_heading_deg": 45}, 90, 0b00),
    ],
)
def test_heading_on_the_surface(rules, headings, degrees, me_53_54):
    frames = fly(10, rules=rules, **TAXI, **headings)
    assert seen(frames, "surface", 13, 20) == {128 + degrees * 128 // 360}
    assert seen(frames, "operational_status", 53, 54) == {me_53_54}


@pytest.mark.parametrize(
    ("change", "from_s"),
    [({"advisory": "climb"}, 10), ({"set": {"tcas": False}}, 10), ({"fail": "integrity"}, 12)],
)
def test_operational_status_hurries(change, from_s):
    flight = {"tcas": True, "integrity_m": 100}  # with no supplement, so that only SIL changes
    for rules, longest_s in (("doc9871", 0.9), ("proposed", 2.6)):
        frames = fly(50, {"at": 10, **change}, rules=rules, **flight)
        hurried = only(frames, "operational_status", after=from_s, before=from_s + 23)
        assert longest_s - 0.2 <= max(intervals_s(hurried)[1:]) <= longest_s
        assert min(intervals_s(only(frames, "operational_status", after=from_s + 25))) >= 2.4


def loads_sent(*events, duration_s=40):
    silent = {"at": 0, "fail": "everything"}
    frames = fly(duration_s, silent, *events, unit={"device": "vehicle"})
    return [frame.data[4:11].hex().upper() for frame in frames]


TEST, OTHER, NEWER = "B8000000000001", "D8000000000001", "D9000000000002"  # TYPE 27 has no subtype
EMERGENCY, ADVISORY = "E1200000000000", "E2C20000000000"


def test_loads_go_by_priority_and_a_newer_one_takes_the_place_of_its_kind():
    loaded = [OTHER, TEST, EMERGENCY, ADVISORY, NEWER]
    assert loads_sent({"at": 1, "load": loaded}) == [ADVISORY, EMERGENCY, NEWER, TEST]


@pytest.mark.parametrize(("message", "lifetime_s"), [(TEST, 5), (EMERGENCY, 5), (OTHER, 20)])
def test_a_waiting_load_expires(message, lifetime_s):
    held = {"at": 1, "standby": True}, {"at": 2, "load": message}
    assert loads_sent(*held, {"at": 1.8 + lifetime_s, "standby": False}) == [message]
    assert loads_sent(*held, {"at": 2.2 + lifetime_s, "standby": False}) == []


def test_a_board_with_older_firmware_is_refused(tmp_path):
    with PtyBoard(tmp_path) as board, closing(BoardTarget(board.port, patience_s=30)) as target:
        target.store(Settings(), load_rules("doc9871"))
        ask, status = target._ask, target.status()
        del status["board"]["rule_format"]
        target._ask = lambda do, **more: status if do == "status" else ask(do, **more)
        with pytest.raises(InputError, match="cannot follow the rule set doc9871"):
            target.store(Settings(), load_rules("doc9871"))
        target.store(Settings(), load_rules("proposed"))


@pytest.mark.emulator
def test_an_advisory_in_the_emulator(uf2_image):
    events = [
        {"at": 1, "advisory": "climb"},
        {"at": 2, "squawk": "7700", "load": [TEST, OTHER, NEWER]},
        {"at": 3, "set": {"satellite_fault": True}},
        {"at": 4, "advisory": "clear", "fail": "velocity"},
    ]
    flight = {"tcas": True, "autopilot": ["engaged"], **CREW}
    stimulus = scenario_from_dict({"duration": 8, "flight": flight, "event": events})
    expected = hear(stimulus, "doc9871", SimTarget())
    with open_target("emulator", image=uf2_image) as target:
        frames = hear(stimulus, "doc9871", target)
    assert len(only(frames, "advisory")) >= 8
    assert [frame.data for frame in frames] == [frame.data for frame in expected]
    assert max(abs(a.time_us - b.time_us) for a, b in zip(frames, expected, strict=True)) <= 10
