"""Tracks as tables: the project's own, Flightradar24, OpenSky and GPS loggers."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, Numbers, flag, is_empty, plain, shown
from squitterbench.formats.table import Table, column_name
from squitterbench.formats.tracks.columns import (
    COLUMBUS,
    FLIGHTRADAR24,
    OWN,
    QUANTITIES,
    dialect_of,
    spellings,
)
from squitterbench.formats.tracks.fixes import Fix, with_velocity
from squitterbench.model.trackpoint import TrackPoint

_VOID_FIXES = ("no_fix", "nofix", "none", "void", "v", "invalid", "false", "0")
_HEMISPHERES = {"latitude": ("N", "S", "n_s"), "longitude": ("E", "W", "e_w")}
_REPEATED_FOR_US = 15_000_000  # OpenSky goes on repeating a lost aircraft's last state
_MOST_REVERSED_ROWS = 200_000


def read_track_table(table: Table) -> Iterator[Fix]:
    reader = _RowReader(table)
    fixes = reader.fixes()
    if reader.dialect is FLIGHTRADAR24:
        fixes = _oldest_first(fixes, table.path)
    if "groundspeed_kt" in reader.columns or reader.dialect is OWN:
        return fixes
    return with_velocity(fixes)


class _RowReader:
    def __init__(self, table: Table) -> None:
        self._table = table
        self.dialect = dialect_of(table.names)
        self.columns: dict[str, tuple[int, float]] = {}  # field: its column, and the unit's factor
        for field in QUANTITIES:
            self._find_column(field)
        self._time_at = table.time_column("time_position", "last_contact")
        self._date_at = table.column("date", "utc_date")
        self._position_at = table.column("position") if self.dialect is FLIGHTRADAR24 else None
        self._ground_at = table.column("on_ground", "onground")
        self._valid_at = table.column("valid", "fix", "fix_type")
        self._updated_at = table.column("lastposupdate", "last_position")
        self._aircraft_at = table.column("icao24")
        self._aircraft: str | None = None
        numeric = (*(at for at, _ in self.columns.values()), self._time_at, self._updated_at)
        table.learn_decimal_mark(at for at in numeric if at is not None)
        self._times = table.times(self._time_at, closest_s=1e-3)

    def fixes(self) -> Iterator[Fix]:
        table = self._table
        required = max(
            [self._time_at, self._ground_at or 0, *(n for n, _ in self.columns.values())]
        )
        with table.placing_errors():
            for row in table.rows(required + 1):
                self._check_aircraft(row)
                yield Fix(table.line, self._point(row))

    def _find_column(self, field: str) -> None:
        table = self._table
        factors = spellings(field, self.dialect)
        at = table.column(*factors)
        if at is not None:
            self.columns[field] = at, factors[table.names[at]]
        elif (at := table.column(*QUANTITIES[field].stems)) is not None:
            name = table.names[at]
            if name != self.dialect.pressure_column:
                units = " or ".join(f"{name}_{unit}" for unit in _example_units(field))
                cause = f"column {name} does not say its unit and is left out; name it {units}"
                notice(cause, table.path, table.header_line)

    def _point(self, row: list[str]) -> TrackPoint:
        time_us = self._times.read_us(self._time_text(row))
        values = {}
        for field, (at, factor) in self.columns.items():
            value = self._value(row, field, row[at])
            values[field] = None if value is None else value * factor
        on_ground = None if self._ground_at is None else flag(row[self._ground_at], "on_ground")
        if self._position_at is not None:
            values["latitude"], values["longitude"] = _position(row[self._position_at])
            if values["altitude_ft"] is not None:
                on_ground = values["altitude_ft"] == 0  # how Flightradar24 shows the ground
                values["altitude_ft"] = values["altitude_ft"] or None
        if self._is_void(row, time_us):
            return TrackPoint(time_us, altitude_ft=values.get("altitude_ft"), on_ground=on_ground)
        return TrackPoint(time_us, **values, on_ground=on_ground)

    def _time_text(self, row: list[str]) -> str:
        time = row[self._time_at]
        if self._date_at is None:
            return time
        date, time = plain(row[self._date_at]), plain(time)
        if self.dialect is COLUMBUS:  # yymmdd and hhmmss
            date, time = date.zfill(6), time.zfill(6)
            return f"20{date[:2]}-{date[2:4]}-{date[4:]} {time[:2]}:{time[2:4]}:{time[4:]}"
        return f"{date} {time}" if re.match(r"\d\d?:", time) else time

    def _value(self, row: list[str], field: str, cell: str) -> float | None:
        numbers = self._table.numbers
        if field not in _HEMISPHERES or is_empty(cell):
            return numbers.real(cell, field)
        positive, negative, side_column = _HEMISPHERES[field]
        written = plain(cell)
        side = written[-1].upper()
        if side in (positive, negative):
            written = written[:-1]
        elif side_column in self._table.names:
            side = plain(row[self._table.names.index(side_column)]).upper()
        value = float(numbers.text(written.rstrip("° "), field))
        return -abs(value) if side == negative else value

    def _is_void(self, row: list[str], time_us: int) -> bool:
        if self._valid_at is not None and column_name(row[self._valid_at]) in _VOID_FIXES:
            return True
        if self._updated_at is None or is_empty(row[self._updated_at]):
            return False
        return time_us - self._times.read_us(row[self._updated_at]) > _REPEATED_FOR_US

    def _check_aircraft(self, row: list[str]) -> None:
        if self._aircraft_at is not None:
            aircraft = plain(row[self._aircraft_at]).lower()
            self._aircraft = self._aircraft or aircraft
            if aircraft and aircraft != self._aircraft:
                both = f"{shown(self._aircraft)} and {shown(aircraft)}"
                raise BadCell(f"a track is one aircraft, but this has {both}; keep one icao24")


def _example_units(field: str) -> tuple[str, ...]:
    return tuple(u for u in ("ft", "m", "kt", "km_h", "fpm", "m_s") if u in QUANTITIES[field].units)


def _position(cell: str) -> tuple[float | None, float | None]:
    if is_empty(cell):
        return None, None
    parts = plain(cell).split(",")
    if len(parts) != 2:
        raise BadCell(f"the position must read like 51.47,-0.45, not {shown(cell)}")
    return Numbers().real(parts[0], "latitude"), Numbers().real(parts[1], "longitude")


def _oldest_first(fixes: Iterator[Fix], path: Path) -> Iterator[Fix]:
    """Flightradar24 has exported in both orders. Its files are small enough to hold."""
    held = list(islice(fixes, _MOST_REVERSED_ROWS + 1))
    if len(held) > _MOST_REVERSED_ROWS:
        raise InputError(f"has more than {_MOST_REVERSED_ROWS:,} rows, which is the limit", path)
    newest_first = held and held[0].point.time_us > held[-1].point.time_us
    yield from reversed(held) if newest_first else held
