"""Where the frames put their sender, and where the input did."""

from bisect import bisect_right
from typing import NamedTuple

from squitterbench.check import Result
from squitterbench.decode import Decoded
from squitterbench.decode.cpr import Position
from squitterbench.decode.locate import Locator
from squitterbench.model.limits import SECOND

_POSITIONS = ("airborne_position", "surface_position")


class Fix(NamedTuple):
    time_us: int
    position: Position


def fed_fixes(result: Result) -> list[Fix]:
    if result.timeline.inputs is None:
        return []
    inputs = result.timeline.inputs
    positions = zip(inputs.latitudes_deg.tolist(), inputs.longitudes_deg.tolist(), strict=True)
    return list(map(Fix, inputs["position"].times_us.tolist(), positions))


def sent_fixes(result: Result, fed: list[Fix]) -> dict[int, dict[int, Fix]]:
    """By sender, then by the frame's number. They are decoded as a receiver would."""
    fixes = {}
    for sender in result.addresses:
        frames = [f for message in _POSITIONS for f in result.streams.get((sender, message), ())]
        frames = sorted((f for f in frames if not f.cleared), key=lambda f: (f.time_us, f.number))
        decoded = [(frame, Decoded(frame.data)) for frame in frames]
        # A surface position fits eight places on earth, so it needs one that is near.
        near = fed[0].position if fed else None
        if near is None:
            scout = Locator(None)
            near = next(filter(None, (scout.locate(d, f.time_us) for f, d in decoded)), None)
        locator = Locator(near)
        located = ((frame, locator.locate(read, frame.time_us)) for frame, read in decoded)
        fixes[sender] = {f.number: Fix(f.time_us, place) for f, place in located if place}
    return fixes


def position_at(fixes: list[Fix], time_us: int) -> Position | None:
    """The last one known by then, or just after."""
    index = bisect_right(fixes, time_us + SECOND // 4, key=lambda fix: fix.time_us)
    return fixes[index - 1].position if index else None
