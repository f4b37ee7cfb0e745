"""One sender's frames on trial: against a known input, or blind."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from squitterbench.check.expected.area import fence_of
from squitterbench.check.expected.expectation import CHOSEN, Expectation
from squitterbench.check.expected.inputs import Hearings, Inputs
from squitterbench.check.judges import content, interval, interval_recorded, rate
from squitterbench.check.judges.air_ground import judge_switch
from squitterbench.check.judges.alternation import judge_alternation
from squitterbench.check.judges.capture import is_cut_off
from squitterbench.check.judges.clear import clear_deadlines, judge_clearing
from squitterbench.check.judges.cleared_spells import judge_cleared_spells
from squitterbench.check.judges.content.position import judge_cleared_form
from squitterbench.check.judges.event import judge_events, match_events
from squitterbench.check.judges.header import judge_headers
from squitterbench.check.judges.lapses import Lapses
from squitterbench.check.judges.random import judge_randomness
from squitterbench.check.judges.standby_map import Silences
from squitterbench.check.judges.start_stop import judge_presence
from squitterbench.check.judges.stream import acquisition, unbroken
from squitterbench.check.judges.unit import judge_settings
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.attribution import Messages, by_message, version_of
from squitterbench.check.observed.changes import changes_shown
from squitterbench.check.observed.choices import on_the_air, says_airborne, when_sent
from squitterbench.check.observed.cleared_frames import deal_zeros
from squitterbench.check.observed.gaps import Gaps, find_gaps
from squitterbench.check.observed.replies import AllCalls
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model.limits import AIRBORNE_ABOVE_KT, FIVE_SECONDS, SECOND
from squitterbench.model.messages import CATALOGUE, MESSAGES, SUSTAINED_BY
from squitterbench.model.rules import RuleSet
from squitterbench.model.ruleset import EventRules
from squitterbench.model.settings import Settings
from squitterbench.model.spans import ALWAYS, NEVER, Spans
from squitterbench.model.stimulus import Stimulus


class Trial(ABC):
    _is_version_2 = True
    _messages: Messages
    _gaps: dict[str, Gaps] | None = None
    version: int | None = None

    def __init__(self, frames: list[Sent], settings: Settings, leeway: Leeway) -> None:
        self.device, self.heard = settings.device, len(frames)
        self._frames, self._settings, self._leeway = frames, settings, leeway
        self._all_calls = AllCalls(frames, leeway)
        declared = leeway.profile.never_sends
        seen = {f.message for f in frames if f.message in declared and f.is_long and f.me}
        if "acquisition" in declared and self._all_calls.keep_coming(ALWAYS):
            seen.add("acquisition")
        self.absent = [message for message in declared if message not in seen]
        titles = (CATALOGUE[message].title for message in declared if message in seen)
        self.notes = [f"{title} is sent after all, so it is judged in full." for title in titles]

    @abstractmethod
    def judge_timeouts(self, rules: RuleSet, tallies: Tallies) -> None:
        """The part that depends on the rule set."""

    @abstractmethod
    def judge(self, rules: RuleSet, tallies: Tallies) -> None:
        """Everything. Call it last, so that the frames keep this rule set's attribution."""

    def _sort(self, due: Spans, withheld: Spans) -> None:
        """Takes the replies out of the acquisition squitters."""
        if self.device == "transponder":
            spans = (NEVER, ALWAYS) if "acquisition" in self.absent else (due, withheld)
            self._messages["acquisition"] = self._all_calls.sort(*spans)

    def _judge_bits(self, rules: RuleSet, expected: Expectation | None, tallies: Tallies) -> None:
        judge_headers(self._frames, self.device, expected, self._leeway, tallies["frame.header"])
        judge_switch(self._frames, expected, self._leeway, tallies["air_ground.switch"])
        if self._is_version_2:
            positions = self._messages["airborne_position"]
            judge_cleared_form(positions, tallies["airborne_position.type_0"])
        # With an input, a fixed callsign is judged as the content of identification.
        settings = self._settings
        if expected:
            settings = replace(settings, callsign=None, written=settings.written - {"callsign"})
        lapses = Lapses(self._messages, rules, expected)
        self.notes += judge_settings(self._frames, settings, lapses, tallies["unit.settings"])

    def _judge_schedule(self, emergency: Spans, tallies: Tallies) -> Spans:
        """Returns when the unit was near its rate cap, and may have held frames back."""
        messages, leeway, tolerance_us = self._messages, self._leeway, self._leeway.tolerance_us
        extended = [frame for frame in self._frames if frame.is_long]
        rate.judge_caps(extended, emergency, tolerance_us, tallies)
        crowded = rate.crowded(extended, leeway.profile.loss)
        if leeway.recording:
            gaps = self._gaps or find_gaps(messages, tolerance_us)
            self.notes += interval_recorded.judge_recorded(gaps, tolerance_us, tallies)
        for message in ("airborne_position", "surface_position"):
            tally = tallies[f"{message}.alternation"]
            self.notes += judge_alternation(messages[message], leeway, tally)
        if not leeway.is_coarse:
            judge_randomness(messages, crowded, tolerance_us, leeway.recording, tallies)
        return crowded


