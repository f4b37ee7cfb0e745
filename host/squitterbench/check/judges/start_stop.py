"""Is each message sent when it should be, and only then? Start, stop, restart and intervals.

A frame where none may come is a stray, and a stretch that lacks a frame is a gap. Finding them is
simple. Most of this module decides which requirement to blame, so that one fault fails one.
"""

from functools import cached_property, reduce
from itertools import pairwise
from operator import or_

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.lifecycle import powered
from squitterbench.check.judges.stop_bracket import Stops
from squitterbench.check.judges.stream import Stream, may_be_a_reply
from squitterbench.check.losses import ROUTINE, Miss
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.model.limits import (
    ADVISORY_START_US,
    FIVE_SECONDS,
    LATENCY_US,
    LONGEST_LOSS_US,
    SECOND,
)
from squitterbench.model.messages import CATALOGUE
from squitterbench.model.ruleset import spelled
from squitterbench.model.spans import FOREVER, NEVER, Spans

_AS_GOOD_AS_NEVER_US = 60 * SECOND  # the longest built-in stop age
_FEW = 3  # so many frames missing in a row are a stop, not a bad interval
_A_RESTART, _A_RETURN = "a restart", "a return to the usual rate"


def judge_presence(
    messages: Messages, expected: Expectation, end_us: int, tallies: Tallies
) -> None:
    streams = [Stream(message, messages, expected) for message in messages]
    for stream in (each for each in streams if each.message not in expected.absent):
        presence = _Presence(stream, streams, end_us, tallies)
        presence.judge_strays()
        presence.judge_optional()
        if not expected.leeway.recording:  # there a missing frame proves nothing
            presence.judge_gaps()
            presence.credit_restraint()
            presence.name_the_chances()
            Stops(stream, end_us, tallies).measure()


