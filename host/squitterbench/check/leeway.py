"""Everything that a frame's time is allowed to be off by, in one place."""

from dataclasses import dataclass

from squitterbench.model.limits import LATENCY_US, RECEIVER_JITTER_US
from squitterbench.model.profile import Profile
from squitterbench.model.spans import Bounds, Spans


@dataclass(frozen=True)
class Leeway:
    profile: Profile
    tolerance_us: int  # of a timestamp: all that counts between two frames
    clock_error_us: int = 0  # of an offset that was found, not given
    recording: bool = False

    @property
    def is_coarse(self) -> bool:
        """Whether the times are too rough to show how intervals are drawn."""
        return self.tolerance_us > RECEIVER_JITTER_US

    @property
    def skew_us(self) -> int:
        """Between a frame's time and a word's."""
        return self.tolerance_us + self.clock_error_us

    @property
    def timer_us(self) -> int:
        """Either side of a deadline."""
        return self.skew_us + self.profile.timer_tick_us

    @property
    def latency_us(self) -> int:
        """From a new value to the frames that must carry it."""
        return LATENCY_US + self.skew_us + self.profile.register_load_us

    @property
    def notice_us(self) -> int:
        """From a change of state to the frames that must show it."""
        return self.latency_us + self.profile.timer_tick_us

    @property
    def start_us(self) -> int:
        """From a start-up condition to the beginning of the first interval."""
        return self.clock_error_us + self.profile.timer_tick_us + self.profile.register_load_us

    def following(self, spans: Spans) -> Bounds:
        """A condition of the input, which a unit takes a moment to notice."""
        early_us, late_us = -self.skew_us, self.notice_us
        return Bounds(spans.moved(early_us, late_us), spans.moved(late_us, early_us))
