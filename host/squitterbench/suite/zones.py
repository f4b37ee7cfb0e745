"""Procedures for the places at which the compact position coding changes."""

from collections.abc import Iterator, Sequence
from math import acos, cos, degrees, pi, sqrt

from squitterbench.api import Scenario
from squitterbench.suite.procedure import Basis, Form, Step, procedure

# Beyond each of these latitudes there is one longitude zone fewer.
EDGES_DEG = [
    degrees(acos(sqrt((1 - cos(pi / 30)) / (1 - cos(2 * pi / zones)))))
    for zones in range(59, 1, -1)
]
_HOLD_S = 1.6  # for an even and an odd frame, after the 0.2 s that a new value may take
_CLEAR_DEG = 0.0003  # 33 m: clear of the edge, even without the fine words
_HAIR_DEG = 0.00001  # 1 m: rounding may take it over the edge, and the zone count must follow

Place = tuple[float, float]


def _visit(basis: Basis, places: Sequence[Place], *, on_ground: bool) -> Scenario:
    inputs = ("position", "air_ground", *(["movement"] if on_ground else []))
    scenario = basis.scenario(len(places) * _HOLD_S, inputs, groundspeed_kt=0, on_ground=on_ground)
    for number, (north, east) in enumerate(places):
        scenario.set(at=round(number * _HOLD_S, 3), latitude=north, longitude=east)
    return scenario


def _about(edges_deg: Sequence[float], off_deg: float, sign: int) -> list[Place]:
    """Far to the east or west, where a wrong count of zones moves the position most."""
    return [
        (round(sign * (edge + side * off_deg), 7), round(side * (100 + edge * 0.777), 4))
        for edge in edges_deg
        for side in (-1, 1)
    ]


def _corners() -> list[Place]:
    """Just short of the next zone, where the coded value rounds up to zero."""
    sizes_deg = (360 / 60, 360 / 59)
    return [
        (round(sign * size - _HAIR_DEG / 4, 7), round(sign * 20 * 360 / zones - _HAIR_DEG / 4, 7))
        for size, zones in zip(sizes_deg, (59, 58), strict=True)
        for sign in (1, -1)
    ] + [(0, 0), (0, 180), (0, -180), (90, 0), (-90, 0)]


@procedure("Both sides of every zone edge, in both hemispheres", "airborne_position.content")
def zones(basis: Basis) -> Iterator[Step]:
    both = [*_about(EDGES_DEG, _CLEAR_DEG, 1), *_about(EDGES_DEG, _CLEAR_DEG, -1)]
    close = [*_about(EDGES_DEG[::4], _HAIR_DEG, 1), *_about(EDGES_DEG[2::4], _HAIR_DEG, -1)]
    yield Step(_visit(basis, [*both, *close, *_corners()], on_ground=False), form=Form.LONG)
    rolling = [*_about(EDGES_DEG[::2], _CLEAR_DEG, 1), *_about(EDGES_DEG[1::2], _CLEAR_DEG, -1)]
    yield Step(_visit(basis, [*rolling, *_corners()], on_ground=True), form=Form.LONG)


@procedure(
    "Crossing the equator, 0° and 180° both ways, between fixes that are a second apart",
    "airborne_position.content",
)
def crossings(basis: Basis) -> Iterator[Step]:
    each_s = 4
    for knots, on_ground in ((900, False), (90, True)):
        off_deg = knots / 60 / 3600 * 2.05 / sqrt(2)  # so that it crosses just after a fix
        legs = [(meridian, way) for meridian in (0, 180) for way in (1, -1)]
        scenario = basis.scenario(len(legs) * each_s, groundspeed_kt=knots, on_ground=on_ground)
        scenario.send("gnss", every=1)
        for number, (meridian, way) in enumerate(legs):
            scenario.set(
                at=number * each_s,
                latitude=round(-way * off_deg, 7),
                longitude=round((meridian - way * off_deg + 180) % 360 - 180, 7),
                track_deg=45 if way > 0 else 225,
            )
        yield Step(scenario, form=Form.LONG)
