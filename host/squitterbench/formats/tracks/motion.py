"""Whether a track's speed and course agree with how its positions move."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from squitterbench.files.notices import notice
from squitterbench.formats.tracks.columns import KNOTS_PER_M_S
from squitterbench.model.trackpoint import TrackPoint

_METRES_PER_DEGREE = 111_200
_SHORTEST_LEG_M = 30  # well beyond the wandering of a receiver that stands still
_LONGEST_LEG_US = 15_000_000
_ENOUGH_LEGS = 10
_WRONG_COURSE_DEG = 30
_WRONG_SPEED = 1.5  # knots and km/h differ by more


def is_course_sound(points: list[TrackPoint], path: Path, *, is_replaced: bool) -> bool:
    """A note tells of a speed or a course that is not."""
    errors_deg, ratios = [], []
    for point, speed_kt, course_deg in _legs(points):
        if point.track_deg is not None:
            errors_deg.append(abs((point.track_deg - course_deg + 180) % 360 - 180))
        if point.groundspeed_kt:
            ratios.append(point.groundspeed_kt / speed_kt)
    if len(ratios) >= _ENOUGH_LEGS and not 1 / _WRONG_SPEED < median(ratios) < _WRONG_SPEED:
        cause = f"its speed is {median(ratios):.3g} times that of its positions"
        notice(f"{cause}; if speed or time has another unit, --column says so", path)
    if len(errors_deg) < _ENOUGH_LEGS or median(errors_deg) < _WRONG_COURSE_DEG:
        return True
    cause = f"its course is {median(errors_deg):.0f} degrees off the way that its positions move"
    notice(f"{cause}, so it is worked out from them" if is_replaced else cause, path)
    return False


def _legs(points: list[TrackPoint]) -> Iterator[tuple[TrackPoint, float, float]]:
    """The end, speed and course of each short stretch of real movement."""
    start = None
    for point in points:
        if point.latitude is None or point.longitude is None or abs(point.latitude) > 90:
            continue
        if start is None or not 0 <= point.time_us - start[0] <= _LONGEST_LEG_US:
            start = point.time_us, point.latitude, point.longitude
        north_m = (point.latitude - start[1]) * _METRES_PER_DEGREE
        east_deg = (point.longitude - start[2] + 180) % 360 - 180
        east_m = east_deg * _METRES_PER_DEGREE * math.cos(math.radians(point.latitude))
        length_m, leg_s = math.hypot(north_m, east_m), (point.time_us - start[0]) / 1e6
        if length_m >= _SHORTEST_LEG_M and leg_s >= 1:
            course_deg = math.degrees(math.atan2(east_m, north_m))
            yield point, length_m / leg_s * KNOTS_PER_M_S, course_deg
            start = point.time_us, point.latitude, point.longitude
