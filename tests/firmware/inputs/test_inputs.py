"""What the unit makes of each ARINC 429 word."""

import arinc429
import pytest
from hypothesis import given
from hypothesis import strategies as st

from squitterbench.board.unit_settings import for_firmware
from squitterbench.feed import scenario_from_dict
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES, Word
from squitterbench.targets.sim import SimTarget
from squitterfw import status
from squitterfw.unit import Unit
from tests.firmware import words
from tests.firmware.rig import fly, from_words, hear, only

S = 1_000_000
COUNTS = ("words_accepted", "bad_parity", "bad_ssm", "unknown_label", "impossible_value")


def status_after(*buses_and_words):
    unit = Unit(for_firmware(Settings()), load_rules().for_firmware(), 0)
    for bus, word in buses_and_words:
        unit.take_word(BUSES.index(bus), word >> 16, word & 0xFFFF, 0)
    return status.snapshot(unit, 1000)


def altitude_sent(word):
    fed = [*words.position(0), Word(0, "adc", word)]
    return only(hear(from_words(fed, 1)), "position")[0].by_pymodes()["altitude"]


def test_the_known_word_for_35000_ft():
    assert words.altitude(0)[0].word == 0x6445C0C1
    assert altitude_sent(0x6445C0C1) == 35_000


@pytest.mark.parametrize("feet", [-1000, -25, 0, 12_350, 50_000])
def test_words_from_an_outside_encoder(feet):
    encoder = arinc429.Encoder()
    encoder.encode(value=feet, msb=29, lsb=12, label=0o203, sdi=2, ssm=3, encoding="BNR")
    assert altitude_sent(encoder.word) == feet


def test_bits_below_the_significant_ones_are_ignored():
    assert altitude_sent(words.word(0o203, 35_000 << 3 | 0b111)) == 35_000


@pytest.mark.parametrize(
    ("bus", "word", "counted"),
    [
        ("adc", 0x6445C0C1 ^ 1 << 31, "bad_parity"),
        ("adc", 0x6445C0C1 ^ 1 << 15, "bad_parity"),
        *(("adc", words.bnr(0o203, 100, 131_072, 17, ssm), "bad_ssm") for ssm in (0, 1, 2)),
        *(("adc", words.word(0o234, 0x10132 << 2, ssm), "bad_ssm") for ssm in (1, 2)),
        *(("control", words.word(0o031, 0o2000 << 9, ssm), "bad_ssm") for ssm in (1, 2, 3)),
        ("adc", words.bnr(0o204, 100, 131_072, 17), "unknown_label"),
        ("gnss", 0x6445C0C1, "unknown_label"),
        ("gnss", words.bnr(0o102, 100, 65_536, 16), "unknown_label"),
        ("gnss", words.bnr(0o110, 100, 180, 20), "impossible_value"),
        ("gnss", words.bnr(0o110, -90.001, 180, 20), "impossible_value"),
        ("gnss", words.bnr(0o112, -5, 4096, 15), "impossible_value"),
        ("adc", words.word(0o234, 0x101A2 << 2, 0), "impossible_value"),
        ("adc", words.word(0o234, 0x10132 << 2, 3), "impossible_value"),
        ("fms", words.flight_id(0, "A*")[0].word, "impossible_value"),
    ],
)
def test_a_bad_word_is_counted_and_refreshes_nothing(bus, word, counted):
    longitude = ("gnss", words.position(0)[1].word)
    after = status_after(longitude, (bus, word))
    expected = dict.fromkeys(COUNTS, 0) | {"words_accepted": 1, counted: 1}
    assert {name: after["counters"][name] for name in COUNTS} == expected
    assert set(after["ages_ms"].values()) == {None}


def test_a_label_means_what_its_bus_says():
    word = words.word(0o234, 0x10132 << 2, 0)  # 1013.2 hPa
    assert status_after(("adc", word))["ages_ms"]["baro_setting"] == 1
    assert status_after(("fms", word))["ages_ms"]["baro_setting"] is None


@given(st.lists(st.tuples(st.sampled_from(BUSES), st.integers(0, 2**32 - 1)), max_size=50))
def test_every_word_is_counted_once(fed):
    assert sum(status_after(*fed)["counters"][name] for name in COUNTS) == len(fed)


@pytest.mark.parametrize("order", [(0o110, 0o120, 0o111, 0o121), (0o110, 0o111, 0o120, 0o121)])
def test_a_frame_never_mixes_two_fixes(order):
    # The words trickle in over 36 ms of every 50, so most frames fall due in the middle of a fix.
    places = [(-33.9, 151.2), (-33.90008, 151.20008), (-34.0, 151.1)]
    fed = words.on_ground(0)
    for n in range(600):
        fix = words.fine_position(*places[n % 3])
        fed += [Word(n * 50_000 + 12_000 * i, "gnss", fix[label]) for i, label in enumerate(order)]
    seen = set()
    for frame in only(hear(from_words(fed, 30)), "surface"):
        theirs = frame.by_pymodes(surface_ref=places[0])
        spot = pytest.approx((theirs["latitude"], theirs["longitude"]), abs=1e-5)
        seen.add(places.index(spot))
    assert seen == {0, 1, 2}


@pytest.mark.parametrize("first_us", range(0, 100_000, 10_000))
def test_the_first_frame_has_both_fine_words(first_us):
    place = (-33.900032, 151.20012)
    fix = words.fine_position(*place)
    fed = words.on_ground(0) + [
        Word(first_us + n * 50_000 + 12_000 * i, "gnss", fix[label])
        for n in range(20)
        for i, label in enumerate((0o110, 0o111, 0o120, 0o121))
    ]
    for seed in range(20):
        first = only(hear(from_words(fed, 1, seed=seed)), "surface")[0]
        theirs = first.by_pymodes(surface_ref=place)
        assert (theirs["latitude"], theirs["longitude"]) == pytest.approx(place, abs=1e-5)


def test_a_frame_never_mixes_two_flight_ids():
    fed = [
        word
        for n in range(400)
        for word in words.flight_id(n * 250_000, ("AAAAAAAA", "BBBBBBBB")[n // 4 % 2], [n % 4])
    ]
    frames = only(hear(from_words(fed, 100)), "identification")
    assert {frame.by_pymodes()["callsign"] for frame in frames} == {"AAAAAAAA", "BBBBBBBB"}


def test_three_quarters_of_a_flight_id_start_nothing():
    fed = words.every(S, 0, 10 * S, lambda time_us: words.flight_id(time_us, "ABCDEFGH", [0, 1, 3]))
    assert not only(hear(from_words(fed, 10)), "identification")


def test_the_air_ground_word_holds_its_last_value():
    frames = fly(80, {"at": 1, "fail": "air_ground"}, on_ground=True)
    assert only(frames, "surface", after=79)
    assert not only(frames, "position")


def register_07(duration_s, *events, **flight):
    target = SimTarget()
    scenario = {"duration": duration_s, "flight": flight, "event": list(events)}
    hear(scenario_from_dict(scenario), target=target)
    return int(target.status()["registers"]["07"], 16) >> 53


def test_register_07_holds_the_surface_rate_and_the_altitude_type():
    assert register_07(5, on_ground=True) == 0b01_0
    assert register_07(65, on_ground=True, groundspeed_kt=0) == 0b10_0
    assert register_07(5, altitude_ft="absent", gnss_height_ft=900) & 1
    assert register_07(60.9, {"at": 1, "fail": "position"}) != 0
    assert register_07(61, {"at": 1, "fail": "position"}) == 0
