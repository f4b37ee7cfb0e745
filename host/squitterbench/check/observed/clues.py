"""When, on the input's clock, a frame can have been sent: by its values, and by its position."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from squitterbench.check.expected import quality
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import Mask, Values
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.decode import Decoded, arinc, codes, cpr
from squitterbench.model.inputs import PARTS
from squitterbench.model.limits import COARSE_FIX_M, SECOND, TRAVEL_ERROR_US
from squitterbench.model.messages import CATALOGUE
from squitterbench.model.spans import Span, Spans

_MOST_CLUES = 300  # of each kind


class Clue(NamedTuple):
    time_us: int  # since the first frame
    spans: list[Span]  # when, on the input's clock, the frame can have been sent
    is_position: bool = False


def _near(step: float, turn: float = np.inf) -> Callable[[Values, Any], Mask]:
    def matches(values: Values, sent: float) -> Mask:
        off = np.abs(values - sent) % turn
        return np.asarray(np.minimum(off, turn - off) <= step)

    return matches


def _coded(code: Callable[[float], object]) -> Callable[[Values, Any], Mask]:
    def matches(values: Values, sent: object) -> Mask:
        return np.isin(values, [value for value in np.unique(values) if code(value) == sent])

    return matches


def _near_altitude(values: Values, sent_ft: float) -> Mask:
    return _near(13 if sent_ft <= codes.HIGHEST_FINE_FT else 50)(values, sent_ft)


def _near_speed(values: Values, sent_kt: float) -> Mask:
    return _near(1 if abs(sent_kt) < 1022 else 4)(values, sent_kt)


# A decoded field, the label behind it, and which of that label's values it can stand for.
_FIELDS = (
    ("altitude_ft", "altitude", _near_altitude),
    ("north_kt", "north", _near_speed),
    ("east_kt", "east", _near_speed),
    ("vertical_rate_fpm", "gnss_rate", _near(64)),
    ("track_deg", "track", _near(180 / 128, 360)),
    ("movement_kt", "movement", _coded(lambda kt: codes.movement_kt(codes.movement_code(kt)))),
    ("selected_altitude_ft", "selected_altitude", _near(32)),
    ("selected_heading_deg", "selected_heading", _near(360 / 512, 360)),
    ("nacp", "hfom", _coded(quality.nacp)),
    ("squawk", "mode_a", _coded(lambda word: f"{arinc.part(int(word), PARTS['squawk']):04o}")),
)
# Where several messages have a field, the catalogue's last is enough for a clue.
_MESSAGE_WITH = {fed.field: row.name for row in CATALOGUE.values() for fed in row.fields}


def _some(things: list[Any]) -> list[Any]:
    return things[:: len(things) // _MOST_CLUES + 1]


def value_clues(frames: list[Sent], inputs: Inputs, leeway: Leeway) -> Iterator[Clue]:
    """Only the first and the last frame with each value tell anything."""
    decoded = [(frame, Decoded(frame.data).values) for frame in frames if frame.me]
    for field, name, matches in _FIELDS:
        series = inputs[name]
        shown = [
            (values[field], frame.time_us)
            for frame, values in decoded
            if frame.message == _MESSAGE_WITH[field] and _is_from(values, field)
        ]
        runs = [list(run) for _, run in groupby(shown, lambda pair: pair[0])]
        for run in _some(runs) if len(series) else ():
            held = series.holding(matches(series.values, run[0][0]))
            spans = list(held.moved(-leeway.tolerance_us, leeway.latency_us))
            yield from (Clue(time_us, spans) for _, time_us in {run[0], run[-1]})


def _is_from(values: dict[str, Any], field: str) -> bool:
    """Whether a field holds a value of the input that it is compared with."""
    if values.get(field) is None or (field == "nacp" and not values[field]):
        return False
    return field != "vertical_rate_fpm" or values["vertical_rate_source"] == "GNSS"


def position_clues(frames: list[Sent], inputs: Inputs, leeway: Leeway) -> Iterator[Clue]:
    """The moments at which the input's track passes a frame's position.

    One CPR code fits a place in every zone, so it is measured from every fix at once. Where it lies
    within one step of a fix, its distance along that step gives the time.
    """
    times_us = inputs["position"].times_us
    latitudes, longitudes = inputs.latitudes_deg[:-1], inputs.longitudes_deg[:-1]
    shrink = np.cos(np.radians(latitudes)) * cpr.METRES_PER_DEGREE
    north_step_m = np.diff(inputs.latitudes_deg) * cpr.METRES_PER_DEGREE
    east_step_m = ((np.diff(inputs.longitudes_deg) + 180) % 360 - 180) * shrink
    step_m, step_us = np.hypot(north_step_m, east_step_m), np.diff(times_us)
    usable = (step_m > 0) & (step_us <= 1.5 * SECOND)
    zones = np.array([cpr.longitude_zones(degrees) for degrees in latitudes.tolist()])
    positions = [f for f in frames if f.message.endswith("position") and not f.cleared]
    for frame in _some(positions) if usable.any() else ():
        surface, odd = frame.message == "surface_position", frame.code("cpr_format")
        span_deg = 90 if surface else 360
        north_m = cpr.METRES_PER_DEGREE * _to_code_deg(
            latitudes, span_deg / (60 - odd), frame.code("cpr_latitude")
        )
        east_m = shrink * _to_code_deg(
            longitudes, span_deg / np.maximum(zones - odd, 1), frame.code("cpr_longitude")
        )
        blur_m = (1.5 if surface else 5) + (0 if leeway.profile.fine_position else COARSE_FIX_M)
        spans = []
        for at in np.flatnonzero(np.hypot(north_m, east_m) <= step_m + blur_m).tolist():
            if not usable[at]:  # standing still, or in an outage: any moment of this step
                middle_us, blur_us = times_us[at] + step_us[at] / 2, step_us[at] / 2
            else:
                product = north_m[at] * north_step_m[at] + east_m[at] * east_step_m[at]
                along_m = product / step_m[at]
                middle_us = times_us[at] + along_m / step_m[at] * step_us[at]
                blur_us = blur_m / step_m[at] * step_us[at]
            reach_us = blur_us + TRAVEL_ERROR_US + leeway.tolerance_us
            late_us = leeway.profile.register_load_us
            spans.append((int(middle_us - reach_us), int(middle_us + reach_us + late_us)))
        yield Clue(frame.time_us, list(Spans(spans)), True)


def _to_code_deg(degrees: Values, zone_deg: Any, code: int) -> Values:
    """From each of these angles to the nearest that has this CPR code."""
    return np.asarray(((code / cpr.STEPS - degrees / zone_deg + 0.5) % 1 - 0.5) * zone_deg)
