"""Everything that follows from an input and a rule set, before any frame is looked at."""

from functools import cached_property

from squitterbench.check.expected import quality
from squitterbench.check.expected.alerts import Alerts
from squitterbench.check.expected.area import Fence
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.intervals import Pace
from squitterbench.check.expected.lifecycle import life_of
from squitterbench.check.expected.series import Reading
from squitterbench.check.expected.surface_rate import low_rate
from squitterbench.model import limits
from squitterbench.model.limits import STARTS_ON, as_us
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.spans import Bounds


class Expectation:
    def __init__(
        self, inputs: Inputs, settings: Settings, rules: RuleSet, fence: Fence, tolerance_us: int
    ) -> None:
        self.inputs = inputs
        self.settings = settings
        self.rules = rules
        self.tolerance_us = tolerance_us
        self.lives = {m: life_of(m, inputs, rules, settings, tolerance_us) for m in STARTS_ON}
        mode_a_us = as_us(rules.stop["aircraft_status"].ages_ms.get("mode_a"))
        self.alerts = Alerts(inputs, mode_a_us, tolerance_us)
        self.on_ground = Bounds.following(inputs.on_ground, tolerance_us)
        self.requested = inputs.standby["host"] | inputs.standby["word"]
        self.standby = Bounds(
            self.requested.moved(-tolerance_us, tolerance_us),
            self.requested.moved(limits.STANDBY_US + tolerance_us, -tolerance_us),
        )
        self.fence = fence
        self.silent = self.standby | fence.silence
        self._readings: dict[tuple[str, int | None], Reading] = {}

    def reading(self, name: str, limit_us: int | None) -> Reading:
        if (name, limit_us) not in self._readings:
            reading = Reading(self.inputs[name], limit_us, self.tolerance_us)
            self._readings[name, limit_us] = reading
        return self._readings[name, limit_us]

    def until_cleared(self, name: str, clear: str) -> Reading:
        """An input that is fresh for one of the rule set's clear times."""
        return self.reading(name, as_us(self.rules.clear_ms[clear]))

    def sending(self, message: str) -> Bounds:
        sending = self.lives[message].bounds - self.silent
        return sending - self.alerts.code_1000 if message == "aircraft_status" else sending

    @cached_property
    def paces(self) -> dict[str, Pace]:
        surface = self.lives["surface_position"].bounds
        low = low_rate(self.inputs, self.rules, surface, self.tolerance_us)
        excused = low | self.lives["target_state"].bounds
        changed = quality.after_a_change(self.inputs, self.rules, excused, self.tolerance_us)
        others = {
            "surface_position": {limits.FIVE_SECONDS: low},
            "identification": {limits.TEN_SECONDS: low},
            "operational_status": {limits.FIVE_SECONDS: low, limits.URGENT: changed},
            "aircraft_status": {limits.URGENT: self.alerts.urgent},
        }
        return {m: Pace(windows[0], others.get(m)) for m, windows in limits.WINDOWS.items()}
