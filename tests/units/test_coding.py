"""The model's frames, read back by pyModeS."""

import pytest

from tests.units import coding
from tests.units.transponder import run

pyModeS = pytest.importorskip("pyModeS")

PLACE = {"latitude_deg": -33.9461, "longitude_deg": 151.1772}


def word(label, bits):
    bits |= int(f"{label:08b}"[::-1], 2)
    return bits | (bits.bit_count() + 1) % 2 << 31


def decoded(values, others=(), **settings):
    """TYPE code -> its last frame, decoded, after 6 s of steady input."""
    burst = [(bus, word(label, bits)) for bus, label, bits in others]
    for bus, label, name, span, bits in coding.BNR_LABELS:
        if name in values:
            steps = round(values[name] / span * 2**bits) % 2 ** (bits + 1)
            burst.append((bus, word(label, 3 << 29 | steps << 28 - bits)))
    words = [(time_us, *row) for time_us in range(0, 6_000_000, 200_000) for row in burst]
    near = tuple(PLACE.values())
    found = {}
    for _, frame in run(words, 6_000_000, settings, {}, 1):
        fields = pyModeS.decode(frame.hex(), reference=near, surface_ref=near)
        assert fields["icao"] == "ABC123"
        assert fields["df"] == 11 or fields["crc_valid"]
        found[fields.get("typecode")] = fields
    return found


def assert_in_place(fields):
    assert (fields["latitude"], fields["longitude"]) == pytest.approx((*PLACE.values(),), abs=2e-4)


@pytest.mark.parametrize("feet", [-1000, 35_025, 50_175, 50_200, 50_700, 61_300, 126_700])
def test_airborne_position(feet):
    fields = decoded({**PLACE, "altitude_ft": feet, "integrity_m": 20})[10]
    assert fields["altitude"] == feet
    assert_in_place(fields)


def test_surface_position_of_a_vehicle():
    # pyModeS gives a movement bin's lower edge, and the edge itself belongs to the bin below.
    fields = decoded({**PLACE, "speed_kt": 17.125, "track_deg": -90}, device="vehicle")[8]
    assert (fields["df"], fields["groundspeed"], fields["track"]) == (18, 17, 270)
    assert_in_place(fields)


@pytest.mark.parametrize(("scale", "subtype"), [(1, 1), (4, 2)])
def test_ground_velocity(scale, subtype):
    fields = decoded({"north_kt": -400 * scale, "east_kt": 300 * scale, "gnss_climb_fpm": -640})[19]
    assert (fields["subtype"], fields["groundspeed"]) == (subtype, 500 * scale)
    assert fields["track"] == pytest.approx(143.13, abs=0.01)
    assert fields["vertical_rate"] == -640


def test_airspeed():
    fields = decoded({"true_airspeed_kt": 250, "magnetic_heading_deg": -45})[19]
    assert (fields["subtype"], fields["airspeed"], fields["heading"]) == (3, 250, 315)


def test_identification():
    pairs = ["KL", "M1", "02", "3 "]
    words = [("fms", 0o233 + n, ord(a) << 10 | ord(b) << 18) for n, (a, b) in enumerate(pairs)]
    fields = decoded({}, words, category="B2")[3]
    assert (fields["callsign"], fields["category"]) == ("KLM1023", 2)


def test_target_state_and_operational_status():
    values = {"selected_altitude_ft": 16_000, "selected_heading_deg": -90, "horizontal_error_m": 20}
    found = decoded(values, [("adc", 0o234, 0x10128 << 10)], sil=2, nic_baro=1)
    assert (found[29]["selected_altitude"], found[29]["selected_heading"]) == (16_000, 270)
    assert found[29]["baro_pressure_setting"] == pytest.approx(1012.8)
    assert found[31]["version"] == 2
    for fields in (found[29], found[31]):
        assert (fields["nac_p"], fields["sil"], fields["nic_baro"]) == (9, 2, 1)


@pytest.mark.parametrize(("code", "state"), [("1234", 0), ("7600", 4)])
def test_aircraft_status(code, state):
    fields = decoded({}, [("control", 0o031, int(code, 8) << 17)])[28]
    assert (fields["squawk"], fields["emergency_state"]) == (code, state)
