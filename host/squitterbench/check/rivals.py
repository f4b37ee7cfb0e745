"""Which rule sets could the unit be following? Those whose timeouts its capture does not break."""

from collections.abc import Collection

from squitterbench.check.sender import Trial
from squitterbench.check.verdict import Tallies
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules

_TIMEOUTS = ("start", "stop", "restart", "clear", "complete")


class Rivals:
    """Built-in rule sets beside the one that is judged by. Each drops out once it is broken."""

    def __init__(self, rules: RuleSet, names: Collection[str]) -> None:
        self._rules = rules
        loaded = (load_rules(name) for name in BUILT_IN if name in names)
        self._left = [rival for rival in loaded if rival != rules]

    def try_on(self, trial: Trial, loss: float) -> None:
        self._left = [rival for rival in self._left if _keeps_to(rival, trial, loss)]

    def consistent(self, own_tallies: Tallies) -> tuple[str, ...]:
        kept = self._left if _broke_a_timeout(own_tallies) else [self._rules, *self._left]
        return tuple(dict.fromkeys(rules.name for rules in kept))


def _keeps_to(rules: RuleSet, trial: Trial, loss: float) -> bool:
    tallies = Tallies(loss)
    trial.judge_timeouts(rules, tallies)
    tallies.settle()
    return not _broke_a_timeout(tallies)


def _broke_a_timeout(tallies: Tallies) -> bool:
    return any(tally.failed for name, tally in tallies.items() if name.endswith(_TIMEOUTS))
