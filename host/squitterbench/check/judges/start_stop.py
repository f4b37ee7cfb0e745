"""Is each message sent when it should be, and only then? Start, stop, restart and intervals."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import pairwise
from operator import attrgetter, or_

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.lifecycle import POWERED, Life, powered
from squitterbench.check.judges.stop_bracket import bracket_stops
from squitterbench.check.losses import ROUTINE, Miss
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.model import limits
from squitterbench.model.limits import LATENCY_US, SECOND
from squitterbench.model.messages import SUSTAINED_BY, WINDOWS
from squitterbench.model.spans import FOREVER, NEVER, Bounds, Spans

_AS_GOOD_AS_NEVER_US = 60 * SECOND  # the longest built-in stop age
_FEW = 3  # so many frames missing in a row are a stop, not a bad interval


def judge_presence(
    messages: Messages, expected: Expectation, end_us: int, tallies: Tallies
) -> None:
    """In a recording a missing frame proves nothing."""
    lives = {**expected.lives, "acquisition": acquisition(messages["surface_position"], expected)}
    for message, life in lives.items():
        if message not in expected.absent:
            presence = _Presence(message, messages, life, expected, end_us, tallies)
            presence.judge_strays()
            if not expected.leeway.recording:
                presence.judge_gaps()
                presence.credit_restraint()
                bracket_stops(messages[message], message, life, expected, end_us, tallies)


def acquisition(surface_frames: list[Sent], expected: Expectation) -> Life:
    """It yields to surface position as sent, so that one wrong timeout is not blamed twice."""
    if expected.settings.device != "transponder" or "acquisition" in expected.absent:
        return Life(NEVER, Bounds())
    surface, leeway = expected.lives["surface_position"], expected.leeway
    longest_us = limits.FIVE_SECONDS.longest_us + leeway.tolerance_us
    times_us = [frame.time_us for frame in surface_frames]
    seen = Spans((a, b) for a, b in pairwise(times_us) if b - a <= longest_us)
    overrun = Spans(
        (us - SECOND, us + longest_us) for us in times_us if us not in surface.bounds.may
    )
    withheld = Bounds(surface.bounds.may | overrun, surface.bounds.must & seen)
    return Life(POWERED - surface.nominal, powered(leeway) - withheld)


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
        self._times_us = times_of(frames).data
        self._pace = expected.paces[message]
        self._tolerance_us = expected.leeway.tolerance_us
        self._withheld = expected.alerts.code_1000 if message == "aircraft_status" else Bounds()
        self._must = life.bounds.must - expected.silent.may - self._withheld.may
        self._start, self._stop, self._restart = (
            tallies[f"{message}.{name}"] for name in ("start", "stop", "restart")
        )

    def judge_strays(self) -> None:
        """Frames while the message should not run. Standby has its own judge."""
        may, state = self._life.bounds.may, self._life.state
        first_start_us = next(iter(may), (FOREVER, FOREVER))[0]
        running_on_until_us = -FOREVER
        loss_us = self._tallies.most_in_a_row * self._pace.usual.longest_us
        loss_us = limits.LONGEST_LOSS_US if self._expected.leeway.recording else loss_us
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
                self._tallies.miss((self._message, "end"), self._silence(frames[-1], end_us, False))
            elif frames:
                self._tallies.pools[self._message, "end"].came += 1

    def _judge_first(self, start_us: int, end_us: int, index: int) -> None:
        cause = self._cause_of_start(start_us)
        tally = self._tallies[cause]
        before = self._frames[index - 1] if index else None
        since_us = start_us - self._expected.leeway.start_us
        came = index < len(self._frames) and self._times_us[index] < end_us
        first_us = self._times_us[index] if came else end_us - 1
        due_us = self._pace.due_us(start_us)
        if first_us > due_us + self._tolerance_us:
            what = f"the first came after {seconds(first_us - since_us)}" if came else "none came"
            name = self._message.replace("_", " ")
            reason = f"{name} was due within {seconds(due_us - since_us)}; {what}"
            frame, lost = self._frames[index] if came else before, self._owed(start_us, first_us)
            miss = Miss(cause, due_us, reason, frame, first_us - due_us, lost)
            if cause.endswith(".resume") and not came and self._stopped_unseen(start_us, due_us):
                reason = f"stopped too soon: others resumed, but {reason}"
                miss = miss._replace(requirement=f"{self._message}.stop", reason=reason)
            self._tallies.miss((self._message, cause), miss)
            if lost <= self._tallies.most_in_a_row:
                return
        elif came:
            self._tallies.pools[self._message, cause].came += 1
            tally.ok(exercises=cause != "map.resume", count=cause != "map.resume")
        if came and cause != "map.resume":  # which is measured from the edge of the area
            first_us = before.time_us if before and before.time_us >= since_us else first_us
            tally.measure((first_us - since_us) / SECOND, (due_us - first_us) / SECOND)

    def _stopped_unseen(self, start_us: int, due_us: int) -> bool:
        """Whether the unit came back from a silence, in which this message may have timed out."""
        until_us = start_us + limits.FIVE_SECONDS.longest_us
        return self._outages.touches(start_us, due_us) and not self._all_silent(start_us, until_us)

    def _owed(self, after_us: int, until_us: int) -> int:
        """The fewest frames that were due in between, counted no further than loss can explain."""
        count = 0
        while self._overdue_us(after_us) < until_us and count <= self._tallies.most_in_a_row + _FEW:
            after_us, count = self._pace.due_us(after_us), count + 1
        return count

    def _cause_of_start(self, start_us: int) -> str:
        if start_us - 1 in self._expected.standby.may:
            return "standby.resume"
        if start_us - 1 in self._expected.fence.silence.may:
            return "map.resume"
        ran_before = self._life.bounds.must.touches(0, start_us - 1)
        if self._message == "acquisition":
            ran_before = start_us > min(powered(self._expected.leeway).must)[0]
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
        requirement = f"{self._message}.{'interval' if usual and not wrong_rate else 'rate'}"
        tally, pool = self._tallies[requirement], (self._message, ROUTINE if usual else "rate")
        self._tallies.pools[pool].came += 1
        if margin_us >= -self._tolerance_us:
            frame.follows = True
            may_be_a_reply = self._message == "acquisition" and (before.guessed or frame.guessed)
            tally.ok(exercises=len(windows) == 1 and not may_be_a_reply)
        else:
            lost = self._owed(before.time_us, frame.time_us)
            if early_us + self._tolerance_us < lost * (interval_us - early_us):
                lost = 0  # the gap is no whole number of intervals
            is_silence = -late_us >= self._pace.usual.shortest_us / 2 and not wrong_rate
            wanted = " or ".join(map(str, windows))
            reason = f"{seconds(interval_us)} after the one before, not {wanted}"
            miss = Miss(requirement, frame.time_us, reason, frame)
            miss = self._silence(before, frame.time_us, True) if is_silence else miss
            self._tallies.miss(pool, miss._replace(frames=lost))
            if is_silence or 0 < lost <= self._tallies.most_in_a_row:
                return
        if len(windows) == 1 or not frame.follows:
            tally.measure(interval_us / SECOND, margin_us / SECOND)

    def _silence(self, last: Sent, until_us: int, resumes: bool) -> Miss:
        """Whose fault it is that no frame came after ``last``."""
        due_us, gap_us = self._pace.due_us(last.time_us), until_us - last.time_us
        owed = self._owed(last.time_us, until_us)
        reason = f"none for {seconds(gap_us)} after this one"
        slowest_us = max(WINDOWS[self._message]).longest_us + self._tolerance_us
        other_rate = self._pace.windows(last.time_us, due_us) != [self._pace.usual]
        slower = (window for window in WINDOWS[self._message] if window > self._pace.usual)
        other_rate |= resumes and any(window.holds(gap_us, self._tolerance_us) for window in slower)
        # A slower rate explains a gap that ends in time, but not the last gap of an outage.
        other_rate &= gap_us < 2 * slowest_us if resumes else gap_us < slowest_us
        outage = self._outages.touches(last.time_us, due_us)
        if self._expected.settings.area and self._all_silent(due_us - LATENCY_US, due_us):
            requirement = "map.inside"
        elif other_rate and (resumes or not outage):
            requirement = f"{self._message}.rate"
        elif self._message != "acquisition" and (outage or owed >= _FEW - (not resumes)):
            requirement, reason = f"{self._message}.stop", f"stopped too soon: {reason}"
        else:
            requirement = f"{self._message}.interval"
        return Miss(requirement, due_us, reason, last, until_us - due_us, owed)

    def _all_silent(self, from_us: int, until_us: int) -> bool:
        """Whether no message at all came between the two times."""
        edges_us = from_us, until_us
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
        rule = self._expected.rules.stop[self._message]
        for name in SUSTAINED_BY[self._message]:
            outlived = inputs[name].timed_out(rule.age_us(name) or _AS_GOOD_AS_NEVER_US)
            for _ in (heard & must & outlived).moved(longest_us, 0):
                self._stop.ok()
