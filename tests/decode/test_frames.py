"""The frame decoder, against pyModeS, real aircraft and published vectors."""

import csv
import math

import pyModeS
import pytest

from squitterbench.decode import codes, cpr, crc24, decode_frame, decode_local, decode_pair
from squitterbench.decode.layouts import LAYOUTS

# Their name: ours.
SAME_VALUE = {
    "altitude": "altitude_ft",
    "callsign": "callsign",
    "cpr_lat": "cpr_latitude",
    "cpr_lon": "cpr_longitude",
    "nic_b": "nic_b",
    "nac_v": "nacv",
    "nac_p": "nacp",
    "sil": "sil",
    "nic_baro": "nic_baro",
    "nic_supplement_a": "nic_a",
    "version": "version",
    "squawk": "squawk",
    "vertical_rate": "vertical_rate_fpm",
    "geo_minus_baro": "height_difference_ft",
    "selected_altitude": "selected_altitude_ft",
    "selected_heading": "selected_heading_deg",
    "baro_pressure_setting": "baro_setting_hpa",
}


def sealed(me):
    body = bytes.fromhex("8D4840D6") + me.to_bytes(7)
    return body + crc24(body).to_bytes(3)


@pytest.mark.parametrize("name", ["baw3ak_df17.csv", "rs1090_short_flights.csv"])
def test_real_frames_read_as_in_pymodes(shared_data, name):
    with (shared_data / "frames" / name).open() as file:
        texts = {text for _, text in csv.reader(file) if text != "frame"}
    assert len(texts) > 200
    for text in texts:
        ours, theirs = decode_frame(bytes.fromhex(text)), dict(pyModeS.decode(text))
        assert ours.crc_ok
        assert (ours.type_code, f"{ours.address:06X}") == (theirs["typecode"], theirs["icao"])
        for their_name, our_name in SAME_VALUE.items():
            if their_name in theirs:
                assert ours.values[our_name] == pytest.approx(theirs[their_name]), (text, our_name)
        if ours.message == "velocity":
            east, north = ours.values["east_kt"], ours.values["north_kt"]
            assert math.degrees(math.atan2(east, north)) % 360 == pytest.approx(theirs["track"])
            assert int(math.hypot(east, north)) == theirs["groundspeed"]
        if ours.message == "surface_position":
            assert ours.values["track_deg"] == theirs["track"]
            assert ours.raw["movement_kt"] == theirs["movement"]


def test_every_altitude_code_reads_as_in_pymodes():
    for code in range(4096):
        frame = sealed(11 << 51 | code << 36)
        assert decode_frame(frame).values["altitude_ft"] == pyModeS.decode(frame.hex())["altitude"]


def test_every_squawk_reads_as_in_pymodes():
    for code in range(0, 8192, 7):
        frame = sealed(28 << 51 | 1 << 48 | (code & ~0x40) << 32)
        assert decode_frame(frame).values["squawk"] == pyModeS.decode(frame.hex())["squawk"]


def test_type_0_carries_an_altitude():
    assert decode_frame(sealed(0xC38 << 36)).values["altitude_ft"] == 38_000
    assert decode_frame(sealed(0)).values["altitude_ft"] is None


def test_no_data_is_not_zero():
    velocity = 19 << 51 | 1 << 48
    assert decode_frame(sealed(velocity)).values["vertical_rate_fpm"] is None
    assert decode_frame(sealed(velocity | 1 << 10)).values["vertical_rate_fpm"] == 0


@pytest.mark.parametrize(
    ("speed_kt", "code"),
    [(0, 1), (0.125, 2), (0.13, 3), (1, 8), (2, 12), (15, 38), (15.1, 39), (175, 123), (176, 124)],
)
def test_a_movement_bin_includes_its_upper_edge(speed_kt, code):
    assert codes.movement_code(speed_kt) == code


@pytest.mark.parametrize(("type_code", "subtype"), LAYOUTS)
def test_fields_cover_every_bit_once(type_code, subtype):
    bit = 1
    for field in decode_frame(sealed(type_code << 51 | (subtype or 0) << 48)).fields:
        assert field.first == bit
        bit += field.width
    assert bit == 113


def test_any_flipped_bit_breaks_the_parity():
    frame = int("8D4840D6202CC371C32CE0576098", 16)
    assert decode_frame(frame.to_bytes(14)).crc_ok
    assert not any(decode_frame((frame ^ 1 << bit).to_bytes(14)).crc_ok for bit in range(112))


def test_a_pair_gives_the_position_that_pymodes_gives():
    even, odd = "8D40621D58C382D690C8AC2863A7", "8D40621D58C386435CC412692AD6"
    raws = [decode_frame(bytes.fromhex(text)).raw for text in (even, odd)]
    pair = [(raw["cpr_latitude"], raw["cpr_longitude"]) for raw in raws]
    theirs = pyModeS.decode(even, reference=(52.0, 4.0))
    assert decode_pair(*pair, odd_is_newer=False) == pytest.approx(
        (theirs["latitude"], theirs["longitude"])
    )


def test_nasa_vectors_decode_to_within_half_a_step(shared_data):
    count = 0
    for path in (shared_data / "nasa_cpr").glob("*.csv"):
        if "2-140" in path.name:
            continue
        surface = path.name.startswith("surface")
        for row in csv.reader(path.read_text().splitlines()):
            odd, latitude, longitude, *code = (int(cell, 16) for cell in row)
            truth = [cpr.wrapped_deg(angle * 360 / 2**32) for angle in (latitude, longitude)]
            found = decode_local(code, odd, (truth[0] + 0.1, truth[1] - 0.1), surface)
            sizes = cpr.zone_sizes_deg(found[0], odd, surface)
            for got, wanted, size in zip(found, truth, sizes, strict=True):
                assert abs(cpr.wrapped_deg(got - wanted)) <= size / 2**18 * 1.001, row
            count += 1
    assert count == 1496
