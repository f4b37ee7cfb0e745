"""One sender's frames on trial: against a known input, or blind."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from operator import attrgetter

from squitterbench.check.expected.area import fence_of
from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.judges import content, interval, interval_recorded, rate
from squitterbench.check.judges.alternation import judge_alternation
from squitterbench.check.judges.clear import clear_deadlines, judge_clearing
from squitterbench.check.judges.content import position
from squitterbench.check.judges.event import judge_events, match_events
from squitterbench.check.judges.frame import judge_headers
from squitterbench.check.judges.random import judge_randomness
from squitterbench.check.judges.standby_map import Silences
from squitterbench.check.judges.start_stop import acquisition, judge_presence
from squitterbench.check.judges.unit import judge_settings
from squitterbench.check.observed.attribution import Messages, by_message
from squitterbench.check.observed.cleared_frames import deal_zeros
from squitterbench.check.observed.gaps import find_gaps
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model.limits import FIVE_SECONDS, LONGEST_LOSS_US, MESSAGES, SECOND
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.spans import Spans
from squitterbench.model.stimulus import Stimulus


class Trial(ABC):
    def __init__(self, frames: list[Sent], device: str, tolerance_us: int, lossy: bool) -> None:
        self.device = device
        self.notes: list[str] = []
        self._frames, self._tolerance_us, self._lossy = frames, tolerance_us, lossy

    @abstractmethod
    def judge_timeouts(self, rules: RuleSet, tallies: Tallies) -> None:
        """The part that depends on the rule set."""

    @abstractmethod
    def judge(self, rules: RuleSet, tallies: Tallies) -> None:
        """Everything. Call it last, so that the frames keep this rule set's attribution."""

    def _judge_schedule(self, messages: Messages, emergency: Spans, tallies: Tallies) -> None:
        extended = self._extended()
        rate.judge_caps(extended, emergency, self._tolerance_us, tallies)
        if self._lossy:
            gaps = find_gaps(messages, self._tolerance_us)
            self.notes += interval_recorded.judge_recorded(
                messages, gaps, self._tolerance_us, tallies
            )
        else:
            for message in ("airborne_position", "surface_position"):
                judge_alternation(messages[message], tallies[f"{message}.alternation"])
        judge_randomness(messages, rate.crowded(extended), self._tolerance_us, self._lossy, tallies)

    def _extended(self) -> list[Sent]:
        return [frame for frame in self._frames if len(frame.data) == 14]


class BlindTrial(Trial):
    def __init__(
        self, frames: list[Sent], device: str, tolerance_us: int, lossy: bool, timed: bool
    ) -> None:
        super().__init__(frames, device, tolerance_us, lossy)
        self._timed = timed
        if timed:
            deal_zeros(frames, None, tolerance_us, lossy)
        self._messages = by_message(frames)
        self._gaps = find_gaps(self._messages, tolerance_us)

    def judge_timeouts(self, rules: RuleSet, tallies: Tallies) -> None:
        interval.judge_cleared_spells(
            self._messages, rules, self.device, self._tolerance_us, tallies
        )

    def judge(self, rules: RuleSet, tallies: Tallies) -> None:
        messages = self._messages
        judge_headers(self._frames, self.device, None, self._lossy, tallies)
        content.judge_plausibility(messages, tallies)
        position.judge_cleared_form(
            messages["airborne_position"], tallies["airborne_position.type_0"]
        )
        if not self._timed:
            return
        if not self._lossy:
            interval.judge_whole(self._frames, self._gaps, self._tolerance_us, tallies)
            interval.judge_acquisition(messages, tallies["acquisition.stop"])
        self.judge_timeouts(rules, tallies)
        self._judge_schedule(messages, rate.emergency_shown(self._frames), tallies)


