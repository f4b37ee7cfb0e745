"""An area as its file draws it, with no buffer."""

from dataclasses import dataclass
from functools import cached_property
from math import remainder
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from squitterbench.model.area.earth import LocalMap

_STRAIGHT_DEG = 0.002  # an edge is straight in degrees, and one this short is straight in metres
_MOST_STEPS = 200_000


class Part(NamedTuple):
    """Polygons, or centre lines that have one width."""

    geometry: BaseGeometry
    half_width_m: float


@dataclass(frozen=True)
class Area:
    """In degrees, with longitude as x. Longitudes run on across 180°."""

    path: Path
    parts: tuple[Part, ...]

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        west, south, east, north = shapely.total_bounds([p.geometry for p in self.parts]).tolist()
        return west, south, east, north

    @property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude."""
        west, south, east, north = self.bounds
        return (south + north) / 2, (west + east) / 2

    def distance_m(self, latitude: ArrayLike, longitude: ArrayLike) -> Any:
        """From each position to the area; 0 inside it."""
        metres = self._map.to_metres(np.column_stack((longitude, latitude)))
        points = shapely.points(metres.reshape(*np.shape(latitude), 2))
        distances = [shapely.distance(part, points) - half for part, half in self._in_metres]
        return np.maximum(np.min(distances, axis=0), 0)

    def outline(self, buffer_m: float = 0.0) -> BaseGeometry:
        """Polygons in degrees, for drawing."""
        return shapely.transform(self._grown(buffer_m), self._map.to_degrees)

    def places_around(self, buffer_m: float, count: int) -> list[tuple[float, float]]:
        """Latitudes and longitudes that are this far outside, spread evenly round every edge."""
        edges = shapely.multilinestrings(
            shapely.get_rings(shapely.get_parts(self._grown(buffer_m)))
        )
        shares = (np.arange(count) + 0.5) / count
        points = shapely.line_interpolate_point(edges, shares, normalized=True)
        degrees = self._map.to_degrees(shapely.get_coordinates(points)).tolist()
        return [(round(north, 7), round(remainder(east, 360), 7)) for east, north in degrees]

    def _grown(self, buffer_m: float) -> BaseGeometry:
        grown = [part.buffer(half_m + buffer_m, quad_segs=32) for part, half_m in self._in_metres]
        return shapely.union_all(grown)

    @cached_property
    def _map(self) -> LocalMap:
        return LocalMap(*self.centre)

    @cached_property
    def _in_metres(self) -> list[Part]:
        parts = []
        for geometry, half_width_m in self.parts:
            stepped = geometry.segmentize(max(_STRAIGHT_DEG, geometry.length / _MOST_STEPS))
            projected = shapely.transform(stepped, self._map.to_metres)
            shapely.prepare(projected)
            parts.append(Part(projected, half_width_m))
        return parts
