"""Areas drawn in metres, and the truth about them from shapely and geographiclib alone."""

import json
import math

import numpy as np
import shapely
from geographiclib.geodesic import Geodesic

FOOT_M = 0.3048


class Site:
    """A place on Earth, with metres east and north of it."""

    def __init__(self, latitude, longitude):
        self._latitude, self._longitude = latitude, longitude

    def degrees(self, points):
        """Longitude within ±180, and latitude."""
        east_m, north_m = np.asarray(points, float).T
        bearings_deg, distances_m = (
            np.degrees(np.arctan2(east_m, north_m)),
            np.hypot(east_m, north_m),
        )
        legs = (
            Geodesic.WGS84.Direct(self._latitude, self._longitude, bearing_deg, distance_m)
            for bearing_deg, distance_m in zip(
                bearings_deg.tolist(), distances_m.tolist(), strict=True
            )
        )
        return np.array([(leg["lon2"], leg["lat2"]) for leg in legs])

    def metres(self, degrees):
        legs = [
            Geodesic.WGS84.Inverse(self._latitude, self._longitude, latitude, longitude)
            for longitude, latitude in degrees.tolist()
        ]
        bearings = np.radians([leg["azi1"] for leg in legs])
        return np.column_stack((np.sin(bearings), np.cos(bearings))) * [
            [leg["s12"]] for leg in legs
        ]

    def position(self, east_m, north_m):
        longitude, latitude = self.degrees([(east_m, north_m)])[0].tolist()
        return {"latitude": latitude, "longitude": longitude}

    def save(self, path, *shapes):
        """A shape is a polygon, or a line and its width."""
        features = [
            {
                "type": "Feature",
                "properties": {"width_m": width_m} if width_m else {},
                "geometry": shapely.transform(shape, self.degrees).__geo_interface__,
            }
            for shape, width_m in map(_with_width, shapes)
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path

    def distances_m(self, shapes, points):
        places = shapely.points(points)
        each = [
            shapely.distance(self._as_saved(shape), places) - width_m / 2
            for shape, width_m in map(_with_width, shapes)
        ]
        return np.maximum(np.min(each, axis=0), 0)

    def _as_saved(self, shape):
        """In GeoJSON an edge is straight in degrees (RFC 7946, 3.1.1)."""

        def unbroken(points):
            degrees = self.degrees(points)
            degrees[:, 0] = (degrees[:, 0] - self._longitude + 180) % 360 - 180 + self._longitude
            return degrees

        stepped = shapely.transform(shape, unbroken).segmentize(0.002)
        return shapely.transform(stepped, self.metres)


def _with_width(shape):
    return shape if isinstance(shape, tuple) else (shape, 0)


def star(radii_m):
    angles = np.linspace(0, math.tau, len(radii_m), endpoint=False)
    return shapely.Polygon(np.column_stack((np.cos(angles), np.sin(angles))) * np.c_[radii_m])


def near_the_edge(shapes, reach_m, count, rng):
    """Points on the buffered edge and within 2 m of it, and a third as many anywhere around."""
    grown = shapely.union_all([s.buffer(w / 2 + reach_m, 64) for s, w in map(_with_width, shapes)])
    on_edge = shapely.line_interpolate_point(grown.boundary, rng.random(count), normalized=True)
    west, south, east, north = grown.buffer(100).bounds
    anywhere = rng.uniform((west, south), (east, north), (count // 3, 2))
    offsets = rng.uniform(-2, 2, (count, 2)) * rng.choice([0.005, 1], (count, 1), p=[0.4, 0.6])
    return np.vstack((shapely.get_coordinates(on_edge) + offsets, anywhere))