class FedTrial(Trial):
    def __init__(
        self, frames: list[Sent], stimulus: Stimulus, tolerance_us: int, lossy: bool
    ) -> None:
        time_us = attrgetter("time_us")
        first = bisect_left(frames, -tolerance_us, key=time_us)
        last = bisect_right(frames, stimulus.duration_us + tolerance_us, key=time_us)
        super().__init__(frames[first:last], stimulus.settings.device, tolerance_us, lossy)
        self._outside = frames[:first] + frames[last:]
        if self._outside:
            self.notes.append(f"Frames outside the time of the input: {len(self._outside)}.")
        self._settings, self._duration_us = stimulus.settings, stimulus.duration_us
        self._inputs = Inputs(stimulus)
        self._fence = fence_of(self._inputs, self._settings, tolerance_us)
        self._events = match_events(self._frames, self._inputs.loads, tolerance_us)

    def _prepare(self, rules: RuleSet) -> None:
        self.expected = expected = Expectation(
            self._inputs, self._settings, rules, self._fence, self._tolerance_us
        )
        deal_zeros(self._frames, expected, self._tolerance_us, self._lossy)
        self._messages = by_message(self._frames)
        for frame in self._frames:
            frame.follows = False
        self._cut_off = self._is_cut_off()
        self._end_us = self._duration_us
        last_us = self._frames[-1].time_us if self._frames else 0
        # A unit that never comes back from standby is not a capture that was cut.
        if self._cut_off and not expected.silent.may.touches(
            last_us, last_us + FIVE_SECONDS.longest_us
        ):
            self._end_us = last_us

    def _is_cut_off(self) -> bool:
        """Whether some frame fell due after the last one in the capture."""
        expected = self.expected
        last_us = self._frames[-1].time_us if self._frames else 0
        lives = expected.lives | {
            "acquisition": acquisition(self._messages["surface_position"], expected)
        }
        spare_us = LONGEST_LOSS_US if self._lossy else self._tolerance_us
        for message, life in lives.items():
            must = life.bounds.must - expected.silent.may
            if message == "aircraft_status":
                must -= expected.alerts.code_1000.may
            sent = self._messages[message]
            before_us = sent[-1].time_us if sent else 0
            for start_us, end_us in must.clipped(0, self._duration_us):
                due_us = expected.paces[message].due_us(max(start_us, before_us))
                if last_us < due_us < end_us - spare_us:
                    return True
        return False

    def judge_timeouts(self, rules: RuleSet, tallies: Tallies) -> None:
        self._prepare(rules)
        self._judge_extent(tallies["capture.complete"])
        judge_presence(self._messages, self.expected, self._end_us, self._lossy, tallies)
        judge_clearing(self._messages, self.expected, tallies)

    def judge(self, rules: RuleSet, tallies: Tallies) -> None:
        self.judge_timeouts(rules, tallies)
        frames, messages, expected = self._frames, self._messages, self.expected
        judge_headers(frames, self.device, expected, self._lossy, tallies)
        self._judge_schedule(messages, expected.alerts.emergency.may, tallies)
        content.judge_content(messages, expected, tallies)
        position.judge_cleared_form(
            messages["airborne_position"], tallies["airborne_position.type_0"]
        )
        self._judge_settings(tallies["unit.settings"])
        Silences(frames, expected, self._end_us).judge(self._lossy, tallies)
        room = Spans([] if self._lossy else [(0, self._end_us)]) - expected.silent.may
        room -= rate.crowded(self._extended()).moved(0, SECOND)
        judge_events(self._events, frames, room, self._tolerance_us, tallies)

    def _judge_extent(self, tally: Tally) -> None:
        length = seconds(self._duration_us)
        if not self._frames and self._outside:
            reason = f"no frame lies in the input's {length}; does the capture need an --offset?"
            tally.judge(self._outside[0], reason)
        elif self._frames and self._cut_off:
            last = self._frames[-1]
            reason = (
                f"ends at {seconds(last.time_us)} of the input's {length}:"
                " cut off, run with a shorter --duration, or the unit fell silent"
            )
            tally.fail(last.time_us, reason, last, self._duration_us - last.time_us)
        elif self._frames:
            tally.ok()

    def _judge_settings(self, tally: Tally) -> None:
        address = self._settings.address
        if self._frames and address != Settings().address:
            first = self._frames[0]
            fault = f"address {first.address:06X}, not {address:06X}"
            tally.judge(first, fault if first.address != address else None)
        judge_settings(self._messages, self._settings, tally)

    def timeline(self, sent: list[Sent]) -> Timeline:
        expected, inputs, whole = self.expected, self._inputs, (0, self._duration_us)
        lives = expected.lives | {"acquisition": acquisition([], expected)}
        stops = [deadline for life in lives.values() for deadline in life.stops]
        standby = inputs.standby | {"map": self._fence.outside}
        return Timeline(
            *whole,
            sent,
            inputs,
            {message: lives[message].nominal.clipped(*whole) for message in MESSAGES},
            inputs.on_ground.clipped(*whole),
            {source: spans.clipped(*whole) for source, spans in standby.items()},
            sorted(d for d in (*stops, *clear_deadlines(expected)) if d.time_us <= whole[1]),
            expected.alerts.altitude_off.must,
            expected.alerts.code_1000.must,
        )
