"""From a flight's values to frames, read back by pyModeS wherever it can."""

import math

import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given, settings
from hypothesis import strategies as st
from pyModeS.util import crc

from squitterbench.decode import decode_frame
from tests.firmware.rig import fly, only

WGS_84 = Geodesic.WGS84
CREW = {"selected_altitude_ft": 12_000, "selected_heading_deg": 270, "baro_setting_hpa": 1013.6}
_SECONDS_TO_HEAR = {"identification": 5.2, "aircraft_status": 5.2, "operational_status": 2.6}


def first(kind, *events, **flight):
    return only(fly(_SECONDS_TO_HEAR.get(kind, 1.3), *events, **flight), kind)[0]


def read(kind, *events, **flight):
    return first(kind, *events, **flight).by_pymodes()


@pytest.mark.parametrize(
    ("unit", "flight", "df", "capability"),
    [
        ({}, CREW, 17, 5),
        ({}, {"on_ground": True}, 17, 4),
        ({}, {"on_ground": "absent"}, 17, 6),
        ({"device": "non-transponder"}, CREW, 18, 0),
        ({"device": "vehicle"}, {}, 18, 0),
    ],
)
def test_every_frame_has_its_header_and_parity(unit, flight, df, capability):
    frames = fly(6, unit=unit | {"address": "4840D6"}, **flight)
    assert len(frames) > 12
    for frame in frames:
        theirs = frame.by_pymodes()
        assert (theirs["icao"], frame.data[0] & 7) == ("4840D6", capability)
        assert theirs["df"] == (11 if frame.kind == "acquisition" else df)
        assert crc(frame.data.hex()) == 0
    assert bool(only(frames, "acquisition")) == (df == 17 and capability != 4)


@pytest.mark.parametrize(
    ("feet", "sent"),
    [
        (60_000, 60_000),
        (-1_100, None),
        (38_024, 38_025),
        (38_012, 38_000),
        (-1_000, -1_000),
        (0, 0),
        (50_175, 50_175),
        (50_176, 50_200),
        (126_700, 126_700),
        (126_800, None),
    ],
)
def test_altitude(feet, sent):
    assert read("position", altitude_ft=feet)["altitude"] == sent


def test_every_gillham_step():
    steps = range(50_200, 126_701, 100)
    events = [{"at": 0.6 * n, "set": {"altitude_ft": feet}} for n, feet in enumerate(steps)]
    frames = only(fly(0.6 * len(steps), *events), "position")
    assert {frame.by_pymodes()["altitude"] for frame in frames} == set(steps)


def test_gnss_height_takes_the_place_of_pressure_altitude():
    frame = first("position", altitude_ft="absent", gnss_height_ft=10_000, integrity_m=20)
    assert frame.bits(1, 5) == 21
    assert frame.bits(9, 20) == first("position", altitude_ft=10_000).bits(9, 20)


def test_altitude_reporting_can_be_turned_off():
    assert read("position", altitude_reporting=False)["altitude"] is None


@pytest.mark.parametrize(("fpm", "sent"), [(64, 64), (-64, -64), (0, 0), (32_752, 32_640)])
def test_vertical_rate(fpm, sent):
    theirs = read("velocity", vertical_rate_fpm=fpm)
    assert (theirs["vertical_rate"], theirs["vr_source"]) == (sent, "GNSS")


def test_level_flight_is_not_no_data():
    assert first("velocity", vertical_rate_fpm=0).bits(38, 46) == 1
    assert first("velocity", vertical_rate_fpm="no data").bits(38, 46) == 0


def test_the_air_data_rate_is_used_without_the_gnss_one():
    theirs = read("velocity", vertical_rate_fpm="absent", baro_rate_fpm=-1280)
    assert (theirs["vertical_rate"], theirs["vr_source"]) == (-1280, "BARO")


@pytest.mark.parametrize("track_deg", [10, 100, 190, 280])
@pytest.mark.parametrize("lost", ["gnss:103", "gnss:166"])
def test_north_and_east_keep_their_places(track_deg, lost):
    theirs = read("velocity", {"at": 0, "fail": lost}, groundspeed_kt=400, track_deg=track_deg)
    assert theirs["subtype"] == 1
    assert theirs["track"] == pytest.approx(track_deg, abs=0.15)
    assert theirs["groundspeed"] == pytest.approx(400, abs=1)


