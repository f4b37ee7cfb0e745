"""A whole measurement: the survey, then as much narrowing as there is need and time for."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from math import log
from random import Random
from typing import NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.measure.brackets import Habits
from squitterbench.measure.extras import Extras
from squitterbench.measure.findings import Measurement
from squitterbench.measure.probes import Probe
from squitterbench.measure.runs import Heard, Runner
from squitterbench.measure.survey import Steps, Survey
from squitterbench.measure.timers import Outage, Timer
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import CATALOGUE, STARTS_ON, SUSTAINED_BY

USUAL_MINUTES = 45
_LONGEST_RUN_US = 1_000 * SECOND
_RUN_S = 75  # in real time: short runs learn from each other, and lose little if they are cut off
_NEAR = 2.5  # times as long, a probe may still join a run
_TICK_STEP_US = 10 * MS
_SURVEY_SHARE = 0.1  # of the progress, where time is no limit
_USUAL_SURVEY_RUNS = 50


class _Trials(NamedTuple):
    timer: Timer
    probe: Probe
    outages: list[Outage]


class Session:
    """Given the same frames it makes the same runs, which is what lets it resume."""

    def __init__(self, runner: Runner, minutes: float = USUAL_MINUTES) -> None:
        self._runner, self._budget_s, profile = runner, 60 * minutes, runner.profile
        self._habits = Habits(profile, profile.timer_tick_us, profile.start_after_us)
        self._random = Random(runner.seed)
        is_vehicle = profile.settings.device == "vehicle"
        if profile.settings.area:
            raise InputError(
                "a unit falls silent outside its movement area, which would be taken for a "
                "timeout: measure it without one"
            )
        self._surveys = [
            Survey(message, self._habits, runner.takes, can_be_vehicle=runner.can_be("vehicle"))
            for message in SUSTAINED_BY
            if message not in profile.never_sends
            and any(map(runner.takes, STARTS_ON[message]))
            and not (is_vehicle and CATALOGUE[message].state == "airborne")
        ]
        self._conducts = {survey.conduct.message: survey.conduct for survey in self._surveys}
        self.spent_s = 0.0  # by the target's forecast, and not by the clock
        self._settled = 0.0
        self._on_progress: Callable[[float], None] = lambda _: None

    def carry_out(self, on_progress: Callable[[float], None] = lambda _: None) -> Measurement:
        """``on_progress`` gets the share that is done."""
        self._on_progress = on_progress
        extras = Extras(self._habits, self._conducts)
        for stage in (Survey.first_steps, Survey.ties, Survey.deadlines):
            self._together(map(stage, self._surveys))
        self._together([extras.after_position(), extras.satellite_fault()])
        self._narrow()
        runner = self._runner
        return Measurement(self._conducts, extras.content, self._habits, runner.runs, runner.fed_s)

    @property
    def _timers(self) -> list[Timer]:
        return [timer for survey in self._surveys for timer in survey.timers]

    def _together(self, enquiries: Iterable[Steps]) -> None:
        """Each goes on as soon as all the probes that it asked for have been made."""
        asked: dict[Steps, list[Probe]] = {}

        def advance(steps: Steps, heard: list[Heard] | None) -> None:
            asked.pop(steps, None)
            with suppress(StopIteration):
                probes = next(steps) if heard is None else steps.send(heard)
                while not probes:
                    probes = steps.send([])
                asked[steps] = probes

        for steps in enquiries:
            advance(steps, None)
        answers: dict[int, Heard] = {}
        while asked:
            waiting = [p for probes in asked.values() for p in probes if id(p) not in answers]
            run = _first_run(waiting)
            longest_us = max(probe.duration_us for probe in run)
            answers |= dict.fromkeys(map(id, run), self._hear(run, self._trials(run, longest_us)))
            self._settled = _SURVEY_SHARE * min(self._runner.runs / _USUAL_SURVEY_RUNS, 1)
            for steps, probes in list(asked.items()):
                if all(id(probe) in answers for probe in probes):
                    advance(steps, [answers.pop(id(probe)) for probe in probes])

    def _narrow(self) -> None:
        runner, at_first = self._runner, _distance(self._timers)
        while True:
            left_s = self._budget_s - self.spent_s - runner.cost_s(0)
            left_us = round(left_s / runner.target.wall_s_per_s * SECOND)
            usual_us = min(round(_RUN_S / runner.target.wall_s_per_s * SECOND), _LONGEST_RUN_US)
            trials = self._trials([], min(usual_us, left_us)) or self._trials([], left_us, most=1)
            if not trials:
                return
            self._hear([], trials)
            closed = 1 - _distance(self._timers) / (at_first or 1)
            self._settled = max(self._settled, _SURVEY_SHARE + (1 - _SURVEY_SHARE) * closed**3)

    def _trials(self, beside: list[Probe], longest_us: int, most: int = 0) -> list[_Trials]:
        """For the timer that gains most in a second, and any others that the run has room for."""
        plans = {t: t.plan(self._random, most or t.batch) for t in self._timers if t.need > 1}

        def gain(timer: Timer) -> float:
            return timer.need / max(plans[timer][0]) / (timer.evidence.trials + 1)

        found: list[_Trials] = []
        for timer in sorted(plans, key=gain, reverse=True):
            if outages := [outage for outage in plans[timer] if max(outage) <= longest_us]:
                probe = timer.probe(outages)
                if all(map(probe.goes_with, [*beside, *(each.probe for each in found)])):
                    found.append(_Trials(timer, probe, outages))
        return found

    def _hear(self, probes: list[Probe], trials: list[_Trials]) -> Heard:
        probes = [*probes, *(each.probe for each in trials)]
        cost_s = self._runner.cost_s(max(probe.duration_us for probe in probes))

        def on_share(share: float) -> None:
            self._on_progress(max((self.spent_s + share * cost_s) / self._budget_s, self._settled))

        heard = self._runner.hear(probes, on_share)
        self.spent_s += cost_s
        for timer, probe, outages in trials:
            for outage in outages:
                timer.read(heard, probe, outage)
        self._heed_spread(self._timers)
        return heard

    def _heed_spread(self, timers: list[Timer]) -> None:
        """A unit that acts sooner at one time than at another has a tick, declared or not."""
        spread_us = max((timer.evidence.spread_us for timer in timers), default=0)
        if spread_us > 2 * self._habits.profile.timer_tick_us:
            self._habits.tick_us = (spread_us * 5 // 4 // _TICK_STEP_US + 1) * _TICK_STEP_US


def _first_run(waiting: list[Probe]) -> list[Probe]:
    """The shortest go first, so that the long waits of several messages come to share a run."""
    run: list[Probe] = []
    for probe in sorted(waiting, key=lambda each: each.duration_us):
        is_near = not run or probe.duration_us <= _NEAR * run[-1].duration_us
        if is_near and all(map(probe.goes_with, run)):
            run.append(probe)
    return run


def _distance(timers: Iterable[Timer]) -> float:
    return sum(log(timer.need) for timer in timers if timer.need > 1)
