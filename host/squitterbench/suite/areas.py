"""Procedures for the movement-area map. The places come from the area, so any area will do."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from squitterbench.api import Scenario
from squitterbench.api.scenario import Setting
from squitterbench.model.limits import COARSE_FIX_M
from squitterbench.suite.procedure import Basis, Form, Step, procedure
from squitterbench.suite.readings import reads_standby

# A rectangle astride the 180° meridian. Its north edge is the equator.
APRON = Path(__file__).with_name("apron.geojson")
# Far north, with slanting sides, a notch, a hole and a centre line.
_AIRFIELD = Path(__file__).with_name("airfield.geojson")
_M_PER_DEGREE_NORTH = 110_574.3
_EXACT: dict[str, Setting] = {"accuracy_m": "absent", "integrity_m": "absent"}
_SETTLED_S = 4.6  # the unit has 4 s to fall silent
_RESUMED_S = 1.5  # and 1 s to resume
_GLIMPSE_S = 0.4  # one fix that is wrongly taken for inside ends the silence for 3 s
_CLEAR_M = 0.6  # of the band in which a unit may send or not
_FAR_DEG = (0.05, 0.7, 9, 23, 50)  # where small integers overflow


class _Doubt(NamedTuple):
    """What the receiver says of its position, and how far that moves the edge out."""

    keys: dict[str, Setting]
    metres: float = 0


_NO_DOUBT = _Doubt(_EXACT)
_BY_ACCURACY = _Doubt({"accuracy_m": 40, "integrity_m": 150}, 40)
_BY_INTEGRITY = _Doubt(_EXACT | {"integrity_m": 60}, 60)


class _Round:
    """A vehicle that is put down at one place after another, all round its area."""

    def __init__(self, basis: Basis, path: Path, doubt: _Doubt) -> None:
        from squitterbench.model.area import read_area  # the geometry loads slowly

        settings = basis.profile.settings
        self._basis, self._area = basis, read_area(path)
        self._keys = {"device": "vehicle", "area": path, "groundspeed_kt": 0, **doubt.keys}
        self._inside_m = settings.area_buffer_m + doubt.metres - _CLEAR_M
        band_m = (settings.area_tolerance_m or 1) + 0.03 * doubt.metres
        band_m += 0 if basis.profile.fine_position else COARSE_FIX_M
        self._outside_m = settings.area_buffer_m + doubt.metres + band_m + _CLEAR_M
        self._settled_s = _SETTLED_S + basis.tick_s + basis.profile.register_load_us / 1e6
        self._stays: list[tuple[float, float, float]] = []  # seconds, latitude, longitude

    def inside(self, count: int) -> "_Round":
        """Each place needs time, since a unit that has it wrong sends for 3 s all the same."""
        places = self._area.places_around(self._inside_m, count)
        self._stays += [(self._settled_s, *place) for place in places]
        return self

    def outside(self, count: int) -> "_Round":
        first, *others = self._area.places_around(self._outside_m, count)
        latitude, longitude = first
        towards_equator = -1 if latitude > 0 else 1
        for off_deg in _FAR_DEG:
            others += [(latitude + towards_equator * off_deg, longitude)]
            others += [(latitude, (longitude + off_deg + 180) % 360 - 180)]
        self._stays += [(self._settled_s, *first), *((_GLIMPSE_S, *place) for place in others)]
        return self

    def step(self, form: Form) -> Step:
        """It ends on the area itself, or a wrong silence would look like a capture cut short."""
        self._stays += [(_RESUMED_S, *place) for place in self._area.places_around(0, 1)]
        scenario, at_s = self._basis.scenario(sum(s for s, *_ in self._stays), **self._keys), 0.0
        for stay_s, latitude, longitude in self._stays:
            scenario.set(at=round(at_s, 3), latitude=latitude, longitude=longitude)
            at_s += stay_s
        return Step(scenario, form=form)


@procedure(
    "A vehicle stands all round the edge of its area, on either side of it, and far away",
    *("map.silence", "map.inside"),
)
def edge(basis: Basis) -> Iterator[Step]:
    if not find_spec("shapely"):  # as in a browser
        return
    own = basis.profile.settings.area
    path = own or _AIRFIELD
    yield _Round(basis, path, _BY_ACCURACY).outside(12).inside(3).step(Form.QUICK)
    for doubt, count in ((_NO_DOUBT, 60), (_BY_ACCURACY, 8), (_BY_INTEGRITY, 8)):
        yield _Round(basis, path, doubt).outside(5 * count).inside(count).step(Form.LONG)
    if not own:
        yield _Round(basis, APRON, _NO_DOUBT).outside(24).inside(8).step(Form.LONG)


@procedure(
    "A vehicle leaves its area and returns, parks at its edge, and loses its position",
    *("map.*", "standby.source"),
)
def area(basis: Basis) -> Iterator[Step]:
    def north_deg(beyond_buffer_m: float) -> float:
        return (basis.profile.settings.area_buffer_m + beyond_buffer_m) / _M_PER_DEGREE_NORTH

    def vehicle(duration_s: float, **keys: Setting) -> Scenario:
        start: dict[str, Setting] = {"latitude": north_deg(-30), "longitude": 179.9999}
        return basis.scenario(duration_s, device="vehicle", area=APRON, **start | keys)

    drive = vehicle(40, groundspeed_kt=20, track_deg=10, **_EXACT)
    yield Step(drive.set(at=12, track_deg=170), reads_standby)

    parking = vehicle(24, groundspeed_kt=0, **_EXACT)
    for number, beyond_m in enumerate((1.6, -0.6, 17), start=1):  # once back, it counts as parked
        parking.set(at=number * 6, latitude=north_deg(beyond_m))
    yield Step(parking, partial(reads_standby, sources=["map"]))

    unsure = vehicle(44, groundspeed_kt=0, latitude=north_deg(40), accuracy_m=50)
    unsure.set(at=8, accuracy_m=5).fail("position", at=16).restore("position", at=28)
    yield Step(unsure.set(at=36, latitude=north_deg(-30)), reads_standby, form=Form.LONG)

    lost = vehicle(12, latitude=north_deg(500), groundspeed_kt=0).fail("position", at=0)
    yield Step(lost, reads_standby)

    # The accuracy ends, and a minute later the integrity limit that took its place.
    fading = vehicle(140, groundspeed_kt=0, latitude=north_deg(40), accuracy_m=5, integrity_m=60)
    yield Step(fading.fail("accuracy", at=2).fail("integrity", at=70), form=Form.LONG)

    # Without its fine words a fix is known only roughly, and counts as inside if it could be.
    rough = vehicle(100, groundspeed_kt=0, **_EXACT).fail("gnss:120", "gnss:121", at=0)
    for number in range(16):
        beyond_m = -0.6 - 1.3 * number if number % 2 else 60
        rough.set(at=number * 6, latitude=north_deg(beyond_m))
    yield Step(rough, form=Form.LONG)
