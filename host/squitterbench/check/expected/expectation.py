"""Everything that follows from an input and a rule set, before any frame is looked at."""

from collections.abc import Collection, Sequence
from functools import cached_property, reduce
from operator import and_, or_

from squitterbench.check.expected import quality
from squitterbench.check.expected.advisory import advisory_life
from squitterbench.check.expected.alerts import Alerts
from squitterbench.check.expected.area import Fence
from squitterbench.check.expected.inputs import Hearings
from squitterbench.check.expected.intervals import Pace
from squitterbench.check.expected.lifecycle import Life, life_of
from squitterbench.check.expected.series import Reading
from squitterbench.check.expected.surface_rate import low_rate
from squitterbench.check.leeway import Leeway
from squitterbench.model import limits
from squitterbench.model.limits import as_us
from squitterbench.model.messages import CATALOGUE, SUSTAINED_BY
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.spans import NEVER, Bounds


class Expectation:
    def __init__(
        self,
        hearings: Hearings,
        settings: Settings,
        rules: RuleSet,
        fence: Fence,
        leeway: Leeway,
        absent: Collection[str] = (),
        changes: Sequence[quality.Change] = (),
    ) -> None:
        """The ``absent`` messages are declared so, and need not be sent.

        The ``changes`` are all that is taken from the frames: a unit must hurry after its own.
        """
        self._changes = changes
        self.hearings, self.inputs = hearings, hearings.whole
        self.settings, self.rules, self.leeway, self.absent = settings, rules, leeway, absent
        self.lives = {m: life_of(m, hearings, rules, settings, leeway) for m in SUSTAINED_BY}
        self.lives["advisory"] = advisory_life(hearings, leeway)
        for message in self.lives.keys() & absent:
            self.lives[message] = Life(NEVER, Bounds(self.lives[message].bounds.may))
        self.alerts = Alerts(hearings, rules.stop["aircraft_status"].age_us("mode_a"), leeway)
        self.on_ground = Bounds.either(leeway.following(i.on_ground) for i in hearings.by_time)
        asked = [inputs.standby["host"] | inputs.standby["word"] for inputs in hearings.by_time]
        self.requested = reduce(and_, asked)
        self.standby = Bounds(
            reduce(or_, asked).moved(-leeway.skew_us, leeway.tolerance_us + leeway.start_us),
            self.requested.moved(limits.STANDBY_US + leeway.timer_us, -leeway.skew_us),
        )
        self.fence = fence
        self.silent = self.standby | fence.silence
        self._readings: dict[tuple[str, int | None], Reading] = {}

    def reading(self, name: str, limit_us: int | None) -> Reading:
        if (name, limit_us) not in self._readings:
            whole, surely = self.inputs[name], self.hearings.by_time[-1][name]
            self._readings[name, limit_us] = Reading(whole, limit_us, self.leeway, surely)
        return self._readings[name, limit_us]

    def until_cleared(self, name: str, clear: str) -> Reading:
        """An input that is fresh for one of the rule set's clear times."""
        return self.reading(name, as_us(self.rules.clear_ms[clear]))

    def withheld(self, message: str) -> Bounds:
        """While the message runs, but is not to be sent."""
        return self.alerts.code_1000 if message == "aircraft_status" else Bounds()

    def sending(self, message: str) -> Bounds:
        return self.lives[message].bounds - self.silent - self.withheld(message)

    @cached_property
    def satellite_fault(self) -> Bounds:
        stale = Bounds(self.until_cleared("integrity", "airborne_position").may_lack)
        return self.leeway.following(quality.satellite_fault(self.inputs, self.rules)) - stale

    @cached_property
    def paces(self) -> dict[str, Pace]:
        surface = self.lives["surface_position"].bounds
        rules, leeway, hearings = self.rules, self.leeway, self.hearings
        low = Bounds.either(
            low_rate(inputs, rules, surface, leeway) for inputs in hearings.by_place
        )
        excused = low | self.lives["target_state"].bounds
        changed = Bounds.either(
            quality.after_a_change(inputs, rules, self._changes, excused, leeway)
            for inputs in hearings.by_time
        )
        hurried = {"quality": changed, "alert": self.alerts.urgent}
        paces = {}
        for message, row in CATALOGUE.items():
            others = {window: low for window in row.windows if window > row.windows[0]}
            if row.hurried_by:
                others[limits.URGENT] = hurried[row.hurried_by]
            paces[message] = Pace(row.windows[0], others)
        return paces
