"""The fields that the slow messages hold, and what each input looks like in them.

A held value must be there until its input's stop age. After that, while another input sustains
the message, the rules allow the old value as well as "no data". A field that the rule file gives
a clear time of its own is left to the judge of clearing.
"""

from collections.abc import Callable

from squitterbench.check.expected import quality
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.timeline import Sent
from squitterbench.decode import arinc, codes
from squitterbench.decode.fields import fields_of
from squitterbench.decode.layouts import SURFACE_SUBTYPE
from squitterbench.model.inputs import PARTS
from squitterbench.model.messages import CATALOGUE, Fed
from squitterbench.model.spans import ALWAYS

_HPA_PER_INHG = 33.8639
BARO_HPA = (800, 1208)
CATEGORIES: dict[str, tuple[str, Callable[[float], int]]] = {
    "hfom": ("NACp", quality.nacp),
    "velocity_fom": ("NACv", quality.nacv),
    "vfom": ("GVA", quality.gva),
}
VOIDED_BY_A_FAULT = ("integrity", "hfom", "velocity_fom")  # of a satellite


class Source:
    """The input behind a field: the values it may stand for, and when it may read "no data"."""

    def __init__(self, message: str, fed: Fed, expected: Expectation) -> None:
        rules, key = expected.rules, f"{message}.{fed.held_as}"
        reading = expected.reading(fed.word, quality.held_us(rules, key) if fed.held_as else None)
        self.held, self.may_lack = reading.held, reading.may_lack
        if fed.input in VOIDED_BY_A_FAULT:
            self.may_lack |= expected.satellite_fault.may
        if key in rules.clear_ms:
            self.may_lack = ALWAYS
        elif not fed.held_as:  # no rule times it, so it may go as soon as its words do
            self.may_lack |= (~reading.series.arriving()).moved(0, expected.leeway.notice_us)


def _held(word: str, frame: Sent) -> list[Fed]:
    return [fed for fed in CATALOGUE[frame.message].fields if fed.held_as and fed.word == word]


def carries(name: str, frame: Sent) -> bool | None:
    """Whether a field that this input feeds has data; ``None`` if the frame has no such field."""
    shown = fields_of(frame.me)
    with_data = [shown[fed.field].has_data for fed in _held(name, frame) if fed.field in shown]
    return any(with_data) if with_data else None


def shows(name: str, frame: Sent, held: list[float], expected: Expectation) -> bool:
    """Whether each of the ``held`` values has a code other than that for "no data"."""
    if name in VOIDED_BY_A_FAULT and frame.time_us in expected.satellite_fault.may:
        return False
    if parts := [PARTS[fed.input] for fed in _held(name, frame) if fed.input in PARTS]:
        return all(any(arinc.part(int(word), part) for part in parts) for word in held)
    if name in CATEGORIES:
        return all(map(CATEGORIES[name][1], held))
    if name == "integrity":
        by_height = may_be_by_height(frame, expected)
        return not by_height and all(any(supplements_for(nm, frame)) for nm in held)
    if name == "baro_setting":
        return all(map(has_a_code, baro_hpa(expected, frame.time_us)))
    return name != "mode_a" or all(expected.alerts.code.held(frame.time_us))


def is_on_surface(status: Sent) -> bool:
    return status.code("subtype") == SURFACE_SUBTYPE


def supplements_for(radius_nm: float, status: Sent) -> tuple[int, int]:
    """A and C. In the air, the second supplement is B, which goes with the position instead."""
    if is_on_surface(status):
        return quality.integrity(radius_nm, codes.SURFACE_INTEGRITY)[1:]
    return quality.integrity(radius_nm, codes.BARO_INTEGRITY)[1], 0


def may_lack_supplements(status: Sent, expected: Expectation) -> bool:
    """They refine the position's TYPE, so they may fall back to 0 with it."""
    position = "surface_position" if is_on_surface(status) else "airborne_position"
    unknown = expected.until_cleared("integrity", position).may_lack
    return status.time_us in unknown or may_be_by_height(status, expected)


def may_be_by_height(status: Sent, expected: Expectation) -> bool:
    no_altitude = expected.until_cleared("altitude", "altitude").may_lack
    return not is_on_surface(status) and status.time_us in no_altitude


def baro_hpa(expected: Expectation, time_us: int) -> list[float]:
    hpa, inhg = (expected.reading(name, None).held(time_us) for name in ("baro_hpa", "baro_inhg"))
    return hpa + [inches * _HPA_PER_INHG for inches in inhg]


def has_a_code(hpa: float) -> bool:
    return BARO_HPA[0] <= hpa <= BARO_HPA[1]
