"""KML with times: a ``gx:Track``, or placemarks that each have a point and a time stamp."""

import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, Numbers, shown
from squitterbench.formats.table import column_name
from squitterbench.formats.times import TimeColumn
from squitterbench.formats.tracks.columns import FEET_PER_METRE, OWN, spellings
from squitterbench.formats.tracks.fixes import Fix, completed
from squitterbench.formats.tracks.xml import tags
from squitterbench.model.trackpoint import TrackPoint

_MOST_WAITING = 1_000_000  # a track gives all its times before its first place
_MOST_ARRAYS = 30
_PLAIN_NUMBER = re.compile(r"\d{1,9}(\.\d*)?")  # a phone writes -1 for "not known"


def read_kml(path: Path) -> Iterator[Fix]:
    places, arrays = _survey(path)
    fixes = _fixes(path, "coord" if places else "coordinates")
    unused = set(arrays)
    for field in ("groundspeed_kt", "track_deg"):
        for name, factor in spellings(field, OWN).items():
            if places and len(arrays.get(name, ())) == places:
                fixes = _with_values(fixes, field, arrays[name], factor)
                unused.remove(name)
                break
    if unused:
        notice(f"these arrays are not used: {', '.join(sorted(unused))[:300]}", path)
    return completed(fixes, path)


def _survey(path: Path) -> tuple[int, dict[str, list[float | None]]]:
    """How many places the tracks have, and the arrays that hold a value for each."""
    arrays: dict[str, list[float | None]] = {}
    places, array = 0, None
    for _, name, attributes, text in tags(path):
        if name == "simplearraydata":
            key = column_name((attributes or {}).get("name", ""))
            array = arrays.setdefault(key, []) if key and len(arrays) < _MOST_ARRAYS else None
        elif name == "value" and attributes is None and array is not None:
            if len(array) < _MOST_WAITING:
                array.append(float(text) if _PLAIN_NUMBER.fullmatch(text) else None)
        elif name == "coord" and attributes is None:
            places += 1
    return places, arrays


def _with_values(
    fixes: Iterator[Fix], field: str, values: list[float | None], factor: float
) -> Iterator[Fix]:
    for (line, point), value in zip(fixes, values, strict=False):
        known: dict[str, Any] = {field: None if value is None else value * factor}
        yield Fix(line, point._replace(**known))


def _fixes(path: Path, place_tag: str) -> Iterator[Fix]:
    holder, inside = ("track", "track") if place_tag == "coord" else ("placemark", "point")
    whens: deque[tuple[int, str]] = deque()
    places: deque[str] = deque()
    times, opened, is_absolute, has_any = TimeColumn(Numbers()), set[str](), False, False
    is_any_absolute = False
    for line, name, attributes, text in tags(path):
        if attributes is not None:
            opened.add(name)
            is_absolute &= name != "placemark"
            continue
        opened.discard(name)
        if name == "altitudemode":
            is_absolute = text.lower() == "absolute"
        elif name == "when" and holder in opened:
            whens.append((line, text))
        elif name == place_tag and inside in opened:
            places.append(text)
        elif name == holder:
            if holder == "track" and len(whens) != len(places):
                counts = f"{len(whens):,} times and {len(places):,} places"
                notice(f"a track has {counts}; those left over are not used", path, line)
            for (at_line, when), place in zip(whens, places, strict=False):
                try:
                    yield Fix(at_line, _point(times.read_us(when), place, is_absolute))
                except BadCell as error:
                    raise InputError(str(error), path, at_line) from None
                has_any, is_any_absolute = True, is_any_absolute or is_absolute
            whens.clear()
            places.clear()
        if len(whens) + len(places) > _MOST_WAITING:
            raise InputError(f"a track has over {_MOST_WAITING // 2:,} points, the limit", path)
    if not has_any:
        raise InputError("this KML has no times to fly by; export a gx:Track, or GPX", path)
    if not is_any_absolute:
        notice("no altitude is used, because altitudeMode is not absolute", path)


def _point(time_us: int, place: str, is_absolute: bool) -> TrackPoint:
    """Any other altitude counts from the ground, or means nothing."""
    values = [Numbers().real(part, "a coordinate") for part in place.replace(",", " ").split()]
    if not values:
        return TrackPoint(time_us)
    if len(values) not in (2, 3):
        raise BadCell(f"a place is longitude, latitude and altitude, not {shown(place)}")
    metres = values[2] if values[2:] and is_absolute else None
    return TrackPoint(
        time_us, values[1], values[0], gnss_altitude_ft=metres and metres * FEET_PER_METRE
    )