class BlindTrial(Trial):
    def __init__(self, frames: list[Sent], settings: Settings, leeway: Leeway, timed: bool) -> None:
        super().__init__(frames, settings, leeway)
        self.version = version_of(frames)
        if timed:
            deal_zeros(frames, None, leeway)
        self._messages = by_message(frames)
        # A recording may simply lack the message that would name the version.
        self._is_version_2 = self.version == 2 or (self.version is None and not leeway.recording)
        if not self._is_version_2:
            self._messages |= {m: [] for m, row in CATALOGUE.items() if row.differs_by_version}
        if timed and (calls := self._messages["acquisition"]):
            slowest_us = FIVE_SECONDS.longest_us + leeway.tolerance_us
            withheld = unbroken(self._messages["surface_position"], slowest_us)
            heard = Spans([(calls[0].time_us, calls[-1].time_us + 1)])
            self._sort(heard - withheld, withheld)
        self._gaps = find_gaps(self._messages, leeway.tolerance_us) if timed else None

    def judge_timeouts(self, rules: RuleSet, tallies: Tallies) -> None:
        if self._is_version_2 and self._gaps:
            judge_cleared_spells(self._messages, rules, self.device, self._leeway, tallies)

    def judge(self, rules: RuleSet, tallies: Tallies) -> None:
        self._judge_bits(rules, None, tallies)
        content.judge_plausibility(self._messages, tallies)
        if not self._gaps:  # the frames have no usable times
            return
        if not self._leeway.recording:
            interval.judge_whole(self._frames, self._gaps, self._leeway.tolerance_us, tallies)
            interval.judge_acquisition(self._messages, tallies["acquisition.stop"])
        self.judge_timeouts(rules, tallies)
        self._judge_schedule(rate.emergency_shown(self._frames), tallies)


