"""From a flight's values to ARINC 429 words, in wire order."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from squitterbench.model.labels import mirrored, with_odd_parity

NO_DATA = None  # a value that is sent as "no computed data". One that is not there is not sent.
Values = Mapping[str, Any]

PARITY_BIT = 1 << 31
_BNR_NORMAL = 0b11 << 29
_NO_COMPUTED_DATA = 0b01 << 29
_METRES_PER_NM = 1852
_METRES_PER_FOOT = 0.3048


class Signal(NamedTuple):
    """One label on one bus. ``encode`` gets the values of ``keys``, and gives bits 31 to 9."""

    bus: str
    label: int
    keys: tuple[str, ...]
    encode: Callable[..., int]

    @property
    def name(self) -> str:
        return f"{self.bus}:{self.label:03o}"

    def word(self, values: tuple[Any, ...]) -> int:
        content = _NO_COMPUTED_DATA if NO_DATA in values else self.encode(*values)
        return with_odd_parity(content | _MIRRORED[self.label])


def without_computed_data(word: int) -> int:
    return with_odd_parity(word & ~(PARITY_BIT | _BNR_NORMAL) | _NO_COMPUTED_DATA)


_MIRRORED = [mirrored(label) for label in range(256)]


def _bnr_word(counts: int, bits: int) -> int:
    return _BNR_NORMAL | (counts << 20 - bits & 0x1FFFFF) << 8


def _bnr(full_scale: float, bits: int) -> Callable[[float], int]:
    most = (1 << bits) - 1
    scale = (1 << bits) / full_scale
    return lambda value: _bnr_word(max(-most - 1, min(round(value * scale), most)), bits)


def _angle(bits: int) -> Callable[[float], int]:
    return lambda degrees: _bnr_word(round(degrees / 180 * (1 << bits)), bits)


def _turns(degrees: float) -> int:
    return round(degrees / 180 * 2.0**31)


def _coarse(degrees: float) -> int:
    return _bnr_word(_turns(degrees) >> 11, 20)


def _fine(degrees: float) -> int:
    return _bnr_word(_turns(degrees) & 0x7FF, 11)


def _component(project: Callable[[float], float]) -> Callable[[float, float], int]:
    speed = _bnr(4096, 15)
    return lambda speed_kt, track_deg: speed(speed_kt * project(math.radians(track_deg)))


def _bcd(step: float) -> Callable[[float], int]:
    return lambda value: int(str(round(value / step)), 16) << 10


def _characters(first: int) -> Callable[[str], int]:
    def encode(text: str) -> int:
        one, other = text.ljust(8).encode()[first : first + 2]
        return _BNR_NORMAL | other << 18 | one << 10

    return encode


def _mode_a(squawk: str, ident: bool, altitude_reporting: bool) -> int:
    return int(squawk, 8) << 17 | ident << 12 | (not altitude_reporting) << 10


def _discretes(on_ground: bool, standby: bool) -> int:
    return standby << 11 | on_ground << 10


_COURSE = ("groundspeed_kt", "track_deg")

# In the order sent. Control comes first, so that the unit knows where it is before a position.
SIGNALS = (
    Signal("control", 0o271, ("on_ground", "standby_discrete"), _discretes),
    Signal("control", 0o031, ("squawk", "ident", "altitude_reporting"), _mode_a),
    Signal("gnss", 0o110, ("latitude",), _coarse),
    Signal("gnss", 0o120, ("latitude",), _fine),
    Signal("gnss", 0o111, ("longitude",), _coarse),
    Signal("gnss", 0o121, ("longitude",), _fine),
    Signal("gnss", 0o076, ("gnss_altitude_ft",), _bnr(131_072, 20)),
    Signal("gnss", 0o370, ("gnss_height_ft",), _bnr(131_072, 20)),
    Signal("gnss", 0o103, ("track_deg",), _angle(15)),
    Signal("gnss", 0o112, ("groundspeed_kt",), _bnr(4096, 15)),
    Signal("gnss", 0o166, _COURSE, _component(math.cos)),
    Signal("gnss", 0o174, _COURSE, _component(math.sin)),
    Signal("gnss", 0o165, ("vertical_rate_fpm",), _bnr(32_768, 15)),
    Signal("gnss", 0o130, ("integrity_m",), _bnr(16 * _METRES_PER_NM, 17)),
    Signal("gnss", 0o247, ("accuracy_m",), _bnr(16 * _METRES_PER_NM, 18)),
    Signal("gnss", 0o136, ("vertical_accuracy_m",), _bnr(32_768 * _METRES_PER_FOOT, 18)),
    Signal("gnss", 0o145, ("velocity_accuracy_m_s",), _bnr(4096 * _METRES_PER_NM / 3600, 18)),
    Signal("adc", 0o203, ("altitude_ft",), _bnr(131_072, 17)),
    Signal("adc", 0o206, ("airspeed_kt",), _bnr(1024, 14)),
    Signal("adc", 0o210, ("true_airspeed_kt",), _bnr(2048, 15)),
    Signal("adc", 0o212, ("baro_rate_fpm",), _bnr(32_768, 11)),
    Signal("adc", 0o234, ("baro_setting_hpa",), _bcd(0.1)),
    Signal("adc", 0o235, ("baro_setting_inhg",), _bcd(0.001)),
    *(Signal("fms", 0o233 + pair, ("flight_id",), _characters(2 * pair)) for pair in range(4)),
    Signal("fms", 0o101, ("selected_heading_deg",), _angle(12)),
    Signal("fms", 0o102, ("selected_altitude_ft",), _bnr(65_536, 16)),
    Signal("fms", 0o314, ("true_heading_deg",), _angle(15)),
    Signal("fms", 0o320, ("magnetic_heading_deg",), _angle(15)),
)
