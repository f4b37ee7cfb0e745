"""How often position and velocity come, and whether they jump."""

from itertools import pairwise
from math import cos, hypot, radians

from squitterbench.check.judges.faa.elements import ground_speeds_kt, pressure_code
from squitterbench.check.judges.faa.heard import Heard
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.decode import Decoded, codes
from squitterbench.decode.cpr import METRES_PER_DEGREE
from squitterbench.decode.locate import Locator
from squitterbench.model.limits import SECOND

_LONGEST_STILL_US = 5_200_000
_M_S_PER_KT = 1852 / 3600
_MOVING = range(13, codes.FASTEST_MOVEMENT + 1)  # the movement codes above 2 kt


def judge_rates(heard: Heard, slack_us: int, tallies: Tallies) -> None:
    """A receiver loses frames, so an aircraft is too slow only if it is hardly ever fast enough.

    If none of its frames ever follows another closely, the log was thinned or its clock is wrong.
    """
    steps_us = (after.time_us - before.time_us for before, after in pairwise(heard.frames))
    if not any(0 < step_us <= _LONGEST_STILL_US + slack_us for step_us in steps_us):
        return
    surface = heard.surface
    moving = [(a, b) for a, b in pairwise(surface) if a.code("movement_kt") in _MOVING]
    for requirement, pairs, longest_us in (
        ("faa.position_rate", list(pairwise(heard.airborne)), SECOND),
        ("faa.position_rate", moving, SECOND),
        ("faa.position_rate", list(pairwise(surface)), _LONGEST_STILL_US),
        ("faa.velocity_rate", list(pairwise(heard.velocities)), SECOND),
    ):
        gaps_us = sorted(after.time_us - before.time_us for before, after in pairs)
        prompt = sum(gap_us <= longest_us + slack_us for gap_us in gaps_us)
        if len(gaps_us) >= 40 and prompt < len(gaps_us) / 50:
            fault = f"its gaps are about {seconds(gaps_us[len(gaps_us) // 2])}, and seldom shorter"
            tallies[requirement].judge(pairs[0][1], fault)
        elif prompt:
            tallies[requirement].ok(prompt >= 4, prompt)


def judge_jumps(heard: Heard, step_us: int, tallies: Tallies) -> None:
    locator, airborne = Locator(None), heard.live_airborne
    places = [(f, place) for f in airborne if (place := locator.locate(Decoded(f.data), f.time_us))]
    feet = [
        (f, (ft, 0)) for f in airborne if (ft := codes.altitude_ft(pressure_code(f))) is not None
    ]
    knots = [(frame, (speed_kt, 0)) for frame, speed_kt in ground_speeds_kt(heard)]
    for name, series, per_s, unit, distance in (
        ("position", places, 2_000 * _M_S_PER_KT, "m", _metres_apart),
        ("altitude", feet, 500, "ft", _apart),
        ("speed", knots, 60, "kt", _apart),
    ):
        faults: list[tuple[Sent, str | None]] = []
        for (before, was), (frame, now) in pairwise(series):
            gap_us, moved = frame.time_us - before.time_us, distance(was, now)
            is_jump = moved > per_s * (gap_us + step_us + SECOND) / SECOND
            faults.append((frame, f"{moved:,.0f} {unit} in {seconds(gap_us)}" if is_jump else None))
        jumps = [at for at, (_, fault) in enumerate(faults) if fault]
        is_one_stray = len(jumps) == 2 and jumps[1] - jumps[0] <= 2  # there, and straight back
        for frame, fault in faults:
            tallies[f"faa.{name}_jump"].judge(frame, None if is_one_stray else fault)


def _apart(one: tuple[float, float], other: tuple[float, float]) -> float:
    return abs(one[0] - other[0])


def _metres_apart(one: tuple[float, float], other: tuple[float, float]) -> float:
    east_deg = ((other[1] - one[1] + 180) % 360 - 180) * cos(radians(one[0]))
    return hypot(other[0] - one[0], east_deg) * METRES_PER_DEGREE
