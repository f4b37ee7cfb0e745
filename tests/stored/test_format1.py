"""What users have stored must open whole in every release. Never edit the files in format1/."""

from pathlib import Path

import pytest

from squitterbench.board.boardfile import load_board
from squitterbench.feed import load_input
from squitterbench.formats import read_capture
from squitterbench.model.profile import load_profile
from squitterbench.model.rules import StopRule, load_rules
from squitterbench.model.stimulus import Word
from squitterfw.station.storage import Storage
from squitterfw.unit import STANDBY_MAP, Unit
from tests.firmware import words
from tests.firmware.rig import Heard, assert_phases, hear, only

STORED = Path(__file__).with_name("format1")


def test_a_scenario():
    frames = hear(load_input(STORED / "scenario.toml"))
    assert {frame.data[:4].hex() for frame in frames} == {"904840d6"}
    assert_phases(
        only(frames, "position", "type_0"), {0: "position", 12: "type_0", 15: "position"}, 20
    )
    assert only(frames, "position")[-1].by_pymodes()["altitude"] == 13_000
    assert only(frames, "aircraft_status")[-1].by_pymodes()["squawk"] == "4521"
    assert [frame.bits(1, 56) for frame in only(frames, "other")] == [0xB8000000000001]


def test_a_rule_file():
    rules = load_rules(STORED / "rules.toml")
    assert (rules.clear_ms["velocity"], rules.clear_ms["movement"]) == (None, 2000)
    assert rules.stop["surface_position"] == StopRule("any", {"position": 3000, "movement": 60_000})


def test_a_profile():
    profile = load_profile(STORED / "profile.toml")
    assert (profile.name, profile.settings.address) == ("Prototype B", 0x4840D6)
    assert profile.allowances == {
        "never_sends": ("acquisition", "target_state"),
        "timer_tick": 0.1,
        "register_load": 0.2,
        "boot": 2,
        "fine_position": False,
        "strict_alternation": False,
        "loss": 0.02,
    }
    assert profile.wiring.speed == {"adc": "high"}


def test_a_board_file():
    board = load_board(str(STORED / "board.toml"))
    assert (board.output, board.standby.pin, len(board.arinc)) == (16, 17, 1)


def test_a_word_log():
    assert list(load_input(STORED / "words.csv").events()) == [Word(100_000, "adc", 0x6445C0C1)]


def test_a_capture():
    plain, with_edges = read_capture(STORED / "capture.csv")
    assert (plain.time_us, plain.data.hex()) == (295_000, "8d4840d6202cc371c32ce0576098")
    assert (with_edges.time_us, with_edges.source, with_edges.resolution_ns) == (
        1_000_001,
        "pio",
        8,
    )
    assert with_edges.edges_ns[:4] == pytest.approx((0, 500, 1000, 1500), abs=8)


@pytest.mark.parametrize(("latitude", "standby"), [(50.005, 0), (50.02, STANDBY_MAP)])
def test_the_settings_on_a_board(latitude, standby):
    """A vehicle TUG7, whose area runs from 50° to 50.01° N and from 4° to 4.01° E."""
    stored = Storage(str(STORED)).load()
    unit = Unit(stored["settings"], stored["rules"], 0)
    frames = []
    for now_us in range(0, 6_000_000, 1000):
        if now_us % 200_000 == 0:
            for _, _, word in words.position(now_us, latitude, 4.005):
                unit.take_word(0, word >> 16, word & 0xFFFF, now_us)
        if length := unit.poll(now_us):
            frames.append(Heard(now_us, bytes(unit.frame[:length])))
    assert unit.standby == standby
    if not standby:
        assert only(frames, "identification")[0].by_pymodes()["callsign"] == "TUG7"


def test_a_profile_with_labels():
    profile = load_profile(STORED / "profile-with-labels.toml")
    assert (profile.rules, profile.unused) == ("doc9871", ("baro_rate",))
    assert profile.allowances == {"start_after": 1.5}
    assert {name: tuple(entry) for name, entry in profile.labels.items()} == {
        "altitude": ("adc", 0o204, 1, None, None, None, None),
        "selected_altitude": ("control", 0o025, None, "bcd", None, None, None),
        "gnss_height": (None, None, None, "bnr", 65536, 20, "m"),
        "tcas": ("control", 0o272, None, None, None, None, None),
    }
