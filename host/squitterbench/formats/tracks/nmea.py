"""NMEA 0183 logs. pynmea2 reads the sentences; this gathers them into fixes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice, pairwise
from pathlib import Path
from statistics import median_low
from typing import Any

import pynmea2

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.textfile import read_lines
from squitterbench.formats.cells import shown
from squitterbench.formats.times import DAY_US, epoch_us, past_midnight_us
from squitterbench.formats.tracks.columns import FEET_PER_METRE
from squitterbench.formats.tracks.fixes import Fix, completed
from squitterbench.model.trackpoint import TrackPoint

_USED = re.compile(r"\$(?!P)[A-Z]{2}(GGA|RMC|GLL|GNS|VTG),[^$\"\t]*")
_USUAL_PERIOD_US = 1_000_000
_CLOCK_STEP_US = 1_000_000  # a receiver sets its clock back by less than this at its first fix
_LAST_FIELD = {"GGA": 10, "RMC": 8, "GLL": 4, "GNS": 9, "VTG": 4}  # that is read here


@dataclass
class _Epoch:
    """The sentences that a receiver sends for one instant."""

    line: int
    kinds: set[str] = field(default_factory=set)
    time_of_day_us: int | None = None
    midnight_us: int | None = None
    void: bool = False
    values: dict[str, Any] = field(default_factory=dict)


def read_nmea(path: Path) -> Iterator[Fix]:
    first = list(islice((fix.point for fix in _timed(path)), 200))
    if not first:
        raise InputError("has no GGA, RMC, GLL or GNS sentence with a time", path)
    steps_us = [b.time_us - a.time_us for a, b in pairwise(first) if b.time_us > a.time_us]
    yield from completed(_timed(path, median_low(steps_us or [_USUAL_PERIOD_US])), path)


def _timed(path: Path, period_us: int | None = None) -> Iterator[Fix]:
    """Given the receiver's period, the void fixes that have no time are placed too."""
    last_us: int | None = None
    last_midnight_us: int | None = None  # on the calendar, and on our own axis
    day_start_us = untimed = line = 0
    for epoch in _epochs(path):
        line = epoch.line
        if epoch.time_of_day_us is None:
            untimed += period_us is not None
            continue
        time_us = past_midnight_us(epoch.time_of_day_us, last_us or 0)
        if epoch.midnight_us is not None and not epoch.void:  # without a fix, dates are made up
            if last_midnight_us is not None:
                time_us = day_start_us + epoch.midnight_us - last_midnight_us + epoch.time_of_day_us
            last_midnight_us, day_start_us = epoch.midnight_us, time_us - time_us % DAY_US
        if last_us is not None and 0 < last_us - time_us < _CLOCK_STEP_US:
            notice("the receiver set its clock back by under a second; time is held", path, line)
            time_us = last_us
        if untimed and period_us:
            start_us = time_us - (untimed + 1) * period_us if last_us is None else last_us
            step_us = min(period_us, max(time_us - start_us, 0) // (untimed + 1))
            yield from _voids(line, start_us, step_us, untimed)
        yield Fix(line, TrackPoint(time_us, **({} if epoch.void else epoch.values)))
        last_us, untimed = time_us, 0
    if last_us is not None and period_us:
        yield from _voids(line, last_us, period_us, untimed)


def _voids(line: int, after_us: int, step_us: int, count: int) -> Iterator[Fix]:
    return (Fix(line, TrackPoint(after_us + n * step_us)) for n in range(1, count + 1))


def _epochs(path: Path) -> Iterator[_Epoch]:
    epoch: _Epoch | None = None
    for line, kind, read in _sentences(path):
        if read.time_of_day_us is not None and epoch and epoch.time_of_day_us is not None:
            is_next = read.time_of_day_us != epoch.time_of_day_us
        else:
            gains_or_loses_time = epoch and read.time_of_day_us != epoch.time_of_day_us
            is_next = bool(epoch and kind != "VTG" and (kind in epoch.kinds or gains_or_loses_time))
        if epoch and is_next:
            yield epoch
            epoch = None
        if epoch is None and kind == "VTG":  # it has no time, and belongs to a fix before it
            continue
        epoch = epoch or _Epoch(line, time_of_day_us=read.time_of_day_us)
        epoch.kinds.add(kind)
        epoch.void |= read.void
        epoch.midnight_us = read.midnight_us or epoch.midnight_us
        epoch.values |= {k: v for k, v in read.values.items() if epoch.values.get(k) is None}
    if epoch:
        yield epoch


def _sentences(path: Path) -> Iterator[tuple[int, str, _Epoch]]:
    """A serial log has the odd damaged sentence. Those are dropped, as a real unit would."""
    damaged = sound = 0
    first_damage = "", 0
    has_checksums = False
    # Receivers often send their maker's binary messages between the sentences.
    for line, text in enumerate(read_lines(path, amid_binary=True), start=1):
        if text.lstrip().startswith("#"):
            continue
        # Some loggers put their own time before each sentence, or after its checksum.
        for found in _USED.finditer(text.upper()):
            body, star, checksum = found[0].strip().partition("*")
            try:
                if has_checksums and not star:
                    raise ValueError("cut short")
                read = _read(pynmea2.parse(body + star + checksum[:2]), found[1], line)
            except (ValueError, TypeError) as error:
                why = "checksum" if isinstance(error, pynmea2.ChecksumError) else "fields"
                if not damaged:
                    first_damage = f"bad {why} in {shown(found[0])}", line
                damaged += 1
            else:
                sound += 1
                has_checksums = bool(star)
                yield line, found[1], read
    cause, line = first_damage
    if damaged > sound:
        raise InputError(f"{cause}, and most other sentences are damaged too", path, line)
    if damaged:
        notice(f"{cause}; {damaged:,} damaged in all, which are left out", path, line)


def _read(sentence: Any, kind: str, line: int) -> _Epoch:
    if len(sentence.data) <= _LAST_FIELD[kind]:
        raise ValueError("cut short")
    read = _Epoch(line, void=_is_void(sentence, kind))
    if kind != "VTG" and sentence.timestamp:
        read.time_of_day_us = epoch_us(datetime.combine(datetime(1970, 1, 1), sentence.timestamp))
    if kind == "RMC" and sentence.datestamp and not read.void:
        read.midnight_us = epoch_us(datetime.combine(sentence.datestamp, datetime.min.time()))
    if kind in ("RMC", "VTG"):
        speed, course = ("spd_over_grnd", "true_course")
        if kind == "VTG":
            speed, course = ("spd_over_grnd_kts", "true_track")
        read.values["groundspeed_kt"] = _number(getattr(sentence, speed))
        read.values["track_deg"] = _number(getattr(sentence, course))
    if kind != "VTG" and not read.void:
        if sentence.lat_dir not in ("N", "S") or sentence.lon_dir not in ("E", "W"):
            raise ValueError("no hemisphere")
        if not all(re.fullmatch(r"\d+[0-5]\d\.\d+", text) for text in (sentence.lat, sentence.lon)):
            raise ValueError("not degrees and minutes")
        read.values |= {"latitude": sentence.latitude, "longitude": sentence.longitude}
    if kind in ("GGA", "GNS") and (altitude_m := _number(sentence.altitude)) is not None:
        read.values["gnss_altitude_ft"] = altitude_m * FEET_PER_METRE
        if (geoid_m := _number(sentence.geo_sep)) is not None:
            read.values["gnss_height_ft"] = (altitude_m + geoid_m) * FEET_PER_METRE
    return read


def _is_void(sentence: Any, kind: str) -> bool:
    """Dead reckoning (quality 6, mode E) is no fix either."""
    if kind == "VTG":
        return False
    if not sentence.lat or not sentence.lon:
        return True
    if kind == "GGA":
        return sentence.gps_qual in (None, 0, 6)
    if kind == "GNS":
        return not sentence.mode_indicator.strip("NE")
    mode = sentence.data[11:12] if kind == "RMC" else sentence.data[6:7]
    return bool(sentence.status not in ("A", "D") or mode in (["N"], ["E"]))


def _number(value: Any) -> float | None:
    return None if value is None or value == "" else float(value)
