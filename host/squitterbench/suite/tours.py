"""Procedures that take many inputs through their telling values at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random
from string import ascii_uppercase, digits
from typing import Any

from squitterbench.api import Scenario
from squitterbench.api.scenario import Setting
from squitterbench.model.inputs import INPUTS
from squitterbench.suite import installations
from squitterbench.suite.contents import ACCURACY_M, CONTAINMENT_M
from squitterbench.suite.installations import Installation
from squitterbench.suite.procedure import POLAR, SELECTED, Basis, Form, Step, procedure
from squitterbench.suite.zones import EDGES_DEG

_HOLD_S = 1.6  # a new value may take 0.2 s to show, and target state 1.3 s to come
_HOLDS_OF_AN_ID = 5  # it may take 2 s to show, and identification 5.2 s to come
_CHARACTERS = f"{ascii_uppercase} {digits}"

Values = Mapping[str, Sequence[Any]]


def _astride(name: str, bounds: Iterable[float]) -> list[float]:
    """The nearest values that the word can carry on either side of each bound, and on it."""
    row = INPUTS[name]
    step = row.range * row.key_units / 2**row.bits
    near = {round(bound / step + off) for bound in bounds for off in (-0.6, 0, 0.6)}
    return [round(steps * step, 5) for steps in sorted(near) if 0 <= steps < 2**row.bits]


def _signed(*sizes: float) -> list[float]:
    return [sign * size for size in sizes for sign in (1, -1)]


_ANGLES = (0, 0.4, 1.3, 1.5, 44, 89.9, 90, 135, 179.9, 180, 180.4, 227, 270, 316, 358.5, 359.9)
_CLIMBS = (0, *_signed(16, 48, 64, 112, 4_096, 16_400, 32_576, 32_624, 32_752))
_AIRSPEEDS = (0, 0.375, 0.625, 255, 512, 999, 1_001, 1_020, 1_021, 1_022, 1_023)
_HEIGHTS_ABOVE = (0, *_signed(12, 13, 25, 1_600, 3_125, 3_137, 3_150, 3_200, 6_500))
_BANDS_KT = (0.125, 1, 2, 15, 70, 100)
_QUALITY: Values = {
    "integrity_m": [*_astride("integrity", CONTAINMENT_M), 0.25, 29_600],
    "accuracy_m": [*_astride("hfom", ACCURACY_M), 0.125, 29_600],
    "vertical_accuracy_m": [*_astride("vfom", (45, 150)), 0.125, 9_900],
    "velocity_accuracy_m_s": [*_astride("velocity_fom", (0.3, 1, 3, 10)), 2_100],
}
_PLACES: Values = {
    "latitude": [(-1) ** n * round(edge + 0.11, 3) for n, edge in enumerate(EDGES_DEG)],
    "longitude": [round(n * 47.317 % 360 - 180, 3) for n in range(31)],
}
_FLYING: Values = {
    **_PLACES,
    "altitude_ft": (
        *(-20_000, -1_013, -1_012, -1_000, -988, -987, 0, 12, 13, 50_162, 50_175, 50_187),
        *(50_188, 50_249, 50_251, 65_536, 126_700, 126_749, 126_751, 131_000),
        *(-1_000 + 25 * 2**bit for bit in range(11)),
        *range(50_300, 126_700, 4_100),  # each 100 ft step, and each bit of the 500 ft code
    ),
    "groundspeed_kt": (
        *(0, 0.375, 0.625, 1, 255, 511, 700, 999, 1_001, 1_021, 1_022, 1_023, 1_024, 1_440),
        *(2_048, 4_084, 4_087, 4_095, 450),
    ),
    "track_deg": (0, 90, 180, 270, 0, 90, 180, 270, 33, 147, 211, 302),
    "vertical_rate_fpm": _CLIMBS,
    "baro_rate_fpm": _CLIMBS,
    "airspeed_kt": _AIRSPEEDS,
    "true_airspeed_kt": (*_AIRSPEEDS, 1_024, 1_500, 2_047),
    "magnetic_heading_deg": _ANGLES,
    "true_heading_deg": _ANGLES,
}
_SELECTING: Values = {
    "selected_altitude_ft": (0, 15, 17, 29, 32, 4_096, 32_768, 41_000, 65_440, 65_472),
    "selected_heading_deg": _ANGLES,
    "baro_setting_hpa": (
        700,
        799.5,
        800,
        800.3,
        800.5,
        800.7,
        1013.2,
        1_100,
        1_208,
        1_208.5,
        1_209.5,
    ),
    "baro_setting_inhg": (20, 23.6, 23.63, 28.15, 29.921, 30.999, 35.67, 35.72, 40),
    "tcas": (True, False),
    "autopilot": ([], *([part.listed_as] for part in INPUTS["autopilot"].parts)),
}
_ROLLING: Values = {
    **_PLACES,
    "groundspeed_kt": [0, 0.5, 1.5, 8, 40, 85, *_astride("movement", _BANDS_KT)[:-2]],
    "track_deg": _ANGLES,
    "squawk": (*(f"{1 << bit:04o}" for bit in range(12) if bit != 9), "7777", "0000", "7501"),
}
_EVERY_BAND: Values = {"groundspeed_kt": [n * n / 20 for n in range(62)], "track_deg": _ANGLES}
TELLING: Values = {**_QUALITY, **_SELECTING, **_FLYING}


def _tour(basis: Basis, aircraft: Installation, values: Values, holds: int) -> Scenario:
    """Each key goes through its values in an order of its own, and then again in another."""
    random = Random(f"{basis.seed} {aircraft} {holds}")
    scenario = aircraft.scenario(basis, holds * _HOLD_S + 1)
    waiting: dict[str, list[Any]] = {key: [] for key in values}
    for number in range(holds):
        change = {}
        for key, left in waiting.items():
            left += [] if left else random.sample(values[key], len(values[key]))
            change[key] = left.pop()
        if "altitude_ft" in change:
            height_ft = change["altitude_ft"] + _HEIGHTS_ABOVE[number % len(_HEIGHTS_ABOVE)]
            change |= dict.fromkeys(("gnss_height_ft", "gnss_altitude_ft"), min(height_ft, 131_000))
        if number % _HOLDS_OF_AN_ID == 0:
            change["flight_id"] = _flight_id(8 * number // _HOLDS_OF_AN_ID)
        scenario.set(at=round(number * _HOLD_S, 3), **change)
    return scenario


def _flight_id(first: int) -> str:
    return (_CHARACTERS * 2)[first % len(_CHARACTERS) :][:8]


def _without_target_state(aircraft: Installation) -> Installation:
    """Then operational status hurries after each change, and the unit stays under its cap."""
    return aircraft._replace(lacks=(*aircraft.lacks, *SELECTED))


@procedure(
    "Every field at once goes to its limits, through zero and across its table's bounds",
    "velocity.content",
)
def limits(basis: Basis) -> Iterator[Step]:
    usual, stand_ins, taxiing = installations.USUAL, installations.STAND_INS, installations.TAXIING
    graded, selecting = {**_FLYING, **_QUALITY}, {**_FLYING, **_SELECTING, "tcas": [True]}
    rolling = {**_ROLLING, **_QUALITY}
    for aircraft, values, holds, form in (
        (_without_target_state(usual), graded, 32, Form.QUICK),
        (taxiing, rolling, 22, Form.QUICK),
        (stand_ins, selecting, 9, Form.QUICK),
        (installations.BY_AIRSPEED, selecting, 11, Form.QUICK),
        (installations.BY_TRUE_AIRSPEED, selecting, 3, Form.BOARD),
        (usual, selecting, 16, Form.LONG),
        (_without_target_state(usual), graded, 120, Form.LONG),
        (_without_target_state(installations.BY_AIRSPEED), graded, 52, Form.LONG),
        (stand_ins, selecting, 52, Form.LONG),
        (
            installations.EVERYTHING,
            {**selecting, "accuracy_m": _QUALITY["accuracy_m"]},
            30,
            Form.LONG,
        ),
        (installations.BY_TRUE_AIRSPEED, selecting, 52, Form.LONG),
        (taxiing, rolling, 64, Form.LONG),
        (taxiing._replace(lacks=("heading", "airspeed")), _EVERY_BAND, 62, Form.LONG),
    ):
        yield Step(_tour(basis, aircraft, values, holds), form=form, has_extras=True)


@procedure("Every degree of the compass, from ground speed and track alone", "velocity.content")
def compass(basis: Basis) -> Iterator[Step]:
    """The unit must work out north and east itself, so each entry of a table of sines shows."""
    hold_s = 0.9  # a new value may take 0.2 s to show, and velocity 0.6 s to come
    # Steps of 91° go through the quadrants in turn. The first 46 use every sine or its cosine.
    for holds, form in ((46, Form.QUICK), (360, Form.LONG)):
        scenario = basis.scenario(holds * hold_s + 1, POLAR, groundspeed_kt=900)
        for number in range(holds):
            scenario.set(at=round(number * hold_s, 3), track_deg=91 * number % 360 + 0.3)
        yield Step(scenario, form=form, owns=("velocity",))


@procedure("Every character in every place of the flight ID", "identification.content")
def characters(basis: Basis) -> Iterator[Step]:
    hold_s = _HOLDS_OF_AN_ID * _HOLD_S
    names = [*map(_flight_id, range(len(_CHARACTERS))), "A", "LONGER12", "AB"]
    scenario = basis.scenario(len(names) * hold_s, ["flight_id"])
    for number, name in enumerate(names):
        scenario.set(at=number * hold_s, flight_id=name)
    yield Step(scenario, form=Form.LONG)


_SIZES_M = (  # each is just inside one bound of its code, and just past one of the code before
    *((14.9, 22.9), (15.1, 28.4), (24.9, 28.6), (25.1, 32.9), (34.9, 33.1), (35.1, 39.4)),
    *((44.9, 39.6), (45.1, 44.9), (54.9, 45.1), (55.1, 59.4), (64.9, 59.6), (65.1, 72.4)),
    *((74.9, 72.6), (75.1, 79.9), (84.9, 80.1), (90, 95)),
)


@procedure("Every size code, and categories, antenna places and levels in turn", "unit.settings")
def sizes(basis: Basis) -> Iterator[Step]:
    for number, (length_m, width_m) in enumerate(_SIZES_M):
        unit: dict[str, Setting] = {
            "address": f"{(0x800001 >> number) ^ (number % 2 * 0xFFFFFF):06X}",
            "category": f"{'ABC'[number % 3]}{number % 7 + 1}",
            "sil": number % 4,
            "sda": number // 4,
            "length_m": length_m,
            "width_m": width_m,
            "antenna_right_m": 2 * (number % 7) - 6,
            "antenna_aft_m": max(4 * number, 2),
        }
        scenario = basis.scenario(9, on_ground=True, **unit).set(at=6, on_ground=False)
        yield Step(scenario, form=Form.LONG)
