"""Everything that follows from an input and a rule set, before any frame is looked at."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, reduce
from operator import and_, or_

from squitterbench.check.expected import quality
from squitterbench.check.expected.advisory import advisory_life
from squitterbench.check.expected.alerts import Alerts
from squitterbench.check.expected.area import Fence
from squitterbench.check.expected.inputs import Hearings
from squitterbench.check.expected.intervals import Pace
from squitterbench.check.expected.lifecycle import Life, lives_of
from squitterbench.check.expected.series import Reading, Series
from squitterbench.check.expected.surface_rate import low_rate
from squitterbench.check.leeway import Leeway
from squitterbench.model import limits
from squitterbench.model.limits import as_us
from squitterbench.model.messages import CATALOGUE, WINDOWS
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.spans import ALWAYS, NEVER, Bounds

CHOSEN = ("target_state", "advisory")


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
        heard: Mapping[str, Bounds] | None = None,
        sent: Mapping[str, Series] | None = None,
    ) -> None:
        """The ``absent`` messages are declared so, and need not be sent.

        Some things are taken from the frames, since what a unit owes depends on what it chose:
        the ``changes`` that it must hurry after, when those of ``CHOSEN`` were ``heard``, and
        when the messages were ``sent`` that it may wait with.
        """
        self._changes = changes
        self._heard = heard or {"target_state": Bounds(ALWAYS), "advisory": Bounds()}
        self.hearings, self.inputs = hearings, hearings.whole
        self.settings, self.rules, self.leeway, self.absent = settings, rules, leeway, absent
        self.lives = lives_of(hearings, rules, settings, leeway, sent or {})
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
        self._readings: dict[tuple[str, int | None, int | None], Reading] = {}

    def reading(self, name: str, limit_us: int | None, latest_us: int | None = None) -> Reading:
        if (key := (name, limit_us, latest_us)) not in self._readings:
            whole, surely = self.inputs[name], self.hearings.by_time[-1][name]
            self._readings[key] = Reading(whole, limit_us, self.leeway, surely, latest_us)
        return self._readings[key]

    def until_cleared(self, name: str, clear: str) -> Reading:
        """An input that is fresh for one of the rule set's clear times."""
        ages = self.rules.clear(clear)
        return self.reading(name, as_us(ages.earliest_ms), ages.latest_us)

    def withheld(self, message: str) -> Bounds:
        """While the message runs, but is not to be sent."""
        if message != "aircraft_status":
            return Bounds()
        # The advisory goes first, and may leave no room under the cap on event-driven frames.
        return self.alerts.code_1000 | Bounds(self._heard["advisory"].may.moved(0, limits.SECOND))

    def sending(self, message: str) -> Bounds:
        return self.lives[message].bounds - self.silent - self.withheld(message)

    @cached_property
    def satellite_fault(self) -> Bounds:
        stale = Bounds(self.until_cleared("integrity", "airborne_position").may_lack)
        return self.leeway.following(quality.satellite_fault(self.inputs, self.rules)) - stale

    def _target_state(self) -> Bounds:
        """While it is sent. Where that is the unit's choice, its frames tell."""
        life, heard = self.lives["target_state"], self._heard["target_state"]
        if not self.rules.stop["target_state"].is_free:
            return life.bounds
        # Between two frames it can stop and start again unseen.
        chosen = heard.must & life.optional.moved(0, -WINDOWS["target_state"][0].longest_us)
        may, must = life.bounds
        return Bounds(must | (may & (heard.may | self.silent.may)), must | chosen)

    @cached_property
    def paces(self) -> dict[str, Pace]:
        surface = self.lives["surface_position"].bounds
        rules, leeway, hearings = self.rules, self.leeway, self.hearings
        low = Bounds.either(
            low_rate(inputs, rules, surface, leeway) for inputs in hearings.by_place
        )
        may_be_off = Bounds(~self.lives["operational_status"].bounds.must)  # it then misses changes
        excused = low | self._target_state() | may_be_off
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
