"""What the Mode A word sets off: an emergency, the alert after a change, and IDENT."""

from collections.abc import Iterable

import numpy as np

from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import Reading, Series, shifted
from squitterbench.decode import arinc
from squitterbench.model import limits
from squitterbench.model.spans import Bounds, Spans


def timer(may_us: Iterable[int], must_us: Iterable[int], length_us: int, slack_us: int) -> Bounds:
    """A timer of ``length_us`` ± 1 s, which may or must be started at these moments."""
    longest_us = length_us + limits.TIMER_SLACK_US + slack_us
    shortest_us = length_us - limits.TIMER_SLACK_US - slack_us
    return Bounds(
        Spans((at_us - slack_us, at_us + longest_us) for at_us in may_us),
        Spans((at_us + limits.LATENCY_US + slack_us, at_us + shortest_us) for at_us in must_us),
    )


class Alerts:
    def __init__(self, inputs: Inputs, held_us: int | None, tolerance_us: int) -> None:
        words = inputs["mode_a"]
        codes = words.values.astype(np.int64) >> 17 & 0o7777
        self.code = Reading(Series(words.times_us, codes.astype(float)), held_us, tolerance_us)
        doubtful = Bounds(self.code.may_lack)  # a unit may forget a word that has timed out

        def following(spans: Spans) -> Bounds:
            return Bounds.following(spans, tolerance_us) - doubtful

        self.emergency = following(words.holding(np.isin(codes, list(limits.EMERGENCY_STATES))))
        self.code_1000 = following(words.holding(codes == limits.CONSPICUITY_CODE))
        self.altitude_off = following(inputs.flag("mode_a", arinc.ALTITUDE_OFF))

        surely_held_us = shifted(held_us, -tolerance_us)
        returns_us = [end_us for _, end_us in words.timed_out(surely_held_us)]
        changes_us = words.changes_us(codes) + returns_us, words.changes_us(codes, surely_held_us)
        self.alert = timer(*changes_us, limits.ALERT_US, tolerance_us) - doubtful
        self.urgent = timer(*changes_us, limits.URGENT_US, tolerance_us) - doubtful | self.emergency

        pressed = inputs.flag("mode_a", arinc.IDENT)
        presses_us = [at_us for at_us, _ in pressed if words.last_us(at_us - 1) is not None]
        # Some units count from the release of the button.
        late_us = limits.ALERT_US + limits.TIMER_SLACK_US + tolerance_us
        must = timer((), presses_us, limits.ALERT_US, tolerance_us).must
        self.ident = Bounds(pressed.moved(-tolerance_us, late_us), must) - doubtful

    def statuses(self, time_us: int) -> list[int]:
        """The values that surveillance status may have; the last is the one least in doubt."""
        allowed = []
        for status, condition in enumerate((self.emergency, self.alert, self.ident), start=1):
            if time_us in condition.may:
                allowed.append(status)
            if time_us in condition.must:
                return allowed
        return [*allowed, 0]
