"""The words that a scenario or a track puts on the buses."""

from collections import Counter

import arinc429
import pytest

from squitterbench.decode import decode_word
from squitterbench.feed import load_input, scenario_from_dict
from tests.firmware.rig import assert_phases, hear, only

S = 1_000_000
HEADER = (
    "timestamp,latitude,longitude,altitude_ft,groundspeed_kt,track_deg,vertical_rate_fpm,on_ground"
)


def words_of(stimulus, bus, label):
    mirrored = int(f"{label:08b}"[::-1], 2)
    return [w for w in stimulus.events() if (w.bus, w.word & 0xFF) == (bus, mirrored)]


def scenario(duration, *events, **flight):
    return scenario_from_dict({"duration": duration, "flight": flight, "event": list(events)})


def track(tmp_path, *rows):
    (tmp_path / "track.csv").write_text("\n".join([HEADER, *rows]))
    return load_input(tmp_path / "track.csv")


@pytest.mark.parametrize(
    ("key", "value", "bus", "label", "lowest_bit", "step"),
    [
        ("altitude_ft", -750, "adc", 0o203, 12, 1),
        ("vertical_rate_fpm", -1500, "gnss", 0o165, 14, 1),
        ("groundspeed_kt", 123.5, "gnss", 0o112, 14, 0.125),
        ("true_airspeed_kt", 480, "adc", 0o210, 14, 0.0625),
        ("selected_altitude_ft", 24_000, "fms", 0o102, 13, 1),
    ],
)
def test_words_equal_those_of_an_outside_encoder(key, value, bus, label, lowest_bit, step):
    encoder = arinc429.Encoder()
    encoder.encode(value, msb=29, lsb=lowest_bit, label=label, ssm=3, scale=step, encoding="BNR")
    assert words_of(scenario(1, **{key: value}), bus, label)[0].word == encoder.word


def test_each_bus_keeps_its_rate():
    stimulus = scenario(9.999)
    labels = (("gnss", 0o110), ("adc", 0o203), ("fms", 0o233), ("control", 0o031))
    assert [len(words_of(stimulus, *label)) for label in labels] == [50, 100, 10, 50]


def test_an_outage_begins_and_ends_at_exactly_its_times():
    events = {"at": 1.03, "fail": "altitude"}, {"at": 1.457, "restore": "altitude"}
    times = [word.time_us for word in words_of(scenario(1.5, *events), "adc", 0o203)]
    assert times[-4:] == [1_000_000, 1_030_000, 1_457_000, 1_500_000]


@pytest.mark.parametrize(("way", "parity", "ssm"), [("ssm", 1, 0b01), ("parity", 0, 0b11)])
def test_spoiled_words_stay_on_the_bus(way, parity, ssm):
    words = words_of(scenario(2, {"at": 1, "fail": "altitude", "by": way}), "adc", 0o203)
    kinds = Counter((w.time_us > S, w.word.bit_count() % 2, w.word >> 29 & 3) for w in words)
    assert kinds == {(False, 1, 0b11): 11, (True, parity, ssm): 10}


def test_a_track_is_interpolated_the_short_way_across_the_date_line(tmp_path):
    stimulus = track(tmp_path, "100,10,179.99,1000,400,90,0,0", "110,10,-179.99,2000,400,90,0,0")
    assert stimulus.duration_us == 10 * S
    altitudes = {
        w.time_us: decode_word("adc", w.word).value for w in words_of(stimulus, "adc", 0o203)
    }
    assert altitudes[2_500_000] == 1250
    longitudes = [decode_word("gnss", w.word).value for w in words_of(stimulus, "gnss", 0o111)]
    assert min(map(abs, longitudes)) > 179.98


@pytest.mark.parametrize(
    ("gap_s", "phases"),
    [(15, {0: "position"}), (15.1, {0: "position", 3: "zeros", 16.1: "position"})],
)
def test_a_gap_past_15_s_is_an_outage(tmp_path, gap_s, phases):
    rows = [f"{time_s},50,4,1000,,,,0" for time_s in (0, 1, 1 + gap_s, 20)]
    assert_phases(only(hear(track(tmp_path, *rows)), "position", "zeros"), phases, 20)


def test_an_empty_cell_is_no_data(tmp_path):
    rows = [f"{time_s},50,4,{1000 if time_s <= 3 else ''},100,0,0,0" for time_s in range(10)]
    frames = only(hear(track(tmp_path, *rows)), "position")
    assert_phases(frames, {0: 1000, 5: 0}, 9, lambda frame: frame.by_pymodes()["altitude"] or 0)
