"""What all track readers share: from fixes as a file has them to a checked track."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from geographiclib.geodesic import Geodesic

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell
from squitterbench.formats.options import ReadOptions
from squitterbench.formats.times import DAY_US, Timeline
from squitterbench.formats.tracks.columns import KNOTS_PER_M_S
from squitterbench.formats.tracks.motion import is_course_sound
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
_UNSET_CLOCK_US = 600_000_000
_MOST_BEFORE_A_FIX = 100_000
_SAMPLE = 2_000
_SETTLED = 5  # after so many points, one that is out of order is the exception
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
    gaps = outages = longest_us = 0
    for line, point in _without_stray_times(_with_its_clock_set(fixes, path), path):
        if options.spliced and last and point.time_us + shift_us < timeline.last_us:
            shift_us = timeline.last_us + _SPLICE_US - point.time_us
        try:
            check_ranges(point)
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
        gap_us = point.time_us - last.time_us if last else 0
        gaps += gap_us > 0
        if gap_us > max(_OUTAGE_US, options.bridge_gaps_s * 1e6):
            outages, longest_us = outages + 1, max(longest_us, gap_us)
        elif last and gap_us > _OUTAGE_US:
            yield from _bridge(last, point)
        yield point
        last = point
    if last is None:
        raise InputError("the track has no points", path)
    if outages:
        limit_s, longest_s = (
            max(_OUTAGE_US / 1e6, options.bridge_gaps_s),
            math.ceil(longest_us / 1e6),
        )
        notice(
            f"{outages:,} of {gaps:,} gaps exceed {limit_s:g} s, the longest {longest_s:,} s, and "
            f"become outages; --bridge-gaps {longest_s} fills them in",
            path,
        )
    if has_gps_altitude and not has_pressure_altitude:
        notice("has GPS altitude but no pressure altitude; see --gps-as-pressure-altitude", path)


class Untimed:
    """Points with no time cannot be flown, and are left out if others can."""

    def __init__(self, path: Path) -> None:
        self._path, self._first_line, self._count = path, 0, 0

    def add(self, line: int) -> None:
        self._first_line, self._count = self._first_line or line, self._count + 1

    def mention(self, has_others: bool, cause: str) -> None:
        if self._count and not has_others:
            raise InputError(cause, self._path, self._first_line)
        if self._count:
            cause = f"a point has no time; {self._count:,} in all, which are left out"
            notice(cause, self._path, self._first_line)


def _with_its_clock_set(fixes: Iterable[Fix], path: Path) -> Iterator[Fix]:
    """Until a receiver has a fix, its time may be anything."""
    remaining = iter(fixes)
    before: list[Fix] = []
    dropped = 0
    for fix in islice(remaining, _MOST_BEFORE_A_FIX):
        step_us = fix.point.time_us - before[-1].point.time_us if before else 0
        has_altitude = any(each.point.altitude_ft is not None for each in before[-1:])
        if not 0 <= step_us <= (DAY_US if has_altitude else _UNSET_CLOCK_US):
            dropped, before = dropped + len(before), []
        before.append(fix)
        if fix.point.latitude is not None:
            break
    if dropped:
        cause = f"the receiver's clock was not set, so {dropped:,} void fixes before are left out"
        notice(cause, path, before[0].line)
    return chain(before, remaining)


def _without_stray_times(fixes: Iterator[Fix], path: Path) -> Iterator[Fix]:
    """Leaves out a lone point whose time does not lie between those of its neighbours."""
    before_us, held, strays, first_line = 0, next(fixes, None), 0, 0
    for count, fix in enumerate(fixes):
        assert held
        if (
            count >= _SETTLED
            and before_us <= fix.point.time_us
            and not (before_us <= held.point.time_us <= fix.point.time_us)
        ):
            strays, first_line = strays + 1, first_line or held.line
        else:
            before_us = held.point.time_us
            yield held
        held = fix
    if held:
        yield held
    if strays:
        notice(f"a time is out of order; points left out: {strays:,} in all", path, first_line)


def completed(
    fixes: Iterable[Fix], path: Path, leg_us: int = 1, *, with_speed: bool = True
) -> Iterator[Fix]:
    """Works out a speed or course that the file does not record, from the leg before each fix."""
    remaining = map(_void_at_zero, fixes) if with_speed else iter(fixes)
    first: list[Fix] = []
    located: list[TrackPoint] = []
    for fix in islice(remaining, _MOST_BEFORE_A_FIX):
        first.append(fix)
        located += [fix.point] * (fix.point.latitude is not None)
        if len(located) == _SAMPLE:
            break
    has_speed = any(point.groundspeed_kt is not None for point in located)
    has_course = any(point.track_deg is not None for point in located)
    whole: Iterator[Fix] = chain(first, remaining)
    if not is_course_sound(located, path, is_replaced=with_speed) and with_speed:
        whole = (Fix(line, point._replace(track_deg=None)) for line, point in whole)
        has_course = False
    yield from (
        _with_velocity(whole, leg_us) if (not has_course if has_speed else with_speed) else whole
    )


def _void_at_zero(fix: Fix) -> Fix:
    """Loggers write 0, 0 for no position."""
    line, point = fix
    if point.latitude == point.longitude == 0:
        return Fix(
            line,
            TrackPoint(point.time_us, altitude_ft=point.altitude_ft, on_ground=point.on_ground),
        )
    return fix


def _with_velocity(fixes: Iterable[Fix], shortest_us: int) -> Iterator[Fix]:
    recent: deque[TrackPoint] = deque()
    speed_kt = course_deg = None
    for line, point in fixes:
        step_us = point.time_us - recent[-1].time_us if recent else -1
        if point.latitude is None or point.longitude is None or step_us < 0:
            recent.clear()
            speed_kt = course_deg = None
        if step_us and point.latitude is not None and point.longitude is not None:
            # A repeated time keeps the velocity it had.
            recent.append(point)
            while len(recent) > 2 and point.time_us - recent[1].time_us >= shortest_us:
                recent.popleft()
            start, speed_kt, course_deg = recent[0], None, None
            if (leg_us := point.time_us - start.time_us) > shortest_us // 2:
                leg = Geodesic.WGS84.Inverse(
                    start.latitude, start.longitude, point.latitude, point.longitude
                )
                leg_kt = leg["s12"] / leg_us * 1e6 * KNOTS_PER_M_S
                if leg_kt <= _RANGES["groundspeed_kt"][1]:  # faster is a jump, not a movement
                    speed_kt, course_deg = leg_kt, leg["azi2"] % 360 if leg["s12"] else None
        yield Fix(
            line,
            point._replace(
                groundspeed_kt=speed_kt if point.groundspeed_kt is None else point.groundspeed_kt,
                track_deg=course_deg if point.track_deg is None else point.track_deg,
            ),
        )


def check_ranges(point: TrackPoint) -> None:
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
