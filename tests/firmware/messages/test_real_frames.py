"""Real aircraft's frames, decoded to values and encoded again by the firmware."""

import csv
from collections import Counter

import pytest

from squitterbench.decode import decode_frame, decode_local
from squitterfw.inputs.angles import Position
from squitterfw.messages import crc, frame

AUTOPILOT = ("autopilot", "vnav", "altitude_hold", "approach", "lnav", "selected_altitude_source")


def scaled(value, factor):
    return None if value is None else round(value * factor)


def signed(value, negative, factor):
    """A zero with its sign set stands for a value just below zero."""
    return -1 if value == 0 and negative else scaled(value, factor)


def put_position(out, fields, near, surface):
    """``near`` follows the aircraft."""
    odd = fields.raw["cpr_format"]
    codes = fields.raw["cpr_latitude"], fields.raw["cpr_longitude"]
    latitude, longitude = near[:] = decode_local(codes, odd, near, surface)
    position = Position()
    position.latitude, position.latitude_fine = divmod(round(latitude / 180 * 2**31), 2048)
    position.longitude, position.longitude_fine = divmod(round(longitude / 180 * 2**31), 2048)
    frame.position_tail(out, position, odd, surface)


def encode_again(fields, near):
    v, raw, out = fields.values, fields.raw, bytearray(frame.LONG)
    frame.begin(out, fields.df, fields.capability, fields.address)
    match fields.message:
        case "airborne_position":
            status, altitude = raw["surveillance_status"], scaled(v["altitude_ft"], 8)
            frame.airborne_head(out, fields.type_code, status, v["nic_b"], altitude)
            put_position(out, fields, near, surface=False)
        case "surface_position":
            speed = None if v["movement_kt"] is None else int(v["movement_kt"] * 8)
            frame.surface_head(out, fields.type_code, speed, scaled(v["track_deg"], 2**16 / 360))
            put_position(out, fields, near, surface=True)
        case "velocity":
            north = signed(v["north_kt"], v["southward"], 8)
            frame.ground_velocity(out, v["nacv"], north, signed(v["east_kt"], v["westward"], 8))
            climb = signed(v["vertical_rate_fpm"], v["descending"], 1)
            above = signed(v["height_difference_ft"], v["gnss_below"], 8)
            frame.velocity_tail(out, climb, raw["vertical_rate_source"], above)
        case "identification":
            frame.identification_head(out, "ABCD".index(v["category"][0]), int(v["category"][1]))
            text = v["callsign"].ljust(8).encode()
            for n in range(4):
                frame.identification_pair(out, n, text[2 * n] % 64 << 6 | text[2 * n + 1] % 64)
        case "aircraft_status":
            frame.aircraft_status(out, int(v["squawk"], 8))
        case "target_state":
            heading = scaled(v["selected_heading_deg"], 2**16 / 360)
            pascals = scaled(v["baro_setting_hpa"], 100)
            frame.target_state(out, v["selected_altitude_ft"], pascals, heading)
            frame.target_quality(out, v["nacp"], v["nic_baro"], v["sil"], raw["sil_supplement"])
            modes = sum(raw[name] << bit for bit, name in enumerate(AUTOPILOT))
            frame.target_modes(out, modes if raw["modes_valid"] else None, raw["tcas_operational"])
        case "operational_status":
            if v["subtype"] == 0:
                frame.airborne_status(out, v["gva"], v["nic_baro"], raw["heading_reference"])
                capabilities = frame.airborne_capabilities(raw)
                frame.status_capabilities(out, capabilities, raw["tcas_operational"])
            else:
                sizes = v["size_code"], v["antenna_offset_code"]
                frame.surface_status(out, v["nacv"], v["nic_c"], *sizes)
                frame.status_capabilities(out, frame.surface_capabilities(raw), 0)
                if raw["track_or_heading"]:
                    frame.surface_heading(out, raw["heading_reference"])
            frame.status_modes(out, v["ident"], v["single_antenna"], v["sda"])
            frame.status_quality(out, v["nic_a"], v["nacp"], v["sil"], raw["sil_supplement"])
    crc.put_parity(out, frame.LONG)
    return decode_frame(bytes(out))


@pytest.mark.parametrize(
    ("name", "near"),
    [("baw3ak_df17.csv", [43.6, 1.4]), ("rs1090_short_flights.csv", [34.0, -84.5])],
)
def test_real_frames_come_out_bit_for_bit(shared_data, name, near):
    with (shared_data / "frames" / name).open() as file:
        counts = Counter(text for _, text in csv.reader(file) if text != "frame")
    differing = Counter()
    for text, count in counts.items():
        real = decode_frame(bytes.fromhex(text))
        ours = encode_again(real, near)
        names = {name for name in real.raw if real.raw[name] != ours.raw.get(name)}
        assert names or ours.data == real.data
        if names := names - {"intent_change"}:  # the unit has no input for it
            differing[" and ".join(sorted(names))] += count
    print(counts.total(), differing)
    assert not differing
