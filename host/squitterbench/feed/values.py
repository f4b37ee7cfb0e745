"""The keys of a scenario's ``[flight]`` and ``set``, and what they are when nobody says."""

import re
from collections.abc import Callable
from math import ceil
from typing import Any

from squitterbench.feed.labels import NO_DATA
from squitterbench.files.tomlfile import Table
from squitterbench.model import advisory
from squitterbench.model.arinc import LARGEST_BCD
from squitterbench.model.inputs import INPUTS, PARTS, Input
from squitterbench.model.settings import read_identity

ABSENT = "absent"  # the word is not sent at all
CLEAR_OF_CONFLICT = "clear"  # the advisory before it, terminated

# A word's first key decides whether it is sent. The others always have a value.
_FLAGS_AT_REST = {
    part.key: part.inverted
    for row in INPUTS.values()
    for part in row.parts
    if part.key != (row.key or row.parts[0].key)
}
_NEVER_MISSING = (*_FLAGS_AT_REST, "turn_rate_deg_s")

# What every input gets, tracks too: a healthy receiver (NIC 8, NACp 9, GVA 2, NACv 2) and a crew.
USUAL: dict[str, Any] = {
    "flight_id": "BENCH01",
    "squawk": "2000",
    **_FLAGS_AT_REST,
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


def _read_autopilot(table: Table, key: str) -> tuple[str, ...]:
    """Names may also come in one text, as from the command line."""
    value = table.value(key)
    if isinstance(value, tuple):
        table = table.with_value(key, list(value))
    elif isinstance(value, str):
        table = table.with_value(key, re.findall(r"[^\s,\[\]\"']+", value))
    return table.choices(key, [part.listed_as for part in INPUTS["autopilot"].parts])


def _read_advisory(table: Table, key: str) -> int | str:
    if not isinstance(table.value(key), dict):
        name = table.choice(key, (*advisory.NAMED, CLEAR_OF_CONFLICT))
        return advisory.NAMED.get(name, name)
    given = table.table(key)
    given.allow_only(advisory.LARGEST)
    fields = {
        name: int(value) if type(value) is bool else given.integer(name, 0, advisory.LARGEST[name])
        for name, value in given.items.items()
    }
    return advisory.advisory_of(**fields)


def _read(table: Table, key: str) -> Any:
    written = str(table.value(key)).strip()
    # A flight ID is often in capitals, and could be these very words.
    written = written if key == "flight_id" else written.lower()
    if key not in _NEVER_MISSING and written in (ABSENT, "no data"):
        return ABSENT if written == ABSENT else NO_DATA
    return _READERS[key](table, key)


def _between(lowest: float, highest: float) -> _Reader:
    return lambda table, key: table.number(key, lowest, highest)


def _reader(row: Input) -> _Reader:
    """It takes whatever the word can carry."""
    if row.coding == "text":
        return read_identity
    if row.unit == "°":
        return _between(-360, 360)
    most: float = ceil(row.range * row.key_units) - 1
    if row.coding == "bcd":
        most = round(LARGEST_BCD * row.range, 6)
    return _between(-most if row.signed else 0, most)


_READERS: dict[str, _Reader] = {
    **{row.key: _reader(row) for row in INPUTS.values() if row.key},
    **{part.key: Table.flag for part in PARTS.values()},
    "latitude": _between(-90, 90),
    "longitude": _between(-180, 180),
    "turn_rate_deg_s": _between(-360, 360),
    "squawk": read_squawk,
    "autopilot": _read_autopilot,
    "advisory": _read_advisory,
}
FLIGHT_KEYS = tuple(_READERS)
