"""The elements of paragraph (d): which frames should have each, and whether they do."""

from math import hypot

from squitterbench.check.judges.faa.heard import Heard, Report, reports
from squitterbench.check.timeline import Sent
from squitterbench.decode import codes
from squitterbench.decode.frame import CF_NO_ICAO_ADDRESS
from squitterbench.decode.layouts import AIRSPEED_SUBTYPES, FIRST_HEIGHT_TYPE


def elements(heard: Heard) -> dict[str, list[Report]]:
    """For each, the frames that should have it, with 0 for those that lack it."""
    airborne, names = heard.airborne, heard.names
    statuses = heard.statuses if heard.version == 2 else []
    codes_sent = heard.messages["aircraft_status"] if heard.version == 2 else []
    heights = reports("gnss_height_ft", filter(_has_height, airborne))
    return {
        "size": reports("size_code", (frame for frame in statuses if frame.code("subtype"))),
        "position": [(frame, not frame.cleared) for frame in heard.positions],
        "altitude": [(frame, pressure_code(frame)) for frame in airborne],
        "velocity": [(frame, has_speed(frame)) for frame in heard.velocities],
        "tcas": [(frame, 1) for frame in statuses if not frame.code("subtype")],
        **{key: [(frame, 1) for frame in statuses] for key in ("advisory", "ident", "ads_b_in")},
        "mode_a": reports("squawk", codes_sent),
        "emergency": [(frame, 1) for frame in codes_sent],
        "callsign": [(f, bool(codes.callsign(f.code("callsign")))) for f in names],
        "category": reports("category", names),
        "address": [(frame, _has_icao_address(frame)) for frame in heard.frames[:1]],
        "height": heights or reports("height_difference_ft", heard.velocities),
    }


def _has_height(position: Sent) -> bool:
    return position.code("type_code") >= FIRST_HEIGHT_TYPE


def pressure_code(position: Sent) -> int:
    return 0 if _has_height(position) else position.code("altitude_ft")


def has_speed(frame: Sent) -> bool:
    if frame.code("subtype") in AIRSPEED_SUBTYPES:
        return frame.code("airspeed_kt") != 0
    return frame.code("north_kt") != 0 and frame.code("east_kt") != 0


def ground_speeds_kt(heard: Heard) -> list[tuple[Sent, float]]:
    over_ground = (f for f in heard.velocities if f.code("subtype") == 1 and has_speed(f))
    return [(f, hypot(f.code("east_kt") - 1, f.code("north_kt") - 1)) for f in over_ground]


def _has_icao_address(frame: Sent) -> bool:
    return frame.header != (18, CF_NO_ICAO_ADDRESS) and 0 < frame.address < 0xFFFFFF
