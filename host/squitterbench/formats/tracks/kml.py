"""KML with times: a ``gx:Track``, or placemarks that each have a point and a time stamp."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, Numbers, shown
from squitterbench.formats.times import TimeColumn
from squitterbench.formats.tracks.columns import FEET_PER_METRE
from squitterbench.formats.tracks.fixes import Fix, completed
from squitterbench.formats.tracks.xml import tags
from squitterbench.model.trackpoint import TrackPoint

_MOST_WAITING = 1_000_000  # a track gives all its times before its first place


def read_kml(path: Path) -> Iterator[Fix]:
    has_track = any(tag.name == "coord" for tag in tags(path))
    return completed(_fixes(path, "coord" if has_track else "coordinates"))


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
