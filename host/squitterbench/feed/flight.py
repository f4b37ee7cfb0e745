"""Where the aircraft is at each moment: worked out from its speeds, or read from a track."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from squitterbench.feed.labels import NO_DATA, Values, is_still
from squitterbench.feed.values import ABSENT
from squitterbench.model.trackpoint import TrackPoint

OUTAGE_US = 15_000_000
FOREVER_US = 2**63

_EQUATOR_RADIUS_M = 6_378_137
_ECCENTRICITY_SQUARED = 0.00669437999014
_M_S_PER_KT = 1852 / 3600
_HEIGHTS = ("altitude_ft", "gnss_height_ft", "gnss_altitude_ft")
_QUALITY = ("integrity_m", "accuracy_m", "vertical_accuracy_m", "velocity_accuracy_m_s")


class Flight(ABC):
    """Time only moves forward. ``values`` and ``silent_buses`` describe the present moment."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.silent_buses: tuple[str, ...] = ()

    def set(self, changes: Values) -> None:
        for key, value in changes.items():
            if value == ABSENT:
                self.values.pop(key, None)
            else:
                self.values[key] = value

    @abstractmethod
    def move_to(self, time_us: int) -> None: ...

    def has_more(self) -> bool:
        """Whether a source that is silent now may yet speak."""
        return False

    def next_break_us(self, before_us: int) -> int:
        """The next moment, if any before this one, at which a source gives its first or last."""
        return FOREVER_US


class Reckoned(Flight):
    """Follows its own speed, track, turn rate and vertical rate over the WGS-84 ellipsoid."""

    def __init__(self, start: Values) -> None:
        super().__init__()
        self.set(start)
        self._time_us = 0

    def move_to(self, time_us: int) -> None:
        step_s, self._time_us = (time_us - self._time_us) / 1e6, time_us
        values = self.values
        climb_ft = (
            (values.get("vertical_rate_fpm") or values.get("baro_rate_fpm") or 0) * step_s / 60
        )
        for key in _HEIGHTS:
            if values.get(key) is not NO_DATA:
                values[key] += climb_ft
        if values.get("track_deg") is NO_DATA:
            return
        turn_deg = values.get("turn_rate_deg_s", 0) * step_s
        course = math.radians(values["track_deg"] + turn_deg / 2)
        values["track_deg"] = (values["track_deg"] + turn_deg) % 360
        if NO_DATA not in (values.get("latitude"), values.get("longitude")):
            metres = (values.get("groundspeed_kt") or 0) * _M_S_PER_KT * step_s
            self._travel(metres * math.cos(course), metres * math.sin(course))

    def _travel(self, north_m: float, east_m: float) -> None:
        values = self.values
        latitude = math.radians(values["latitude"])
        flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
        across_radius_m = _EQUATOR_RADIUS_M / math.sqrt(flattening)
        meridian_radius_m = across_radius_m * (1 - _ECCENTRICITY_SQUARED) / flattening
        values["latitude"] += math.degrees(north_m / meridian_radius_m)
        values["longitude"] += math.degrees(east_m / (across_radius_m * math.cos(latitude)))
        if abs(values["latitude"]) > 90:  # over a pole, and down the other side
            values["latitude"] = math.copysign(180, values["latitude"]) - values["latitude"]
            values["longitude"] += 180
            values["track_deg"] += 180
        values["longitude"] = (values["longitude"] + 180) % 360 - 180


class Recorded(Flight):
    """Interpolates a track. Whatever is ``set`` takes the place of the track's own column."""

    _MEASURED = TrackPoint._fields[1:-1]
    _ALWAYS_SENT = ("latitude", "longitude", "groundspeed_kt", "track_deg")

    def __init__(self, points: Iterator[TrackPoint], constants: Values) -> None:
        super().__init__()
        self._points = points
        self._before = next(points)
        self._ahead: list[TrackPoint] = []
        self._fixed: dict[str, Any] = {}
        self._columns = set(self._ALWAYS_SENT)  # those that have had a value so far
        self._on_ground = self._before.on_ground
        self.set(constants)

    def set(self, changes: Values) -> None:
        self._fixed.update(changes)
        super().set(changes)

    def move_to(self, time_us: int) -> None:
        while (after := self._peek(0)) and after.time_us <= time_us:
            self._before = self._ahead.pop(0)
            if after.on_ground is not None:
                self._on_ground = after.on_ground
        before, values = self._before, self.values
        if before.time_us == time_us:
            after = before
        if self._on_ground is not None:
            values["on_ground"] = self._on_ground
        if after is None or after.time_us - before.time_us > OUTAGE_US:
            self.silent_buses = ("gnss", "adc")
        else:
            self.silent_buses = ()
            self._interpolate(before, after, time_us)
        super().set(self._fixed)
        if values.get("latitude") is NO_DATA:  # a receiver without a fix vouches for nothing
            values.update({key: NO_DATA for key in _QUALITY if key in values})

    def has_more(self) -> bool:
        return self._peek(0) is not None

    def next_break_us(self, before_us: int) -> int:
        previous, index = self._before, 0
        while (point := self._peek(index)) and point.time_us < before_us:
            index += 1
            if _is_break(previous, point) or _is_break(point, self._peek(index)):
                return point.time_us
            previous = point
        return FOREVER_US

    def _peek(self, index: int) -> TrackPoint | None:
        if index == len(self._ahead) and (point := next(self._points, None)):
            self._ahead.append(point)
        return self._ahead[index] if index < len(self._ahead) else None

    def _interpolate(self, before: TrackPoint, after: TrackPoint, time_us: int) -> None:
        share = (time_us - before.time_us) / (after.time_us - before.time_us or 1)
        for key, start, end in zip(self._MEASURED, before[1:-1], after[1:-1], strict=True):
            if key == "track_deg":
                start, end = _courses(before, after)
            if start is None or end is None:
                if key in self._columns:
                    self.values[key] = NO_DATA
                continue
            self._columns.add(key)
            change = end - start
            if key in ("longitude", "track_deg"):
                change = (change + 180) % 360 - 180  # the short way round
            self.values[key] = start + change * share


def _courses(before: TrackPoint, after: TrackPoint) -> tuple[float | None, float | None]:
    """An aircraft that stands still has no course, so the leg to or from a stop has only one."""
    start, end = before.track_deg, after.track_deg
    if start is None and is_still(before.groundspeed_kt):
        start = end
    if end is None and is_still(after.groundspeed_kt):
        end = start
    return start, end


def _is_break(point: TrackPoint, following: TrackPoint | None) -> bool:
    if following is None or following.time_us - point.time_us > OUTAGE_US:
        return True
    return any(
        (one is None) != (other is None) for one, other in zip(point, following, strict=True)
    )
