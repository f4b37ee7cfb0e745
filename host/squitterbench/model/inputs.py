"""The catalogue of inputs: one row for each ARINC 429 label that a unit reads.

The feed encodes from these rows, and the decoder and the checker read by them. The firmware has
a table of its own, so that a wrong row cannot agree with itself.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Label = tuple[str, int]  # a bus, and a label on it
Coding = Literal["bnr", "bcd", "discrete", "text"]


class Bits(NamedTuple):
    """A flag or a code in a discrete word. The bits of a word count from 1."""

    name: str
    title: str
    key: str  # in a scenario's [flight]
    lowest: int
    width: int = 1
    inverted: bool = False  # the bit is set while the key is false
    listed_as: str = ""  # the key holds a list, and the bit is set while this is in it

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << (self.lowest - 1)


@dataclass(frozen=True)
class Input:
    name: str
    title: str
    bus: str
    label: int
    coding: Coding
    key: str = ""  # the value in a scenario's [flight] that it carries
    unit: str = ""
    range: float = 0  # of BNR; for BCD, the worth of the last digit
    bits: int = 0  # significant bits of BNR
    signed: bool = True  # whether a negative value is possible
    key_units: float = 1  # how many of the key's units make one of the word's
    # The names under which scenarios fail it and rules time it, narrowest first. With none, it
    # goes by its own name.
    groups: tuple[str, ...] = ()
    parts: tuple[Bits, ...] = ()  # a discrete word is sent once its first part has a value

    @property
    def word_label(self) -> Label:
        return self.bus, self.label

    @property
    def is_fine_part(self) -> bool:
        """The unsigned remainder of a latitude or longitude."""
        return self.range == _FINE_DEG


_FINE_DEG = 180 / 2**20
_M_PER_NM = 1852
_M_PER_FT = 0.3048
_M_S_PER_KT = _M_PER_NM / 3600

_POSITION = ("position",)
_OVER_GROUND = ("ground_velocity", "velocity")
_AIRSPEED = ("airspeed", "velocity")
_HEADING = ("heading", "velocity")
_CLIMB = ("vertical_rate", "velocity")
_AUTOPILOT_MODES = {
    "engaged": "autopilot engaged",
    "vnav": "VNAV",
    "altitude_hold": "altitude hold",
    "approach": "approach",
    "lnav": "LNAV",
    "fms": "selected altitude is the FMS's",
}

# The rows are in the order sent. Control comes first, so that a unit knows whether it is on the
# ground before it has a position.
# fmt: off
_ROWS = (
    Input("discretes", "air/ground and standby", "control", 0o271, "discrete",
          groups=("air_ground",),
          parts=(Bits("on_ground", "on the ground", "on_ground", 11),
                 Bits("standby", "standby", "standby_discrete", 12))),
    Input("mode_a", "Mode A code", "control", 0o031, "discrete",
          parts=(Bits("squawk", "Mode A code", "squawk", 18, width=12),
                 Bits("ident", "IDENT", "ident", 13),
                 Bits("altitude_off", "altitude reporting off", "altitude_reporting", 11,
                      inverted=True))),
    Input("tcas", "TCAS state", "control", 0o272, "discrete",
          parts=(Bits("tcas_operational", "TCAS operational", "tcas", 11),)),
    Input("autopilot", "autopilot modes", "control", 0o273, "discrete",
          parts=tuple(Bits(f"autopilot_{mode}", title, "autopilot", bit, listed_as=mode)
                      for bit, (mode, title) in enumerate(_AUTOPILOT_MODES.items(), start=11))),
    *(Input(f"advisory_{n + 1}", f"TCAS advisory, ME {16 * n + 9}-{16 * n + 24}",
            "control", 0o274 + n, "discrete", groups=("advisory",),
            parts=(Bits(f"advisory_bits_{n + 1}", "advisory", "advisory", 11, width=16),))
      for n in range(3)),

    Input("latitude", "latitude", "gnss", 0o110, "bnr",
          "latitude", "°", 180, 20, groups=_POSITION),
    Input("latitude_fine", "latitude, fine part", "gnss", 0o120, "bnr",
          "latitude", "°", _FINE_DEG, 11, groups=_POSITION),
    Input("longitude", "longitude", "gnss", 0o111, "bnr",
          "longitude", "°", 180, 20, groups=_POSITION),
    Input("longitude_fine", "longitude, fine part", "gnss", 0o121, "bnr",
          "longitude", "°", _FINE_DEG, 11, groups=_POSITION),
    Input("altitude_msl", "altitude above sea level", "gnss", 0o076, "bnr",
          "gnss_altitude_ft", "ft", 131_072, 20, groups=("gnss_height",)),
    Input("gnss_height", "height above WGS-84", "gnss", 0o370, "bnr",
          "gnss_height_ft", "ft", 131_072, 20),
    Input("track", "true track", "gnss", 0o103, "bnr",
          "track_deg", "°", 180, 15, groups=("track", *_OVER_GROUND)),
    Input("movement", "ground speed", "gnss", 0o112, "bnr",
          "groundspeed_kt", "kt", 4096, 15, signed=False, groups=("movement", *_OVER_GROUND)),
    # These two have no key: the feed works them out from ground speed and track.
    Input("north", "velocity north", "gnss", 0o166, "bnr", "", "kt", 4096, 15, groups=_OVER_GROUND),
    Input("east", "velocity east", "gnss", 0o174, "bnr", "", "kt", 4096, 15, groups=_OVER_GROUND),
    Input("gnss_rate", "vertical velocity", "gnss", 0o165, "bnr",
          "vertical_rate_fpm", "ft/min", 32_768, 15, groups=_CLIMB),
    Input("integrity", "horizontal integrity limit", "gnss", 0o130, "bnr",
          "integrity_m", "NM", 16, 17, signed=False, key_units=_M_PER_NM,
          parts=(Bits("satellite_fault", "satellite fault", "satellite_fault", 11),)),
    Input("hfom", "horizontal figure of merit", "gnss", 0o247, "bnr",
          "accuracy_m", "NM", 16, 18, signed=False, key_units=_M_PER_NM, groups=("accuracy",)),
    Input("vfom", "vertical figure of merit", "gnss", 0o136, "bnr",
          "vertical_accuracy_m", "ft", 32_768, 18, signed=False, key_units=_M_PER_FT,
          groups=("accuracy",)),
    Input("velocity_fom", "velocity figure of merit", "gnss", 0o145, "bnr",
          "velocity_accuracy_m_s", "kt", 4096, 18, signed=False, key_units=_M_S_PER_KT,
          groups=("accuracy",)),

    Input("altitude", "pressure altitude", "adc", 0o203, "bnr", "altitude_ft", "ft", 131_072, 17),
    Input("computed_airspeed", "computed airspeed", "adc", 0o206, "bnr",
          "airspeed_kt", "kt", 1024, 14, signed=False, groups=_AIRSPEED),
    Input("true_airspeed", "true airspeed", "adc", 0o210, "bnr",
          "true_airspeed_kt", "kt", 2048, 15, signed=False, groups=_AIRSPEED),
    Input("baro_rate", "altitude rate", "adc", 0o212, "bnr",
          "baro_rate_fpm", "ft/min", 32_768, 11, groups=_CLIMB),
    Input("baro_hpa", "baro setting", "adc", 0o234, "bcd",
          "baro_setting_hpa", "hPa", 0.1, signed=False, groups=("baro_setting",)),
    Input("baro_inhg", "baro setting", "adc", 0o235, "bcd",
          "baro_setting_inhg", "inHg", 0.001, signed=False, groups=("baro_setting",)),

    *(Input(f"flight_id_{n + 1}", f"flight ID, characters {2 * n + 1}-{2 * n + 2}",
            "fms", 0o233 + n, "text", "flight_id", groups=("flight_id",)) for n in range(4)),
    Input("selected_heading", "selected heading", "fms", 0o101, "bnr",
          "selected_heading_deg", "°", 180, 12),
    Input("selected_altitude", "selected altitude", "fms", 0o102, "bnr",
          "selected_altitude_ft", "ft", 65_536, 16, signed=False),
    Input("true_heading", "true heading", "fms", 0o314, "bnr",
          "true_heading_deg", "°", 180, 15, groups=_HEADING),
    Input("magnetic_heading", "magnetic heading", "fms", 0o320, "bnr",
          "magnetic_heading_deg", "°", 180, 15, groups=_HEADING),
)
# fmt: on

INPUTS = {row.name: row for row in _ROWS}
BY_LABEL = {row.word_label: row for row in _ROWS}
PARTS = {part.name: part for row in _ROWS for part in row.parts}
WORD_OF = {part.name: row for row in _ROWS for part in row.parts}


def _grouped() -> dict[str, tuple[Input, ...]]:
    groups: dict[str, tuple[Input, ...]] = {}
    for row in _ROWS:
        for name in row.groups or (row.name,):
            groups[name] = (*groups.get(name, ()), row)
    return groups


GROUPS = _grouped()
LABELS_OF = {name: frozenset(row.word_label for row in rows) for name, rows in GROUPS.items()}

# Aircraft differ in the words that carry these, so the labels are this project's own. Somebody
# else's unit gets them only where its profile maps them.
OWN_INPUTS = ("tcas", "autopilot", "advisory")


def group_of(name: str) -> str:
    """The name that rules know an input, or a part of one, by."""
    row = INPUTS.get(name) or WORD_OF.get(name)
    if row is None:
        return name
    return row.groups[0] if row.groups else row.name
