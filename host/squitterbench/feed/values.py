"""The keys of a scenario's ``[flight]`` and ``set``, and what they are when nobody says."""

import re
from collections.abc import Callable
from typing import Any

from squitterbench.feed.labels import NO_DATA
from squitterbench.files.tomlfile import Table
from squitterbench.model.settings import read_identity

ABSENT = "absent"  # the word is not sent at all

# What every input gets, tracks too: a healthy receiver (NIC 8, NACp 9, GVA 2, NACv 2) and a crew.
USUAL = {
    "flight_id": "BENCH01",
    "squawk": "2000",
    "ident": False,
    "altitude_reporting": True,
    "standby_discrete": False,
    "integrity_m": 150.0,
    "accuracy_m": 20.0,
    "vertical_accuracy_m": 30.0,
    "velocity_accuracy_m_s": 2.0,
}
_SOMEWHERE = {"latitude": 50.9, "longitude": 4.48, "track_deg": 70.0}
CRUISING = _SOMEWHERE | {
    "on_ground": False,
    "altitude_ft": 35_000.0,
    "groundspeed_kt": 450.0,
    "vertical_rate_fpm": 0.0,
}
TAXIING = _SOMEWHERE | {"on_ground": True, "altitude_ft": 175.0, "groundspeed_kt": 15.0}

_Reader = Callable[[Table, str], Any]


def read_values(table: Table) -> dict[str, Any]:
    table.allow_only(_READERS)
    return {key: _read(table, key) for key in table.items}


def read_squawk(table: Table, key: str) -> str:
    value = table.value(key)
    text = f"{value:04d}" if type(value) is int else str(value).strip()
    if not re.fullmatch("[0-7]{4}", text):
        raise table.error(key, f'{value!r} must be four digits from 0 to 7, as in "2000"')
    return text


def _read(table: Table, key: str) -> Any:
    written = str(table.value(key)).strip()
    # A flight ID is often in capitals, and could be these very words.
    written = written if key == "flight_id" else written.lower()
    if key not in _NEVER_MISSING and written in (ABSENT, "no data"):
        return ABSENT if written == ABSENT else NO_DATA
    return _READERS[key](table, key)


def _between(lowest: float, highest: float) -> _Reader:
    return lambda table, key: table.number(key, lowest, highest)


_ANGLE = _between(-360, 360)
_HEIGHT = _between(-131_071, 131_071)
_CLIMB = _between(-32_752, 32_752)
_NEVER_MISSING = ("ident", "altitude_reporting", "standby_discrete", "turn_rate_deg_s")
_READERS: dict[str, _Reader] = {
    "latitude": _between(-90, 90),
    "longitude": _between(-180, 180),
    "altitude_ft": _HEIGHT,
    "gnss_height_ft": _HEIGHT,
    "gnss_altitude_ft": _HEIGHT,
    "groundspeed_kt": _between(0, 4095),
    "track_deg": _ANGLE,
    "turn_rate_deg_s": _between(-360, 360),
    "vertical_rate_fpm": _CLIMB,
    "baro_rate_fpm": _CLIMB,
    "airspeed_kt": _between(0, 1023),
    "true_airspeed_kt": _between(0, 2047),
    "true_heading_deg": _ANGLE,
    "magnetic_heading_deg": _ANGLE,
    "integrity_m": _between(0, 29_631),
    "accuracy_m": _between(0, 29_631),
    "vertical_accuracy_m": _between(0, 9_987),
    "velocity_accuracy_m_s": _between(0, 2_107),
    "selected_altitude_ft": _between(0, 65_535),
    "selected_heading_deg": _ANGLE,
    "baro_setting_hpa": _between(0, 7_999.9),
    "baro_setting_inhg": _between(0, 79.999),
    "flight_id": read_identity,
    "squawk": read_squawk,
    "ident": Table.flag,
    "altitude_reporting": Table.flag,
    "on_ground": Table.flag,
    "standby_discrete": Table.flag,
}
FLIGHT_KEYS = tuple(_READERS)
