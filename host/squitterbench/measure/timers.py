"""A timer is one deadline of the unit. It plans outages, and reads what they show.

A unit without a seed cannot be aimed at. But each outage catches its frames at other ages, so the
latest age at which it had not acted and the earliest at which it had close in on the deadline.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from itertools import pairwise, takewhile
from random import Random
from typing import NamedTuple

from squitterbench.measure.brackets import GOAL_US, Bracket, Evidence, Habits
from squitterbench.measure.fields import Field
from squitterbench.measure.probes import NOTHING, Labels, Probe, driving
from squitterbench.measure.runs import Heard, Seen
from squitterbench.model.limits import (
    DEFAULT_TOLERANCE_US,
    HALF_SECOND,
    MS,
    SECOND,
    TIMER_SLACK_US,
    URGENT,
    URGENT_US,
)
from squitterbench.model.messages import CATALOGUE, WINDOWS

_MANY_TRIALS, _MOST_TRIALS = 120, 1_000
_LONG_RUN_TRIALS = 60
_SHORT_US = 10 * SECOND
# A short deadline of a fast message is cheap, so it is also tried for a tick that is not declared.
_TRIALS_TO_FIND_A_TICK, _TRIALS_TO_SIZE_A_TICK = 40, 200


class Outage(NamedTuple):
    """The input comes from ``since_us`` to ``ends_us``, and stays away until ``back_us``."""

    since_us: int
    ends_us: int
    back_us: int
    rescued_until_us: int = 0  # if what then comes back could keep the message, but not start it


class Timer(ABC):
    def __init__(self, message: str, lost: Labels, setting: Probe, evidence: Evidence) -> None:
        """``setting`` is what goes on, and what must not, around each outage."""
        self.message, self.lost, self.setting, self.evidence = message, lost, setting, evidence
        self.habits = evidence.habits

    @property
    def bracket(self) -> Bracket:
        return self.evidence.bracket

    @property
    def need(self) -> float:
        """How far it is from being narrow enough. Up to 1, it is done."""
        if self.evidence.trials >= _MOST_TRIALS:
            return 0
        has_many = self.evidence.trials >= _MANY_TRIALS
        return self.bracket.width_us / (self.habits.goal_us if has_many else self.habits.best_us)

    @property
    def batch(self) -> int:
        """How many outages its next run should have."""
        return min(max(self.evidence.trials, 20), _LONG_RUN_TRIALS)

    @abstractmethod
    def plan(self, random: Random, count: int) -> list[Outage]:
        """One after the other, from power-up."""

    @abstractmethod
    def read(self, heard: Heard, probe: Probe, outage: Outage) -> None: ...

    def probe(self, outages: list[Outage]) -> Probe:
        driven = driving(self.lost, (outage[:2] for outage in outages))
        return replace(self.setting, duration_us=max(outages[-1]), driven=driven)

    def _feeding_us(self, random: Random) -> int:
        """Long enough for a frame, and of a length that has no tie to the unit's schedule."""
        interval_us = self.habits.interval_us(self.message)
        starting_us = self.habits.start_after_us + self.habits.tick_us
        return starting_us + interval_us + random.randrange(interval_us // MS) * MS


class StopTimer(Timer):
    """The age of one input at which a message stops."""

    starter: Labels = NOTHING  # begins each outage, if the input cannot start the message
    starter_age_us = 0  # by which that has ceased to sustain it
    # Whether the input can come back without starting the message again. If so, a gap that the
    # message does or does not outlive halves the bracket, which beats waiting for a rare frame.
    is_rescued = False
    is_hurried = False  # whether an emergency keeps the message at the urgent rate to its end
    _hurries = False  # whether a change of quality has been seen to speed it up

    @property
    def batch(self) -> int:
        return 2 if self.is_rescued else super().batch

    def plan(self, random: Random, count: int) -> list[Outage]:
        after_us, by_us = self.bracket
        assert by_us is not None
        watch_us, outages, since_us = self.habits.watch_us(self.message), [], 0
        for number in range(count):
            ends_us = since_us + self._feeding_us(random)
            if self._hurries:  # the input's return is a change too, and its hurry has to pass
                ends_us += URGENT_US + TIMER_SLACK_US + 2 * self.habits.interval_us(self.message)
            if self.starter:
                ends_us += max(self.starter_age_us - after_us, 0) + SECOND
            if self.is_rescued:
                share = (number + random.uniform(0.3, 0.7)) / count
                back_us = ends_us + max(after_us + round(share * (by_us - after_us)), MS)
                outages.append(Outage(since_us, ends_us, back_us, back_us + watch_us + GOAL_US))
            else:
                interval_us = self.habits.interval_us(self.message)
                outages.append(Outage(since_us, ends_us, ends_us + by_us + interval_us))
            since_us = max(outages[-1]) + GOAL_US
        return outages

    def probe(self, outages: list[Outage]) -> Probe:
        probe = super().probe(outages)
        starting_us = self.habits.start_after_us + SECOND
        starts = ((outage.since_us, outage.since_us + starting_us) for outage in outages)
        rescues = [outage[2:] for outage in outages if outage.rescued_until_us]
        bursts = sorted([*rescues, *(outage[:2] for outage in outages)])
        return replace(probe, driven=driving(self.starter, starts) | driving(self.lost, bursts))

    def read(self, heard: Heard, probe: Probe, outage: Outage) -> None:
        evidence = self.evidence
        evidence.trials += 1
        seen = heard.of(self.message, probe, outage.since_us, outage.back_us)
        if not seen:
            return
        first_end_us, last_end_us = heard.ended_us(self.lost, outage.ends_us)
        last_us = seen[-1].time_us
        evidence.not_yet(last_us - last_end_us)
        interval_us = self._interval_us(seen)
        if CATALOGUE[self.message].hurried_by == "quality" and _urgent_run(seen):
            self._hurries = True
            if _stays_urgent(seen, heard, probe):
                interval_us = URGENT.longest_us + DEFAULT_TOLERANCE_US
        due_us = last_us + interval_us + heard.jitter_us
        if due_us < outage.back_us:
            evidence.overdue_us.append(due_us - first_end_us)
        if (silent_us := last_us + self.habits.watch_us(self.message)) < outage.back_us:
            evidence.silent_us.append(silent_us - first_end_us)
        if outage.rescued_until_us:
            first_back_us, last_back_us = heard.began_us(self.lost, outage.back_us)
            since_us = last_back_us + self.habits.tick_us
            if heard.of(self.message, probe, since_us, outage.rescued_until_us):
                evidence.not_yet(first_back_us - last_end_us)
            else:
                evidence.done(last_back_us - first_end_us)

    def _interval_us(self, seen: list[Seen]) -> int:
        """The longest that the next frame could have taken."""
        if self.is_hurried:
            return URGENT.longest_us + DEFAULT_TOLERANCE_US
        last_us = seen[-1].time_us - seen[-2].time_us if len(seen) > 1 else 0
        slower_us = [w.longest_us for w in WINDOWS[self.message] if w.holds(last_us, GOAL_US // 2)]
        return max([WINDOWS[self.message][0].longest_us, *slower_us]) + DEFAULT_TOLERANCE_US


def _urgent_run(seen: list[Seen]) -> int:
    """How many of the last intervals were short ones."""
    gaps_us = (after.time_us - before.time_us for after, before in pairwise(reversed(seen)))
    return len(list(takewhile(lambda gap_us: gap_us < URGENT.longest_us + GOAL_US, gaps_us)))


def _stays_urgent(seen: list[Seen], heard: Heard, probe: Probe) -> bool:
    """Whether the hurry was seen to begin, has time left, and is not excused by target state."""
    before = _urgent_run(seen) + 2
    if before >= len(seen):
        return False
    since_us, next_us = seen[-before].time_us, seen[-1].time_us + URGENT.longest_us
    is_excused = heard.of("target_state", probe, since_us, next_us + 2 * SECOND)
    return next_us - since_us < URGENT_US - TIMER_SLACK_US and not is_excused


class ClearTimer(Timer):
    """The age of one input at which a field, or a whole message, loses its data."""

    stop: StopTimer | None = None  # that ends the message before it was seen to clear

    def __init__(self, field: Field, lost: Labels, setting: Probe, habits: Habits) -> None:
        evidence = Evidence(habits, habits.profile.register_load_us)
        super().__init__(field.message, lost, setting, evidence)
        self.field = field
        self.has_data = False  # whether any frame had

    @property
    def need(self) -> float:
        evidence, by_us = self.evidence, self.bracket.by_us
        if by_us is None:
            if self.stop is None or evidence.trials >= _MOST_TRIALS:
                return 0
            # It might yet clear a moment before it stops.
            return (self.stop.bracket.after_us - evidence.not_yet_us) / (GOAL_US // 2)
        if by_us < _SHORT_US and WINDOWS[self.message][0] == HALF_SECOND:
            has_more = self.habits.tick_us > self.habits.profile.timer_tick_us
            if evidence.trials < (_TRIALS_TO_SIZE_A_TICK if has_more else _TRIALS_TO_FIND_A_TICK):
                return max(super().need, 1.01)
        return super().need

    def plan(self, random: Random, count: int) -> list[Outage]:
        by_us = self.bracket.by_us or (self.stop and self.stop.bracket.by_us) or 0
        outages, since_us = [], 0
        for _ in range(count):
            ends_us = since_us + self._feeding_us(random)
            back_us = ends_us + by_us + self.evidence.lag_us + 2 * GOAL_US
            outages.append(Outage(since_us, ends_us, back_us))
            since_us = back_us
        return outages

    def read(self, heard: Heard, probe: Probe, outage: Outage) -> None:
        self.evidence.trials += 1
        first_end_us, last_end_us = heard.ended_us(self.lost, outage.ends_us)
        had_data = False
        until_us = outage.back_us - heard.jitter_us
        for time_us, frame in heard.of(self.message, probe, outage.since_us, until_us):
            if has_data := self.field.shows(frame):
                self.has_data = had_data = True
                self.evidence.not_yet(time_us - last_end_us)
            elif has_data is not None and had_data and time_us > last_end_us:
                self.evidence.done(time_us - first_end_us)
                return
