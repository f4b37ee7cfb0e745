"""Fitting an area into the board's vertices, so that it only grows, and by less than a tolerance.

The board buffers each edge itself, so corners stay round at no cost in vertices. Wherever a step
here may move an edge inwards, the edge's reach grows by as much.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from squitterbench.files.errors import InputError
from squitterbench.model.area.earth import Points
from squitterbench.model.area.plane import Plane
from squitterbench.model.area.shape import Area
from squitterfw.area.movement_map import MOST_VERTICES

_SPARE_M = 0.03  # what the fit leaves of the rest of the tolerance is the hysteresis
_LEAST_HYSTERESIS_M = 0.15
_ROUNDING_M = 0.05  # in the board's arithmetic
_FINE_M = 0.01
_TOLERANCES_M = (0.02, 0.1, 0.2)
_COARSER_M = (2, 5, 10, 20, 50, 100, 300, 1000)
_MOST_POINTS = 1_000_000
_MOST_TO_BUFFER = 20_000
_DIRECTION_ONE = 1 << 22


class _Chain(NamedTuple):
    points: Points  # a ring ends with its first
    reach_m: float
    is_ring: bool


class _Drawing(NamedTuple):
    """Chains on the plane, and by how much their reach may fall short of the truth, or pass it."""

    chains: list[_Chain]
    short_m: float
    over_m: float

    @property
    def vertices(self) -> int:
        return sum(len(chain.points) - chain.is_ring for chain in self.chains)


def fit(area: Area, buffer_m: float, tolerance_m: float = 1) -> dict[str, Any]:
    try:
        return _fit(area, buffer_m, tolerance_m)
    except InputError as error:
        coarser = (metres for metres in _COARSER_M if metres > tolerance_m)
        enough_m = next((metres for metres in coarser if _fits(area, buffer_m, metres)), None)
        way_out = f". Or --area-tolerance {enough_m} fits it, and only ever enlarges it"
        raise InputError(error.cause + way_out * bool(enough_m), area.path) from None


def _fits(area: Area, buffer_m: float, tolerance_m: float) -> bool:
    with suppress(InputError):
        return bool(_fit(area, buffer_m, tolerance_m))
    return False


def _fit(area: Area, buffer_m: float, tolerance_m: float) -> dict[str, Any]:
    most_growth_m = tolerance_m - _SPARE_M
    plane = Plane(area)
    chains = [
        chain
        for geometry, half_width_m in area.parts
        for chain in _chains(geometry, half_width_m + buffer_m)
    ]
    doubt_m = _ROUNDING_M + plane.distortion_m(max(chain.reach_m for chain in chains))
    allowed_m = most_growth_m - _LEAST_HYSTERESIS_M - 2 * doubt_m
    if allowed_m < 2 * _TOLERANCES_M[0]:
        cause = f"so large a buffer around so large an area cannot be kept to {tolerance_m:g} m"
        raise InputError(f"{cause}; reduce either", area.path)
    needed = []
    for drawing in _drawings(chains, plane, allowed_m):
        if drawing.vertices <= MOST_VERTICES:
            growth_m = drawing.short_m + drawing.over_m + 2 * doubt_m
            packed = [(c.is_ring, _packed(c, drawing.short_m + doubt_m)) for c in drawing.chains]
            return {
                "origin": plane.origin,
                "scales": plane.scales,
                "hysteresis_cm": int(min(most_growth_m - growth_m, 1) * 100),
                "rings": [cells for is_ring, cells in packed if is_ring],
                "lines": [cells for is_ring, cells in packed if not is_ring],
            }
        needed.append(drawing.vertices)
    fewest = f"{min(needed):,}" if needed else "far too many"
    raise InputError(
        f"needs {fewest} vertices to keep its edge within {tolerance_m:g} m, and a board holds "
        f"{MOST_VERTICES}; draw it more coarsely, or as centre lines",
        area.path,
    )


def _chains(geometry: BaseGeometry, reach_m: float) -> list[_Chain]:
    parts = shapely.get_parts(geometry)
    is_ring = bool(shapely.get_dimensions(geometry) == 2)
    lines = shapely.get_rings(parts) if is_ring else parts
    return [_Chain(shapely.get_coordinates(line), reach_m, is_ring) for line in lines]


def _drawings(chains: list[_Chain], plane: Plane, allowed_m: float) -> Iterator[_Drawing]:
    """From the most faithful to the least. None grows the area by more than is allowed."""
    if sum(_pieces(chain.points, plane, _FINE_M).sum() for chain in chains) > _MOST_POINTS:
        return
    fine = _projected(chains, plane, _FINE_M)
    for tolerance_m in (*(t for t in _TOLERANCES_M if 2 * t < allowed_m), allowed_m / 2):
        yield _projected(chains, plane, tolerance_m)
        yield _simplified(fine, 2 * tolerance_m)
    outline = _outline(_simplified(fine, 4 * _FINE_M))
    if outline and outline.short_m + outline.over_m < allowed_m:
        yield _simplified(outline, allowed_m)


def _pieces(degrees: Points, plane: Plane, tolerance_m: float) -> Any:
    """An edge is straight in degrees and so bends on the plane: how many chords each one needs."""
    ends = plane.project(degrees)
    chords = np.diff(ends, axis=0)
    middles = plane.project((degrees[:-1] + degrees[1:]) / 2) - ends[:-1]
    cross = chords[:, 0] * middles[:, 1] - chords[:, 1] * middles[:, 0]
    bend_m = np.abs(cross) / np.maximum(np.hypot(*chords.T), _FINE_M)
    return np.sqrt(bend_m / tolerance_m).astype(int) + 1


def _projected(chains: list[_Chain], plane: Plane, tolerance_m: float) -> _Drawing:
    projected = []
    for chain in chains:
        places = np.concatenate(([0], np.cumsum(_pieces(chain.points, plane, tolerance_m))))
        steps = np.arange(places[-1] + 1)
        degrees = np.column_stack([np.interp(steps, places, axis) for axis in chain.points.T])
        projected.append(chain._replace(points=plane.project(degrees)))
    return _Drawing(projected, tolerance_m, tolerance_m)


def _simplified(drawing: _Drawing, growth_m: float) -> _Drawing:
    """Rings may come to cross or collapse. Only points within the tolerance can change sides."""
    tolerance_m = (growth_m - drawing.short_m - drawing.over_m) / 2
    chains = []
    for chain in drawing.chains:
        line = shapely.LineString(chain.points).simplify(tolerance_m, preserve_topology=False)
        points = shapely.get_coordinates(line)
        chains.append(chain._replace(points=points if len(points) else chain.points[[0, 0]]))
    return _Drawing(chains, drawing.short_m + tolerance_m, drawing.over_m + tolerance_m)


def _outline(drawing: _Drawing) -> _Drawing | None:
    """The buffered area itself. A ragged edge, narrow gaps and small holes vanish in it.

    Each edge is buffered alone, because the library smooths a longer line before it buffers it.
    """
    if drawing.vertices > _MOST_TO_BUFFER or len(drawing.chains) > 2 * MOST_VERTICES:
        return None
    edges = np.concatenate(
        [shapely.linestrings(np.stack((c.points[:-1], c.points[1:]), 1)) for c in drawing.chains]
    )
    reaches_m = np.concatenate([np.full(len(c.points) - 1, c.reach_m) for c in drawing.chains])
    reaches_m = np.maximum(reaches_m, _FINE_M)  # or a sliver with no buffer would vanish
    quarter_steps = int(np.pi / 4 * np.sqrt(reaches_m.max() / (4 * _FINE_M))) + 1
    enclosed: BaseGeometry = shapely.Polygon()
    for chain in drawing.chains:
        if chain.is_ring and len(chain.points) > 3:
            ring = shapely.make_valid(
                shapely.Polygon(chain.points), method="structure", keep_collapsed=False
            )
            enclosed = enclosed.symmetric_difference(ring)
    grown = shapely.union_all(
        [enclosed, *shapely.buffer(edges, reaches_m, quad_segs=quarter_steps)]
    )
    return _Drawing(_chains(grown, 0), drawing.short_m + 3 * _FINE_M, drawing.over_m + _FINE_M)


def _packed(chain: _Chain, extra_m: float) -> list[int]:
    """The reach, then for each vertex: x, y, and the direction to the next as x, y."""
    points = np.round(chain.points * 100)
    steps = np.diff(points, axis=0, append=points[-1:])
    directions = np.exp(1j * np.arctan2(steps[:, 1], steps[:, 0])) * _DIRECTION_ONE
    rows = np.column_stack((points, directions.real, directions.imag))
    cells: list[int] = np.round(rows[:-1] if chain.is_ring else rows).astype(int).ravel().tolist()
    return [int(np.ceil((chain.reach_m + extra_m) * 100)), *cells]
