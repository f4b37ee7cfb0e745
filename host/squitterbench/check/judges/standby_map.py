"""Silence on request, and silence outside the movement area."""

from bisect import bisect_left
from math import prod

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.stream import acquisition
from squitterbench.check.losses import Miss
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model import limits
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import MESSAGES, WINDOWS
from squitterbench.model.spans import Spans

_BURST_US = 25 * MS
_FEWEST_IN_A_BURST = 4  # three can come together by chance
_BURST_CHANCE = 1e-6


def _chance_of(together: list[Sent]) -> float:
    """That first frames come as close as these, if each is drawn from its shortest interval."""
    span_us = max(together[-1].time_us - together[0].time_us, MS)
    intervals_us = sorted(min(WINDOWS[frame.message]).shortest_us for frame in together)
    return len(together) * prod(span_us / interval_us for interval_us in intervals_us[1:])


class Silences:
    def __init__(self, frames: list[Sent], expected: Expectation, end_us: int) -> None:
        self._frames, self._expected, self._end_us = frames, expected, end_us
        self._times_us, self._leeway = times_of(frames).data, expected.leeway

    def judge(self, tallies: Tallies) -> None:
        """Each message's own return after a silence is judged with its other starts."""
        expected = self._expected
        self._judge_silence(expected.requested, limits.STANDBY_US, tallies["standby.silence"])
        self._judge_bursts(expected.requested, tallies["standby.resume"])
        if expected.settings.area is None:
            return
        self._judge_silence(expected.fence.outside, limits.MAP_SILENT_US, tallies["map.silence"])
        self._judge_bursts(expected.fence.silence.must, tallies["map.resume"])
        if not self._leeway.recording:
            sending = expected.lives["surface_position"].bounds.must - expected.standby.may
            self._judge_reentries(sending, tallies)
            self._credit_sending(sending - expected.fence.silence.may, tallies["map.inside"])

    def _between(self, start_us: int, end_us: int) -> list[Sent]:
        first, last = bisect_left(self._times_us, start_us), bisect_left(self._times_us, end_us)
        return self._frames[first:last]

    def _judge_silence(self, spans: Spans, allowed_us: int, tally: Tally) -> None:
        """Measures how long after each span began the last frame came."""
        for start_us, until_us in spans.clipped(0, self._end_us + 1):
            frames = self._between(start_us, until_us - self._leeway.skew_us)
            late = [f for f in frames if f.time_us > start_us + allowed_us + self._leeway.timer_us]
            for frame in late:
                after = seconds(frame.time_us - start_us)
                tally.judge(frame, f"sent {after} after silence was called for")
            silent_us = start_us + allowed_us + self._leeway.timer_us
            if late or self._was_any_due(silent_us, until_us):
                took_us = frames[-1].time_us - start_us if frames else 0
                tally.measure(took_us / SECOND, (allowed_us - took_us) / SECOND)
                if not late:
                    tally.ok()

    def _was_any_due(self, from_us: int, until_us: int) -> bool:
        """Whether a unit that ignored the silence would surely have been heard in it."""
        expected = self._expected
        lives = expected.lives | {"acquisition": acquisition([], expected)}
        for message, life in lives.items():
            running = life.bounds.must - expected.withheld(message).may
            spans = running.clipped(from_us, until_us)
            if any(expected.paces[message].due_us(start_us) < end_us for start_us, end_us in spans):
                return True
        return False

    def _judge_bursts(self, silences: Spans, tally: Tally) -> None:
        """Nearly every message at once, as the first thing after a silence."""
        for _, resumed_us in silences.clipped(0, self._end_us):
            following = self._between(resumed_us, resumed_us + limits.MAP_RESUME_US)
            until_us = following[0].time_us + _BURST_US if following else 0
            soon = [f for f in following if f.message in MESSAGES and f.time_us < until_us]
            # A radar's beam draws several replies in a row, which look like acquisition squitters.
            replies = [frame for frame in soon if frame.message == "acquisition"][1:]
            soon = [frame for frame in soon if frame not in replies]
            running = sum(resumed_us in life.nominal for life in self._expected.lives.values())
            if (
                len(soon) >= max(_FEWEST_IN_A_BURST, running - 1)
                and _chance_of(soon) < _BURST_CHANCE
            ):
                tally.judge(soon[0], f"resumes with {len(soon)} frames in {seconds(_BURST_US)}")

    def _judge_reentries(self, sending: Spans, tallies: Tallies) -> None:
        tally, pool = tallies["map.resume"], ("surface_position", "re-entry")
        fence, pace = self._expected.fence, self._expected.paces["surface_position"]
        due_to_send = fence.inside & sending
        for left_us, back_us in (~fence.inside).clipped(0, self._end_us):
            first = bisect_left(self._times_us, back_us)
            before = self._frames[first - 1] if first else None
            frame = self._frames[first] if first < len(self._frames) else None
            # At the low rate, a unit that has only just fallen silent owes no frame yet.
            owed_us = pace.due_us(before.time_us if before else 0)
            due_us = max(back_us + limits.MAP_RESUME_US, owed_us)
            last_us = due_us + self._leeway.tolerance_us + self._leeway.start_us
            if last_us > self._end_us or not due_to_send.covers(back_us, last_us):
                continue
            took_us = (frame.time_us if frame else self._end_us + 1) - back_us
            if back_us + took_us > last_us:
                reason = f"still silent {seconds(took_us)} after it was due to resume"
                late_us = back_us + took_us - due_us
                lost = late_us // pace.usual.longest_us + 1
                miss = Miss("map.resume", due_us, reason, frame or before, late_us, lost)
                tallies.miss(pool, miss)
                if lost <= tallies.most_in_a_row:
                    continue
            elif fence.silence.must.touches(left_us, back_us):
                tally.ok()
                tallies.pools[pool].came += 1
            else:
                continue
            tally.measure(took_us / SECOND, (due_us - back_us - took_us) / SECOND)

    def _credit_sending(self, spans: Spans, tally: Tally) -> None:
        """A gap has been blamed already, where the intervals of surface position are judged."""
        for span in spans.clipped(0, self._end_us):
            if count := sum(frame.message == "surface_position" for frame in self._between(*span)):
                tally.ok(count=count)
