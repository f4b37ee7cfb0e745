"""Tracks as tables: the project's own, Flightradar24, OpenSky and GPS loggers."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, Numbers, flag, is_empty, plain, shown
from squitterbench.formats.clock import Beat, find_clock, time_columns
from squitterbench.formats.odd_rows import OddRows
from squitterbench.formats.table import Table, column_name
from squitterbench.formats.times import is_either_order
from squitterbench.formats.tracks.columns import (
    ALTIMETER_SETTINGS,
    COLUMBUS,
    FLIGHTRADAR24,
    KEYS,
    OWN,
    QUANTITIES,
    dialect_of,
    spellings,
    unit_in,
)
from squitterbench.formats.tracks.fixes import Fix, Untimed, check_ranges, completed
from squitterbench.formats.tracks.stamps import spread
from squitterbench.model.trackpoint import TrackPoint

_VOID_FIXES = ("no_fix", "nofix", "none", "void", "v", "invalid", "false", "0", "n", "nosoln")
_STAND_INS = ("north_kt", "east_kt", "down_fpm", "indicated_ft")
_SOME_TIME = re.compile(
    r"(lcl|local|utc|gps|system|gps_date|date)_time(_hh_mm_ss)?|time_(utc|local)\w*|elapsed_time(_s|_sec)?"
)
_WITH_UNIT = re.compile(r"([-+\d.,' ]*\d)\s*([^\d\s.,].*)")
_MOST_NAMED = 30
_HEMISPHERES = {"latitude": ("N", "S", "n_s"), "longitude": ("E", "W", "e_w")}
_REPEATED_FOR_US = 15_000_000  # OpenSky goes on repeating a lost aircraft's last state
_MOST_REVERSED_ROWS = 200_000


def read_track_table(table: Table) -> Iterator[Fix]:
    reader = _RowReader(table)
    fixes = reader.fixes()
    if reader.dialect is FLIGHTRADAR24:
        fixes = _oldest_first(fixes, table.path)
    return completed(spread(fixes, table.path), table.path, with_speed=reader.dialect is not OWN)


class _Column(NamedTuple):
    at: int
    factor: float | None  # to our unit; None if each cell must say its own


class _RowReader:
    def __init__(self, table: Table) -> None:
        self._table, self._sample = table, table.sample(skipping=True)
        self.dialect = dialect_of(table.names)
        self._chosen = {found[0] for each in table.choices if (found := table.chosen(each.key))}
        self._used = set(self._chosen)
        self.columns = {f: column for f in QUANTITIES if (column := self._find_column(f))}
        self._date_at = self._column(
            "date", "utc_date", "lcl_date", "local_date", "date_yyyy_mm_dd"
        )
        self._zone_at = self._column("utcofst", "utc_offset", "utc_offset_hh_mm")
        self._position_at = self._column("position") if self.dialect is FLIGHTRADAR24 else None
        self._ground_at = self._column("on_ground", "onground")
        self._valid_at = self._column(
            "valid", "fix", "fix_type", "gpsfix", "gps_fix", "gps_fix_quality", "no_position"
        )
        self._updated_at = self._column("lastposupdate", "last_position")
        self._aircraft_at = self._column("icao24")
        self._setting_at = (
            self._column(*ALTIMETER_SETTINGS) if "indicated_ft" in self.columns else None
        )
        self._sides = {field: self._column(names[2]) for field, names in _HEMISPHERES.items()}
        self._aircraft: str | None = None
        self._date = ""
        numeric = (*(at for at, _ in self.columns.values()), self._updated_at)
        table.on_bad_row = lambda *_: None  # until `fixes` comes to them
        others = filter(_SOME_TIME.fullmatch, table.names)
        places = time_columns(table, "time_position", "last_contact", "network_time", *others)
        self._time_at, self._read_us = find_clock(
            table, places, Beat(1e-3, 0.6), tuple(at for at in numeric if at is not None)
        )
        self._used.add(self._time_at)
        if self._zone_at is not None and "utc" in table.names[self._time_at]:
            self._date_at = self._zone_at = None  # a local date does not go with this time
        if unused := [name for at, name in enumerate(table.names) if name and at not in self._used]:
            more = f" and {len(unused) - _MOST_NAMED} more" if unused[_MOST_NAMED:] else ""
            names = ", ".join(name[:40] for name in unused[:_MOST_NAMED])
            notice(f"these columns are not used: {names}{more}", table.path)

    def fixes(self) -> Iterator[Fix]:
        table, untimed, odd = self._table, Untimed(self._table.path), OddRows(self._table.path)
        required = max(
            [self._time_at, self._ground_at or 0, *(n for n, _ in self.columns.values())]
        )
        table.on_bad_row = odd.add
        for row in table.rows(required + 1):
            with table.placing_errors():
                self._check_aircraft(row)
            if self.dialect is not OWN and _is_undated(row[self._time_at]):
                untimed.add(table.line)
                continue
            try:
                point = self._point(row)
                check_ranges(point)
            except BadCell as error:
                odd.add(str(error), table.line)
            else:
                odd.good += 1
                yield Fix(table.line, point)
        # A logger that loses its power cuts the last row.
        is_cut = odd.line == table.line and "cut short" in odd.cause and self.dialect is not OWN
        if is_cut and odd.good:
            notice("the last row is cut short, and is left out", table.path, odd.line)
        else:
            odd.settle()
        untimed.mention(odd.good > 0, "the time is missing")

    def _column(self, *names: str) -> int | None:
        at = self._table.column(*names)
        self._used |= set() if at is None else {at}
        return at

    def _find_column(self, field: str) -> _Column | None:
        """Its unit is in its name, or in a row of units, or in its cells."""
        table, (stems, units) = self._table, QUANTITIES[field]
        factors = spellings(field, self.dialect)
        if chosen := table.chosen(KEYS.get(field, field)):
            return self._chosen_column(field, *chosen)
        at = self._column(*factors, *(s for s in stems if s != self.dialect.pressure_column))
        if at is None or at in self._chosen:
            return None
        name = table.names[at]
        in_row = unit_in(table.units[at]) if at < len(table.units) else ""
        in_cells = any(_split_unit(row[at], units)[1] for row in self._sample)
        if field in _HEMISPHERES and name in stems and self._has_scaled_degrees():
            notice(f"column {name} is read as degrees times 10,000,000", table.path)
            return _Column(at, units["e7"])
        if name in stems and in_row in units and in_row:
            return _Column(at, units[in_row])
        if name in stems and in_cells and "" not in units:
            return _Column(at, None)
        if name in factors:
            return _Column(at, factors[name])
        examples = " or ".join(f"{name}_{unit}" for unit in _example_units(field))
        cause = f"column {name} does not say its unit and is left out; name it {examples}"
        if field in KEYS:
            cause += f", or pass --column {KEYS[field]}={name}:UNIT"
        notice(cause, table.path, table.header_line)
        return None

    def _chosen_column(self, field: str, at: int, unit: str) -> _Column:
        name, units = self._table.names[at], QUANTITIES[field].units
        unit = unit or max((u for u in units if name.endswith(f"_{u}")), key=len, default="")
        if unit not in units:
            cause = f"say the unit, as in --column {KEYS[field]}={name}:{_example_units(field)[0]}"
            raise InputError(cause, self._table.path)
        return _Column(at, units[unit])

    def _has_scaled_degrees(self) -> bool:
        """Whether positions are whole numbers, and far too large for degrees."""
        places = [self._table.column(*spellings(field, self.dialect)) for field in _HEMISPHERES]
        cells = [plain(row[at]) for row in self._sample for at in places if at is not None]
        cells = [cell.removesuffix(".0") for cell in cells if not is_empty(cell)]
        return all(re.fullmatch(r"-?[0-9]{1,10}", cell) for cell in cells) and any(
            abs(int(cell)) > 10**7 for cell in cells
        )

    def _point(self, row: list[str]) -> TrackPoint:
        time_us = self._read_us(self._time_text(row))
        values = {field: self._measure(row, field, each) for field, each in self.columns.items()}
        self._fill_in(values, row)
        on_ground = None if self._ground_at is None else _on_ground(row[self._ground_at])
        if self._position_at is not None:
            values["latitude"], values["longitude"] = _position(row[self._position_at])
            if values["altitude_ft"] is not None:
                on_ground = values["altitude_ft"] == 0  # how Flightradar24 shows the ground
                values["altitude_ft"] = values["altitude_ft"] or None
        if self._is_void(row, time_us):
            return TrackPoint(time_us, altitude_ft=values.get("altitude_ft"), on_ground=on_ground)
        return TrackPoint(time_us, **values, on_ground=on_ground)

    def _fill_in(self, values: dict[str, Any], row: list[str]) -> None:
        north, east, down, indicated = (values.pop(key, None) for key in _STAND_INS)
        worked_out = {}
        if north is not None and east is not None:
            worked_out["groundspeed_kt"] = math.hypot(north, east)
            worked_out["track_deg"] = math.degrees(math.atan2(east, north)) % 360
        if down is not None:
            worked_out["vertical_rate_fpm"] = -down
        if indicated is not None and self._setting_at is not None:
            inches = self._table.numbers.real(row[self._setting_at], "the altimeter setting") or 0
            if 25 < inches < 35:  # the height of that pressure in the standard atmosphere
                worked_out["altitude_ft"] = indicated + 145_442 * (
                    1 - (inches / 29.92126) ** 0.190263
                )
        values |= {key: value for key, value in worked_out.items() if values.get(key) is None}

    def _time_text(self, row: list[str]) -> str:
        time = row[self._time_at]
        if self._date_at is None:
            return time
        date, time = plain(row[self._date_at]), plain(time)
        if self.dialect is COLUMBUS:  # yymmdd and hhmmss
            date, time = date.zfill(6), time.zfill(6)
            return f"20{date[:2]}-{date[2:4]}-{date[4:]} {time[:2]}:{time[2:4]}:{time[4:]}"
        self._date = self._date or date
        # Whether day or month comes first matters only if the date changes, and not at midnight.
        if is_either_order(date) and (date == self._date or re.match(r"0?0:|12:.*AM", time)):
            self._date = date
            return time
        zone = "" if self._zone_at is None else plain(row[self._zone_at])
        if re.fullmatch(r"[-+]?\d\d?:\d\d", zone):
            time += ("-" if zone[0] == "-" else "+") + zone.lstrip("+-").zfill(5)
        return f"{date} {time}" if re.match(r"\d\d?:", time) else time

    def _measure(self, row: list[str], field: str, column: _Column) -> float | None:
        cell, units, factor = row[column.at], QUANTITIES[field].units, column.factor
        if cell and not cell[-1].isdigit():
            cell, unit = _split_unit(cell, units)
            if unit and factor not in (None, units[unit]):
                raise BadCell(f"the unit of {shown(row[column.at])} is not that of its column")
            factor = units[unit] if unit else factor
        value = self._value(row, field, cell)
        if value and factor is None:
            raise BadCell(f"{shown(cell)} has no unit, where the other cells of its column have")
        return value and value * (factor or 1)

    def _value(self, row: list[str], field: str, cell: str) -> float | None:
        numbers = self._table.numbers
        if field not in _HEMISPHERES or is_empty(cell):
            return numbers.real(cell, field)
        positive, negative, _ = _HEMISPHERES[field]
        written = plain(cell)
        side = written[-1].upper()
        if side in (positive, negative):
            written = written[:-1]
        elif (side_at := self._sides[field]) is not None:
            side = plain(row[side_at]).upper()
        value = float(numbers.text(written.rstrip("° "), field))
        return -abs(value) if side == negative else value

    def _is_void(self, row: list[str], time_us: int) -> bool:
        if self._valid_at is not None and column_name(row[self._valid_at]) in _VOID_FIXES:
            return True
        if self._updated_at is None or is_empty(row[self._updated_at]):
            return False
        return time_us - self._read_us(row[self._updated_at]) > _REPEATED_FOR_US

    def _check_aircraft(self, row: list[str]) -> None:
        if self._aircraft_at is not None:
            aircraft = plain(row[self._aircraft_at]).lower()
            self._aircraft = self._aircraft or aircraft
            if aircraft and aircraft != self._aircraft:
                both = f"{shown(self._aircraft)} and {shown(aircraft)}"
                raise BadCell(f"a track is one aircraft, but this has {both}; keep one icao24")


def _is_undated(cell: str) -> bool:
    """Before its first fix a logger writes nothing, words, or a date of zeros."""
    return not re.search("[0-9]", cell) or cell.lstrip().startswith("0000-00-00")


def _split_unit(cell: str, units: dict[str, float]) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(plain(cell))
    unit = unit_in(found[2]) if found else ""
    return (found[1], unit) if found and unit and unit in units else (cell, "")


def _on_ground(cell: str) -> bool | None:
    word = plain(cell).lower()
    return word[0] == "g" if word in ("a", "air", "g", "ground") else flag(cell, "on_ground")


def _example_units(field: str) -> tuple[str, ...]:
    return tuple(
        u for u in ("ft", "m", "kt", "km_h", "fpm", "m_s", "deg") if u in QUANTITIES[field].units
    )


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
