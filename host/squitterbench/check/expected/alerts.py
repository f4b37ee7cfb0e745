"""What the Mode A word sets off: an emergency, the alert after a change, and IDENT."""

from collections.abc import Iterable

import numpy as np

from squitterbench.check.expected.inputs import Hearings
from squitterbench.check.expected.series import Reading, Series, Times, shifted
from squitterbench.check.leeway import Leeway
from squitterbench.decode import arinc
from squitterbench.model import limits
from squitterbench.model.inputs import PARTS
from squitterbench.model.spans import Bounds, Spans


def timer(may_us: Iterable[int], must_us: Iterable[int], length_us: int, leeway: Leeway) -> Bounds:
    """A timer of ``length_us`` ± 1 s, which may or must be started at these moments."""
    shortest_us = length_us - limits.TIMER_SLACK_US - leeway.timer_us
    return Bounds(
        Spans((at_us - leeway.skew_us, at_us + _longest_us(length_us, leeway)) for at_us in may_us),
        Spans((at_us + leeway.notice_us, at_us + shortest_us) for at_us in must_us),
    )


def _longest_us(length_us: int, leeway: Leeway) -> int:
    return length_us + limits.TIMER_SLACK_US + leeway.timer_us + leeway.profile.register_load_us


def _codes(words: Series) -> Times:
    return np.asarray(arinc.part(words.values.astype(np.int64), PARTS["squawk"]))


class Alerts:
    def __init__(self, hearings: Hearings, held_us: int | None, leeway: Leeway) -> None:
        inputs = hearings.whole
        words, sure = inputs["mode_a"], hearings.by_time[-1]["mode_a"]
        codes = _codes(words)
        self.code = Reading(Series(words.times_us, codes.astype(float)), held_us, leeway, sure)
        doubtful = Bounds(self.code.may_lack)  # a unit may forget a word that has timed out

        def following(spans: Spans) -> Bounds:
            return leeway.following(spans) - doubtful

        self.emergency = following(words.holding(np.isin(codes, list(limits.EMERGENCY_STATES))))
        self.code_1000 = following(words.holding(codes == limits.CONSPICUITY_CODE))
        self.altitude_off = following(inputs.flag("altitude_off"))

        surely_held_us = shifted(held_us, -leeway.timer_us)
        may_us = words.changes_us(codes) + [end_us for _, end_us in words.timed_out(surely_held_us)]
        must_us = sure.changes_us(_codes(sure), surely_held_us)
        self.alert = timer(may_us, must_us, limits.ALERT_US, leeway) - doubtful
        changed = timer(may_us, must_us, limits.URGENT_US, leeway) - doubtful
        self.urgent = changed | self.emergency

        pressed = inputs.flag("ident")
        presses_us = [at_us for at_us, _ in pressed if sure.last_us(at_us - 1) is not None]
        # Some units count from the release of the button.
        may = pressed.moved(-leeway.skew_us, _longest_us(limits.ALERT_US, leeway))
        self.ident = Bounds(may, timer((), presses_us, limits.ALERT_US, leeway).must) - doubtful

    def statuses(self, time_us: int) -> list[int]:
        """The values that surveillance status may have; the last is the one least in doubt."""
        allowed = []
        for status, condition in enumerate((self.emergency, self.alert, self.ident), start=1):
            if time_us in condition.may:
                allowed.append(status)
            if time_us in condition.must:
                return allowed
        return [*allowed, 0]
