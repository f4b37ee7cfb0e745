"""Reading an area from GeoJSON (RFC 7946), as QGIS and geojson.io save it."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.model.area.earth import WGS84, Points, unwrapped
from squitterbench.model.area.jsontext import read_objects
from squitterbench.model.area.shape import Area, Part

WIDEST_KM = 100
HIGHEST_LATITUDE = 85
MOST_FILE_VERTICES = 200_000

_WIDEST_LINE_M = 1_000
_WIDTH_UNITS = {"width_m": "m", "width_ft": "ft", "width": None}
_METRES_PER = {"m": 1.0, "ft": 0.3048}
_WIDTH = re.compile(r"(?P<number>[\d.,]+)\s*(?:(?P<m>m|metres?|meters?)|(?P<ft>ft|feet|'))?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2},\d{3}")
_WGS84_NAMES = re.compile(r"(crs:?84h?|\b4326|\b4979|wgs ?84)$", re.IGNORECASE)
_SAVE_AS_DEGREES = "save it in WGS 84 (EPSG:4326)"
_SWAPPED = "GeoJSON puts longitude first: are the two swapped?"


def read_area(path: Path) -> Area:
    reader = _Reader(path)
    try:
        for item in read_objects(path):
            reader.add(item, {})
    except RecursionError:
        raise InputError("is nested too deeply", path) from None
    return reader.area()


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._place: str | None = None
        self._features = self._vertices = self._skipped = 0
        self._first_longitude: float | None = None
        self._polygons: list[tuple[shapely.Polygon, str | None]] = []
        self._lines: dict[float, list[shapely.LineString]] = defaultdict(list)

    def add(self, item: Any, properties: dict[str, Any]) -> None:
        if not isinstance(item, dict) or not isinstance(item.get("type"), str):
            raise self._error('is not GeoJSON: an object with a "type" is expected')
        self._check_crs(item.get("crs"))
        if isinstance(item.get("properties"), dict):
            properties = item["properties"]
        kind = item["type"].strip().lower()
        match kind:
            case "featurecollection" | "geometrycollection":
                key = "features" if kind == "featurecollection" else "geometries"
                for member in self._list(item.get(key), f'"{key}"'):
                    self.add(member, properties)
            case "feature":
                self._add_feature(item, properties)
            case "polygon" | "multipolygon" | "linestring" | "multilinestring":
                given = self._list(item.get("coordinates"), '"coordinates"')
                add = self._add_polygon if kind.endswith("polygon") else self._add_line
                for coordinates in given if kind.startswith("multi") else [given]:
                    if self._list(coordinates, '"coordinates"'):
                        add(coordinates, properties)
                self._skipped += not given
            case "point" | "multipoint":
                self._skipped += 1
            case _:
                raise self._error(f"{item['type'][:40]!r} is no GeoJSON type; save it as GeoJSON")

    def area(self) -> Area:
        polygons = [polygon for polygon, _ in self._polygons]
        lines = [line for same_width in self._lines.values() for line in same_width]
        if not polygons and not lines:
            raise self._error("holds no polygon and no centre line")
        self._check_extent(*shapely.total_bounds([*polygons, *lines]))
        for polygon, place in self._polygons:
            if not polygon.is_valid:
                fault = re.sub(
                    r"\[(\S+) (\S+)\]",
                    r" at longitude \1, latitude \2",
                    shapely.is_valid_reason(polygon).lower(),
                )
                raise InputError(f"invalid polygon: {fault}", self._path, place)
        if self._skipped:
            notice(f"skipped {self._skipped} of its features: points, or empty", self._path)
        parts = [Part(shapely.union_all(polygons), 0.0)] if polygons else []
        for width_m, same_width in self._lines.items():
            parts.append(Part(shapely.line_merge(shapely.MultiLineString(same_width)), width_m / 2))
        return Area(self._path, tuple(parts))

    def _add_feature(self, feature: dict[str, Any], properties: dict[str, Any]) -> None:
        self._features += 1
        name = properties.get("name") or properties.get("ref")
        self._place = f"feature {self._features}"
        if isinstance(name, str):
            self._place += f" ({name[:40]!r})"
        if "geometry" not in feature:
            raise self._error('has no "geometry"')
        if feature["geometry"] is None:
            self._skipped += 1
        else:
            self.add(feature["geometry"], properties)
        self._place = None

    def _add_polygon(self, coordinates: list[Any], _properties: dict[str, Any]) -> None:
        rings = [self._points(ring) for ring in coordinates]
        for ring in rings:
            if len(ring) < 4 or (ring[0] != ring[-1]).any():
                raise self._error(
                    "invalid polygon: a ring needs three corners or more, and must end on its first"
                )
        self._polygons.append((shapely.Polygon(rings[0], rings[1:]), self._place))

    def _add_line(self, coordinates: list[Any], properties: dict[str, Any]) -> None:
        points = self._points(coordinates)
        if (points == points[0]).all():
            raise self._error("a centre line needs two different positions")
        self._lines[self._width_m(properties)].append(shapely.LineString(points))

    def _width_m(self, properties: dict[str, Any]) -> float:
        widths_m = []
        for key, key_unit in _WIDTH_UNITS.items():
            if properties.get(key) in (None, ""):
                continue
            written = properties[key]
            found = _WIDTH.fullmatch(str(written).strip().lower())
            if not found or _THOUSANDS_OR_DECIMAL.fullmatch(found["number"]):
                raise self._error(f'{key} is {written!r:.40}; write a number, as in 45 or "150 ft"')
            unit = "ft" if found["ft"] else "m" if found["m"] else key_unit or "m"
            widths_m.append(self._number(found["number"]) * _METRES_PER[unit])
            if not 0 < widths_m[-1] <= _WIDEST_LINE_M:
                raise self._error(f"{key} must be above 0 and at most {_WIDEST_LINE_M} m")
        if not widths_m:
            raise self._error(
                "a centre line needs a property width_m or width_ft; an outline must be a polygon"
            )
        if max(widths_m) - min(widths_m) > 1:  # 150 ft and 45 m are the same runway
            raise self._error("its width properties disagree; keep one")
        return max(widths_m)

    def _points(self, positions: Any) -> Points:
        self._vertices += len(self._list(positions, "a ring"))
        if self._vertices > MOST_FILE_VERTICES:
            raise InputError(f"has more than {MOST_FILE_VERTICES:,} vertices", self._path)
        points = np.array([self._position(position) for position in positions]).reshape(-1, 2)
        points[:, 0] = unwrapped(points[:, 0], self._first_longitude or 0)
        return points

    def _position(self, position: Any) -> tuple[float, float]:
        if not isinstance(position, list) or not 2 <= len(position) <= 3:
            raise self._error(
                f"{position!r:.50} is not [longitude, latitude]; check brackets and decimal points"
            )
        longitude, latitude = self._number(position[0]), self._number(position[1])
        shown = f"[{longitude:.10g}, {latitude:.10g}]"
        # A web map that has been panned round the world writes longitudes past 180.
        if abs(longitude) > 540 or abs(latitude) > 180:
            raise self._error(f"{shown} is not in degrees; {_SAVE_AS_DEGREES}")
        if abs(latitude) > HIGHEST_LATITUDE:
            raise self._error(
                f"{shown} is beyond {HIGHEST_LATITUDE} degrees of latitude. {_SWAPPED}"
            )
        if self._first_longitude is None:
            self._first_longitude = (longitude + 180) % 360 - 180
        return longitude, latitude

    def _number(self, value: Any) -> float:
        try:
            number = float(value.replace(",", ".")) if isinstance(value, str) else value
        except ValueError:
            number = None
        if not isinstance(number, float) or not math.isfinite(number):
            raise self._error(f"{value!r:.50} is not a number")
        return number

    def _list(self, value: Any, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise self._error(f"{what} must be a list")
        return value

    def _check_crs(self, crs: Any) -> None:
        """The member is older than the RFC, but QGIS still writes it."""
        details = crs.get("properties") if isinstance(crs, dict) else None
        if isinstance(details, dict):
            crs = details.get("name") or details.get("code") or details.get("href")
        name = f"{crs:g}" if isinstance(crs, float) else str(crs).strip()
        if crs and not _WGS84_NAMES.search(name):
            raise self._error(f"is in {name[:60]!r}, not in degrees of WGS 84; {_SAVE_AS_DEGREES}")

    def _check_extent(self, west: float, south: float, east: float, north: float) -> None:
        widest_at = min(max(south, 0), north)
        across_m = WGS84.a * math.cos(math.radians(widest_at)) * math.radians(east - west)
        span_km = max(across_m, WGS84.Inverse(south, west, north, west)["s12"]) / 1000
        if span_km > WIDEST_KM:
            raise self._error(
                f"spans {span_km:,.0f} km, and the limit is {WIDEST_KM} km; are its coordinates "
                "all degrees, with longitude first?"
            )

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._path, self._place)
