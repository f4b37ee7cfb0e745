"""When each message runs, by the rules: from its start-up condition to its stop rule."""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from operator import and_, or_
from typing import NamedTuple

from squitterbench.check.expected.inputs import Hearings, Inputs
from squitterbench.check.expected.series import shifted
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Deadline
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import AIRBORNE_ONLY, STARTS_ON
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.spans import ALWAYS, FOREVER, NEVER, Bounds, Spans

POWERED = Spans([(0, FOREVER)])


_STILL_FRESH_US = 2 * SECOND


class Life(NamedTuple):
    """One message, leaving standby aside."""

    nominal: Spans
    bounds: Bounds
    state: Spans = ALWAYS  # while the air/ground state may be the right one
    stops: tuple[Deadline, ...] = ()
    stop_rule_holds: Spans = NEVER
    # A deadline, and a word near it that starts nothing but would keep the message going.
    rescues: tuple[tuple[Deadline, int], ...] = ()


def powered(leeway: Leeway) -> Bounds:
    awake_us = leeway.profile.boot_us + leeway.start_us
    return Bounds(POWERED.moved(-leeway.skew_us, 0), POWERED.moved(awake_us, 0))


def life_of(
    message: str, hearings: Hearings, rules: RuleSet, settings: Settings, leeway: Leeway
) -> Life:
    """The rules are read exactly, and for each hearing with every edge a little early or late.

    A message must run where all readings agree. A word that races a deadline thus fails nobody.
    """
    if message == "identification" and settings.callsign:
        return Life(POWERED, powered(leeway))
    endless = message == "surface_position" and settings.device != "transponder"
    exact = _Rule(message, hearings.whole, hearings.whole.on_ground, rules, endless, 0)
    early, late = (
        [
            _Rule(message, inputs, other.on_ground, rules, endless, slack_us)
            for inputs, other in product(hearings.by_time, repeat=2)
        ]
        for slack_us in (-leeway.timer_us - 1, leeway.timer_us + 1)
    )
    nominal = exact.runs()
    may, must = Bounds.either(Bounds(*[rule.runs()] * 2) for rule in (*early, *late))
    return Life(
        nominal,
        Bounds(
            (may | nominal).moved(-leeway.skew_us, 0), (must & nominal).moved(leeway.start_us, 0)
        ),
        reduce(or_, (rule.state for rule in late)),
        () if endless else exact.deadlines(nominal),
        reduce(or_, (rule.holds for rule in early)),
        () if endless else tuple(exact.rescues(nominal)),
    )


class _Rule:
    """One reading of a message's rules. A positive slack is the generous one."""

    def __init__(
        self,
        message: str,
        inputs: Inputs,
        on_ground: Spans,
        rules: RuleSet,
        endless: bool,
        slack_us: int,
    ) -> None:
        self._message, self._inputs, self._endless = message, inputs, endless
        self._generous, self._strict = slack_us > 0, slack_us < 0
        rule = rules.stop[message]
        self._needs_all = rule.needs_all
        self._limits_us = {name: shifted(rule.age_us(name), slack_us) for name in rule.ages_ms}
        self._stale = {name: self._stale_for(name, us) for name, us in self._limits_us.items()}
        self.holds = rule.holds(self._stale.values())
        self.state = _state(message, on_ground).moved(-slack_us, slack_us)

    def _stale_for(self, name: str, limit_us: int | None) -> Spans:
        """An input that has never come keeps no message going, but stops none by itself."""
        if limit_us is None:
            return NEVER
        series = self._inputs.sustaining(name) if self._generous else self._inputs[name]
        return series.lacking(limit_us) if self._needs_all else series.timed_out(limit_us)

    def runs(self) -> Spans:
        free = self.state if self._endless and self._generous else self.state - self.holds
        runs, stopped_us = [], -FOREVER
        for free_us, end_us in free:
            state_start_us, state_end_us = next(self.state.within(free_us, free_us))
            # After a landing or a take-off, a unit may start on a word that is still fresh.
            since_us = max(stopped_us, state_start_us - _STILL_FRESH_US * self._generous)
            start_us = min(self._start_us(n, since_us, free_us) for n in STARTS_ON[self._message])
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
                    found[start_us] = Deadline(start_us, f"{self._message}.stop", name, limit_us)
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


def _state(message: str, on_ground: Spans) -> Spans:
    if message in AIRBORNE_ONLY:
        return ~on_ground
    return on_ground if message == "surface_position" else ALWAYS