class _Presence:
    def __init__(self, own: Stream, every: list[Stream], end_us: int, tallies: Tallies) -> None:
        self._own, self._every, self._end_us, self._tallies = own, every, end_us, tallies
        self._message, self._row, self._expected = own.message, CATALOGUE[own.message], own.expected
        self._name = own.message.replace("_", " ")
        self._pace, self._tolerance_us = own.pace, own.expected.leeway.tolerance_us
        self._was_usual = True  # the rate, when it was last beyond doubt
        # Each advisory is a start of its own, so it has no restart.
        self._again = "restart" if own.message != "advisory" else "start"
        self._start, self._stop, self._restart = (
            tallies[f"{own.message}.{name}"] for name in ("start", "stop", self._again)
        )

    def judge_strays(self) -> None:
        """Frames while the message should not run. Standby has its own judge."""
        own, may = self._own, self._own.life.bounds.may
        running_on_until_us = -FOREVER  # a frame by then continues the ones before it
        loss_us = self._tallies.most_in_a_row * self._pace.usual.longest_us
        loss_us = LONGEST_LOSS_US if self._expected.leeway.recording else loss_us
        for index in (at for span in ~may | own.withheld.must for at in own.between(*span)):
            frame, time_us = own.frames[index], own.times_us[index]
            if index and own.times_us[index - 1] in may:
                running_on_until_us = own.overdue_us(own.times_us[index - 1])
            if time_us in own.withheld.must:
                self._tallies["aircraft_status.code_1000"].judge(frame, "sent for code 1000")
            elif time_us not in own.life.state:
                where = "while airborne" if self._row.state == "surface" else "on the ground"
                self._tallies["air_ground.switch"].judge(frame, f"{self._name} sent {where}")
            elif self._message == "acquisition" and may:
                self._stop.judge(frame, "sent among surface positions")
            elif not may.touches(-FOREVER, time_us):
                self._start.judge(frame, "sent before its start-up condition")
            elif time_us <= running_on_until_us + loss_us or self._ran_into_standby(time_us):
                self._stop.judge(frame, "still sent after its deadline")
            else:
                self._restart.judge(frame, "sent again without its start-up condition")
                continue
            running_on_until_us = own.overdue_us(time_us)

    def judge_optional(self) -> None:
        """A message that the unit chooses to send has something to say, and is not too fast."""
        own = self._own
        for index in (
            i for s in own.life.bounds.may - own.life.may_be_cleared for i in own.between(*s)
        ):
            if own.frames[index].cleared:
                self._stop.judge(own.frames[index], "still sent after its deadline, as zeros")
        tally = self._tallies[f"{self._message}.interval"]
        for span in own.life.optional - self._expected.silent.may - own.withheld.may:
            for before, frame in pairwise(map(own.frames.__getitem__, own.between(*span))):
                fastest = min(
                    self._pace.windows(before.time_us, frame.time_us + self._tolerance_us)
                )
                interval_us = frame.time_us - before.time_us
                if interval_us < fastest.shortest_us - self._tolerance_us:
                    tally.judge(
                        frame, f"{seconds(interval_us)} after the one before, not {fastest}"
                    )

    def _ran_into_standby(self, time_us: int) -> bool:
        """Then it cannot be seen whether the message stopped in between."""
        longest_us = self._own.overdue_us(time_us) - time_us
        return self._expected.silent.may.touches(time_us - longest_us, time_us)

    def judge_gaps(self) -> None:
        """Each stretch in which the message must run: its first frame, its intervals, its end."""
        for start_us, end_us in self._own.must.clipped(0, self._end_us + 1):
            indexes = self._own.between(start_us, end_us)
            frames = self._own.frames[indexes.start : indexes.stop]
            self._judge_first(start_us, end_us, indexes)
            for before, frame in pairwise(frames):
                self._judge_interval(before, frame)
            if frames and end_us - 1 > self._own.overdue_us(frames[-1].time_us):
                silence = self._silence(frames[-1], end_us, resumes=False)
                self._tallies.miss((self._message, "end"), silence)
            elif frames:
                self._tallies.pools[self._message, "end"].came += 1

    def _judge_first(self, start_us: int, end_us: int, indexes: range) -> None:
        cause = self._cause_of_start(start_us)
        # A return to the area is credited and measured by the map's judge, from the area's edge.
        tally = None if cause == "map.resume" else self._tallies[cause]
        before = self._own.frames[indexes.start - 1] if indexes.start else None
        first = self._own.frames[indexes.start] if indexes else None
        first_us = first.time_us if first else end_us - 1
        since_us, due_us = start_us - self._expected.leeway.start_us, self._pace.due_us(start_us)
        if waited := self._own.life.awaited.at(start_us - 1):
            since_us -= start_us - waited[0]
            due_us = max(
                due_us, self._pace.due_us(waited[0] + self._expected.leeway.profile.start_after_us)
            )
        if cause == "advisory.start":
            earlier = self._own.between(0, since_us)
            if earlier and self._own.overdue_us(self._own.frames[earlier[-1]].time_us) >= since_us:
                cause, tally = "advisory.interval", None  # it was still running
            elif self._may_be_resuming(since_us):
                cause, tally = "standby.resume", self._tallies["standby.resume"]
            else:
                due_us = start_us + ADVISORY_START_US
                if before and before.time_us >= since_us:  # it came before it was surely owed
                    first, first_us = before, before.time_us
        if first_us > due_us + self._tolerance_us:
            what = f"the first came after {seconds(first_us - since_us)}" if first else "none came"
            reason = f"{self._name} was due within {seconds(due_us - since_us)}; {what}"
            blamed, lost = cause, 1 + self._owed(due_us, first_us)
            if cause.endswith(".resume") and not first and self._stopped_unseen(start_us, due_us):
                blamed = f"{self._message}.stop"
                reason = f"stopped too soon: others resumed, but {reason}"
            miss = Miss(blamed, due_us, reason, first or before, first_us - due_us, lost)
            self._tallies.miss((self._message, cause), miss)
            if lost <= self._tallies.most_in_a_row:
                return
        elif first:
            self._tallies.pools[self._message, cause].came += 1
            self._tallies[cause].ok(exercises=bool(tally), count=1 if tally else 0)
            if cause.endswith(".restart"):
                self._restart.needs(_A_RESTART, was_given=True)
        if first and tally:
            first_us = before.time_us if before and before.time_us >= since_us else first_us
            tally.measure((first_us - since_us) / SECOND, (due_us - first_us) / SECOND)

    def _may_be_resuming(self, time_us: int) -> bool:
        """Whether it may have run, unheard, in a silence that ended less than an interval ago."""
        silent = self._expected.silent.must & self._own.life.bounds.may
        return silent.touches(time_us - self._pace.usual.longest_us, time_us)

    def _stopped_unseen(self, start_us: int, due_us: int) -> bool:
        """Whether the unit came back from a silence, in which this message may have timed out."""
        until_us = start_us + FIVE_SECONDS.longest_us
        return self._outages.touches(start_us, due_us) and not self._all_silent(start_us, until_us)

    def _owed(self, after_us: int, until_us: int) -> int:
        """The fewest frames that were due in between, counted no further than loss can explain."""
        count, most = 0, self._tallies.most_in_a_row + _FEW
        while self._own.overdue_us(after_us) < until_us and count <= most:
            after_us, count = self._pace.due_us(after_us), count + 1
        return count

    def _cause_of_start(self, start_us: int) -> str:
        if start_us - 1 in self._expected.standby.may:
            return "standby.resume"
        if start_us - 1 in self._expected.fence.silence.may:
            return "map.resume"
        ran_before = self._own.life.bounds.must.touches(0, start_us - 1)
        if self._message == "acquisition":
            ran_before = start_us > min(powered(self._expected.leeway).must)[0]
        return f"{self._message}.{self._again if ran_before else 'start'}"

    def _judge_interval(self, before: Sent, frame: Sent) -> None:
        """Where another window may apply, or a wrong interval fits one, it is a matter of rate."""
        before_us, time_us, tolerance_us = before.time_us, frame.time_us, self._tolerance_us
        interval_us = time_us - before_us
        windows = self._pace.windows(before_us, time_us + tolerance_us)
        shortest_us, spare_us = min(windows).shortest_us, self._pace.due_us(before_us) - time_us
        margin_us = min(interval_us - shortest_us, spare_us)
        is_right, usual = margin_us >= -tolerance_us, windows == [self._pace.usual]
        wrong_rate = not is_right and any(
            other not in windows and other.holds(interval_us, tolerance_us)
            for other in self._row.windows
        )
        requirement = f"{self._message}.{'interval' if usual and not wrong_rate else 'rate'}"
        tally, pool = self._tallies[requirement], (self._message, ROUTINE if usual else "rate")
        self._tallies.pools[pool].came += 1
        if is_right:
            frame.follows = True
            tally.ok(exercises=len(windows) == 1 and not may_be_a_reply(before, frame))
            if len(windows) == 1 and not (usual and self._was_usual):
                self._was_usual = usual
                self._tallies[f"{self._message}.rate"].needs(_A_RETURN, was_given=usual)
        else:
            lost = self._owed(before_us, time_us)
            if interval_us + tolerance_us < (lost + 1) * shortest_us:
                lost = 0  # the gap is no whole number of intervals
            is_silence = -spare_us >= self._pace.usual.shortest_us / 2 and not wrong_rate
            wanted = " or ".join(map(str, windows))
            reason = f"{seconds(interval_us)} after the one before, not {wanted}"
            if any(window.holds(interval_us, tolerance_us) for window in windows):
                reason = f"{seconds(-spare_us)} late: a faster rate applies from when it begins"
            miss = Miss(requirement, time_us, reason, frame)
            miss = self._silence(before, time_us, resumes=True) if is_silence else miss
            self._tallies.miss(pool, miss._replace(frames=lost))
            if is_silence or 0 < lost <= self._tallies.most_in_a_row:
                return
        if len(windows) == 1 or not frame.follows:
            tally.measure(interval_us / SECOND, margin_us / SECOND)

    def _silence(self, last: Sent, until_us: int, *, resumes: bool) -> Miss:
        """Whose fault it is that no frame came after ``last``."""
        due_us, gap_us = self._pace.due_us(last.time_us), until_us - last.time_us
        reason = f"none for {seconds(gap_us)} after this one"
        slowest_us = max(self._row.windows).longest_us + self._tolerance_us
        rate_changes = self._pace.windows(last.time_us, due_us) != [self._pace.usual]
        outage = self._outages.touches(last.time_us, due_us)
        # A slower rate explains a gap that ends in time, but not the last gap of an outage.
        if resumes:
            slower = (window for window in self._row.windows if window > self._pace.usual)
            fits_slower = any(window.holds(gap_us, self._tolerance_us) for window in slower)
            is_rate = (rate_changes or fits_slower) and gap_us < 2 * slowest_us
        else:
            is_rate = rate_changes and gap_us < slowest_us and not outage
        owed = self._owed(last.time_us, until_us)
        is_long = owed >= (_FEW if resumes else _FEW - 1)
        outage = outage or (self._message == "advisory" and not resumes)  # it ended early
        requirement = f"{self._message}.{'rate' if is_rate else 'interval'}"
        if self._expected.settings.area and self._all_silent(due_us - LATENCY_US, due_us):
            requirement = "map.inside"
        elif not is_rate and self._message != "acquisition" and (outage or is_long):
            requirement, reason = f"{self._message}.stop", f"stopped too soon: {reason}"
        return Miss(requirement, due_us, reason, last, until_us - due_us, owed)

    def _all_silent(self, from_us: int, until_us: int) -> bool:
        return not any(stream.between(from_us, until_us) for stream in self._every)

    @cached_property
    def _outages(self) -> Spans:
        """While an input that sustains the message had come, and was missing."""
        inputs = (self._expected.inputs[name] for name in self._row.sustained_by)
        return reduce(or_, (~(each.lacking(None) | each.arriving()) for each in inputs), NEVER)

    def name_the_chances(self) -> None:
        """A prompt start does not show that nothing else would have started the message."""
        if self._again == "restart":
            self._restart.needs(_A_RESTART)
        rule, life = self._expected.rules.start.get(self._message), self._own.life
        others = tuple(name for name in self._row.sustained_by if rule and name not in rule.on)
        if not rule or rule.sooner or not others:
            return
        heard = Spans([(0, self._end_us)]) - self._expected.silent.may
        chance = f"{spelled(others, 'or')} without {spelled(rule.on, 'or')}"
        if self._own.is_bound_to_stop:
            self._restart.needs(chance)
        if self._message == "airborne_position":  # the one whose start rule says "never"
            self._start.needs(chance)
        for start_us, end_us in (heard & life.state) - life.bounds.may:
            tempted_us = min(self._expected.inputs[name].next_us(start_us) for name in others)
            if tempted_us + self._pace.usual.longest_us < end_us:
                tally = self._restart if life.bounds.may.touches(0, start_us) else self._start
                tally.needs(chance, was_given=True)

    def credit_restraint(self) -> None:
        """Credits what was rightly not done, wherever a frame would have had time to show it."""
        heard = Spans([(0, self._end_us)]) - self._expected.silent.may
        longest_us, (may, must) = self._pace.usual.longest_us, self._own.life.bounds
        if self._message == "acquisition":
            for _ in (heard - may).moved(longest_us, 0):
                (self._stop if may else self._start).ok()
            return
        for _ in (heard & must & self._own.withheld.must).moved(longest_us, 0):
            self._tallies["aircraft_status.code_1000"].ok()
        inputs = {name: self._expected.inputs[name] for name in self._row.sustained_by}
        if not inputs:
            return
        # No start on an input that only sustains.
        for start_us, end_us in (heard & self._own.life.state) - may:
            tempted_us = min(series.next_us(start_us) for series in inputs.values())
            if tempted_us + longest_us < end_us and not self._own.between(start_us, end_us):
                (self._restart if may.touches(0, start_us) else self._start).ok()
        # No stop while other inputs sustain it.
        rule = self._expected.rules.stop[self._message]
        for name, series in inputs.items():
            outlived = series.timed_out(rule.age_us(name) or _AS_GOOD_AS_NEVER_US)
            for _ in (heard & must & outlived).moved(longest_us, 0):
                self._stop.ok()
