"""Between which two ages did a message stop? The measurement behind each ``.stop``."""

from bisect import bisect_right

from squitterbench.check.judges.stream import Stream
from squitterbench.check.timeline import Deadline
from squitterbench.check.verdict import A_TIMEOUT, Tallies
from squitterbench.model.limits import SECOND
from squitterbench.model.spans import FOREVER


class Stops:
    def __init__(self, stream: Stream, end_us: int, tallies: Tallies) -> None:
        expected = stream.expected
        start = expected.rules.start.get(stream.message)
        self._times_us, self._life, self._pace = stream.times_us, stream.life, stream.pace
        self._end_us, self._leeway = end_us, expected.leeway
        self._tally, self._most_lost = tallies[f"{stream.message}.stop"], tallies.most_in_a_row
        self._starters = [expected.inputs.loosely(name) for name in (start.on if start else ())]
        if stream.is_bound_to_stop:
            self._tally.needs(A_TIMEOUT)
        # While the message may be missing for another reason.
        self._hidden = expected.silent.may | ~stream.life.state | stream.withheld.may

    def measure(self) -> None:
        life, may = self._life, self._life.bounds.may
        rescued = {stop.time_us for stop, at_us in life.rescues if self._rescue(stop, at_us)}
        for stop in life.stops:
            running = may.at(stop.time_us - 1)
            in_doubt = running and running[1] > stop.time_us + SECOND + self._leeway.timer_us
            if stop.time_us > self._end_us or stop.time_us in rescued:
                continue
            if stop.latest_us or (in_doubt and life.optional):  # then it shows the unit's choice
                until_us = min(life.nominal.next_start(stop.time_us), self._end_us)
                self._bracket(stop._replace(latest_us=stop.latest_us or FOREVER), until_us)
            elif not in_doubt:
                self._bracket(stop, min(may.next_start(stop.time_us), self._end_us))

    def _bracket(self, deadline: Deadline, until_us: int, rescue_us: int = FOREVER) -> None:
        """It had not stopped at its last frame, and surely had when the next was overdue."""
        running_us = min(deadline.time_us, rescue_us) - 1
        started_us, _ = next(self._life.nominal.within(running_us, running_us))
        index = bisect_right(self._times_us, running_us + 1) - 1
        if index < 0 or self._times_us[index] < started_us:
            return
        for next_us in self._times_us[index + 1 : bisect_right(self._times_us, until_us)]:
            if next_us > self._surely_due_us(self._times_us[index]) + self._leeway.tolerance_us:
                break
            index += 1
        after_us = self._times_us[index]
        by_us, likely_us = self._surely_due_us(after_us), self._pace.due_us(after_us)
        if after_us > rescue_us + self._leeway.timer_us:  # so it was still running at the rescue
            self._tally.bracket(deadline, rescue_us, None, None, self._leeway)
            self._tally.ok()
        elif by_us > until_us or self._hidden.touches(after_us, by_us):
            if deadline.time_us < after_us < rescue_us:
                self._tally.bracket(deadline, after_us, None, None, self._leeway)
                self._tally.ok(exercises=deadline.latest_us == FOREVER, count=0)
        elif likely_us > deadline.time_us - deadline.limit_us:  # else it had another reason
            by_us = min(by_us, max(rescue_us, after_us))
            likely = likely_us if likely_us < by_us else None
            self._tally.bracket(deadline, after_us, by_us, likely, self._leeway)
            self._tally.needs(A_TIMEOUT, was_given=True)
            self._tally.ok()

    def _rescue(self, deadline: Deadline, at_us: int) -> bool:
        """A word that starts nothing shows whether the message was still running at that moment.

        Returns whether there was time to see that, before one came that starts it.
        """
        until_us = min(self._end_us, *(series.next_us(at_us) for series in self._starters))
        until_us -= self._leeway.skew_us
        seen_us = self._surely_due_us(at_us + self._leeway.timer_us) + self._leeway.tolerance_us
        if seen_us > until_us or self._hidden.touches(at_us, seen_us):
            return False
        # A second outage, so soon, could be what stops it.
        if any(at_us < stop.time_us <= seen_us for stop in self._life.stops):
            return False
        self._bracket(deadline, min(until_us, self._surely_due_us(seen_us)), at_us)
        return True

    def _surely_due_us(self, after_us: int) -> int:
        for _ in range(1 + self._most_lost):
            after_us = self._pace.due_us(after_us)
        return after_us
