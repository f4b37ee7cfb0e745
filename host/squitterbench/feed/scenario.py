"""Scenarios: a unit, a flight, and what happens to them."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from squitterbench.feed import values
from squitterbench.feed.buses import NO_PERIODS, play
from squitterbench.feed.flight import Flight, Reckoned, Recorded
from squitterbench.feed.script import read_script, time_of
from squitterbench.feed.spoiling import WRONG_WAYS
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import Table
from squitterbench.formats import ReadOptions, read_track
from squitterbench.model.settings import UNIT_KEYS, Settings
from squitterbench.model.stimulus import Event, Stimulus, Word, read_duration_us
from squitterbench.model.trackpoint import TrackPoint

FORMAT = 2
_AFTER_LAST_EVENT_US = 70_000_000  # long enough to see a 60 s deadline pass


def read_scenario(
    table: Table, name: str, overrides: Table, options: ReadOptions, installed: Settings
) -> Stimulus:
    table.check_format(FORMAT)
    table.allow_only(("format", "title", "duration", "unit", "flight", "event"))
    unit_overrides, flight_overrides = split_overrides(overrides)
    settings = installed.updated(table.table("unit")).updated(unit_overrides)

    flight = table.table("flight")
    track = flight.file("track") if "track" in flight else None
    flight.items.pop("track", None)
    given = values.read_values(flight) | values.read_values(flight_overrides)
    events = table.tables("event")
    if (advisory := given.get("advisory")) == values.CLEAR_OF_CONFLICT:
        raise flight.error("advisory", "there is no advisory before this to clear")
    squawk = given.get("squawk") or str(values.USUAL["squawk"])
    script = read_script(events, squawk, advisory if isinstance(advisory, int) else None)

    if track:
        new_flight = partial(_recorded, track, options, values.USUAL | given)
        duration_us = last_time_us(read_track(track, options), track)
    else:
        new_flight = partial(_reckoned, starting_values(given, settings))
        duration_us = max(map(time_of, events), default=0) + _AFTER_LAST_EVENT_US
    if "duration" in table:
        duration_us = read_duration_us(table)
    for event in events:
        if time_of(event) > duration_us:
            raise event.error("at", f"comes after the end, at {duration_us / 1e6:g} s")
    title = table.text("title") if "title" in table else ""
    files = tuple(path for path in (table.path, track, settings.area) if isinstance(path, Path))

    def source(periods_us: Mapping[Any, int] = NO_PERIODS) -> Iterator[Event]:
        return play(new_flight(), script, periods_us)

    return Stimulus(name, settings, duration_us, source, title, files, at_periods=source)


def least_format(events: Iterable[Mapping[str, Any]]) -> int:
    """A file says no more than this, so that earlier releases open what they can."""
    return FORMAT if any("send" in each or each.get("by") in WRONG_WAYS for each in events) else 1


def starting_values(given: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """Of a flight without a track."""
    on_ground = given.get("on_ground") is True or settings.device == "vehicle"
    return {**values.USUAL, **(values.TAXIING if on_ground else values.CRUISING), **given}


def split_overrides(overrides: Table) -> tuple[Table, Table]:
    """Those for the unit, and those for the flight."""
    overrides.allow_only((*UNIT_KEYS, *values.FLIGHT_KEYS))
    unit = {key: value for key, value in overrides.items.items() if key in UNIT_KEYS}
    flight = {key: value for key, value in overrides.items.items() if key not in unit}
    return Table(unit, overrides.path), Table(flight, overrides.path)


def last_time_us(rows: Iterable[TrackPoint | Word], path: Path) -> int:
    """Reads the whole file, so that a fault in it shows before anything is written."""
    time_us = -1
    for row in rows:
        time_us = row.time_us
    if time_us < 0:
        raise InputError("has no rows", path)
    return time_us


def _recorded(path: Path, options: ReadOptions, constants: dict[str, Any]) -> Flight:
    return Recorded(read_track(path, options), constants)


def _reckoned(start: dict[str, Any]) -> Flight:
    return Reckoned(start)
