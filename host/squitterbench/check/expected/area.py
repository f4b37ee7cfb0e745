"""The movement area: where a vehicle must send, and where it must not."""

from functools import reduce
from math import cos, hypot, remainder, tau
from operator import and_
from typing import NamedTuple

import numpy as np

from squitterbench.check.expected.inputs import Hearings, Inputs
from squitterbench.check.expected.quality import FOOT_M, NM_M
from squitterbench.check.expected.series import Mask, Series, Times, Values
from squitterbench.check.leeway import Leeway
from squitterbench.files.errors import InputError
from squitterbench.model.limits import COARSE_FIX_M, MAP_RESUME_US, MAP_SILENT_US, SECOND
from squitterbench.model.settings import Settings
from squitterbench.model.spans import ALWAYS, NEVER, Bounds, Spans

_POSITION_STALE_US = 2 * SECOND
_UNCERTAINTY_STALE_US = 60 * SECOND
_EDGE_M = 1
_PARKED_M = 15
_SOONEST_SILENT_US = 2 * SECOND
_EARTH_M = 6_371_000
_UNCERTAINTY_SHARE = 1.03  # a unit may round it up


class Fence(NamedTuple):
    """Between ``inside`` and ``outside`` lies the edge, where a unit may send or not."""

    inside: Spans = ALWAYS  # or with no position, which counts the same
    outside: Spans = NEVER
    silence: Bounds = Bounds()


def fence_of(hearings: Hearings, settings: Settings, leeway: Leeway) -> Fence:
    tolerance_us = leeway.timer_us + leeway.profile.register_load_us
    fences = (_fence(inputs, settings, tolerance_us) for inputs in hearings.by_place)
    insides, outsides, silences = zip(*fences, strict=True)
    return Fence(reduce(and_, insides), reduce(and_, outsides), Bounds.either(silences))


def _fence(inputs: Inputs, settings: Settings, tolerance_us: int) -> Fence:
    """A vehicle is surely inside while its distance from the area is within the least uncertainty
    that a unit may assume, and surely outside beyond the greatest.
    """
    if settings.area and settings.device != "vehicle":
        raise InputError("only a vehicle has a movement area; add --device vehicle")
    if settings.area is None or not len(fixes := inputs["position"]):
        return Fence()
    from squitterbench.model.area import read_area  # the geometry loads slowly

    distances_m = read_area(settings.area).distance_m(inputs.latitudes_deg, inputs.longitudes_deg)
    moments = _moments(inputs, tolerance_us)
    latest = np.searchsorted(fixes.times_us, moments.times_us, "right") - 1
    beyond_m = distances_m[latest] - settings.area_buffer_ft * FOOT_M
    # A unit may weigh each fix once, against the uncertainty that it knew just then.
    uncertainties_m = [
        _uncertainty_m(inputs, times_us, _UNCERTAINTY_STALE_US + slack_us)
        for times_us in (moments.times_us, fixes.times_us[latest])
        for slack_us in (-tolerance_us, tolerance_us)
    ]
    widest_m = np.max(uncertainties_m, axis=0) * _UNCERTAINTY_SHARE
    is_inside = beyond_m <= np.min(uncertainties_m, axis=0)
    inside = moments.holding(is_inside)
    rough = (inputs.coarse_fixes | inputs.ragged_fixes)[latest]
    edge_m = settings.area_tolerance_m or _EDGE_M
    past_edge_m = beyond_m - widest_m - edge_m - np.where(rough, COARSE_FIX_M, 0)
    places = np.radians(np.column_stack((inputs.latitudes_deg, inputs.longitudes_deg)))[latest]
    parked = _may_be_parked(moments.times_us, places, is_inside, past_edge_m, tolerance_us)
    outside = moments.holding(past_edge_m > np.where(parked, _PARKED_M, 0))
    inside |= fixes.lacking(_POSITION_STALE_US + tolerance_us + 1).moved(-tolerance_us - 1, 0)
    outside -= fixes.lacking(_POSITION_STALE_US - tolerance_us)
    silence = Bounds(
        (~inside).moved(-tolerance_us, MAP_RESUME_US + tolerance_us),
        outside.moved(MAP_SILENT_US + tolerance_us, -tolerance_us),
    )
    return Fence(inside, outside, silence)


def _may_be_parked(
    times_us: Times, places: Values, is_inside: Mask, past_edge_m: Values, tolerance_us: int
) -> Mask:
    """While a vehicle stays where it may have come out of standby, it may go on sending."""
    parked = np.zeros(len(times_us), bool)
    back_at: list[float] | None = None
    left_us: int | None = 0
    rows = zip(times_us.tolist(), places.tolist(), is_inside, past_edge_m, strict=True)
    for at, (time_us, (north, east), surely_inside, past_m) in enumerate(rows):
        was_silent = left_us is not None and time_us - left_us > _SOONEST_SILENT_US - tolerance_us
        if past_m <= 0 and was_silent:
            back_at = [north, east]
        elif back_at:
            across = remainder(east - back_at[1], tau) * cos(north)
            if hypot(north - back_at[0], across) * _EARTH_M >= 3 * _PARKED_M:
                back_at = None
        if surely_inside:
            left_us = None
        elif left_us is None:
            left_us = time_us
        parked[at] = back_at is not None
    return parked


def _moments(inputs: Inputs, tolerance_us: int) -> Series:
    """From the first fix on, whenever the position or its uncertainty may change."""
    times_us = [inputs["position"].times_us]
    for series in (inputs["hfom"], inputs["integrity"]):
        times_us.append(series.times_us)
        for slack_us in (-tolerance_us, tolerance_us):
            lapses = series.timed_out(_UNCERTAINTY_STALE_US + slack_us)
            times_us.append(np.array([start_us for start_us, _ in lapses], np.int64))
    merged_us = np.unique(np.concatenate(times_us))
    return Series(merged_us[merged_us >= times_us[0][0]])


def _uncertainty_m(inputs: Inputs, times_us: Times, stale_us: int) -> Values:
    """The figure of merit, or else the integrity limit, or else none."""
    metres = np.zeros(len(times_us))
    for series in filter(len, (inputs["integrity"], inputs["hfom"])):
        latest = np.searchsorted(series.times_us, times_us, "right") - 1
        fresh = (latest >= 0) & (times_us - series.times_us[latest] < stale_us)
        metres[fresh] = series.values[latest[fresh]] * NM_M
    return metres
