"""When each input of the rule sets was missing."""

from typing import NamedTuple

import numpy as np

from squitterbench.check import Inputs
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.model.rules import RuleSet
from squitterbench.views.report.phases import clear_ages_ms

_ONE_BURST_US = 50 * MS
_MISSED_PERIODS = 2.5


class Outage(NamedTuple):
    input: str
    last_us: int  # its last new data
    back_us: int  # its next, which may be beyond the end of the run


def outages(inputs: Inputs, rules: RuleSet, end_us: int) -> dict[str, list[Outage]]:
    """Gaps that break an input's own rhythm, or that are long enough for a timer to run out."""
    found = {}
    for key in dict.fromkeys(key for keys in SUSTAINED_BY.values() for key in keys):
        limit_us = min(
            round(_MISSED_PERIODS * _period_us(inputs[key].times_us)), *_limits_us(key, rules)
        )
        found[key] = [
            Outage(key, stale_us - limit_us, inputs[key].next_us(stale_us))
            for stale_us, _ in inputs[key].timed_out(limit_us)
            if stale_us <= end_us
        ]
    return found


def _period_us(times_us: np.ndarray) -> float:
    steps_us = np.diff(times_us)
    between_bursts_us = steps_us[steps_us >= _ONE_BURST_US]
    if len(between_bursts_us) < len(steps_us) / 10:  # a fast input, not one that comes in bursts
        return 2 * _ONE_BURST_US
    return float(np.median(between_bursts_us)) if len(between_bursts_us) else SECOND


def _limits_us(key: str, rules: RuleSet) -> list[int]:
    messages = [message for message, keys in SUSTAINED_BY.items() if key in keys]
    ages_ms = [rules.stop[message].ages_ms.get(key) for message in messages]
    ages_ms += [clear_ages_ms(message, rules).get(key) for message in messages]
    return [age_ms * MS for age_ms in ages_ms if age_ms] or [86_400 * SECOND]
