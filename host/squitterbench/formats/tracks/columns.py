"""What the columns of other programs' tracks mean."""

import math
from pathlib import Path
from typing import NamedTuple

from squitterbench.formats.options import Choice
from squitterbench.formats.table import Table, column_name

FEET_PER_METRE = 1 / 0.3048
KNOTS_PER_M_S = 3600 / 1852

_LENGTHS = (
    dict.fromkeys(("ft", "feet"), 1.0)
    | dict.fromkeys(("m", "meters", "metres"), FEET_PER_METRE)
    | {"mm": FEET_PER_METRE / 1000}
)
_SPEEDS = (
    dict.fromkeys(("kt", "kts", "kn", "knots"), 1.0)
    | dict.fromkeys(("m_s", "mps", "m_sec"), KNOTS_PER_M_S)
    | dict.fromkeys(("km_h", "kmh", "kph"), 1 / 1.852)
    | {"mph": 1.609344 / 1.852}
)
_CLIMBS = dict.fromkeys(("fpm", "ft_min", "feet_min"), 1.0) | dict.fromkeys(
    ("m_s", "mps", "m_sec"), 60 * FEET_PER_METRE
)
_ANGLES = dict.fromkeys(("", "deg", "degrees", "deg_true", "wgs84_deg", "n_s", "e_w"), 1.0) | {
    "rad": math.degrees(1),
    "e7": 1e-7,  # as autopilots store a position in a whole number
}


class Quantity(NamedTuple):
    stems: tuple[str, ...]  # column names without their unit, the most trusted first
    units: dict[str, float]  # the factor from each unit to ours


def _quantity(stems: str, units: dict[str, float]) -> Quantity:
    return Quantity(
        tuple(whose + stem for whose in ("", "gps_", "aircraft_") for stem in stems.split()), units
    )


# The last four are no part of a track, and stand in for what it lacks.
QUANTITIES = {
    "latitude": _quantity("latitude lat", _ANGLES),
    "longitude": _quantity("longitude lon long lng", _ANGLES),
    "altitude_ft": _quantity(
        "pressure_altitude baro_altitude baroaltitude barometric_altitude "
        "alt_baro pressure_alt palt altp",
        _LENGTHS,
    ),
    "gnss_height_ft": _quantity(
        "gnss_height geo_altitude geoaltitude alt_geom altgps altitude_ellipsoid alt_ellipsoid",
        _LENGTHS,
    ),
    "gnss_altitude_ft": _quantity(
        "gnss_altitude gps_altitude gps_alt altitude_above_sealevel hmsl altmsl altitude_msl "
        "alt_msl altitude alt elevation ele height",
        _LENGTHS,
    ),
    "groundspeed_kt": _quantity("groundspeed ground_speed gndspd gs speed velocity vel", _SPEEDS),
    "track_deg": _quantity(
        "track true_track ground_track trk course cog ground_course bearing direction heading",
        _ANGLES,
    ),
    "vertical_rate_fpm": _quantity("vertical_rate vertrate vertical_speed vspeed vspd", _CLIMBS),
    "north_kt": _quantity("veln vel_n velocity_n", _SPEEDS),
    "east_kt": _quantity("vele vel_e velocity_e", _SPEEDS),
    "down_fpm": _quantity("veld vel_d", _CLIMBS),
    "indicated_ft": _quantity("altb altind", _LENGTHS),
}
# What --column calls them.
KEYS = {
    "latitude": "latitude",
    "longitude": "longitude",
    "altitude_ft": "altitude",
    "gnss_height_ft": "gnss_height",
    "gnss_altitude_ft": "gnss_altitude",
    "groundspeed_kt": "groundspeed",
    "track_deg": "track",
    "vertical_rate_fpm": "vertical_rate",
}
ALTIMETER_SETTINGS = ("baroa", "baro")  # in inches of mercury
_UNITS = {unit for each in QUANTITIES.values() for unit in each.units if unit}


