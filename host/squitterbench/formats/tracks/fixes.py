"""What all track readers share: from fixes as a file has them to a checked track."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.times import Timeline
from squitterbench.formats.tracks.columns import KNOTS_PER_M_S
from squitterbench.model.trackpoint import TrackPoint

_RANGES = {  # what the bus can carry
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "altitude_ft": (-131_071, 131_071),
    "gnss_height_ft": (-131_071, 131_071),
    "gnss_altitude_ft": (-131_071, 131_071),
    "groundspeed_kt": (0, 4095),
    "track_deg": (-360, 360),
    "vertical_rate_fpm": (-32_767, 32_767),
}
_OUTAGE_US = 15_000_000
_SPLICE_US = 1_000_000
_BACKWARDS_ADVICE = "sort or split the file, or pass --spliced to play its pieces in turn"


class Fix(NamedTuple):
    line: int
    point: TrackPoint  # on the file's own clock


def track_from(fixes: Iterable[Fix], path: Path, options: ReadOptions) -> Iterator[TrackPoint]:
    timeline = Timeline(_BACKWARDS_ADVICE)
    shift_us = 0
    last: TrackPoint | None = None
    has_gps_altitude = has_pressure_altitude = False
    for line, point in fixes:
        if options.spliced and last and point.time_us + shift_us < timeline.last_us:
            shift_us = timeline.last_us + _SPLICE_US - point.time_us
        try:
            _check_ranges(point)
            point = point._replace(time_us=timeline.admit(point.time_us + shift_us))
        except BadCell as error:
            raise InputError(str(error), path, line) from None
        if point.longitude is not None and point.longitude > 180:
            point = point._replace(longitude=point.longitude - 360)
        gps_ft = point.gnss_height_ft if point.gnss_altitude_ft is None else point.gnss_altitude_ft
        if options.gps_as_pressure_altitude and point.altitude_ft is None:
            point = point._replace(altitude_ft=gps_ft)
        has_gps_altitude |= gps_ft is not None
        has_pressure_altitude |= point.altitude_ft is not None
        if last and _OUTAGE_US < point.time_us - last.time_us <= options.bridge_gaps_s * 1e6:
            yield from _bridge(last, point)
        yield point
        last = point
    if last is None:
        raise InputError("the track has no points", path)
    if has_gps_altitude and not has_pressure_altitude:
        notice("has GPS altitude but no pressure altitude; see --gps-as-pressure-altitude", path)


def with_velocity(fixes: Iterable[Fix]) -> Iterator[Fix]:
    """For a file that records no speed: each fix gets the velocity of the leg that led to it."""
    from pyproj import Geod

    earth = Geod(ellps="WGS84")
    start: TrackPoint | None = None
    speed_kt = course_deg = None
    for line, point in fixes:
        leg_us = point.time_us - start.time_us if start else -1
        if point.latitude is None or point.longitude is None:
            start = speed_kt = course_deg = None
        elif leg_us:  # a repeated time keeps the velocity it had
            speed_kt = course_deg = None
            if start and leg_us > 0:
                _, back_deg, metres = earth.inv(
                    start.longitude, start.latitude, point.longitude, point.latitude
                )
                leg_kt = metres / leg_us * 1e6 * KNOTS_PER_M_S
                if leg_kt <= _RANGES["groundspeed_kt"][1]:  # faster is a jump, not a movement
                    speed_kt, course_deg = leg_kt, (back_deg + 180) % 360 if metres else None
            start = point
        if point.groundspeed_kt is None:
            track_deg = course_deg if point.track_deg is None else point.track_deg
            point = point._replace(groundspeed_kt=speed_kt, track_deg=track_deg)
        yield Fix(line, point)


def _check_ranges(point: TrackPoint) -> None:
    for name, (lowest, highest) in _RANGES.items():
        value = getattr(point, name)
        if value is not None and not lowest <= value <= highest:
            raise BadCell(f"{name} {value:.10g} is outside {lowest} to {highest}")


def _bridge(start: TrackPoint, end: TrackPoint) -> Iterator[TrackPoint]:
    """Enough points between two for the gap not to count as an outage."""
    gap_us = end.time_us - start.time_us
    steps = gap_us // _OUTAGE_US + 1
    for step in range(1, steps):
        values = {
            name: _between(name, getattr(start, name), getattr(end, name), step / steps)
            for name in _RANGES
        }
        time_us = start.time_us + gap_us * step // steps
        yield TrackPoint(time_us, **values, on_ground=start.on_ground)


def _between(name: str, start: float | None, end: float | None, share: float) -> float | None:
    if start is None or end is None:
        return None
    if name not in ("longitude", "track_deg"):
        return start + (end - start) * share
    angle = (start + ((end - start + 180) % 360 - 180) * share) % 360  # the short way round
    return angle - 360 if name == "longitude" and angle > 180 else angle
