"""For each time in a rule file's [clear]: which input to take away, and where that shows."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from squitterbench.decode import Decoded
from squitterbench.decode.layouts import AIRSPEED_SUBTYPES, FIRST_HEIGHT_TYPE
from squitterbench.model.messages import CATALOGUE, HELD_FIELDS
from squitterbench.model.ruleset import CLEARED_SETTINGS

Shows = Callable[[Decoded], bool | None]  # whether the frame has data; None if it cannot tell


class Field(NamedTuple):
    key: str  # in [clear]
    message: str
    input: str
    shows: Shows
    on_ground: bool = False
    beside: tuple[str, ...] = ()  # further inputs that go on


def _is_live(frame: Decoded) -> bool:
    return frame.type_code != 0


def _has(name: str) -> Shows:
    return lambda frame: frame.values[name] is not None if name in frame.values else None


def _is_set(name: str) -> Shows:
    return lambda frame: frame.raw[name] != 0 if name in frame.raw else None


def _has_altitude(frame: Decoded) -> bool:
    return (frame.type_code or 0) < FIRST_HEIGHT_TYPE and frame.raw["altitude_ft"] != 0


def _has_ground_velocity(frame: Decoded) -> bool:
    is_over_ground = _is_live(frame) and frame.raw["subtype"] not in AIRSPEED_SUBTYPES
    return is_over_ground and frame.raw["north_kt"] != 0


def _has_vertical_rate(frame: Decoded) -> bool:
    return bool(frame.raw.get("vertical_rate_fpm"))


def _held() -> Iterator[Field]:
    for message in HELD_FIELDS:
        first_of_each = {fed.held_as: fed for fed in reversed(CATALOGUE[message].fields)}
        for name in HELD_FIELDS[message]:
            fed = first_of_each[name]
            shows = (_has if message == "target_state" and name != "nacp" else _is_set)(fed.field)
            found = Field(f"{message}.{name}", message, fed.word, shows, on_ground=name == "nacv")
            yield found
            if fed.word == "integrity":  # a supplement may go sooner, with the TYPE that it refines
                yield found._replace(beside=("position", "altitude"))
    for key, name in CLEARED_SETTINGS.items():
        yield Field(key, "operational_status", name, _is_set(key))


FIELDS = (
    Field("airborne_position", "airborne_position", "position", _is_live),
    Field("altitude", "airborne_position", "altitude", _has_altitude),
    Field("surface_position", "surface_position", "position", _is_live, on_ground=True),
    Field("movement", "surface_position", "movement", _is_set("movement_kt"), on_ground=True),
    Field("track", "surface_position", "track", _is_set("track_valid"), on_ground=True),
    Field("velocity", "velocity", "ground_velocity", _has_ground_velocity),
    Field("velocity", "velocity", "vertical_rate", _has_vertical_rate),
    *_held(),
)
