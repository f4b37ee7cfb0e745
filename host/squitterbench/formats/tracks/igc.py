"""A glider's IGC log. aerofiles reads each fix."""

from collections.abc import Iterator
from pathlib import Path

from aerofiles.igc.reader import LowLevelReader

from squitterbench.files.notices import notice
from squitterbench.files.textfile import read_lines
from squitterbench.formats.cells import shown
from squitterbench.formats.times import past_midnight_us
from squitterbench.formats.tracks.columns import FEET_PER_METRE
from squitterbench.formats.tracks.fixes import Fix, completed
from squitterbench.model.trackpoint import TrackPoint

_FIX_CHARACTERS = 35
_LEG_US = 6_000_000  # places come in steps of 1.85 m, too coarse for a shorter one


def read_igc(path: Path) -> Iterator[Fix]:
    return completed(_fixes(path), path, _LEG_US)


def _fixes(path: Path) -> Iterator[Fix]:
    time_us, damaged = 0, []
    has_barometer = has_height = False  # a logger without one writes zeros
    for line, written in enumerate(read_lines(path, amid_binary=True), start=1):
        if not (text := written.strip().upper()).startswith("B"):
            continue
        try:
            if len(text) < _FIX_CHARACTERS:
                raise ValueError
            read = LowLevelReader.decode_B_record(text)
        except (ValueError, IndexError):
            damaged.append((line, text[:50]))
            continue
        clock = read["time"]
        time_us = past_midnight_us(
            ((clock.hour * 60 + clock.minute) * 60 + clock.second) * 10**6, time_us
        )
        has_barometer |= bool(read["pressure_alt"])
        has_height |= bool(read["gps_alt"])
        point = TrackPoint(
            time_us, altitude_ft=read["pressure_alt"] * FEET_PER_METRE if has_barometer else None
        )
        if read["validity"] == "A":
            height_ft = read["gps_alt"] * FEET_PER_METRE if has_height else None
            point = point._replace(
                latitude=read["lat"], longitude=read["lon"], gnss_height_ft=height_ft
            )
        yield Fix(line, point)
    for line, text in damaged[:1]:
        notice(f"bad fix {shown(text)}; {len(damaged):,} in all, which are left out", path, line)