@pytest.mark.parametrize(
    ("kt", "subtype", "sent"), [(1021, 1, 1021), (1100, 2, 1100), (4095, 2, 4088)]
)
def test_speed_goes_supersonic_and_then_saturates(kt, subtype, sent):
    theirs = read("velocity", groundspeed_kt=kt, track_deg=90)
    assert (theirs["subtype"], theirs["groundspeed"]) == (subtype, sent)


@pytest.mark.parametrize(
    ("given_kt", "subtype", "kind"),
    [({"airspeed_kt": 250}, 3, "IAS"), ({"true_airspeed_kt": 1200}, 4, "TAS")],
)
def test_airspeed_with_heading(given_kt, subtype, kind):
    theirs = read("velocity", groundspeed_kt="absent", magnetic_heading_deg=225, **given_kt)
    assert (theirs["subtype"], theirs["airspeed_type"], theirs["heading"]) == (subtype, kind, 225)
    assert [theirs["airspeed"]] == list(given_kt.values())


@pytest.mark.parametrize("above_ft", [-450, 75, 3000])
def test_height_difference(above_ft):
    theirs = read("velocity", altitude_ft=20_000, gnss_height_ft=20_000 + above_ft)
    assert theirs["geo_minus_baro"] == above_ft


@pytest.mark.parametrize(("track_deg", "sent"), [(359.9, 0), (1.5, 2.8125), (1.3, 0), (270, 270)])
def test_surface_track_rounds_and_wraps(track_deg, sent):
    assert read("surface", on_ground=True, track_deg=track_deg)["track"] == sent


@pytest.mark.parametrize(
    ("kt", "code"),
    [
        *((0, 1), (0.125, 2), (0.25, 3), (1, 8), (1.125, 9), (2, 12), (2.125, 13), (15, 38)),
        *((15.125, 39), (70, 93), (70.125, 94), (100, 108), (175, 123), (175.125, 124)),
        *((4000, 124), ("no data", 0)),
    ],
)
def test_movement_bins_include_their_upper_edge(kt, code):
    assert read("surface", on_ground=True, groundspeed_kt=kt)["movement"] == code


@pytest.mark.parametrize("text", ["KLM1023", "A B", "12345678", "Z"])
def test_flight_id(text):
    theirs = read("identification", flight_id=text, unit={"category": "B2"})
    assert (theirs["callsign"], theirs["typecode"], theirs["category"]) == (text, 3, 2)


@pytest.mark.parametrize(
    ("squawk", "state"), [("1234", 0), ("4671", 0), ("7700", 1), ("7600", 4), ("7500", 5)]
)
def test_squawk(squawk, state):
    theirs = read("aircraft_status", squawk=squawk)
    assert (theirs["squawk"], theirs["emergency_state"]) == (squawk, state)


@pytest.mark.parametrize("baro", [{}, {"baro_setting_hpa": "absent", "baro_setting_inhg": 29.93}])
def test_target_state(baro):
    theirs = read("target_state", unit={"sil": 2}, accuracy_m=5, **CREW | baro)
    assert (theirs["selected_altitude"], theirs["selected_heading"]) == (12_000, 270)
    assert theirs["baro_pressure_setting"] == pytest.approx(1013.6)
    assert (theirs["nac_p"], theirs["sil"], theirs["nic_baro"]) == (10, 2, 1)


@pytest.mark.parametrize(
    ("metres", "nacp"),
    [(2.8, 11), (3.1, 10), (29, 9), (92, 8), (93, 7), (18_000, 1), (18_600, 0), ("absent", 0)],
)
def test_position_accuracy(metres, nacp):
    theirs = read("operational_status", accuracy_m=metres)
    assert (theirs["version"], theirs["subtype"], theirs["nac_p"]) == (2, 0, nacp)


@pytest.mark.parametrize(("m_s", "nacv"), [(0.25, 4), (0.9, 3), (2.9, 2), (9.9, 1), (10.1, 0)])
def test_velocity_accuracy(m_s, nacv):
    assert read("velocity", velocity_accuracy_m_s=m_s)["nac_v"] == nacv


