"""Tracks as tables: the project's own, Flightradar24, OpenSky and GPS loggers."""

from collections.abc import Iterator
from pathlib import Path

from squitterbench.feed.trackpoint import TrackPoint
from squitterbench.formats.cells import flag
from squitterbench.formats.table import Table
from squitterbench.formats.times import Timeline


def find_track_table(path: Path) -> Table | None:
    return Table.find(path, lambda names: "latitude" in names and "longitude" in names)


def read_track_table(table: Table) -> Iterator[TrackPoint]:
    time_at = table.time_column()
    columns = {n: table.names.index(n) for n in TrackPoint._fields[1:-1] if n in table.names}
    ground_at = table.column("on_ground")
    table.learn_decimal_mark([*columns.values(), time_at])
    read_us = table.times(time_at, 1e-3).read_us
    timeline = Timeline()
    with table.placing_errors():
        for row in table.rows():
            values = {name: table.numbers.real(row[at], name) for name, at in columns.items()}
            on_ground = None if ground_at is None else flag(row[ground_at], "on_ground")
            yield TrackPoint(timeline.admit(read_us(row[time_at])), **values, on_ground=on_ground)
