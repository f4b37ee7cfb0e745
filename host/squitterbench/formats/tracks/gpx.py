"""GPX tracks. gpxpy reads each point."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from gpxpy.gpx import GPXException, GPXTrackPoint
from gpxpy.gpxfield import gpx_fields_from_xml

from squitterbench.files.errors import InputError
from squitterbench.formats.times import epoch_us
from squitterbench.formats.tracks.columns import FEET_PER_METRE, KNOTS_PER_M_S
from squitterbench.formats.tracks.fixes import Fix, Untimed, completed
from squitterbench.formats.tracks.xml import tags
from squitterbench.model.trackpoint import TrackPoint

_USED = ("time", "ele", "geoidheight", "fix", "speed", "course")  # also inside <extensions>


def read_gpx(path: Path) -> Iterator[Fix]:
    return completed(_fixes(path), path)


def _fixes(path: Path) -> Iterator[Fix]:
    untimed, has_any = Untimed(path), False
    for line, element in _points(path):
        if element.find("time") is None:
            untimed.add(line)
        else:
            has_any = True
            yield Fix(line, _point(element, path, line))
    untimed.mention(has_any, "the track point has no <time> like 2024-06-06T09:23:31Z")
    if not has_any:
        raise InputError("has no track points; routes and waypoints have no times to fly by", path)


def _points(path: Path) -> Iterator[tuple[int, Element]]:
    """Each ``trkpt`` as a flat element without namespaces, as GPX 1.0 has it."""
    point: tuple[int, Element] | None = None
    for line, name, attributes, text in tags(path):
        if name == "trkpt" and attributes is not None:
            plain = {key.lower(): value.replace(",", ".") for key, value in attributes.items()}
            point = line, Element("trkpt", plain)
        elif point and name == "trkpt":
            yield point
            point = None
        elif point and attributes is None and name in _USED and text:
            value = text.replace(",", ".")
            SubElement(point[1], name).text = value.upper() if name == "time" else value.lower()


def _point(element: Element, path: Path, line: int) -> TrackPoint:
    try:
        read = gpx_fields_from_xml(GPXTrackPoint, element, "1.0")  # type: ignore[arg-type]
        time_us = read.time and epoch_us(read.time)
    except (GPXException, ValueError) as error:
        raise InputError(f"bad track point: {ascii(str(error))[1:-1]:.90}", path, line) from None
    if time_us is None:
        raise InputError("the track point has no <time> like 2024-06-06T09:23:31Z", path, line)
    if read.type_of_gpx_fix == "none":
        return TrackPoint(time_us)
    point = TrackPoint(time_us, read.latitude, read.longitude, track_deg=read.course)
    if read.speed is not None:
        point = point._replace(groundspeed_kt=read.speed * KNOTS_PER_M_S)
    if read.elevation is not None and read.type_of_gpx_fix != "2d":
        point = point._replace(gnss_altitude_ft=read.elevation * FEET_PER_METRE)
        if read.geoid_height is not None:
            height_m = read.elevation + read.geoid_height
            point = point._replace(gnss_height_ft=height_m * FEET_PER_METRE)
    return point
