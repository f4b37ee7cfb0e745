"""When each message runs, by the rules: from its start-up condition to its stop rule."""

from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import shifted
from squitterbench.check.timeline import Deadline
from squitterbench.model.limits import AIRBORNE_ONLY, STARTS_ON, as_us
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.spans import ALWAYS, FOREVER, NEVER, Bounds, Spans

POWERED = Spans([(0, FOREVER)])


class Life(NamedTuple):
    """One message, leaving standby aside."""

    nominal: Spans
    bounds: Bounds
    state: Spans = ALWAYS  # while the air/ground state may be the right one
    stops: tuple[Deadline, ...] = ()
    stop_rule_holds: Spans = NEVER


def powered(tolerance_us: int) -> Bounds:
    return Bounds(POWERED.moved(-tolerance_us, 0), POWERED)


def life_of(
    message: str, inputs: Inputs, rules: RuleSet, settings: Settings, tolerance_us: int
) -> Life:
    """The rules are read three times: exactly, and with every edge a little early or late.

    A message must run where all three agree. A word that races a deadline thus fails nobody.
    """
    if message == "identification" and settings.callsign:
        return Life(POWERED, powered(tolerance_us))
    endless = message == "surface_position" and settings.device != "transponder"
    early, exact, late = (
        _Rule(message, inputs, rules, endless, slack_us)
        for slack_us in (-tolerance_us - 1, 0, tolerance_us + 1)
    )
    runs = [rule.runs() for rule in (early, exact, late)]
    bounds = Bounds(reduce(or_, runs).moved(-tolerance_us, 0), reduce(and_, runs))
    stops = () if endless else exact.deadlines(runs[1])
    return Life(runs[1], bounds, late.state, stops, early.holds)


class _Rule:
    """One reading of a message's rules. A positive slack is the generous one."""

    def __init__(
        self, message: str, inputs: Inputs, rules: RuleSet, endless: bool, slack_us: int
    ) -> None:
        self._message, self._endless, self._generous = message, endless, slack_us > 0
        self._series = inputs.loosely if self._generous else inputs.__getitem__
        rule = rules.stop[message]
        self._limits_us = {name: shifted(as_us(ms), slack_us) for name, ms in rule.ages_ms.items()}
        self._stale = {
            name: self._stale_for(name, rule.when, limit_us)
            for name, limit_us in self._limits_us.items()
        }
        combine = and_ if rule.when == "all" else or_
        self.holds = reduce(combine, self._stale.values()) if self._stale else NEVER
        if rule.when == "all" and self._stale:  # a deadline passes before a simultaneous word
            lingering = reduce(and_, (stale.moved(0, 1) for stale in self._stale.values()))
            self.holds |= Spans(span for span in lingering if span[1] - span[0] == 1)
        self.state = _state(message, inputs.on_ground).moved(-slack_us, slack_us)

    def _stale_for(self, name: str, when: str, limit_us: int | None) -> Spans:
        if limit_us is None:
            return NEVER
        series = self._series(name)
        return series.lacking(limit_us) if when == "all" else series.timed_out(limit_us)

    def runs(self) -> Spans:
        free = self.state if self._endless and self._generous else self.state - self.holds
        runs, stopped_us = [], -FOREVER
        for free_us, end_us in free:
            state_start_us, state_end_us = next(self.state.within(free_us, free_us))
            since_us = max(stopped_us, state_start_us)
            start_us = min(self._start_us(n, since_us, free_us) for n in STARTS_ON[self._message])
            if start_us < end_us:
                runs.append((start_us, state_end_us if self._endless else end_us))
                stopped_us = end_us
        return Spans(runs)

    def _start_us(self, name: str, since_us: int, free_us: int) -> int:
        """A word that came while the stop rule held counts once it ceases to, if still fresh."""
        series = self._series(name)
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


def _state(message: str, on_ground: Spans) -> Spans:
    if message in AIRBORNE_ONLY:
        return ~on_ground
    return on_ground if message == "surface_position" else ALWAYS
