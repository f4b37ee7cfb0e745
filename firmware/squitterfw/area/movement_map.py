"""The map: whether a vehicle has left its movement area. Whenever unsure, it has not.

The host draws the area on a plane, as edges that each reach as far as the buffer. A position is
inside if a ring encloses it or an edge reaches it.
"""

from array import array

from squitterfw import Any, const
from squitterfw.area import geometry
from squitterfw.area.geometry import NEAR, ROW_CELLS, scaled
from squitterfw.inputs import labels
from squitterfw.inputs.angles import wrapped
from squitterfw.inputs.latest import Inputs
from squitterfw.timing.ticks import Stopwatch

MOST_VERTICES = 512

_RESTING = const(0)
_SCANNING = const(1)
_DONE = const(2)

_OUTSIDE_MS = const(3_000)
_POSITION_STALE_MS = const(2_000)
_UNCERTAINTY_HELD_MS = const(60_000)
_CM_PER_ACCURACY_PAIR = const(23)  # two counts are 22.6 cm; the rest covers the plane's distortion
# GPS noise would take a vehicle that is parked on the edge in and out for ever. So where it has
# come back, the edge gives way by this much, until it has gone twice as far.
_PARKED_CM = const(1_000)
_PARKED_DIAGONAL_CM = const(1_414)
_FINE_BITS = const(11)
_HALF_COARSE_STEP = const(1 << (_FINE_BITS - 1))
_HALF_COARSE_DIAGONAL_CM = const(1_360)
# In coarse steps: farther than any area and any uncertainty together, and too far to project.
_FAR_NORTH = const(1 << 13)
_FAR_EAST = const(1 << 17)


class MovementMap:
    """``inside`` is the last verdict, or ``None`` without a position."""

    def __init__(self, area: "dict[str, Any]", inputs: Inputs, now_us: int) -> None:
        self.inside: bool | None = None
        self.entered = False
        self.wants_standby = False
        self._stage = _RESTING
        self._inputs = inputs
        self._latitude, self._longitude = area["origin"]
        self._north_scale, self._east_scale, self._convergence = area["scales"]
        self._hysteresis_cm = area["hysteresis_cm"]
        # A board is sent the table ready made, since the lists would take three times its room.
        self._table = area.get("table") or vertex_table(area["rings"], area["lines"])
        self._x = self._y = self._margin_cm = self._next_cell = self._crossings = 0
        self._is_parked = False
        self._parked_x = self._parked_y = 0
        self._since_inside = Stopwatch()
        self._since_inside.start(now_us)

    def step(self, now_us: int) -> bool:
        """Does a slice of the work. Returns False, having done none, once after each verdict."""
        if self._stage == _DONE:
            self._stage = _RESTING
            return False
        if self._stage == _RESTING:
            self._take_position(now_us)
        else:
            self._scan_some(now_us)
        return True

    def _take_position(self, now_us: int) -> None:
        """Puts the fix on the plane and begins a scan, unless the verdict is plain without one."""
        inputs = self._inputs
        fix = inputs.fix
        if inputs.fix_age_ms >= _POSITION_STALE_MS:
            self._conclude(None, now_us)
            return
        north = fix.latitude - self._latitude
        east = wrapped(fix.longitude - self._longitude)
        if abs(north) >= _FAR_NORTH or abs(east) >= _FAR_EAST:
            self._is_parked = False
            self._conclude(False, now_us)
            return
        north = (north << _FINE_BITS) + fix.latitude_fine
        east = (east << _FINE_BITS) + fix.longitude_fine
        self._margin_cm = self._uncertainty_cm()
        if not self.wants_standby:
            self._margin_cm += self._hysteresis_cm
        if not inputs.fix_is_fine:  # it is anywhere within its coarse step
            north += _HALF_COARSE_STEP - fix.latitude_fine
            east += _HALF_COARSE_STEP - fix.longitude_fine
            self._margin_cm += _HALF_COARSE_DIAGONAL_CM
        self._project(north, east)
        self._next_cell = self._crossings = 0
        self._stage = _SCANNING
        away_cm = max(abs(self._x - self._parked_x), abs(self._y - self._parked_y))
        self._is_parked = self._is_parked and away_cm <= 2 * _PARKED_CM
        if self._is_parked and away_cm <= _PARKED_CM:
            self._margin_cm += _PARKED_DIAGONAL_CM

    def _scan_some(self, now_us: int) -> None:
        end = len(self._table) - ROW_CELLS
        found = geometry.scan(self._table, self._next_cell, end, self._x, self._y, self._margin_cm)
        self._next_cell = found >> 1
        self._crossings ^= found & 1
        if found == NEAR or self._next_cell == end:
            self._conclude(found == NEAR or self._crossings == 1, now_us)

    def _project(self, north: int, east: int) -> None:
        """Meridians converge and parallels curve. The host draws the same plane."""
        north_cm = scaled(north, self._north_scale)
        self._x = scaled(east, self._east_scale - scaled(north_cm, self._convergence))
        self._y = north_cm + (scaled(self._x, scaled(east, self._convergence)) >> 1)

    def _uncertainty_cm(self) -> int:
        """The figure of merit, or failing that the integrity limit, whose counts are double."""
        ages_ms, values = self._inputs.ages_ms, self._inputs.table
        if ages_ms[labels.POSITION_ACCURACY] < _UNCERTAINTY_HELD_MS:
            return (values[labels.POSITION_ACCURACY] * _CM_PER_ACCURACY_PAIR) >> 1
        if ages_ms[labels.INTEGRITY] < _UNCERTAINTY_HELD_MS:
            return (values[labels.INTEGRITY] >> labels.LIMIT_SHIFT) * _CM_PER_ACCURACY_PAIR
        return 0

    def _conclude(self, inside: "bool | None", now_us: int) -> None:
        self._stage = _DONE
        self.inside = inside
        if inside:
            self.entered = True
            if self.wants_standby:
                self._is_parked, self._parked_x, self._parked_y = True, self._x, self._y
        if inside is not False:
            self._since_inside.start(now_us)
        self.wants_standby = self._since_inside.elapsed_ms(now_us) >= _OUTSIDE_MS


def vertex_table(
    rings: "list[list[int]]", lines: "list[list[int]]", room_for: "Any" = None
) -> "Any":
    """A chain is its reach, then for each vertex: x, y, and the direction to the next as x, y.

    `room_for` returns a buffer of so many cells, to be used in place of a new one.
    """
    vertices = sum([len(chain) // 4 for chain in rings + lines])
    if not 0 < vertices <= MOST_VERTICES:
        raise ValueError("the movement area is damaged")
    # The rows are as geometry.py describes them. A ring has one more, which closes it.
    size = (vertices + len(rings)) * ROW_CELLS
    table = room_for(size) if room_for else array("i", range(size))
    at = 0
    for kind, chains in ((geometry.IN_RING, rings), (geometry.IN_LINE, lines)):
        for chain in chains:
            cells = len(chain) - 1
            for start in range(0, cells + 4 if kind == geometry.IN_RING else cells, 4):
                for cell in range(4):
                    table[at + cell] = chain[1 + (start % cells) + cell]  # a ring ends on its first
                table[at + 4] = (chain[0] << 2) | kind
                at += ROW_CELLS
            table[at - 1] = geometry.CHAIN_END
    return table
