"""One row of a recorded track, as every track reader delivers it."""

from typing import NamedTuple


class TrackPoint(NamedTuple):
    """``None`` is "no data". The names are also the keys of a scenario's ``[flight]``."""

    time_us: int  # from the first row; never runs backwards, but may repeat
    latitude: float | None = None
    longitude: float | None = None
    altitude_ft: float | None = None  # pressure altitude
    gnss_height_ft: float | None = None  # above WGS-84
    gnss_altitude_ft: float | None = None  # above mean sea level
    groundspeed_kt: float | None = None
    track_deg: float | None = None
    vertical_rate_fpm: float | None = None
    on_ground: bool | None = None
