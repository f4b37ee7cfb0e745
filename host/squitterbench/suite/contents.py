"""Procedures for what the frames say: each field is taken to its edges."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import cycle

from squitterbench.api import Scenario
from squitterbench.api.scenario import Setting
from squitterbench.model.inputs import INPUTS, OWN_INPUTS, PARTS, group_of
from squitterbench.model.messages import CATALOGUE
from squitterbench.suite.procedure import (
    FULLY_EQUIPPED,
    PLACE,
    SELECTED,
    Basis,
    Choice,
    Step,
    ids,
    interval_s,
    procedure,
)

Values = Mapping[str, str | float | bool]

_SETTLED_S = 1.0  # a new value may take 0.2 s to show, and the next frame 0.6 s to come
_HURRIED_S = 1.2  # the same for operational status, which hurries after a change
CONTAINMENT_M = (7.5, 25, 75, 185.2, 370.4, 555.6, 926, 1111.2, 1852, 3704, 7408, 14816)
ACCURACY_M = (3, 10, 30, 92.6, 185.2, 555.6, 926, 1852, 3704, 7408, 18520)
_PLACES = (
    *((52.3, 4.76), (-33.95, 151.18), (-34.82, -58.54), (61.17, -150.0), (-0.0005, -0.0005)),
    *((10.47, 179.999), (86.9995, 20.0), (-87.0005, -100.0), (89.9, 0.0)),
)
_HEIGHTS = ("altitude", "gnss_height")
_NAVIGATION = ("air_ground", "position", "altitude", "velocity", "integrity", "gnss_height")
# By message, the inputs that it only copies. They need no procedure of their own.
_COPIED = {
    name: inputs
    for name, row in CATALOGUE.items()
    if (inputs := [f.input for f in row.fields if f.copied and group_of(f.input) not in OWN_INPUTS])
}


def _sweep(
    basis: Basis, hold_s: float, inputs: Iterable[str], changes: Iterable[Values], **keys: Setting
) -> Scenario:
    """Each change comes on top of those before it."""
    steps = list(changes)
    scenario = basis.scenario((len(steps) + 1) * hold_s, inputs, **keys)
    for number, values in enumerate(steps, start=1):
        scenario.set(at=round(number * hold_s, 3), **values)
    return scenario


def _either_side(bounds: Iterable[float]) -> list[float]:
    return [round(bound * share, 2) for bound in bounds for share in (0.95, 1.05)]


@procedure(
    "Both hemispheres, the equator, the 180° meridian and the poles",
    *("*_position.content", "*_position.alternation"),
)
def places(basis: Basis) -> Iterator[Step]:
    changes = [{"latitude": north, "longitude": east} for north, east in _PLACES]
    flying = _sweep(basis, 2 * _SETTLED_S, _NAVIGATION, changes, groundspeed_kt=900)
    synchronised = Choice(
        "Positions are of UTC epochs", "airborne_position", (0, 2), "utc_synchronised"
    )
    yield Step(flying, owns=("position", "velocity"), choices=(synchronised,))
    rolling = _sweep(basis, 2 * _SETTLED_S, _NAVIGATION, changes, groundspeed_kt=90, on_ground=True)
    yield Step(rolling, owns=("position", "ground_velocity"))
    # With no velocity, it goes as received.
    yield Step(basis.scenario(4, PLACE), owns=("position", "velocity"))
    # Between fixes that are a second apart, only carrying forward keeps the position right.
    seldom = basis.scenario(8, _NAVIGATION)
    for at_s in range(1, 8):
        seldom.restore("position", at=at_s).fail("position", at=at_s)
    yield Step(seldom, owns=("position",))


@procedure(
    "Altitudes at the ends of both codings, GNSS height, and reporting turned off",
    "airborne_position.altitude",
)
def altitudes(basis: Basis) -> Iterator[Step]:
    feet = (-1_100, -1_000, -12, 0, 13, 38_024, 50_175, 50_260, 60_000, 71_340, 126_700, 127_000)
    changes: list[Values] = [{"altitude_ft": each} for each in feet]
    changes += [{"altitude_ft": 9_000, "altitude_reporting": on} for on in (False, True)]
    climbing = _sweep(basis, _SETTLED_S, ("position", "altitude", "mode_a"), changes)
    yield Step(climbing, owns=("altitude", "mode_a"))
    heights = ({"gnss_height_ft": each} for each in (-200, 4_321, 41_000))
    yield Step(_sweep(basis, _SETTLED_S, ("position", "gnss_height"), heights), owns=_HEIGHTS)


@procedure("Every subtype of velocity: slow, supersonic, level and saturated", "velocity.content")
def velocities(basis: Basis) -> Iterator[Step]:
    over_ground: list[Values] = [
        {"groundspeed_kt": knots, "track_deg": track, "vertical_rate_fpm": climb}
        for knots, track, climb in (
            *((0, 0, 0), (300, 10, 64), (300, 100, -64), (420, 190, 2_500), (420, 359.9, -2_500)),
            *((1_020, 90, 32_700), (1_100, 270, -32_700), (4_090, 180, 0)),
            *((1_010, 180, 0), (990, 180, 0)),
        )
    ]
    heights = ({"altitude_ft": 20_000, "gnss_height_ft": ft} for ft in (20_000, 19_400, 24_000))
    fast = _sweep(basis, _SETTLED_S, _NAVIGATION, (*over_ground, *heights), gnss_height_ft=35_200)
    slowing = Choice(
        "The supersonic coding lasts down to 1,000 kt", "velocity", (9.35, 10), "subtype", 2
    )
    yield Step(fast, choices=(slowing,), owns=("velocity", *_HEIGHTS))
    polar = _sweep(basis, _SETTLED_S, ("movement", "track", "vertical_rate"), over_ground[:5])
    yield Step(polar, owns=("velocity",))
    by_air: tuple[Values, ...] = (
        {"airspeed_kt": 0, "magnetic_heading_deg": 359.9, "baro_rate_fpm": -640},
        {"airspeed_kt": 310, "magnetic_heading_deg": 181, "baro_rate_fpm": 1_280},
        {"true_airspeed_kt": 480},
        {"true_airspeed_kt": 1_300},
    )
    by_airspeed = _sweep(
        basis, _SETTLED_S, ("airspeed", "heading", "adc:212"), by_air, airspeed_kt=90
    )
    yield Step(by_airspeed, owns=("velocity",))


@procedure("Ground speeds in every band, and tracks all round", "surface_position.motion")
def taxi(basis: Basis) -> Iterator[Step]:
    knots = (0, 0.125, 0.25, 1, 1.125, 2, 2.125, 15, 15.125, 70, 70.125, 100, 100.125, 175, 176)
    changes = (
        {"groundspeed_kt": speed, "track_deg": track}
        for speed, track in zip(knots, cycle((0, 1.5, 10, 135, 181, 272.7, 359.9)))
    )
    choices = (
        Choice(
            "The track is marked invalid at low speed",
            "surface_position",
            (4.3, 8),
            "track_valid",
            0,
        ),
        Choice("Above 100 kt it counts as airborne", "airborne_position", (13, 16)),
    )
    yield Step(_sweep(basis, _SETTLED_S, _NAVIGATION, changes, on_ground=True), choices=choices)


@procedure(
    "Integrity and accuracy on either side of every bound",
    *("*_position.integrity", "operational_status.content"),
)
def quality(basis: Basis) -> Iterator[Step]:
    changes = [
        {
            "integrity_m": radius,
            "accuracy_m": accuracy,
            "vertical_accuracy_m": vertical,
            "velocity_accuracy_m_s": velocity,
        }
        for radius, accuracy, vertical, velocity in zip(
            _either_side(CONTAINMENT_M),
            cycle(_either_side(ACCURACY_M)),
            cycle(_either_side((45, 150))),
            cycle(_either_side((0.3, 1, 3, 10))),
        )
    ]
    inputs = (*_NAVIGATION, "accuracy")
    owns = ("integrity", "accuracy", *SELECTED)
    yield Step(_sweep(basis, _HURRIED_S, inputs, changes), owns=owns)
    yield Step(_sweep(basis, _HURRIED_S, inputs, changes[:16], on_ground=True), owns=owns)
    by_height = ("position", "gnss_height", "integrity")
    high = _sweep(basis, _SETTLED_S, by_height, changes[:4], gnss_height_ft=3_000)
    yield Step(high, owns=(*owns, *_HEIGHTS))
    for on_ground in (False, True):  # a position without a fresh limit is never TYPE 0
        duration_s = 3 + basis.clear_s("airborne_position", "surface_position")
        scenario = basis.scenario(
            duration_s, (*PLACE, "air_ground", "integrity"), on_ground=on_ground
        )
        yield Step(scenario.fail("integrity", at=1), owns=("integrity",))


@procedure(
    "Flight IDs and selected values change", "identification.content", "target_state.content"
)
def selections(basis: Basis) -> Iterator[Step]:
    names = [{"flight_id": name} for name in ("AZ 09", "QRSTUVWX")]
    yield Step(_sweep(basis, 6.5, ("flight_id",), names, flight_id="N1"), owns=("flight_id",))
    selected = (
        {"selected_altitude_ft": feet, "selected_heading_deg": heading, "baro_setting_hpa": hpa}
        for feet, heading, hpa in ((0, 72.5, 800), (3_010, 200, 1013.2), (65_400, 359.9, 1208))
    )
    inputs = (*SELECTED, "accuracy", *basis.leaders("target_state"))
    yield Step(_sweep(basis, 2, inputs, selected, baro_setting_inhg="absent"), owns=SELECTED)
    in_inches = basis.scenario(3, inputs, baro_setting_inhg=29.92, baro_setting_hpa="absent")
    yield Step(in_inches, owns=SELECTED)


@procedure("Each field that copies an input takes several values", *ids(_COPIED, "content"))
def copies(basis: Basis) -> Iterator[Step]:
    for message, inputs in _COPIED.items():
        changes = [change for name in inputs for change in _changes_of(name)]
        keys = FULLY_EQUIPPED | {"on_ground": CATALOGUE[message].state == "surface"}
        scenario = _sweep(basis, _SETTLED_S + interval_s(message), (), changes, **keys)
        yield Step(scenario, owns=tuple(map(group_of, inputs)))


def _changes_of(name: str) -> list[Values]:
    if part := PARTS.get(name):
        codes = (True, False) if part.width == 1 else (2**part.width - 1, 1, 0)
        return [{part.key: code} for code in codes]
    row = INPUTS[name]
    # The range of a BCD word is the worth of its last digit, and it has four or five.
    most = row.range * 10_000 if row.coding == "bcd" else row.range
    return [{row.key: share * most * row.key_units} for share in (0.15, 0.9)]


@procedure("A unit with other settings, in the air and on the ground", "unit.settings", "frame.a*")
def settings(basis: Basis) -> Iterator[Scenario]:
    unit: dict[str, Setting] = {
        **{"address": "A5C30F", "category": "B4", "sil": 1, "sil_per_sample": True, "sda": 1},
        **{"nic_baro": False, "single_antenna": False, "length_m": 38, "width_m": 36},
        **{"antenna_right_m": -2, "antenna_aft_m": 12},
    }
    yield basis.scenario(12, **unit, **FULLY_EQUIPPED).set(at=6, on_ground=True)
    # A unit that sends the same whatever it is told could have just those.
    usual = basis.scenario(6, **FULLY_EQUIPPED) if basis.profile.settings.stated else None
    yield usual or basis.scenario(
        6, sil=3, sda=2, nic_baro=True, single_antenna=True, **FULLY_EQUIPPED
    )


@procedure("Long and short frames, edge by edge", "pulse.*")
def pulses(basis: Basis) -> Iterator[Step]:
    # Runs of equal bits and of changing ones give every shape of pulse.
    loads = ("B8000000000000", "BFFFFFFFFFFFFF", "BAAAAAAAAAAAAA")
    yield Step(basis.scenario(4).load(*loads, at=0.5), needs_edges=True)
