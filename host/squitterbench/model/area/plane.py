"""The plane that the board works in: a conic projection cut down to five multiplications."""

import math

import numpy as np
from pyproj import Geod

from squitterbench.model.area.shape import Area, Points, unwrapped

WGS84 = Geod(ellps="WGS84")

_COARSE_STEPS = 1 << 21  # in a turn, as on the bus
_FINE_STEPS = 1 << 32
_ONE = 1 << 28  # as a scale


class Plane:
    """It uses the very integers that the board gets, so that the two agree to a centimetre."""

    def __init__(self, area: Area) -> None:
        self._area = area
        self._origin = [round(degrees / 360 * _COARSE_STEPS) for degrees in area.centre]
        latitude = self._origin[0] * math.tau / _COARSE_STEPS
        flattening = 1 - WGS84.es * math.sin(latitude) ** 2
        across_cm = 100 * WGS84.a / math.sqrt(flattening)
        meridian_cm = across_cm * (1 - WGS84.es) / flattening
        self.scales = [
            round(per_radian * math.tau / _FINE_STEPS * _ONE)
            for per_radian in (
                meridian_cm,
                across_cm * math.cos(latitude),
                math.sin(latitude) * _ONE,
            )
        ]

    @property
    def origin(self) -> list[int]:
        latitude, longitude = self._origin
        return [latitude, (longitude + _COARSE_STEPS // 2) % _COARSE_STEPS - _COARSE_STEPS // 2]

    def project(self, degrees: Points) -> Points:
        """From longitude and latitude to metres east and north."""
        east, north = (degrees / 360 - np.array(self._origin[::-1]) / _COARSE_STEPS).T * _FINE_STEPS
        north_scale, east_scale, convergence = (scale / _ONE for scale in self.scales)
        north_cm = north * north_scale
        x = east * (east_scale - north_cm * convergence / _ONE)
        y = north_cm + x * east * convergence / _ONE / 2
        return np.column_stack((x / 100, y / 100))

    def distortion_m(self, distance_m: float) -> float:
        """The most by which such a distance from the area is wrong on the plane."""
        west, south, east, north = self._area.bounds
        grid = np.meshgrid(
            np.linspace(west, east, 3), np.linspace(south, north, 3), range(0, 360, 10)
        )
        longitudes, latitudes, azimuths = (axis.ravel().astype(float) for axis in grid)
        far = WGS84.fwd(longitudes, latitudes, azimuths, np.full(len(azimuths), distance_m))
        starts = self.project(np.column_stack((longitudes, latitudes)))
        ends = self.project(np.column_stack((unwrapped(far[0], west), far[1])))
        return float(np.abs(np.hypot(*(ends - starts).T) - distance_m).max())
