"""The unit's own settings: what an installer would configure, rather than what the buses carry."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from squitterbench.files.tomlfile import Table

DEVICES = ("transponder", "non-transponder", "vehicle")
CAPABILITIES = ("es_in", "uat_in", "air_referenced_velocity", "target_state_reports", "low_power")
LARGEST_SEED = 2**32 - 1

_METRES_PER_FOOT = 0.3048
_USUAL_CATEGORY = {"transponder": "A3", "non-transponder": "A1", "vehicle": "C2"}
_CATEGORIES = [f"{letter}{number}" for letter in "ABCD" for number in range(8)]
# Upper bounds (length, width) in metres of the size codes 1 to 15.
_SIZES_M = (
    *((15, 23), (25, 28.5), (25, 34), (35, 33), (35, 38), (45, 39.5), (45, 45), (55, 45)),
    *((55, 52), (65, 59.5), (65, 67), (75, 72.5), (75, 80), (85, 80), (85, 90)),
)


@dataclass(frozen=True)
class Settings:
    device: str = "transponder"
    address: int = 0xDB1090
    callsign: str | None = None  # fixed in the unit, so it never ages
    registration: str | None = None  # stands in for the flight ID until one first comes
    category: str | None = None  # None picks the usual one for the device
    sil: int = 3
    sil_per_sample: bool = False
    sda: int = 2
    nic_baro: bool = True
    single_antenna: bool = True
    es_in: bool = False
    uat_in: bool = False
    air_referenced_velocity: bool = False
    target_state_reports: bool = False
    low_power: bool = False
    length_m: float | None = None
    width_m: float | None = None
    antenna_right_m: float | None = None
    antenna_aft_m: float | None = None
    seed: int = 0
    area: Path | None = None
    area_buffer_ft: float = 50.0
    area_tolerance_m: float | None = None  # by how much the area may grow; None is 1 m
    written: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    @property
    def stated(self) -> list[str]:
        """The keys that somebody gave, be it with the default's value."""
        return [
            k for k in UNIT_KEYS if k in self.written or getattr(self, k) != getattr(Settings, k)
        ]

    @property
    def emitter_category(self) -> str:
        return self.category or _USUAL_CATEGORY[self.device]

    @property
    def area_buffer_m(self) -> float:
        return self.area_buffer_ft * _METRES_PER_FOOT

    def updated(self, table: Table) -> "Settings":
        """These settings, changed by the keys of a ``[unit]`` table."""
        table.allow_only(_READERS)
        return self._with({key: _READERS[key](table, key) for key in table.items})

    def over(self, installed: "Settings") -> "Settings":
        """What is stated here, and the rest as ``installed``."""
        return installed._with({key: getattr(self, key) for key in self.stated})

    def _with(self, values: dict[str, Any]) -> "Settings":
        return replace(self, written=self.written.union(values), **values)

    def assignment(self, key: str) -> str:
        """``KEY=VALUE``, as ``--set`` takes it."""
        value = getattr(self, key)
        text = f"{value:06X}" if key == "address" else str(value)
        return f"{key}={text.lower() if isinstance(value, bool) else text}"

    @property
    def size_code(self) -> int:
        if self.length_m is None and self.width_m is None:
            return 0
        for code, (length_m, width_m) in enumerate(_SIZES_M, start=1):
            if (self.length_m or 0) <= length_m and (self.width_m or 0) <= width_m:
                return code
        return len(_SIZES_M)

    @property
    def antenna_offset_code(self) -> int:
        lateral = longitudinal = 0
        if self.antenna_right_m is not None:
            steps = int(abs(self.antenna_right_m) / 2 + 0.5)
            # "0 m left" means no data, so the centre line is coded as 0 m right.
            lateral = steps if self.antenna_right_m < 0 and steps else 4 | steps
        if self.antenna_aft_m is not None:
            longitudinal = int(self.antenna_aft_m / 2 + 0.5) + 1
        return lateral << 5 | longitudinal


def read_identity(table: Table, key: str) -> str:
    """A callsign or flight ID."""
    text = table.text(key).strip().upper()
    if not re.fullmatch(r"[A-Z0-9 ]{1,8}", text):
        raise table.error(key, f"{text!r} must be 1 to 8 letters, digits or spaces")
    return text


def _read_registration(table: Table, key: str) -> str:
    """The message has no code for the hyphen of "D-ABCD"."""
    return read_identity(table.with_value(key, table.text(key).replace("-", "")), key)


def _read_address(table: Table, key: str) -> int:
    value = table.value(key)
    found = re.fullmatch(r"(?:0x)?([0-9a-f]{6})", str(value).strip().lower())
    if not isinstance(value, str):
        # TOML hands over 400123 and 0x400123 alike as numbers, and only one of them is meant.
        raise table.error(key, 'write the 6 hex digits in quotes, as in "4840D6"')
    if not found:
        raise table.error(key, f"{value!r} is not 6 hex digits")
    if found[1] in ("000000", "ffffff"):
        raise table.error(key, "an address of all zeros or all ones is not allowed")
    return int(found[1], 16)


_READERS: dict[str, Callable[[Table, str], Any]] = {
    "device": lambda table, key: table.choice(key, DEVICES),
    "address": _read_address,
    "callsign": read_identity,
    "registration": _read_registration,
    "category": lambda table, key: table.choice(key, _CATEGORIES),
    "sil": lambda table, key: table.integer(key, 0, 3),
    "sil_per_sample": Table.flag,
    "sda": lambda table, key: table.integer(key, 0, 3),
    "nic_baro": Table.flag,
    "single_antenna": Table.flag,
    **dict.fromkeys(CAPABILITIES, Table.flag),
    "length_m": lambda table, key: table.number(key, 0, 1000),
    "width_m": lambda table, key: table.number(key, 0, 1000),
    "antenna_right_m": lambda table, key: table.number(key, -6, 6),
    "antenna_aft_m": lambda table, key: table.number(key, 0, 60),
    "seed": lambda table, key: table.integer(key, 0, LARGEST_SEED),
    "area": Table.file,
    "area_buffer_ft": lambda table, key: table.number(key, 0, 10_000),
    "area_tolerance_m": lambda table, key: table.number(key, 1, 1_000),
}
UNIT_KEYS = tuple(_READERS)
