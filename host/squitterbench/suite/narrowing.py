"""Narrowing a deadline to 50 ms, with frames that may be five seconds apart.

A seeded unit repeats its schedule. So a first run finds a frame to aim at, and the outage is then
shifted until the deadline falls just after that frame, and just before it. For a stop the frame
must end one of the longest intervals, since only then is it overdue as soon as it is missing.

The aim is no part of the proof: a bracket is what the checker saw in the frames. A unit that does
not repeat itself gets a wider bracket, never a wrong one.
"""

from collections.abc import Iterable
from contextlib import closing
from typing import NamedTuple

from squitterbench.check import Bracket
from squitterbench.decode import Decoded
from squitterbench.model.limits import MS, SECOND
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.procedure import Basis, Step
from squitterbench.suite.rig import Rig

GOAL_US = 50 * MS
_HAIR_US = 8 * MS  # more than a frame may be late, and than the checker's tolerance
_MOST_SLACK_US = GOAL_US - 2 * _HAIR_US - 2 * MS
_MOST_FRAMES_TO_SCOUT = 200
_MOST_SHIFTS = 12


class _Aim(NamedTuple):
    time_us: int
    slack_us: int  # from the frame until it would be overdue


def tightest(brackets: Iterable[Bracket]) -> tuple[int, int | None]:
    """The ages between which they all agree that the unit acts."""
    seen = list(brackets)
    after_us = max((bracket.after_us for bracket in seen), default=0)
    return after_us, min((b.by_us for b in seen if b.by_us is not None), default=None)


def bracket_once(outage: Outage, basis: Basis, rig: Rig) -> None:
    _shift(outage, outage.earliest_us, outage.limit_us, basis, rig)


def narrow(outage: Outage, basis: Basis, rig: Rig) -> None:
    aim = _scout(outage, basis, rig)
    if aim is None:
        bracket_once(outage, basis, rig)
        return
    brackets: list[Bracket] = []
    ages_us = [outage.limit_us + _HAIR_US, max(outage.limit_us - _HAIR_US, 0)]
    tried_us: set[int] = set()
    while ages_us and len(tried_us) < _MOST_SHIFTS:
        age_us = ages_us.pop()
        tried_us.add(age_us)
        brackets += _shift(outage, aim.time_us, age_us, basis, rig)
        after_us, by_us = tightest(brackets)
        if not ages_us and by_us is not None and by_us - after_us > GOAL_US:
            # The unit's deadline is not where it should be: bisect for it.
            middle_us = (after_us + by_us - aim.slack_us) // 2
            if after_us + MS < middle_us < aim.time_us and middle_us not in tried_us:
                ages_us.append(middle_us)


def durations_s(outage: Outage, narrowed: bool) -> list[float]:
    """Of each run, on average, for a unit that keeps to the rules."""
    shortest_us, longest_us = outage.window
    if not narrowed:
        return [_end_us(outage, outage.earliest_us) / SECOND]
    frames = (longest_us - shortest_us) / _MOST_SLACK_US if outage.stops else 1
    aim_us = outage.earliest_us + round(frames * longest_us)
    return [aim_us / SECOND, *[_end_us(outage, aim_us) / SECOND] * 2]


def _scout(outage: Outage, basis: Basis, rig: Rig) -> _Aim | None:
    """Runs without the outage, until a frame comes that is good to aim at."""
    longest_us = outage.window.longest_us
    duration_us = outage.earliest_us + _MOST_FRAMES_TO_SCOUT * longest_us
    best: _Aim | None = None
    before_us = 0
    with closing(rig.watch(outage.scenario(basis, duration_us, None))) as frames:
        for frame in frames:
            if Decoded(frame.data).message not in (outage.message, "no_position"):
                continue
            slack_us = before_us + longest_us - frame.time_us if outage.stops else 0
            before_us = frame.time_us
            if frame.time_us < outage.earliest_us:
                continue
            if best is None or slack_us < best.slack_us:
                best = _Aim(frame.time_us, max(slack_us, 0))
            if slack_us <= _MOST_SLACK_US:
                break
    return best


def _shift(outage: Outage, aim_us: int, age_us: int, basis: Basis, rig: Rig) -> list[Bracket]:
    """One run, in which the input has this age at the moment aimed at."""
    ends_us = aim_us - age_us
    duration_us = _end_us(outage, max(aim_us, ends_us + outage.limit_us))
    result = rig.judge(Step(outage.scenario(basis, duration_us, ends_us)))
    brackets = result[outage.requirement].brackets
    return [bracket for bracket in brackets if bracket.deadline.input == outage.input]


def _end_us(outage: Outage, deadline_us: int) -> int:
    return deadline_us + 2 * outage.window.longest_us + 200 * MS
