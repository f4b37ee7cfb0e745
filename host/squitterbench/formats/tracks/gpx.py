"""GPX tracks. Expat streams the file and knows the line; gpxpy reads each point."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

from gpxpy.gpx import GPXException, GPXTrackPoint
from gpxpy.gpxfield import gpx_fields_from_xml

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import read_blocks
from squitterbench.formats.times import epoch_us
from squitterbench.formats.tracks.columns import FEET_PER_METRE, KNOTS_PER_M_S
from squitterbench.formats.tracks.fixes import Fix, with_velocity
from squitterbench.model.trackpoint import TrackPoint

_USED = ("time", "ele", "geoidheight", "fix", "speed", "course")  # also inside <extensions>
_LONGEST_VALUE = 1_000


def read_gpx(path: Path) -> Iterator[Fix]:
    fixes = _fixes(path)
    first = list(islice(fixes, 200))
    if not first:
        raise InputError("has no track points; routes and waypoints have no times to fly by", path)
    has_speed = any(fix.point.groundspeed_kt is not None for fix in first)
    yield from chain(first, fixes) if has_speed else with_velocity(chain(first, fixes))


def _fixes(path: Path) -> Iterator[Fix]:
    collector = _PointCollector(path)
    blocks = read_blocks(path)
    # The text is decoded already, and XML allows nothing before its declaration.
    start = re.sub(r"<\?xml\s[^>]*>", "", next(blocks, ""), count=1)
    for block in chain([start], blocks, [None]):
        try:
            collector.parser.Parse(block or "", block is None)
        except expat.ExpatError as error:
            cause = f"not valid XML: {expat.ErrorString(error.code)}"
            raise InputError(cause, path, error.lineno) from None
        for line, element in collector.finished:
            yield Fix(line, _point(element, path, line))
        collector.finished.clear()


class _PointCollector:
    """Gathers each ``trkpt`` as a flat element without namespaces, as GPX 1.0 has it."""

    def __init__(self, path: Path) -> None:
        self.finished: list[tuple[int, Element]] = []
        self._path = path
        self._point: tuple[int, Element] | None = None
        self._text = ""
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._refuse_entity

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text = ""
        if _local(tag) == "trkpt":
            plain = {key.lower(): value.replace(",", ".") for key, value in attributes.items()}
            self._point = self.parser.CurrentLineNumber, Element("trkpt", plain)

    def _characters(self, text: str) -> None:
        self._text = (self._text + text).lstrip()[:_LONGEST_VALUE]

    def _end(self, tag: str) -> None:
        name, text = _local(tag), self._text.strip().replace(",", ".")
        if self._point and name == "trkpt":
            self.finished.append(self._point)
            self._point = None
        elif self._point and name in _USED and text:
            SubElement(self._point[1], name).text = text.upper() if name == "time" else text.lower()

    def _refuse_entity(self, *_: object) -> None:
        cause = "declares XML entities, which GPX does not use"
        raise InputError(cause, self._path, self.parser.CurrentLineNumber)


def _local(tag: str) -> str:
    return tag.rpartition(":")[2].lower()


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
