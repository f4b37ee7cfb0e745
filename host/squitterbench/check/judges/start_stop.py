"""Is each message sent when it should be, and only then? Start, stop, restart and intervals."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import pairwise
from operator import attrgetter, or_

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.lifecycle import POWERED, Life, powered
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.model import limits
from squitterbench.model.limits import SECOND, WINDOWS, as_us
from squitterbench.model.rules import SUSTAINED_BY
from squitterbench.model.spans import FOREVER, NEVER, Bounds, Spans

_AS_GOOD_AS_NEVER_US = 60 * SECOND  # the longest built-in stop age


def judge_presence(
    messages: Messages, expected: Expectation, end_us: int, lossy: bool, tallies: Tallies
) -> None:
    """In a ``lossy`` capture a missing frame proves nothing."""
    lives = {**expected.lives, "acquisition": acquisition(messages["surface_position"], expected)}
    for message, life in lives.items():
        presence = _Presence(message, messages, life, expected, end_us, tallies)
        presence.judge_strays(limits.LONGEST_LOSS_US if lossy else 0)
        if not lossy:
            presence.judge_gaps()
            presence.judge_stops()
            presence.credit_restraint()


def acquisition(surface_frames: list[Sent], expected: Expectation) -> Life:
    """It yields to surface position as sent, so that one wrong timeout is not blamed twice."""
    if expected.settings.device != "transponder":
        return Life(NEVER, Bounds())
    surface = expected.lives["surface_position"]
    longest_us = limits.FIVE_SECONDS.longest_us + expected.tolerance_us
    times_us = [frame.time_us for frame in surface_frames]
    seen = Spans((a, b) for a, b in pairwise(times_us) if b - a <= longest_us)
    overrun = Spans(
        (us - SECOND, us + longest_us) for us in times_us if us not in surface.bounds.may
    )
    withheld = Bounds(surface.bounds.may | overrun, surface.bounds.must & seen)
    return Life(POWERED - surface.nominal, powered(expected.tolerance_us) - withheld)


class _Presence:
    def __init__(
        self,
        message: str,
        messages: Messages,
        life: Life,
        expected: Expectation,
        end_us: int,
        tallies: Tallies,
    ) -> None:
        self._message, self._messages, self._life = message, messages, life
        self._frames = frames = messages[message]
        self._expected, self._end_us, self._tallies = expected, end_us, tallies
        self._times_us = [frame.time_us for frame in frames]
        self._pace = expected.paces[message]
        self._tolerance_us = expected.tolerance_us
        self._withheld = expected.alerts.code_1000 if message == "aircraft_status" else Bounds()
        self._must = life.bounds.must - expected.silent.may - self._withheld.may
        self._hidden = expected.silent.may | self._withheld.may | ~life.state
        self._start, self._stop, self._restart, self._interval = (
            tallies[f"{message}.{name}"] for name in ("start", "stop", "restart", "interval")
        )

    def judge_strays(self, loss_us: int) -> None:
        """Frames while the message should not run. Standby has its own judge."""
        may, state = self._life.bounds.may, self._life.state
        first_start_us = next(iter(may), (FOREVER, FOREVER))[0]
        running_on_until_us = -FOREVER
        for index in self._indexes_in(~may | self._withheld.must):
            frame = self._frames[index]
            time_us = frame.time_us
            if index and self._times_us[index - 1] in may:
                running_on_until_us = self._overdue_us(self._times_us[index - 1])
            if time_us in self._withheld.must:
                self._tallies["aircraft_status.code_1000"].judge(frame, "sent for code 1000")
            elif time_us not in state:
                where = "on the ground" if self._message != "surface_position" else "while airborne"
                name = self._message.replace("_", " ")
                self._tallies["air_ground.switch"].judge(frame, f"{name} sent {where}")
            elif self._message == "acquisition" and may:
                self._stop.judge(frame, "sent among surface positions")
            elif time_us < first_start_us:
                self._start.judge(frame, "sent before its start-up condition")
            elif time_us <= running_on_until_us + loss_us or self._ran_into_standby(time_us):
                self._stop.judge(frame, "still sent after its deadline")
            else:
                self._restart.judge(frame, "sent again without its start-up condition")
                continue
            running_on_until_us = self._overdue_us(time_us)

    def _indexes_in(self, spans: Spans) -> Iterator[int]:
        for span in spans:
            yield from range(*(bisect_left(self._times_us, edge_us) for edge_us in span))

    def _overdue_us(self, after_us: int) -> int:
        return self._pace.due_us(after_us) + self._tolerance_us

    def _ran_into_standby(self, time_us: int) -> bool:
        """Then it cannot be seen whether the message stopped in between."""
        longest_us = self._overdue_us(time_us) - time_us
        return self._expected.silent.may.touches(time_us - longest_us, time_us)

    def judge_gaps(self) -> None:
        for start_us, end_us in self._must.clipped(0, self._end_us + 1):
            first, last = bisect_left(self._times_us, start_us), bisect_left(self._times_us, end_us)
            frames = self._frames[first:last]
            self._judge_first(start_us, end_us, first)
            for before, frame in pairwise(frames):
                self._judge_interval(before, frame)
            if frames and end_us - 1 > self._overdue_us(frames[-1].time_us):
                self._blame_silence(frames[-1], end_us)

    def _judge_first(self, start_us: int, end_us: int, index: int) -> None:
        cause = self._cause_of_start(start_us)
        tally = self._tallies[cause]
        before = self._frames[index - 1] if index else None
        came = index < len(self._frames) and self._times_us[index] < end_us
        first_us = self._times_us[index] if came else end_us - 1
        due_us = self._pace.due_us(start_us)
        if first_us > due_us + self._tolerance_us:
            what = f"the first came after {seconds(first_us - start_us)}" if came else "none came"
            name = self._message.replace("_", " ")
            reason = f"{name} was due within {seconds(due_us - start_us)}; {what}"
            tally.fail(due_us, reason, self._frames[index] if came else before, first_us - due_us)
        elif came and cause != "map.resume":
            tally.ok()
        if came and cause != "map.resume":  # which is measured from the edge of the area
            tally.measure((first_us - start_us) / SECOND, (due_us - first_us) / SECOND)

    def _cause_of_start(self, start_us: int) -> str:
        if start_us - 1 in self._expected.standby.may:
            return "standby.resume"
        if start_us - 1 in self._expected.fence.silence.may:
            return "map.resume"
        ran_before = self._life.bounds.must.touches(0, start_us - 1)
        if self._message == "acquisition":
            ran_before = start_us > 0
        return f"{self._message}.{'restart' if ran_before else 'start'}"

    def _judge_interval(self, before: Sent, frame: Sent) -> None:
        interval_us = frame.time_us - before.time_us
        windows = self._pace.windows(before.time_us, frame.time_us + self._tolerance_us)
        early_us = interval_us - min(window.shortest_us for window in windows)
        late_us = self._pace.due_us(before.time_us) - frame.time_us
        margin_us = min(early_us, late_us)
        usual = windows == [self._pace.usual]
        wrong_rate = margin_us < -self._tolerance_us and any(
            window not in windows and window.holds(interval_us, self._tolerance_us)
            for window in WINDOWS[self._message]
        )
        tally = (
            self._interval if usual and not wrong_rate else self._tallies[f"{self._message}.rate"]
        )
        if margin_us >= -self._tolerance_us:
            frame.follows = True
            tally.ok(exercises=len(windows) == 1)
        elif -late_us >= self._pace.usual.shortest_us / 2 and not wrong_rate:
            self._blame_silence(before, frame.time_us)
            return
        else:
            wanted = " or ".join(map(str, windows))
            tally.judge(frame, f"{seconds(interval_us)} after the one before, not {wanted}")
        if len(windows) == 1 or not frame.follows:
            tally.measure(interval_us / SECOND, margin_us / SECOND)

    def _blame_silence(self, last: Sent, until_us: int) -> None:
        due_us = self._pace.due_us(last.time_us)
        reason = f"none for {seconds(until_us - last.time_us)} after this one"
        unusual = self._pace.windows(last.time_us, due_us) != [self._pace.usual]
        slower = (window for window in WINDOWS[self._message] if window > self._pace.usual)
        unusual |= any(
            window.holds(until_us - last.time_us, self._tolerance_us) for window in slower
        )
        if self._expected.settings.area and self._all_silent(due_us):
            tally = self._tallies["map.inside"]
        elif unusual and until_us - last.time_us < 11 * SECOND:
            tally = self._tallies[f"{self._message}.rate"]
        elif due_us in self._outages:
            tally, reason = self._stop, f"stopped too soon: {reason}"
        else:
            tally = self._interval
        tally.fail(due_us, reason, last, until_us - due_us)

    def _all_silent(self, until_us: int) -> bool:
        """Whether no message at all came in the last moments in which this one could."""
        edges_us = until_us - limits.LATENCY_US, until_us
        return not any(
            len({bisect_left(frames, us, key=attrgetter("time_us")) for us in edges_us}) > 1
            for frames in self._messages.values()
        )

    @cached_property
    def _outages(self) -> Spans:
        """While an input that sustains the message had come, and was missing."""
        inputs = (self._expected.inputs[name] for name in SUSTAINED_BY.get(self._message, ()))
        gaps = (~(series.lacking(None) | series.arriving()) for series in inputs)
        return reduce(or_, gaps, NEVER)

    def judge_stops(self) -> None:
        for deadline in self._life.stops:
            may_span = self._life.bounds.may.at(deadline.time_us - 1)
            in_doubt = may_span and may_span[1] > deadline.time_us + SECOND
            if deadline.time_us <= self._end_us and not in_doubt:
                self._bracket(deadline)

    def _bracket(self, deadline: Deadline) -> None:
        """It had not stopped at its last frame, and surely had when the next was overdue."""
        life = self._life
        started_us, _ = next(life.nominal.within(deadline.time_us - 1, deadline.time_us - 1))
        until_us = min(life.bounds.may.next_start(deadline.time_us), self._end_us)
        index = bisect_right(self._times_us, deadline.time_us) - 1
        if index < 0 or self._times_us[index] < started_us:
            return
        for next_us in self._times_us[index + 1 : bisect_right(self._times_us, until_us)]:
            if next_us > self._overdue_us(self._times_us[index]):
                break
            index += 1
        after_us = self._times_us[index]
        by_us = self._pace.due_us(after_us)
        if by_us <= until_us and not self._hidden.touches(after_us, by_us):
            if by_us > deadline.time_us - deadline.limit_us:  # else it stopped for another reason
                self._stop.bracket(deadline, after_us, by_us)
                self._stop.ok()
        elif after_us > deadline.time_us:
            self._stop.bracket(deadline, after_us, None)

    def credit_restraint(self) -> None:
        """Credits what was rightly not done: a start, a stop or a frame."""
        heard = Spans([(0, self._end_us)]) - self._expected.silent.may
        longest_us = self._pace.usual.longest_us
        may, must = self._life.bounds
        if self._message == "acquisition":
            tally = self._stop if may else self._start
            for _ in (heard - may).moved(longest_us, 0):
                tally.ok()
            return
        for _ in (heard & must & self._withheld.must).moved(longest_us, 0):
            self._tallies["aircraft_status.code_1000"].ok()
        inputs = self._expected.inputs
        for start_us, end_us in (heard & self._life.state) - may:
            sustaining = SUSTAINED_BY[self._message]
            if bisect_left(self._times_us, start_us) != bisect_left(self._times_us, end_us):
                continue
            if min(inputs[name].next_us(start_us) for name in sustaining) + longest_us < end_us:
                (self._restart if may.touches(0, start_us) else self._start).ok()
        ages_ms = self._expected.rules.stop[self._message].ages_ms
        for name in SUSTAINED_BY[self._message]:
            outlived = inputs[name].timed_out(as_us(ages_ms.get(name)) or _AS_GOOD_AS_NEVER_US)
            for _ in (heard & must & outlived).moved(longest_us, 0):
                self._stop.ok()