# The radius just inside each row, then (TYPE, A, B) in the air and (TYPE, A, C) on the surface.
@pytest.mark.parametrize(
    ("metres", "airborne", "surface"),
    [
        (7.2, (9, 0, 0), (5, 0, 0)),
        (24.7, (10, 0, 0), (6, 0, 0)),
        (74.7, (11, 1, 1), (7, 1, 0)),
        (184.9, (11, 0, 0), (7, 0, 0)),
        (370.1, (12, 0, 0), (8, 1, 1)),
        (555.3, (13, 0, 1), (8, 1, 0)),
        (925.7, (13, 0, 0), (8, 0, 1)),
        (1110.9, (13, 1, 1), (8, 0, 1)),
        (1851.7, (14, 0, 0), (8, 0, 0)),
        (1852, (15, 0, 0), (8, 0, 0)),
        (7407.7, (16, 1, 1), (8, 0, 0)),
        (14_815.7, (16, 0, 0), (8, 0, 0)),
        (29_000, (17, 0, 0), (8, 0, 0)),
        ("absent", (18, 0, 0), (8, 0, 0)),
    ],
)
def test_integrity(metres, airborne, surface):
    frames = fly(3, integrity_m=metres)
    position, status = (only(frames, k)[0].by_pymodes() for k in ("position", "operational_status"))
    assert (position["typecode"], status["nic_supplement_a"], position["nic_b"]) == airborne
    frames = fly(3, integrity_m=metres, on_ground=True)
    position, status = (only(frames, kind)[0] for kind in ("surface", "operational_status"))
    assert (position.bits(1, 5), status.bits(44), status.bits(20)) == surface


def test_surface_status_carries_the_settings():
    unit = {"length_m": 37.6, "width_m": 35.8, "antenna_right_m": -2, "antenna_aft_m": 4, "sda": 1}
    frame = first("operational_status", unit=unit, on_ground=True)
    assert frame.by_pymodes()["subtype"] == 1
    assert (frame.bits(21, 24), frame.bits(31, 32), frame.bits(33, 40)) == (6, 1, 0b001_00011)


@settings(max_examples=40)
@given(st.floats(-86, 86), st.floats(-180, 180), st.floats(0, 360), st.booleans())
def test_position_is_carried_forward_anywhere_on_earth(latitude, longitude, track_deg, on_ground):
    knots, metres_off = (150, 2.5) if on_ground else (600, 8)
    start = {"latitude": latitude, "longitude": longitude, "track_deg": track_deg}
    frames = fly(2, groundspeed_kt=knots, on_ground=on_ground, **start)
    positions = only(frames, "position", "surface")
    assert [frame.bits(22) for frame in positions[:3]] in ([0, 1, 0], [1, 0, 1])
    for frame in positions:
        theirs = frame.by_pymodes(
            reference=(latitude, longitude), surface_ref=(latitude, longitude)
        )
        due = WGS_84.Direct(latitude, longitude, track_deg, knots * 1852 / 3600 * frame.time_s)
        error = WGS_84.Inverse(due["lat2"], due["lon2"], theirs["latitude"], theirs["longitude"])
        assert error["s12"] < metres_off


def test_position_is_carried_forward_a_kilometre_from_the_pole():
    frames = only(fly(10, latitude=89.99, longitude=0, track_deg=90), "position")
    for frame in frames:
        radius_m = 0.01 * 111_694
        due_deg = math.degrees(450 * 1852 / 3600 * frame.time_s / radius_m)
        longitude = frame.by_pymodes(reference=(89.99, due_deg))["longitude"]
        assert math.radians(abs(longitude - due_deg)) * radius_m < 23  # 100 ms at 450 kt
    assert len(frames) > 15


def test_without_velocity_a_position_is_sent_as_received():
    frames = only(fly(3, {"at": 0, "fail": "velocity"}, {"at": 1, "fail": "position"}), "position")
    late = [frame for frame in frames if frame.time_s > 1]
    assert len(late) >= 3
    assert late[0].data == late[2].data


def test_type_0_keeps_altitude_and_surveillance_status():
    frames = fly(4, {"at": 1, "fail": "position"}, altitude_ft=12_025, squawk="7700")
    live, cleared = only(frames, "position")[0], only(frames, "type_0")[0]
    assert (
        live.by_pymodes()["altitude"] == decode_frame(cleared.data).values["altitude_ft"] == 12_025
    )
    assert cleared.bits(6, 20) == live.bits(6, 20)
    assert (cleared.bits(6, 7), cleared.bits(21, 56)) == (1, 0)
