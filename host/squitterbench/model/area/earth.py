"""The WGS 84 ellipsoid, and a map in metres around one place on it."""

import math

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import NDArray

Points = NDArray[np.float64]  # one row each

WGS84 = Geodesic.WGS84
ECCENTRICITY_SQUARED: float = WGS84.f * (2 - WGS84.f)
_MEAN_RADIUS_M = 6_371_009


class LocalMap:
    """An azimuthal equidistant map: each point keeps its bearing and distance from the centre.

    Exact geodesics are too slow for an area of 200,000 vertices. So a point is seen from the centre
    as east, north and up, and the distance to it is an arc of the sphere that touches the ellipsoid
    there. Out to 70 km, the corner of the largest area, that is right to 2 cm.
    """

    def __init__(self, latitude: float, longitude: float) -> None:
        north_rad, east_rad = math.radians(latitude), math.radians(longitude)
        east = np.array([-math.sin(east_rad), math.cos(east_rad), 0])
        up = _upward(np.array([[east_rad, north_rad]]))[0]
        self._axes = np.array([east, np.cross(up, east), up])
        self._sphere_centre = _on_the_ellipsoid(up[np.newaxis])[0] - _MEAN_RADIUS_M * up
        self._longitude = longitude

    def to_metres(self, degrees: Points) -> Points:
        """From longitude and latitude to metres east and north."""
        in_space = _on_the_ellipsoid(_upward(np.radians(degrees)))
        east, north, up = self._axes @ (in_space - self._sphere_centre).T
        bearing = np.arctan2(east, north)
        distance_m = _MEAN_RADIUS_M * np.arctan2(np.hypot(east, north), up)
        return np.column_stack((distance_m * np.sin(bearing), distance_m * np.cos(bearing)))

    def to_degrees(self, metres: Points) -> Points:
        bearing, arc = np.arctan2(*metres.T), np.hypot(*metres.T) / _MEAN_RADIUS_M
        direction = (np.sin(arc) * np.sin(bearing), np.sin(arc) * np.cos(bearing), np.cos(arc))
        x, y, z = (self._sphere_centre + _MEAN_RADIUS_M * np.column_stack(direction) @ self._axes).T
        latitudes = np.degrees(np.arctan2(z, (1 - ECCENTRICITY_SQUARED) * np.hypot(x, y)))
        longitudes = unwrapped(np.degrees(np.arctan2(y, x)), self._longitude)
        return np.column_stack((longitudes, latitudes))


def unwrapped(longitudes: Points, near: float) -> Points:
    return longitudes + 360 * np.round((near - longitudes) / 360)


def _upward(radians: Points) -> Points:
    """The vertical at each longitude and latitude, as a unit vector from the Earth's centre."""
    longitude, latitude = radians.T
    level = np.cos(latitude)
    return np.column_stack((level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)))


def _on_the_ellipsoid(upward: Points) -> Points:
    """The places that have these verticals, in metres from the Earth's centre."""
    radii_m = WGS84.a / np.sqrt(1 - ECCENTRICITY_SQUARED * upward[:, 2:] ** 2)
    places: Points = radii_m * upward * (1, 1, 1 - ECCENTRICITY_SQUARED)
    return places
