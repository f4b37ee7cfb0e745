"""What the columns of other programs' tracks mean."""

from pathlib import Path
from typing import NamedTuple

from squitterbench.formats.table import Table

FEET_PER_METRE = 1 / 0.3048
KNOTS_PER_M_S = 3600 / 1852

_LENGTHS = {"ft": 1.0, "feet": 1.0} | dict.fromkeys(("m", "meters", "metres"), FEET_PER_METRE)
_SPEEDS = (
    dict.fromkeys(("kt", "kts", "kn", "knots"), 1.0)
    | dict.fromkeys(("m_s", "mps"), KNOTS_PER_M_S)
    | dict.fromkeys(("km_h", "kmh", "kph"), 1 / 1.852)
    | {"mph": 1.609344 / 1.852}
)
_CLIMBS = dict.fromkeys(("fpm", "ft_min"), 1.0) | dict.fromkeys(("m_s", "mps"), 60 * FEET_PER_METRE)
_ANGLES = dict.fromkeys(("", "deg", "degrees", "n_s", "e_w"), 1.0)


class Quantity(NamedTuple):
    stems: tuple[str, ...]  # column names without their unit, the most trusted first
    units: dict[str, float]  # the factor from each unit to ours


QUANTITIES = {
    "latitude": Quantity(("latitude", "lat"), _ANGLES),
    "longitude": Quantity(("longitude", "lon", "long", "lng"), _ANGLES),
    "altitude_ft": Quantity(("pressure_altitude", "baro_altitude", "baroaltitude"), _LENGTHS),
    "gnss_height_ft": Quantity(("gnss_height", "geo_altitude", "geoaltitude"), _LENGTHS),
    "gnss_altitude_ft": Quantity(
        ("gnss_altitude", "gps_altitude", "altitude", "alt", "elevation", "ele", "height"), _LENGTHS
    ),
    "groundspeed_kt": Quantity(("groundspeed", "ground_speed", "speed", "velocity"), _SPEEDS),
    "track_deg": Quantity(
        ("track", "true_track", "course", "bearing", "direction", "heading"), _ANGLES
    ),
    "vertical_rate_fpm": Quantity(("vertical_rate", "vertrate", "vertical_speed"), _CLIMBS),
}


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
    Dialect(_marks("baroaltitude velocity"), "m", "m_s", "m_s"),  # OpenSky's history
    Dialect(_marks("baro_altitude velocity"), "m", "m_s", "m_s"),  # OpenSky's live interface
    Dialect(_marks("icao24 altitude groundspeed"), "ft", "kt", "fpm", "altitude"),  # "traffic"
    Dialect(_marks("lat lon elevation bearing"), "m", "m_s"),  # GPSLogger for Android
    Dialect(_marks("no latitude longitude date time"), "m", "m_s"),  # GPSBabel's unicsv
    COLUMBUS,
)


def find_track_table(path: Path) -> Table | None:
    def is_header(names: list[str]) -> bool:
        has_both = all(spellings(field, OWN).keys() & names for field in ("latitude", "longitude"))
        return has_both or dialect_of(names) is FLIGHTRADAR24

    return Table.find(path, is_header)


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
