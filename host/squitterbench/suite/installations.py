"""Which inputs an aircraft has. Some stand in for others, and show only where those are missing."""

from collections.abc import Iterable
from typing import NamedTuple

from squitterbench.api import Scenario
from squitterbench.api.scenario import Setting
from squitterbench.feed import faults, values
from squitterbench.model.inputs import INPUTS, Input
from squitterbench.suite.procedure import FULLY_EQUIPPED, Basis


def _any_value(row: Input) -> dict[str, Setting]:
    if not row.key:
        return {part.key: True for part in row.parts}
    # The range of a BCD word is the worth of its last digit.
    return {row.key: (1_500 if row.coding == "bcd" else 0.15) * row.range * row.key_units}


# No two are alike, so that a frame shows which was taken. The TCAS advisory is "none".
_CHOSEN: dict[str, Setting] = {
    **FULLY_EQUIPPED,
    **{"gnss_altitude_ft": 35_250, "true_airspeed_kt": 430, "true_heading_deg": 75},
    **{"vertical_rate_fpm": 640, "baro_rate_fpm": 960, "baro_setting_inhg": 29.5},
    **{"integrity_m": 50, "tcas": True, "autopilot": ["engaged", "lnav"], "advisory": "none"},
}
# With a value for each input that the usual flight lacks, be it one that is new to the catalogue.
EVERY_INPUT: dict[str, Setting] = {
    key: value
    for row in INPUTS.values()
    for key, value in _any_value(row).items()
    if key not in values.USUAL | values.CRUISING
} | _CHOSEN
# Any faster, and a unit may count as airborne whatever it is told.
SLOWLY: dict[str, Setting] = {"groundspeed_kt": 40, "airspeed_kt": 45, "true_airspeed_kt": 50}


def labels(names: Iterable[str]) -> list[str]:
    """As a scenario names them. Takes the names of the catalogue's rows too."""
    rows = [INPUTS[name] for name in names if name in INPUTS]
    groups = tuple(name for name in names if name not in INPUTS)
    return [f"{r.bus}:{r.label:03o}" for r in rows] + [s.name for s in faults.signals_of(groups)]


class Installation(NamedTuple):
    """``carriers`` keep position and velocity going. Every other input rides in their frames."""

    lacks: tuple[str, ...]
    carriers: tuple[tuple[str, ...], tuple[str, ...]]  # a word of each half makes a value
    on_ground: bool = False

    @property
    def inputs(self) -> list[str]:
        lacking = labels(self.lacks)
        return [each for each in labels(["everything"]) if each not in lacking]

    @property
    def riders(self) -> list[str]:
        carriers = labels([*self.carriers[0], *self.carriers[1]])
        return [each for each in self.inputs if each not in carriers]

    def scenario(self, basis: Basis, duration_s: float, **keys: Setting) -> Scenario:
        state = SLOWLY | {"on_ground": True} if self.on_ground else {}
        return basis.scenario(duration_s, self.inputs, **EVERY_INPUT | state | keys)


_FIRST_CHOICES = ("north", "east", "gnss_rate", "gnss_height", "baro_hpa")
_BY_AIR = ("ground_velocity", "altitude")
USUAL = Installation(
    ("movement", "track", "baro_rate", "altitude_msl", "baro_inhg", "airspeed", "heading"),
    (("latitude", "north"), ("longitude", "east")),
)
STAND_INS = Installation(
    (*_FIRST_CHOICES, "airspeed", "heading"), (("latitude", "movement"), ("longitude", "track"))
)
BY_AIRSPEED = Installation(
    (*_BY_AIR, "true_airspeed", "true_heading"), (("latitude", "computed_airspeed"), ("longitude",))
)
BY_TRUE_AIRSPEED = Installation(
    (*_BY_AIR, "gnss_height", "computed_airspeed", "magnetic_heading"),
    (("latitude", "true_airspeed"), ("longitude",)),
)
TAXIING = Installation(
    ("heading",), (("latitude", "north"), ("longitude", "east", "movement")), on_ground=True
)
EVERYTHING = Installation((), USUAL.carriers)
INSTALLATIONS = (USUAL, TAXIING, STAND_INS, BY_AIRSPEED, BY_TRUE_AIRSPEED)
