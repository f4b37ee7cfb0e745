"""Compact position reporting: from zone fractions back to degrees."""

from bisect import bisect_left
from math import acos, cos, degrees, floor, hypot, pi, radians, sqrt

Position = tuple[float, float]  # latitude and longitude in degrees
Code = tuple[int, int]  # CPR latitude and longitude

STEPS = 2**17
METRES_PER_DEGREE = 111_195

# The highest latitude that has 59, 58, ... 2 longitude zones.
_ZONE_EDGES_DEG = [
    degrees(acos(sqrt((1 - cos(pi / 30)) / (1 - cos(2 * pi / zones)))))
    for zones in range(59, 2, -1)
] + [87.0]


def longitude_zones(latitude_deg: float) -> int:
    """The NL function."""
    return 59 - bisect_left(_ZONE_EDGES_DEG, abs(latitude_deg))


def zone_sizes_deg(latitude_deg: float, odd: int, surface: bool) -> tuple[float, float]:
    span = 90 if surface else 360
    return span / (60 - odd), span / max(longitude_zones(latitude_deg) - odd, 1)


def wrapped_deg(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180


def offset_m(origin: Position, point: Position) -> tuple[float, float]:
    """Metres north and east of ``origin``, for points close to it."""
    east_deg = wrapped_deg(point[1] - origin[1]) * cos(radians(origin[0]))
    return (point[0] - origin[0]) * METRES_PER_DEGREE, east_deg * METRES_PER_DEGREE


def distance_m(origin: Position, point: Position) -> float:
    return hypot(*offset_m(origin, point))


def _nearest(reference_deg: float, zone_deg: float, code: int) -> float:
    fraction = code / STEPS
    return zone_deg * (floor(reference_deg / zone_deg - fraction + 0.5) + fraction)


def decode_local(code: Code, odd: int, reference: Position, surface: bool = False) -> Position:
    """One frame's position, given one within 180 NM of it (45 NM on the surface)."""
    latitude = _nearest(reference[0], (90 if surface else 360) / (60 - odd), code[0])
    zone_deg = zone_sizes_deg(latitude, odd, surface)[1]
    return latitude, wrapped_deg(_nearest(reference[1], zone_deg, code[1]))


def decode_pair(
    even: Code, odd: Code, odd_is_newer: bool, surface_near: Position | None = None
) -> Position | None:
    """The newer frame's position, or ``None`` if the two lie in different zone bands.

    A surface pair fits eight places on earth: ``surface_near`` picks the closest.
    """
    span = 360 if surface_near is None else 90
    index = floor((59 * even[0] - 60 * odd[0]) / STEPS + 0.5)
    latitudes = [
        span / zones * (index % zones + code[0] / STEPS) for zones, code in ((60, even), (59, odd))
    ]
    near = surface_near or (0.0, 0.0)
    latitudes = [lat - span * round((lat - near[0]) / span) for lat in latitudes]
    count = longitude_zones(latitudes[0])
    if count != longitude_zones(latitudes[1]) or abs(latitudes[odd_is_newer]) > 90:
        return None
    index = floor((even[1] * (count - 1) - odd[1] * count) / STEPS + 0.5)
    zones = max(count - odd_is_newer, 1)
    longitude = span / zones * (index % zones + (odd if odd_is_newer else even)[1] / STEPS)
    longitude -= span * round((longitude - near[1]) / span)
    return latitudes[odd_is_newer], wrapped_deg(longitude)
