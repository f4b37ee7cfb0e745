"""Narrowing a deadline to 50 ms, with frames that may be five seconds apart.

A seeded unit repeats its schedule. So a first run finds a frame to aim at, and the outage is then
shifted until the deadline falls just after that frame, and just before it. For a stop the frame
must end one of the longest intervals, since only then is it overdue as soon as it is missing.

The aim is no part of the proof: a bracket is what the checker saw in the frames. Where aiming
leaves it wide, as with a unit that does not repeat itself, ``repeating`` goes on from there.
"""

from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from squitterbench.check import Bracket, Result
from squitterbench.check.losses import most_in_a_row
from squitterbench.check.verdict import tightest
from squitterbench.decode import Decoded
from squitterbench.model.limits import MS, SECOND
from squitterbench.suite import repeating
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.procedure import Basis, Step
from squitterbench.suite.repeating import HAIR_US
from squitterbench.suite.rig import Rig

GOAL_US = 50 * MS
_MOST_SLACK_US = GOAL_US - 2 * HAIR_US - 2 * MS
_MOST_FRAMES_TO_SCOUT = 200
_MOST_SHIFTS = 12


class _Aim(NamedTuple):
    time_us: int
    slack_us: int  # from the frame until it would be overdue


def bracket_once(outage: Outage, basis: Basis, rig: Rig) -> None:
    rig.brackets(_shifted(outage, outage.earliest_us, outage.limit_us, basis, rig), outage)


def narrow(outage: Outage, basis: Basis, rig: Rig) -> None:
    brackets: list[Bracket] = []
    if rig.repeats and not (basis.profile.loss and outage.rescuer):
        _aim(outage, basis, rig, brackets)
        after_us, by_us = tightest(brackets)
        if not brackets or by_us is None or by_us - after_us <= repeating.GOAL_US:
            return
    repeating.narrow(outage, basis, rig, brackets)


def _aim(outage: Outage, basis: Basis, rig: Rig, brackets: list[Bracket]) -> None:
    aim = _scout(outage, basis, rig)
    if aim is None:
        bracket_once(outage, basis, rig)
        return
    profile, limit_us = basis.profile, outage.limit_us
    ages_us = [limit_us + HAIR_US, max(limit_us - HAIR_US, 0)]
    if late_us := profile.timer_tick_us + profile.register_load_us * (not outage.stops):
        ages_us.append(limit_us + late_us + HAIR_US)  # just beyond what the profile allows
    if profile.timer_tick_us or profile.loss:
        seeds = count(basis.seed)
        rig.until_explained(lambda: _early(outage, replace(basis, seed=next(seeds) % 2**32), rig))
    tried_us: set[int] = set()
    while ages_us and len(tried_us) < _MOST_SHIFTS:
        age_us = ages_us.pop()
        tried_us.add(age_us)
        brackets += rig.brackets(_shifted(outage, aim.time_us, age_us, basis, rig), outage)
        after_us, by_us = tightest(brackets)
        if not ages_us and by_us is not None and by_us - after_us > GOAL_US:
            # The unit's deadline is not where it should be: bisect for it.
            middle_us = (after_us + by_us - aim.slack_us) // 2
            is_new = after_us + MS < middle_us < aim.time_us and middle_us not in tried_us
            if is_new and not (profile.loss and outage.stops):
                ages_us.append(middle_us)


def _early(outage: Outage, basis: Basis, rig: Rig) -> Result | None:
    """Aims at the last age at which a frame is still owed."""
    if aim := _scout(outage, basis, rig):
        age_us = outage.limit_us - basis.profile.timer_tick_us - aim.slack_us - 2 * HAIR_US
        return rig.judge(_shifted(outage, aim.time_us, max(age_us, 0), basis, rig))
    return None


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
    with closing(
        rig.watch(outage.scenario(basis, duration_us, None, rig.has_one_device))
    ) as frames:
        for frame in frames:
            if Decoded(frame.data).message not in (outage.message, "no_position"):
                continue
            slack_us = before_us + longest_us - frame.time_us if outage.stops else 0
            before_us = frame.time_us
            if frame.time_us < outage.earliest_us or slack_us < -HAIR_US:  # or one was lost
                continue
            if best is None or slack_us < best.slack_us:
                best = _Aim(frame.time_us, max(slack_us, 0))
            if slack_us <= _MOST_SLACK_US:
                break
    return best


def _shifted(outage: Outage, aim_us: int, age_us: int, basis: Basis, rig: Rig) -> Step:
    """One run, in which the input has this age at the moment aimed at."""
    ends_us, profile = aim_us - age_us, basis.profile
    unseen = most_in_a_row(profile.loss) if outage.stops else 0
    lag_us = profile.timer_tick_us + profile.register_load_us + unseen * outage.window.longest_us
    duration_us = _end_us(outage, max(aim_us, ends_us + outage.limit_us)) + lag_us
    return Step(outage.scenario(basis, duration_us, ends_us, rig.has_one_device), is_aimed=True)


def _end_us(outage: Outage, deadline_us: int) -> int:
    return deadline_us + 2 * outage.window.longest_us + 200 * MS
