"""Narrowing a deadline on a unit whose schedule cannot be foreseen.

The outage is repeated many times in one run, each at another phase, and the brackets intersect.
Some frame then falls just before the deadline, and some frame just after it.

A stop shows only as a frame that fails to come, so it would take some fifty outages of a minute.
But where an input sustains the message and cannot start it, a single one answers exactly: bring
that input back at a chosen age, and the message goes on only if it had not stopped by then.
"""

from collections.abc import Callable, Iterable
from itertools import count
from random import Random

from squitterbench.api import Scenario
from squitterbench.check import Bracket
from squitterbench.check.verdict import tightest
from squitterbench.model.limits import HALF_SECOND, MS, SECOND
from squitterbench.suite.deadlines import ONE_ID_WORD, Outage
from squitterbench.suite.procedure import Basis, Step
from squitterbench.suite.rig import Rig

GOAL_US = 100 * MS
HAIR_US = 8 * MS  # more than a frame may be late, and than the checker's tolerance
OUTAGES_A_RUN = 24
_SLOW_OUTAGES = 16  # of a message whose frames are too far apart to reach the goal so
_BRISK_US = 62 * SECOND
_MOST_RUNS = 16
_MOST_RUNS_WITH_LOSS = 3  # no number of outages then gives a stop's upper bound closely


def is_narrowed(brackets: Iterable[Bracket], goal_us: int) -> bool:
    after_us, by_us = tightest(brackets)
    return by_us is not None and by_us - after_us <= goal_us


def narrow(outage: Outage, basis: Basis, rig: Rig, brackets: list[Bracket]) -> None:
    """Adds to ``brackets``."""
    if outage.rescuer:
        _bisect(outage, basis, rig, brackets)
        return
    is_fast = outage.window == HALF_SECOND
    make = brisk if rig.target.has_wires and not outage.stops else None
    most_runs = _MOST_RUNS_WITH_LOSS if basis.profile.loss and outage.stops else _MOST_RUNS
    for number in range(most_runs if is_fast else 1):
        ages_us = [None] * (OUTAGES_A_RUN if is_fast else _SLOW_OUTAGES)
        scenario = make(outage, basis, number) if make else repeated(outage, basis, ages_us, number)
        found = rig.brackets(Step(scenario), outage)
        brackets += found
        if not found or tightest(brackets)[1] is None or is_narrowed(brackets, GOAL_US):
            break


def _bisect(outage: Outage, basis: Basis, rig: Rig, brackets: list[Bracket]) -> None:
    """Halves the range of ages at which the rescuer may come back too late."""
    reach_us = basis.profile.timer_tick_us + HAIR_US
    ages_us = [max(outage.limit_us - reach_us, MS), outage.limit_us + reach_us]
    for number in count():
        brackets += rig.brackets(Step(repeated(outage, basis, ages_us, number)), outage)
        after_us, by_us = tightest(brackets)
        if not brackets or number == _MOST_RUNS or (by_us and by_us - after_us <= GOAL_US):
            return
        # With no upper bound yet, it is late: look twice as far beyond the limit.
        age_us = (after_us + by_us) // 2 if by_us else 2 * after_us - outage.limit_us + GOAL_US
        if ages_us == [age_us] or not outage.limit_us // 2 < age_us < 2 * outage.limit_us + SECOND:
            return
        ages_us = [age_us]


def repeated(
    outage: Outage, basis: Basis, ages_us: Iterable[int | None], number: int = 0
) -> Scenario:
    """One outage for each age at which the rescuer comes back, or for each ``None``.

    Each time, the message starts and runs for a random while. The input then ends, and the unit
    is watched until its deadline is well past. Then the inputs return for the next outage.
    """
    random, profile = Random(f"{basis.seed} {number}"), basis.profile
    longest_us = outage.window.longest_us
    lag_us = profile.timer_tick_us + profile.register_load_us
    watch_us = 2 * longest_us + outage.lag_us(profile) + SECOND // 2
    sent_as, starter, starter_age_us = outage.sent_as, outage.starter, outage.starter_age_us
    if outage.rescuer == ONE_ID_WORD:  # the other three must be too old to make a flight ID with it
        sent_as, starter, starter_age_us = ONE_ID_WORD, outage.sent_as, outage.limit_us + 2 * SECOND
    # By the deadline, every other input must have timed out.
    others_us = max(starter_age_us, outage.rescuer_age_us) - outage.limit_us
    running_us = max(others_us, 0) + SECOND + longest_us + 2 * lag_us
    events: list[tuple[int, Callable[..., Scenario], str | None]] = []
    fail, restore, time_us = Scenario.fail, Scenario.restore, 0
    for age_us in ages_us:
        ends_us = time_us + running_us + random.randrange(longest_us // MS) * MS
        events += [(time_us + SECOND, fail, starter), (time_us + SECOND, restore, sent_as)]
        events += [(ends_us, fail, sent_as)]
        time_us = ends_us + max(outage.limit_us, age_us or 0) + watch_us
        if age_us is not None:
            events += [(ends_us + age_us, restore, outage.rescuer), (time_us, fail, outage.rescuer)]
        events += [(time_us, restore, sent_as), (time_us, restore, starter)]
    scenario = outage.steady(basis, time_us)
    for at_us, change, name in events:
        if name and at_us < time_us:
            change(scenario, name, at=at_us / SECOND)
    return scenario


def brisk(outage: Outage, basis: Basis, number: int = 0) -> Scenario:
    """A minute of outages that end just after a clear time, for a unit that runs in real time.

    Nearly every frame then falls in an outage, so even a slow message samples many ages.
    """
    random, profile = Random(f"{basis.seed} {number} {outage.input}"), basis.profile
    lag_us = profile.timer_tick_us + profile.register_load_us
    spans_us: list[tuple[int, int]] = []
    time_us, watch_us = SECOND, 2 * outage.window.longest_us  # the first shows a gross fault
    while time_us < _BRISK_US:
        ends_us = time_us + lag_us + random.randrange(300, 800) * MS
        time_us = ends_us + outage.limit_us + lag_us + watch_us + 2 * HAIR_US
        spans_us.append((ends_us, time_us))
        watch_us = HALF_SECOND.longest_us
    scenario = outage.steady(basis, time_us)
    for ends_us, back_us in spans_us:
        scenario.fail(outage.sent_as, at=ends_us / SECOND)
        scenario.restore(outage.sent_as, at=back_us / SECOND)
    return scenario