class FedTrial(Trial):
    def __init__(
        self, frames: list[Sent], stimulus: Stimulus, inputs: Inputs, leeway: Leeway, whole_us: int
    ) -> None:
        """``whole_us`` is the input's length, where ``stimulus`` is only its beginning."""
        self._whole_us, time_us = whole_us, attrgetter("time_us")
        first = bisect_left(frames, -leeway.skew_us, key=time_us)
        last = bisect_right(frames, stimulus.duration_us + leeway.skew_us, key=time_us)
        self._outside = frames[:first] + frames[last:]
        super().__init__(frames[first:last] if self._outside else frames, stimulus.settings, leeway)
        if self._outside:
            self.notes.append(f"Frames outside the time of the input: {len(self._outside)}.")
        self._duration_us, self._inputs = stimulus.duration_us, inputs
        match_events(self._frames, inputs.loads, EventRules(), leeway)  # so that they are marked
        self._changes = list(changes_shown(self._frames))
        self._hearings = Hearings.of(inputs, leeway, *self._airborne_by_speed())
        self._heard = {message: on_the_air(message, self._frames, leeway) for message in CHOSEN}
        awaited = SUSTAINED_BY if leeway.profile.start_after_us else ()
        self._sent = {message: when_sent(message, self._frames) for message in awaited}
        self._fence = fence_of(self._hearings, self._settings, leeway)

    def _airborne_by_speed(self) -> list[Inputs]:
        """That reading of the input, if the unit shows that it takes it."""
        on_ground = self._inputs.on_ground
        if self.device == "vehicle" or not on_ground:
            return []
        other = self._inputs.airborne_when_fast()
        if not says_airborne(self._frames, on_ground, ~other.on_ground, self._leeway):
            return []
        self.notes.append(f"The unit counts as airborne above {AIRBORNE_ABOVE_KT} kt, as it may †.")
        return [other]

    def _prepare(self, rules: RuleSet) -> None:
        """Works out what these rules expect, and by that whose each ambiguous frame is."""
        self.expected = expected = Expectation(
            self._hearings,
            self._settings,
            rules,
            self._fence,
            self._leeway,
            self.absent,
            self._changes,
            self._heard,
            self._sent,
        )
        deal_zeros(self._frames, expected, self._leeway)
        self._messages = by_message(self._frames)
        self._end_us = self._duration_us - self._leeway.clock_error_us
        may, must = acquisition(self._messages["surface_position"], expected).bounds
        self._sort(Spans((must - expected.silent.may).clipped(0, self._end_us)), ~may)
        for frame in self._frames:
            frame.follows = False
        self._cut_off = is_cut_off(self._frames, self._messages, expected, self._end_us)
        last_us = self._frames[-1].time_us if self._frames else 0
        # A unit that never comes back from standby is not a capture that was cut.
        fell_silent = expected.silent.may.touches(last_us, last_us + FIVE_SECONDS.longest_us)
        if self._cut_off and not fell_silent:
            self._end_us = last_us

    def is_cut_off(self, rules: RuleSet) -> bool:
        """Whether frames fell due after the last one that was captured."""
        self._prepare(rules)
        return self._cut_off

    def judge_timeouts(self, rules: RuleSet, tallies: Tallies) -> None:
        self._prepare(rules)
        self._judge_extent(tallies["capture.complete"])
        judge_presence(self._messages, self.expected, self._end_us, tallies)
        judge_clearing(self._messages, self.expected, tallies)

    def judge(self, rules: RuleSet, tallies: Tallies) -> None:
        self.judge_timeouts(rules, tallies)
        frames, messages, expected = self._frames, self._messages, self.expected
        self._judge_bits(rules, expected, tallies)
        urgent = expected.alerts.emergency.may | rate.emergency_shown(messages["advisory"])
        crowded = self._judge_schedule(urgent, tallies)
        content.judge_content(messages, expected, tallies)
        Silences(frames, expected, self._end_us).judge(tallies)
        room = Spans([] if self._leeway.recording else [(0, self._end_us)]) - expected.silent.may
        room -= crowded.moved(0, SECOND)
        judge_events(frames, self._inputs.loads, rules.events, room, self._leeway, tallies)

    def _judge_extent(self, tally: Tally) -> None:
        length = seconds(self._whole_us)
        if not self._frames and self._outside:
            reason = f"no frame lies in the input's {length}; on another clock, use --offset auto"
            tally.judge(self._outside[0], reason)
        elif self._frames and self._cut_off:
            last = self._frames[-1]
            causes = "cut off, run with a shorter --duration, or the unit fell silent"
            reason = f"ends at {seconds(last.time_us)} of the input's {length}: {causes}"
            tally.fail(last.time_us, reason, last, self._whole_us - last.time_us)
        elif self._frames:
            tally.ok()

    def timeline(self, sent: Sequence[Sent]) -> Timeline:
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
