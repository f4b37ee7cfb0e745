"""When each message runs, by the rules: from its start-up condition to its stop rule."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import product
from operator import and_, or_
from typing import NamedTuple

from squitterbench.check.expected.inputs import Hearings, Inputs
from squitterbench.check.expected.series import Series, shifted
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Deadline
from squitterbench.model.limits import SECOND, as_us
from squitterbench.model.messages import CATALOGUE, SUSTAINED_BY
from squitterbench.model.rules import CLEARED, RuleSet, StopRule
from squitterbench.model.settings import Settings
from squitterbench.model.spans import ALWAYS, FOREVER, NEVER, Bounds, Spans

POWERED = Spans([(0, FOREVER)])
_STILL_FRESH_US = 2 * SECOND
_STEADY_GAP_US = 1_100_000


class Life(NamedTuple):
    """One message, leaving standby aside."""

    nominal: Spans
    bounds: Bounds
    state: Spans = ALWAYS  # while the air/ground state may be the right one
    stops: tuple[Deadline, ...] = ()
    stop_rule_holds: Spans = NEVER
    # A deadline, and a word near it that starts nothing but would keep the message going.
    rescues: tuple[tuple[Deadline, int], ...] = ()
    may_be_cleared: Spans = ALWAYS  # not while it lasts only on inputs that fill a field
    # Stretches in which the unit chooses whether to send it, and nothing starts it anew.
    optional: Spans = NEVER
    awaited: Spans = NEVER  # from a start-up condition, while the profile lets the unit wait


def powered(leeway: Leeway) -> Bounds:
    awake_us = leeway.profile.boot_us + leeway.start_us
    return Bounds(POWERED.moved(-leeway.skew_us, 0), POWERED.moved(awake_us, 0))


def is_endless(message: str, device: str) -> bool:
    """Of other devices than a transponder, surface position is cleared but never stopped."""
    return message == "surface_position" and device != "transponder"


def lives_of(
    hearings: Hearings,
    rules: RuleSet,
    settings: Settings,
    leeway: Leeway,
    sent: Mapping[str, Series],
) -> dict[str, Life]:
    """Each message by its own inputs, and then by the messages that it is tied to.

    When it was ``sent`` matters only to a unit that may wait before it starts.
    """
    own = {m: _own_life(m, hearings, rules, settings, leeway) for m in SUSTAINED_BY}
    for message, frames in sent.items():
        steady = reduce(or_, (_steady(hearings.by_time[-1][n]) for n in rules.start[message].on))
        own[message] = _after_a_wait(own[message], steady, frames, leeway)
    lives = {m: _tied(m, own, hearings.by_time[-1], rules, leeway) for m in own}
    if settings.callsign:
        lives["identification"] = Life(POWERED, powered(leeway))
    elif settings.registration and rules.content.registration:
        lives["identification"] = _from_power_up(lives["identification"], leeway)
    return lives


def _own_life(
    message: str, hearings: Hearings, rules: RuleSet, settings: Settings, leeway: Leeway
) -> Life:
    """The rules are read exactly, and for each hearing with every edge a little early or late.

    A message must run where all readings agree. A word that races a deadline thus fails nobody.
    Of a range of times, the early reading takes the earliest and the late one the latest.
    """
    stop, start = rules.stop[message], rules.start[message]
    rule = _Rule(
        message, start.on, stop, is_endless(message, settings.device), _fresh_us(message, rules)
    )
    pairs, slack_us = list(product(hearings.by_time, repeat=2)), leeway.timer_us + 1

    def courses(stop: StopRule, slack_us: int) -> list[_Course]:
        return [_Course(rule._replace(stop=stop), i, j.on_ground, slack_us) for i, j in pairs]

    exact = _Course(rule, hearings.whole, hearings.whole.on_ground, 0)
    early, late = courses(stop, -slack_us), courses(stop.latest, slack_us)
    nominal = exact.runs()
    every = [nominal, *(course.runs() for course in early + late)]
    may, must = reduce(or_, every), reduce(and_, every)
    state, may_be_cleared = reduce(or_, (course.state for course in late)), ALWAYS
    if stop.may_last_on:
        unaided = courses(replace(stop, may_last_on=()).latest, slack_us)
        may_be_cleared = reduce(or_, (c.runs() for c in unaided)).moved(-leeway.skew_us, 0)
    may = POWERED & state if start.sooner else may
    starts = Spans((us - slack_us, us + slack_us + leeway.start_us) for us, _ in must)
    return Life(
        nominal,
        Bounds(may.moved(-leeway.skew_us, 0), must.moved(leeway.start_us, 0)),
        state,
        () if rule.endless else exact.deadlines(nominal),
        reduce(or_, (course.holds for course in early)),
        () if rule.endless or stop.is_free else tuple(exact.rescues(nominal)),
        may_be_cleared,
        may - starts if stop.is_free else NEVER,
    )


def _fresh_us(message: str, rules: RuleSet) -> int:
    """For as long as its frames could carry the word."""
    if message not in CLEARED:
        return FOREVER  # they hold it until its stop age
    return max(as_us(rules.clear_ms[message]) or 0, _STILL_FRESH_US)


def _steady(words: Series) -> Spans:
    """While they kept their own rate, or came at least once a second."""
    return words.arriving() | (~words.lacking(_STEADY_GAP_US)).moved(0, 1 - _STEADY_GAP_US)


def _after_a_wait(life: Life, steady: Spans, frames: Series, leeway: Leeway) -> Life:
    """It is owed once its input has kept coming for ``start_after``, or from its first frame.

    So the wait excuses nothing that the unit does after it has started.
    """
    wait_us = leeway.profile.start_after_us
    waits = []
    for start_us, end_us in life.bounds.must:
        since_us = start_us - leeway.start_us
        ready_us = (max(a_us, since_us) + wait_us for a_us, _ in steady.within(since_us, end_us))
        owed_us = next((us for us in ready_us if steady.covers(us - wait_us, us)), FOREVER)
        first_us = frames.next_us(since_us - leeway.skew_us)
        waits.append((start_us, min(owed_us + leeway.start_us, first_us, end_us)))
    may, must = life.bounds
    awaited = Spans(waits)
    return life._replace(
        bounds=Bounds(may, must - awaited), optional=life.optional - awaited, awaited=awaited
    )


def _tied(
    message: str, own: Mapping[str, Life], surely: Inputs, rules: RuleSet, leeway: Leeway
) -> Life:
    life, rule = own[message], rules.stop[message]
    nominal, (may, must), optional = life.nominal, life.bounds, life.optional
    # While a leader runs its stop rule does not hold, so any start-up input may start it.
    first_us = min(surely.loosely(name).next_us(0) for name in rules.start[message].on)
    prompted = Spans([(first_us - leeway.skew_us, FOREVER)]) & life.state
    for leader in map(own.__getitem__, rule.lasts_while):
        nominal |= _once_started(life.nominal) & leader.nominal
        may |= (_once_started(life.bounds.may) | prompted) & leader.bounds.may
        must |= _once_started(life.bounds.must) & leader.bounds.must
    if rule.required_while:
        must &= reduce(or_, (own[leader].bounds.must for leader in rule.required_while))
    if rule.required_while and not rule.lasts_while:
        # A unit that had stopped it meanwhile may wait for the next word that starts it.
        starters, delay_us = [surely[name] for name in rules.start[message].on], leeway.start_us
        must = Spans(
            (min(series.next_us(start_us - delay_us) for series in starters) + delay_us, end_us)
            for start_us, end_us in must
        )
    for leader in map(own.__getitem__, (*rule.lasts_while, *rule.required_while)):
        optional -= (leader.bounds.may - leader.bounds.must).moved(0, leeway.notice_us)
    stops = tuple(stop for stop in life.stops if stop.time_us not in nominal)
    bounds = Bounds(may, must)
    return life._replace(nominal=nominal, bounds=bounds, stops=stops, optional=optional - must)


def _once_started(runs: Spans) -> Spans:
    return Spans((start_us, FOREVER) for start_us, _ in runs)


def _from_power_up(life: Life, leeway: Leeway) -> Life:
    """It runs on a stand-in until its own input starts it."""
    may, must = life.bounds
    standing_in = powered(leeway)
    bounds = Bounds(
        may | (standing_in.may - _once_started(may)),
        must | (standing_in.must - _once_started(must)),
    )
    nominal = life.nominal | (POWERED - _once_started(life.nominal))
    return life._replace(nominal=nominal, bounds=bounds)


class _Rule(NamedTuple):
    message: str
    starts_on: tuple[str, ...]
    stop: StopRule
    endless: bool
    fresh_us: int  # of a word on which it may start after a landing or a take-off


class _Course:
    """One reading of a message's rule. A positive slack is the generous one."""

    def __init__(self, of: _Rule, inputs: Inputs, on_ground: Spans, slack_us: int) -> None:
        self._message, self._starts_on, rule, self._endless, fresh_us = of
        self._fresh_us = fresh_us + slack_us if slack_us > 0 else 0
        self._rule = rule
        self._inputs, self._generous, self._strict = inputs, slack_us > 0, slack_us < 0
        self._needs_all = rule.needs_all
        self._limits_us = {name: shifted(rule.age_us(name), slack_us) for name in rule.ages_ms}
        self._stale = {name: self._stale_for(name, us) for name, us in self._limits_us.items()}
        self.holds = rule.holds(self._stale.values())
        states = {"airborne": ~on_ground, "surface": on_ground, "any": ALWAYS}
        self.state = states[CATALOGUE[of.message].state].moved(-slack_us, slack_us)

    def _stale_for(self, name: str, limit_us: int | None) -> Spans:
        """An input that has never come keeps no message going, but stops none by itself."""
        if limit_us is None:
            return NEVER
        series = self._inputs.sustaining(name) if self._generous else self._inputs[name]
        return series.lacking(limit_us) if self._needs_all else series.timed_out(limit_us)

    def runs(self) -> Spans:
        """In each stretch in which nothing stops the message, from its start-up condition on."""
        free = self.state if self._endless and self._generous else self.state - self.holds
        runs, stopped_us = [], -FOREVER
        for free_us, end_us in free:
            state_start_us, state_end_us = next(self.state.within(free_us, free_us))
            since_us = state_start_us - self._fresh_us
            if not (self._generous and free_us == state_start_us):
                since_us = max(since_us, stopped_us)
            if self._generous and not self._needs_all:  # it was stopped for lack of another input
                since_us = min(since_us, free_us - _STILL_FRESH_US)
            start_us = min(self._start_us(n, since_us, free_us) for n in self._starts_on)
            if start_us < end_us:
                runs.append((start_us, state_end_us if self._endless else end_us))
                stopped_us = end_us
        return Spans(runs)

    def _start_us(self, name: str, since_us: int, free_us: int) -> int:
        """A word that came while the stop rule held counts once it ceases to, if still fresh."""
        series = self._inputs.loosely(name) if self._generous else self._inputs[name]
        others = (stale for other, stale in self._stale.items() if other != name)
        if self._strict and not self._needs_all and any(free_us - 1 in stale for stale in others):
            return series.next_us(free_us + 1)  # or a unit may wait for the next
        waiting_us = series.last_us(free_us)
        limit_us = self._limits_us.get(name) or FOREVER
        if waiting_us is not None and waiting_us >= since_us and free_us - waiting_us < limit_us:
            return free_us
        return series.next_us(free_us)

    def deadlines(self, runs: Spans) -> tuple[Deadline, ...]:
        found = {}
        for name, stale in reversed(self._stale.items()):
            for start_us, _ in stale:
                if start_us - 1 in runs and start_us not in runs and start_us in self.holds:
                    limit_us = self._limits_us[name] or 0
                    requirement, latest_us = (
                        f"{self._message}.stop",
                        self._rule.ages(name).latest_us,
                    )
                    found[start_us] = Deadline(start_us, requirement, name, limit_us, latest_us)
        return tuple(sorted(found.values()))

    def rescues(self, runs: Spans) -> Iterator[tuple[Deadline, int]]:
        """Wherever every input was at least half way to its limit, and one came back."""
        limits_us = {name: us for name, us in self._limits_us.items() if us}
        if not self._needs_all or not limits_us or len(limits_us) < len(self._limits_us):
            return
        ailing = (self._inputs[name].lacking(us // 2) for name, us in limits_us.items())
        for since_us, back_us in reduce(and_, ailing):
            if since_us in runs and back_us != FOREVER:
                lasts_us = {name: self._inputs[name].last_us(back_us - 1) for name in limits_us}
                time_us, name = max(
                    (us + limits_us[name], name) for name, us in lasts_us.items() if us is not None
                )
                if runs.covers(since_us, min(time_us, back_us) - 1):
                    yield Deadline(time_us, f"{self._message}.stop", name, limits_us[name]), back_us
