"""Narrowing a deadline to 50 ms, with frames that may be five seconds apart.

A seeded unit repeats its schedule. So a first run finds a frame to aim at, and the outage is then
shifted until the deadline falls just after that frame, and just before it. For a stop the frame
must end one of the longest intervals, since only then is it overdue as soon as it is missing.

The aim is no part of the proof: a bracket is what the checker saw in the frames. Where aiming
leaves it wide, as with a unit that does not repeat itself, ``repeating`` goes on from there.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from squitterbench.check import Bracket, Result
from squitterbench.check.verdict import tightest
from squitterbench.decode import Decoded
from squitterbench.model.capture import Frame
from squitterbench.model.limits import HALF_SECOND, MS, SECOND
from squitterbench.suite import repeating
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.procedure import Basis, Step
from squitterbench.suite.repeating import HAIR_US, is_narrowed
from squitterbench.suite.rig import Rig

GOAL_US = 50 * MS
MOST_SLACK_US = GOAL_US - 2 * HAIR_US - 2 * MS
_MOST_FRAMES_TO_SCOUT = 200
_MOST_SHIFTS = 12


class Aim(NamedTuple):
    time_us: int
    slack_us: int  # from the frame until it would be overdue


def narrow(outage: Outage, basis: Basis, rig: Rig, brackets: list[Bracket]) -> None:
    """Goes on from ``brackets``, if they are too wide."""
    if rig.target.repeats and not (basis.profile.loss and outage.rescuer):
        if not is_narrowed(brackets, GOAL_US):
            _aim(outage, basis, rig, brackets)
        if not brackets or tightest(brackets)[1] is None:
            return
    goal_us = repeating.GOAL_US
    if rig.target.has_wires:  # where every further run costs a minute or more
        goal_us += 2 * basis.profile.timer_tick_us
        if not outage.rescuer and (outage.limit_us > 10 * SECOND or outage.window != HALF_SECOND):
            return
    if not is_narrowed(brackets, goal_us):
        repeating.narrow(outage, basis, rig, brackets)


def try_free_end(outage: Outage, basis: Basis, rig: Rig) -> None:
    """Any time inside the range passes, so one look just outside it is enough."""
    profile = basis.profile
    if rig.target.repeats and (aim := _scout(outage, basis, rig)):
        age_us = outage.limit_us - profile.timer_tick_us - HAIR_US
        if outage.free_end == "latest":
            age_us = outage.limit_us + outage.lag_us(profile) + HAIR_US
        rig.judge(_shifted(outage, aim.time_us, max(age_us, 0), basis))
    rig.judge(Step(repeating.brisk(outage, basis)))  # a hurried message may have missed the aim


def _aim(outage: Outage, basis: Basis, rig: Rig, brackets: list[Bracket]) -> None:
    """Gives the input an age on either side of its limit at one frame, and bisects if it must."""
    aim = _scout(outage, basis, rig)
    if aim is None:
        rig.brackets(_shifted(outage, outage.earliest_us, outage.limit_us, basis), outage)
        return
    profile, limit_us = basis.profile, outage.limit_us
    ages_us = [limit_us + HAIR_US, max(limit_us - HAIR_US, 0)]
    late_us = profile.timer_tick_us
    if not outage.stops:
        late_us += profile.register_load_us
    if late_us:
        ages_us.append(limit_us + late_us + HAIR_US)  # just beyond what the profile allows
    if profile.timer_tick_us or profile.loss:
        seeds = count(basis.seed)
        rig.until_explained(lambda: _early(outage, replace(basis, seed=next(seeds) % 2**32), rig))
    tried_us: set[int] = set()
    while ages_us and len(tried_us) < _MOST_SHIFTS:
        age_us = ages_us.pop()
        tried_us.add(age_us)
        brackets += rig.brackets(_shifted(outage, aim.time_us, age_us, basis), outage)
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
        return rig.judge(_shifted(outage, aim.time_us, max(age_us, 0), basis))
    return None


def _scout(outage: Outage, basis: Basis, rig: Rig) -> Aim | None:
    """Runs without the outage, until a frame comes that is good to aim at."""
    earliest_us = outage.earliest_us
    steady = outage.scenario(basis, scouted_us(outage, earliest_us), None)
    return find_aim(outage, rig.watch(Step(steady)), earliest_us, needs_no_slack=outage.stops)


def scouted_us(outage: Outage, earliest_us: int) -> int:
    return earliest_us + _MOST_FRAMES_TO_SCOUT * outage.window.longest_us


def find_aim(
    outage: Outage, frames: Generator[Frame, None, None], earliest_us: int, *, needs_no_slack: bool
) -> Aim | None:
    """The first frame with little enough slack, or else the one with the least."""
    best: Aim | None = None
    before_us = 0
    with closing(frames):
        for frame in frames:
            if not _is_of(outage, frame):
                continue
            slack_us = before_us + outage.window.longest_us - frame.time_us if needs_no_slack else 0
            before_us = frame.time_us
            if frame.time_us < earliest_us or slack_us < -HAIR_US:  # or one was lost
                continue
            if best is None or slack_us < best.slack_us:
                best = Aim(frame.time_us, max(slack_us, 0))
            if slack_us <= MOST_SLACK_US:
                break
    return best


def _is_of(outage: Outage, frame: Frame) -> bool:
    message = Decoded(frame.data).message
    return message == outage.message or (message == "no_position" and "position" in outage.message)


def _shifted(outage: Outage, aim_us: int, age_us: int, basis: Basis) -> Step:
    """One run, in which the input has this age at the moment aimed at."""
    ends_us = aim_us - age_us
    last_us = max(aim_us, ends_us + outage.limit_us)
    duration_us = end_us(outage, last_us) + outage.lag_us(basis.profile)
    return Step(outage.scenario(basis, duration_us, ends_us), is_aimed=True)


def end_us(outage: Outage, deadline_us: int) -> int:
    return deadline_us + 2 * outage.window.longest_us + 200 * MS
