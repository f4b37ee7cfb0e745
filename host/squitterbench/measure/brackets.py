"""What many outages say about one deadline, and how a unit's habits blur that."""

from dataclasses import dataclass, field
from typing import NamedTuple

from squitterbench.check.losses import most_in_a_row
from squitterbench.model.limits import DEFAULT_TOLERANCE_US, MS, SECOND
from squitterbench.model.messages import WINDOWS
from squitterbench.model.profile import Profile
from squitterbench.model.ruleset import Ages

LOOK_US = 150 * SECOND  # before a deadline is called "never"
GOAL_US = 100 * MS
_AGREEING = 3  # where frames get lost, so many must be missing at an age before it is believed


class Bracket(NamedTuple):
    """The unit acts at an age between these. With no ``by_us``, it was never seen to."""

    after_us: int
    by_us: int | None

    @property
    def width_us(self) -> int:
        return 0 if self.by_us is None else self.by_us - self.after_us

    @property
    def is_never(self) -> bool:
        return self.by_us is None and self.after_us >= LOOK_US

    def meets(self, ages: Ages) -> bool:
        """Whether a rule with these ages leaves room for it."""
        if ages.earliest_ms is None:
            return self.by_us is None
        is_soon_enough = ages.latest_ms is None or self.after_us <= ages.latest_ms * MS
        return is_soon_enough and (self.by_us is None or ages.earliest_ms * MS <= self.by_us)


@dataclass
class Habits:
    """The profile's, or more where the unit is seen to need more than it declares."""

    profile: Profile
    tick_us: int
    start_after_us: int

    @property
    def _blur_us(self) -> int:
        """By how much these widen every bracket."""
        return 2 * self.tick_us + self.profile.register_load_us

    @property
    def best_us(self) -> int:
        """A bracket as narrow as this is surely enough. With a tick, it takes luck."""
        return max(min(GOAL_US + self._blur_us, 2 * GOAL_US - 10 * MS), self._blur_us * 19 // 20)

    @property
    def goal_us(self) -> int:
        """And this is, after many trials."""
        return max(GOAL_US + self._blur_us * 3 // 4, self.best_us)

    def interval_us(self, message: str) -> int:
        return WINDOWS[message][0].longest_us + DEFAULT_TOLERANCE_US

    def watch_us(self, message: str) -> int:
        """A message that runs is heard in any time as long as this."""
        frames = 1 + most_in_a_row(self.profile.loss)
        late_us = self.profile.timer_tick_us + self.profile.register_load_us
        return frames * self.interval_us(message) + late_us + GOAL_US

    def first_frame_us(self, message: str) -> int:
        """And so is one whose input has been coming for as long as this."""
        return self.start_after_us + self.watch_us(message)


@dataclass
class Evidence:
    """Ages of an input, as they were seen."""

    habits: Habits
    lag_us: int = 0  # by how much a frame may show what is no longer so
    trials: int = 0
    not_yet_us: int = 0  # the greatest at which the unit had not acted
    done_us: int | None = None  # the least at which it had
    overdue_us: list[int] = field(default_factory=list)  # at which a frame failed to come
    silent_us: list[int] = field(default_factory=list)  # the same, beyond all loss

    def not_yet(self, age_us: int) -> None:
        self.not_yet_us = max(self.not_yet_us, age_us)

    def done(self, age_us: int) -> None:
        self.done_us = age_us if self.done_us is None else min(self.done_us, age_us)

    @property
    def spread_us(self) -> int:
        """By how much the unit has acted sooner at one time than at another."""
        return 0 if self.done_us is None else max(self.not_yet_us - self.lag_us - self.done_us, 0)

    @property
    def bracket(self) -> Bracket:
        tick_us = self.habits.tick_us
        after_us = max(self.not_yet_us - self.lag_us - tick_us, 0)
        # A frame that was missing before an age at which another came had been lost.
        overdue_us = sorted(age_us for age_us in self.overdue_us if age_us + tick_us > after_us)
        doubted = _AGREEING - 1 if self.habits.profile.loss else 0
        ends_us = [age_us for age_us in self.silent_us if age_us + tick_us > after_us]
        ends_us += overdue_us[doubted:]
        if self.done_us is not None:
            ends_us.append(self.done_us)
        if not ends_us:
            return Bracket(after_us, None)
        by_us = min(ends_us) + tick_us
        return Bracket(min(after_us, by_us), max(after_us, by_us))
