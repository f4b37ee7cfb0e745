"""The ground track and the area, projected onto the page. North is up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import cos, dist, floor, log10, radians
from typing import NamedTuple

from squitterbench.check import Result
from squitterbench.decode.cpr import METRES_PER_DEGREE, Position, wrapped_deg
from squitterbench.model.limits import SECOND
from squitterbench.views.report.steps import Step
from squitterbench.views.report.track import Fix, position_at

WIDTH, HEIGHT = 560, 400
_MARGIN = 36
_LEAST_SPAN_M = 40
_PIN_APART = 19
_PIN_LEANS = ((17, -17), (-17, -17))
_LINE_BREAKS_US = 5_500_000  # just over the low surface rate
_LINE_BREAKS_IN_A_RECORDING_US = 30 * SECOND

Point = tuple[float, float]


class Pin(NamedTuple):
    number: int
    foot: Point
    head: Point


@dataclass(frozen=True)
class Projection:
    """Equirectangular about the middle of the picture. The page's script applies it too."""

    latitude: float
    longitude: float
    x_per_deg: float
    y_per_deg: float

    @classmethod
    def fitting(cls, positions: Sequence[Position]) -> "Projection":
        reference = positions[0][1]
        norths = [latitude for latitude, _ in positions]
        easts = [wrapped_deg(longitude - reference) for _, longitude in positions]
        latitude = (min(norths) + max(norths)) / 2
        squeeze = max(cos(radians(latitude)), 0.01)
        least_deg = _LEAST_SPAN_M / METRES_PER_DEGREE
        y_per_deg = min(
            (HEIGHT - 2 * _MARGIN) / max(max(norths) - min(norths), least_deg),
            (WIDTH - 2 * _MARGIN) / max((max(easts) - min(easts)) * squeeze, least_deg),
        )
        longitude = wrapped_deg(reference + (min(easts) + max(easts)) / 2)
        return cls(latitude, longitude, y_per_deg * squeeze, y_per_deg)

    def __call__(self, position: Position) -> Point:
        x = WIDTH / 2 + wrapped_deg(position[1] - self.longitude) * self.x_per_deg
        y = HEIGHT / 2 - (position[0] - self.latitude) * self.y_per_deg
        return round(x, 1), round(y, 1)


class Chart:
    """``fed``, ``sent``, ``area`` and ``buffer`` are SVG paths."""

    width, height = WIDTH, HEIGHT

    def __init__(
        self, result: Result, fed: list[Fix], sent: dict[int, list[Fix]], steps: Sequence[Step]
    ) -> None:
        area, buffer = _rings(result)
        fixes = [*fed, *(fix for its in sent.values() for fix in its)]
        corners = [position for ring in buffer for position in ring]
        self.project = Projection.fitting([fix.position for fix in fixes] + corners)
        self._breaks_us = _LINE_BREAKS_IN_A_RECORDING_US if result.recording else _LINE_BREAKS_US
        self.fed = self._line(fed)
        self.sent = "".join(map(self._line, sent.values()))
        self.area, self.buffer = (
            "".join(_path(map(self.project, ring)) + "z" for ring in rings)
            for rings in (area, buffer)
        )
        own = fed or next(iter(sent.values()))
        self.starts = [
            (f"{sender:06X}" if len(sent) > 1 else "start", self.project(its[0].position))
            for sender, its in (sent if len(sent) > 1 else {0: own}).items()
        ]
        self.pins = self._pins(own, steps) if len(result.addresses) < 2 else []

    @property
    def centre(self) -> str:
        latitude, longitude = self.project.latitude, self.project.longitude
        north = "S" if latitude < 0 else "N"
        east = "W" if longitude < 0 else "E"
        return f"{abs(latitude):.4f}° {north}, {abs(longitude):.4f}° {east}"

    @property
    def scale(self) -> tuple[float, str]:
        """A bar of a round length: its width, and its label."""
        per_m = self.project.y_per_deg / METRES_PER_DEGREE
        most_m = WIDTH / 4 / per_m
        decade_m = 10 ** floor(log10(most_m))
        length_m = max(n * decade_m for n in (1, 2, 5) if n * decade_m <= most_m)
        label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        return round(length_m * per_m, 1), label

    def _line(self, fixes: list[Fix]) -> str:
        pieces: list[list[Point]] = []
        for index, fix in enumerate(fixes):
            point = self.project(fix.position)
            if not index or fix.time_us - fixes[index - 1].time_us > self._breaks_us:
                pieces.append([point, point])  # twice, so that a lone fix shows as a dot
            elif dist(point, pieces[-1][-1]) >= 1:
                pieces[-1].append(point)
        return "".join(map(_path, pieces))

    def _pins(self, fixes: list[Fix], steps: Sequence[Step]) -> list[Pin]:
        """A pin leans to whichever side is free, and is left out if neither is."""
        pins: list[Pin] = []
        for number, step in enumerate(steps, start=1):
            tells_of_place = step.kind in ("state", "fault") or "position" in step.inputs
            if tells_of_place and (position := position_at(fixes, step.time_us)):
                x, y = foot = self.project(position)
                heads = ((round(x + dx, 1), round(y + dy, 1)) for dx, dy in _PIN_LEANS)
                free = (h for h in heads if all(dist(h, pin.head) >= _PIN_APART for pin in pins))
                if head := next(free, None):
                    pins.append(Pin(number, foot, head))
        return pins


def _rings(result: Result) -> tuple[list[list[Position]], list[list[Position]]]:
    """The edges of the area, and those of the area with its buffer."""
    if result.stimulus is None or result.stimulus.settings.area is None:
        return [], []
    import shapely  # the geometry loads slowly

    from squitterbench.model.area import read_area

    area = read_area(result.stimulus.settings.area)
    bare, buffered = (
        [
            [(latitude, longitude) for longitude, latitude in ring.coords]
            for ring in shapely.get_rings(shapely.get_parts(area.outline(buffer_m)))
        ]
        for buffer_m in (0, result.stimulus.settings.area_buffer_m)
    )
    return bare, buffered


def _path(points: Iterable[Point]) -> str:
    return "M" + " ".join(f"{x:g},{y:g}" for x, y in points)