def unit_in(text: str) -> str:
    """The unit that a cell of a row of units begins with, as in ``(m/s)`` or ``ft msl``."""
    name = column_name(text.replace("°", "deg"))
    return next((unit for unit in (name, name.partition("_")[0]) if unit in _UNITS), "")


class Dialect(NamedTuple):
    """A program that is known by its columns, and whose units therefore are."""

    marks: frozenset[str]
    length: str = ""
    speed: str = ""
    climb: str = ""
    pressure_column: str = ""  # a general name that here means pressure altitude

    def unit_of(self, field: str) -> str:
        by_suffix = {"ft": self.length, "kt": self.speed, "fpm": self.climb}
        return by_suffix.get(field.rpartition("_")[2], "")


def _marks(names: str) -> frozenset[str]:
    return frozenset(names.split())


OWN = Dialect(_marks("timestamp latitude longitude"), pressure_column="altitude_ft")
FLIGHTRADAR24 = Dialect(_marks("position altitude speed direction"), "ft", "kt", "", "altitude")
COLUMBUS = Dialect(_marks("tag latitude_n_s longitude_e_w"), "m", "km_h")
_UNKNOWN = Dialect(frozenset())
_ONLY_OURS = _marks("groundspeed_kt track_deg vertical_rate_fpm")
_ONLY_LOGGERS = ("speed", "course", "bearing", "sat", "hdop", "accuracy")
_DIALECTS = (
    FLIGHTRADAR24,
    Dialect(_marks("network_time no_position altitude"), "ft", "kt", "fpm", "altitude"),  # the same
    Dialect(_marks("timestamp altitude course speed bank pitch"), "ft", "kt"),  # ForeFlight
    Dialect(_marks("baroaltitude velocity"), "m", "m_s", "m_s"),  # OpenSky's history
    Dialect(_marks("baro_altitude velocity"), "m", "m_s", "m_s"),  # OpenSky's live interface
    Dialect(_marks("icao24 altitude groundspeed"), "ft", "kt", "fpm", "altitude"),  # "traffic"
    Dialect(_marks("lat lon elevation bearing"), "m", "m_s"),  # GPSLogger for Android
    Dialect(_marks("no latitude longitude date time"), "m", "m_s"),  # GPSBabel's unicsv
    Dialect(_marks("lat alt alt_ellipsoid vel_m_s"), "mm"),  # PX4 before 1.14
    COLUMBUS,
)


def find_track_table(path: Path, choices: tuple[Choice, ...] = ()) -> Table | None:
    def is_header(names: list[str]) -> bool:
        has_both = all(spellings(field, OWN).keys() & names for field in ("latitude", "longitude"))
        return has_both or dialect_of(names) is FLIGHTRADAR24

    if table := Table.find(path, is_header, choices):
        table.find_units(lambda cell: bool(unit_in(cell)))
    return table


def dialect_of(names: list[str]) -> Dialect:
    known = next((dialect for dialect in _DIALECTS if dialect.marks <= set(names)), None)
    if known:
        return known
    # Beside a logger's columns, "Altitude (ft)" is a GPS altitude; beside ours it is not.
    if not _ONLY_OURS.isdisjoint(names):
        return OWN
    is_logger = any(name.startswith(_ONLY_LOGGERS) for name in names)
    return OWN if OWN.marks <= set(names) and not is_logger else _UNKNOWN


def spellings(field: str, dialect: Dialect) -> dict[str, float]:
    """Each column name that can supply ``field``, with its factor, the most trusted first."""
    stems, units = QUANTITIES[field]
    implied = units.get(dialect.unit_of(field))
    factors = {dialect.pressure_column: 1.0} if field == "altitude_ft" else {}
    for stem in stems:
        named = {f"{stem}_{unit}".rstrip("_"): factor for unit, factor in units.items()}
        if implied:
            named[stem] = implied
        factors |= {name: f for name, f in named.items() if name != dialect.pressure_column}
    factors.pop("", None)
    return factors
