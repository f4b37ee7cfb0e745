"""The plane that the board works in: a conic projection cut down to five multiplications."""

import math
from itertools import product

import numpy as np

from squitterbench.model.area.earth import ECCENTRICITY_SQUARED, WGS84, Points
from squitterbench.model.area.shape import Area

_COARSE_STEPS = 1 << 21  # in a turn, as on the bus
_FINE_STEPS = 1 << 32
_ONE = 1 << 28  # as a scale
_RUN_ON = WGS84.STANDARD | WGS84.LONG_UNROLL  # longitudes run on across 180°


class Plane:
    """It uses the very integers that the board gets, so that the two agree to a centimetre."""

    def __init__(self, area: Area) -> None:
        self._area = area
        self._origin = [round(degrees / 360 * _COARSE_STEPS) for degrees in area.centre]
        latitude = self._origin[0] * math.tau / _COARSE_STEPS
        flattening = 1 - ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
        across_cm = 100 * WGS84.a / math.sqrt(flattening)
        meridian_cm = across_cm * (1 - ECCENTRICITY_SQUARED) / flattening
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
        grid = product(np.linspace(south, north, 3), np.linspace(west, east, 3), range(0, 360, 10))
        legs = [WGS84.Direct(*start_and_azimuth, distance_m, _RUN_ON) for start_and_azimuth in grid]
        starts = self.project(np.array([(leg["lon1"], leg["lat1"]) for leg in legs]))
        ends = self.project(np.array([(leg["lon2"], leg["lat2"]) for leg in legs]))
        return float(np.abs(np.hypot(*(ends - starts).T) - distance_m).max())
