"""Several deadlines in one run. Messages time out independently, so each can have an outage.

This is the first look at every deadline, and for a unit that keeps to the rules it is the last.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from squitterbench.api.scenario import overlaid
from squitterbench.check import Bracket, Result
from squitterbench.model.limits import HALF_SECOND, SECOND
from squitterbench.model.messages import AIRBORNE_ONLY, SUSTAINED_BY
from squitterbench.model.rules import CLEARED
from squitterbench.suite import narrowing
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.procedure import Basis, Step
from squitterbench.suite.repeating import HAIR_US, OUTAGES_A_RUN, repeated
from squitterbench.suite.rig import Rig

SLOW_OUTAGES = 3  # of a minute each, on a unit whose frames' times cannot be foreseen
_MOST_SEEDS = 4
ZERO_FRAMES = tuple(message for message in AIRBORNE_ONLY if message in CLEARED)


class Probe(NamedTuple):
    """``ages_us`` are of the input: as it is rescued, or at the frame that is aimed at."""

    outage: Outage
    ages_us: tuple[int | None, ...]
    is_aimed: bool = False

    @property
    def needs_no_slack(self) -> bool:
        """A frame that must be missing should be overdue at once."""
        return self.is_aimed and self.outage.stops and (self.ages_us[0] or 0) > self.outage.limit_us

    def duration_s(self, basis: Basis) -> float:
        """On average."""
        if not self.is_aimed:
            return repeated(self.outage, basis, self.ages_us).stimulus().duration_us / SECOND
        shortest_us, longest_us = self.outage.window
        frames = 0.5  # that pass until one can be aimed at
        if self.needs_no_slack:
            frames = (longest_us - shortest_us) / narrowing.MOST_SLACK_US
        aim_us = _earliest_us(self.outage) + round(frames * longest_us)
        return narrowing.end_us(self.outage, aim_us) / SECOND


Round = list[Probe]


def rounds(outages: Iterable[Outage], basis: Basis, *, repeats: bool, quick: bool) -> list[Round]:
    """Each probe joins the first run that has room for it, and the longest come first."""
    probes = [probe for outage in outages for probe in _probes(outage, basis, repeats, quick)]
    runs: list[Round] = []
    for probe in sorted(probes, key=lambda each: -each.duration_s(basis)):
        room = (run for run in runs if all(_can_share(probe, other) for other in run))
        if (run := next(room, None)) is None:
            runs.append(run := [])
        run.append(probe)
    return runs


def _probes(outage: Outage, basis: Basis, repeats: bool, quick: bool) -> Iterator[Probe]:
    reach_us = HAIR_US + basis.profile.timer_tick_us
    ages_us: tuple[int, ...] = (max(outage.limit_us - reach_us, 1_000), outage.limit_us + reach_us)
    if outage.free_end:
        ages_us = (ages_us[outage.free_end == "latest"],)
    if quick:
        yield Probe(outage, (None,))
    elif outage.rescuer:
        yield from (Probe(outage, (age_us,)) for age_us in ages_us)
    elif repeats:
        yield from (Probe(outage, (age_us,), is_aimed=True) for age_us in ages_us)
    else:
        count = OUTAGES_A_RUN if outage.window == HALF_SECOND else SLOW_OUTAGES
        yield Probe(outage, (None,) * count)


def _can_share(one: Probe, other: Probe) -> bool:
    first, second = one.outage, other.outage
    messages = {first.message, second.message}
    if set(SUSTAINED_BY[first.message]) & set(SUSTAINED_BY[second.message]) and not one.is_aimed:
        return False  # one input sustains both, so it must be aimed to end first
    if not messages.difference(ZERO_FRAMES) and not (first.stops and second.stops):
        return False  # cleared, their frames can be the same
    is_apart = len(messages) == 2 and first.signals.isdisjoint(second.signals)
    return is_apart and first.is_airborne and second.is_airborne


def carry_out(run: Round, basis: Basis, rig: Rig) -> list[Bracket]:
    """Makes the run, with the first of a few seeds that gives it no more than its usual length.

    If two messages that clear to the same zeros fail together, each is run again without the other.
    """
    usual_us = max(probe.duration_s(basis) for probe in run) * SECOND
    has_long_wait = rig.target.has_status and any(probe.needs_no_slack for probe in run)
    for more in range(_MOST_SEEDS if has_long_wait else 1):
        step = _aimed(run, replace(basis, seed=(basis.seed + more) % 2**32), rig)
        if step.scenario.stimulus().duration_us <= usual_us:  # a good frame comes soon enough
            break
    twins = [probe for probe in run if probe.outage.message in ZERO_FRAMES]
    alike = [probe.outage.requirement for probe in twins]
    apart: list[Bracket] = []

    def is_told_apart(result: Result) -> bool:
        """Zeros do not show which of the two stopped. A fault that needs both still counts."""
        if len(twins) < 2 or not any(result[each].failed for each in alike):
            return False
        before = len(rig.findings.failing_runs(*alike))
        for part in (twins[:1], [probe for probe in run if probe is not twins[0]]):
            apart.extend(carry_out(part, basis, rig))
        return len(rig.findings.failing_runs(*alike)) > before

    return rig.brackets(step, *(probe.outage for probe in run), unless=is_told_apart) + apart


def _aimed(run: Round, basis: Basis, rig: Rig) -> Step:
    """Lays the probes' outages over one another.

    A stop moves the frames that follow it. So the probes are aimed one by one, each in a trial run
    that holds the outages placed so far, and steady inputs for the rest.
    """
    parts = [repeated(p.outage, basis, p.ages_us) for p in run if not p.is_aimed]
    aimed = sorted((p for p in run if p.is_aimed), key=lambda p: _turn(p.outage))
    aim_us = ends_us = 0
    idle_s = idle_s_of(run)
    for index, probe in enumerate(aimed):
        outage, age_us = probe.outage, probe.ages_us[0]
        assert age_us is not None
        earliest_us = max(_earliest_us(outage), aim_us + 2 * HAIR_US, ends_us + age_us)
        longest_us = narrowing.scouted_us(outage, earliest_us)
        steady = [p.outage.scenario(basis, longest_us, None) for p in aimed[index:]]
        frames = rig.watch(Step(overlaid([*parts, *steady]), idle_s=idle_s))
        aim = narrowing.find_aim(outage, frames, earliest_us, needs_no_slack=probe.needs_no_slack)
        aim_us = aim.time_us if aim else earliest_us
        ends_us = aim_us - age_us
        end_us = narrowing.end_us(outage, ends_us + outage.limit_us + HAIR_US)
        parts.append(outage.scenario(basis, end_us, ends_us))
    return Step(overlaid(parts), is_aimed=bool(aimed), idle_s=idle_s)


def idle_s_of(run: Round) -> int:
    """How much of the run a board may skip in standby, to make up for a long wait for a frame."""
    if not any(probe.needs_no_slack for probe in run):
        return 0
    waits_us = (max(o.limit_us, o.starter_age_us) - 2 * o.window.longest_us for o, _, _ in run)
    return max(min(waits_us) // SECOND, 0)


def _turn(outage: Outage) -> tuple[int, int]:
    return outage.limit_us, -outage.window.longest_us


def _earliest_us(outage: Outage) -> int:
    """With room for a first frame, and no more."""
    return outage.earliest_us - 2 * outage.window.longest_us + SECOND
