"""Airborne messages from an aircraft that is on the ground.

A log has no terrain. So the aircraft must say that it is on the ground, or be an aeroplane that
holds its altitude at a speed at which it cannot fly.
"""

from bisect import bisect_right
from collections.abc import Iterator
from statistics import mode

from squitterbench.check.judges.faa.elements import ground_speeds_kt, pressure_code
from squitterbench.check.judges.faa.heard import Heard
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.decode import Decoded, codes
from squitterbench.model.limits import SECOND

# By emitter category, with room for a headwind. Rotorcraft, gliders and balloons have none.
_SLOWEST_FLIGHT_KT = {"A1": 25, "A2": 50, "A3": 50, "A4": 50, "A5": 50, "A6": 50}
_HIGHEST_AIRFIELD_FT, _LEVEL_WITHIN_FT = 15_000, 100
_SHORTEST_US = 10 * SECOND  # a unit may take a moment to notice a landing
_FEWEST_FRAMES = 5
_FRESH_US = 5 * SECOND
_SAYS_ON_GROUND = (17, 4)  # DF and CA

Suspect = tuple[Sent, str]  # a frame, and the sign that it was sent on the ground


def judge_air_on_ground(heard: Heard, tally: Tally) -> None:
    """It passes only if the aircraft was heard on the ground."""
    faults = {frame.number: sign for run in _runs(heard) if _is_sure(run) for frame, sign in run}
    for frame in heard.positions:
        if sign := faults.get(frame.number):
            tally.judge(frame, f"it sends airborne position {sign}")
        else:
            tally.ok(exercises=frame.message == "surface_position")


def _runs(heard: Heard) -> Iterator[list[Suspect]]:
    """Of airborne positions that follow closely, and each have a sign of the ground."""
    run: list[Suspect] = []
    for frame, sign in _signs(heard):
        if run and (not sign or frame.time_us - run[-1][0].time_us > _SHORTEST_US):
            yield run
            run = []
        if sign:
            run.append((frame, sign))
    yield run


def _signs(heard: Heard) -> Iterator[Suspect]:
    category = Decoded(mode(f.data for f in heard.names)).values["category"] if heard.names else ""
    slowest_kt = _SLOWEST_FLIGHT_KT.get(str(category), 0)
    speeds = ground_speeds_kt(heard)
    times_us = [frame.time_us for frame, _ in speeds]
    for frame in heard.live_airborne:
        at = bisect_right(times_us, frame.time_us) - 1
        if frame.header == _SAYS_ON_GROUND:
            yield frame, "while its header says that it is on the ground"
        elif at >= 0 and frame.time_us - times_us[at] <= _FRESH_US and speeds[at][1] < slowest_kt:
            yield frame, f"at {speeds[at][1]:.0f} kt, too slow for category {category} to fly"
        else:
            yield frame, ""


def _is_sure(run: list[Suspect]) -> bool:
    """Whether some stretch of it is long enough, low enough and level."""
    level: list[Sent] = []
    level_ft = 0
    for frame, _ in run:
        altitude_ft = codes.altitude_ft(pressure_code(frame))
        altitude_ft = level_ft if altitude_ft is None else altitude_ft
        if not level or abs(altitude_ft - level_ft) > _LEVEL_WITHIN_FT / 2:
            level, level_ft = [], altitude_ft
        level.append(frame)
        is_long = len(level) >= _FEWEST_FRAMES and frame.time_us - level[0].time_us >= _SHORTEST_US
        if is_long and level_ft <= _HIGHEST_AIRFIELD_FT:
            return True
    return False
