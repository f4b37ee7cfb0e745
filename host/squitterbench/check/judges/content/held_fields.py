"""The fields that the slow messages hold, and what each input looks like in them."""

from collections.abc import Callable

from squitterbench.check.expected import quality
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.timeline import Sent
from squitterbench.decode import codes

_HPA_PER_INHG = 33.8639
BARO_HPA = (800, 1208)
CATEGORIES: dict[str, tuple[str, Callable[[float], int]]] = {
    "hfom": ("NACp", quality.nacp),
    "velocity_fom": ("NACv", quality.nacv),
    "vfom": ("GVA", quality.gva),
}
# The field that each input feeds: in target state, aircraft status, and operational
# status in the air and on the surface.
_FIELDS = {
    "target_state": {
        "selected_altitude": "selected_altitude_ft",
        "selected_heading": "heading_valid",
        "baro_setting": "baro_setting_hpa",
        "hfom": "nacp",
    },
    "aircraft_status": {"mode_a": "squawk"},
    "airborne": {"hfom": "nacp", "vfom": "gva"},
    "surface": {"hfom": "nacp", "velocity_fom": "nacv"},
}


def held_code(name: str, frame: Sent) -> int | None:
    """Of the field that an input feeds; ``None`` if this frame has no such field."""
    surface = frame.message == "operational_status" and frame.code("subtype") == 1
    if name == "integrity":
        return frame.code("nic_a") or frame.code("nic_c") * surface
    place = _FIELDS.get(frame.message, _FIELDS["surface" if surface else "airborne"]).get(name)
    if name == "mode_a":
        return frame.code("squawk") or frame.code("emergency")
    return frame.code(place) if place else None


def shows(name: str, frame: Sent, held: list[float], expected: Expectation) -> bool:
    """Whether each of the ``held`` values has a code other than that for "no data"."""
    if name in CATEGORIES:
        return all(map(CATEGORIES[name][1], held))
    if name == "integrity":
        by_height = may_be_by_height(frame, expected)
        return not by_height and all(any(supplements_for(nm, frame)) for nm in held)
    if name == "baro_setting":
        return all(map(has_a_code, baro_hpa(expected, frame.time_us)))
    return name != "mode_a" or all(expected.alerts.code.held(frame.time_us))


def supplements_for(radius_nm: float, frame: Sent) -> tuple[int, int]:
    surface = frame.code("subtype") == 1
    table = codes.SURFACE_INTEGRITY if surface else codes.BARO_INTEGRITY
    _, nic_a, other = quality.integrity(radius_nm, table)
    return nic_a, other * surface


def may_be_by_height(frame: Sent, expected: Expectation) -> bool:
    no_altitude = expected.until_cleared("altitude", "altitude").may_lack
    return frame.code("subtype") != 1 and frame.time_us in no_altitude


def baro_hpa(expected: Expectation, time_us: int) -> list[float]:
    hpa, inhg = (expected.reading(name, None).held(time_us) for name in ("baro_hpa", "baro_inhg"))
    return hpa + [inches * _HPA_PER_INHG for inches in inhg]


def has_a_code(hpa: float) -> bool:
    return BARO_HPA[0] <= hpa <= BARO_HPA[1]
