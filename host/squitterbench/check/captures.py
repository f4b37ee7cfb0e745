"""The two kinds of capture: a bench's and a receiver's. The caller chooses one, once."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

from squitterbench.check.judges.faa import judge_aircraft, not_recorded
from squitterbench.check.judges.frame import judge_address, judge_parity, judge_spacing
from squitterbench.check.judges.pulse import judge_pulses
from squitterbench.check.judges.rate import judge_rough_average
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed import attribution
from squitterbench.check.observed.clock import Alignment
from squitterbench.check.observed.log import Log, Rows
from squitterbench.check.observed.reception import Reception
from squitterbench.check.result import Result
from squitterbench.check.sender import BlindTrial, Trial
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.files.errors import InputError
from squitterbench.model import limits
from squitterbench.model.capture import ARRIVAL, RECEIVER, UNTIMED, Frame
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings

# A tester's frames from a receiver: how far two of them may be off, and all against the input.
_RECEIVED = {
    ARRIVAL: (
        150 * MS,
        0,
        "A receiver gave the frames with no timestamps, so intervals and deadlines are judged to "
        "150 ms, and randomness not at all. Its Beast port would do better.",
    ),
    RECEIVER: (
        10 * MS,
        150 * MS,
        "A receiver timed the frames: intervals are judged to 10 ms, and deadlines to 160 ms.",
    ),
}
_OF_ONE_FRAME = (".content", ".type_0", ".header")
_STRAY_AMONG = 20  # frames of one sender, among which a single impossible one is noise
_LEFT_OUT = {
    "repeat": "repeated",
    "reply": "replies to interrogations",
    "other": "of no message that is judged",
}


class Capture(ABC):
    """Frames sorted by sender, and what their timestamps are good for."""

    is_recording: bool
    usual_tolerance_us: int
    left_out: dict[str, str]  # the kinds of frame that are not judged, and their wording
    senders: dict[int, Rows]  # by address, the busiest first
    is_stamped: bool  # the frames have times
    is_timed: bool  # and those are good enough to judge timing by
    remark = ""  # on how the frames were timed
    _delay_us = _step_us = 0

    def __init__(
        self,
        frames: Iterable[Frame],
        *,
        address: int | None = None,
        tolerance_us: int | None = None,
        alignment: Alignment | None = None,
    ) -> None:
        """``address`` picks the one sender to judge, and ``tolerance_us`` is how far a timestamp
        may be off. ``alignment`` is how the frames were put on the input's clock.
        """
        self.log = frames if isinstance(frames, Log) else Log(frames)
        self._address, self._tolerance_us, self.alignment = address, tolerance_us, alignment
        self.notes = self._sort()
        if not self.is_stamped:
            self.notes.append("The capture has no timestamps, so no timing is judged.")
        self._busiest = ", ".join(f"{address:06X}" for address in list(self.senders)[:10])

    def leeway(self, profile: Profile) -> Leeway:
        tolerance_us = self.usual_tolerance_us if self._tolerance_us is None else self._tolerance_us
        if self.is_timed:
            tolerance_us = max(tolerance_us, self._step_us)
        error_us = self.alignment.error_us if self.alignment else self._delay_us
        return Leeway(profile, tolerance_us, error_us, self.is_recording)

    def choose(self, settings: Settings, *, is_fed: bool) -> list[int]:
        """The addresses to be judged."""
        if self._address is not None and self.senders:
            if self._address not in self.senders:
                raise self._not_heard(self._address)
            return [self._address]
        if (is_fed or "address" in settings.stated) and settings.address in self.senders:
            return [settings.address]
        return self._choose_unnamed(settings, is_fed=is_fed)

    def _choose_unnamed(self, settings: Settings, *, is_fed: bool) -> list[int]:
        return list(self.senders)[:1]

    def _not_heard(self, address: int) -> InputError:
        return InputError(f"no frame is from {address:06X}; heard most are {self._busiest}")

    def frames_of(self, log: Log, address: int) -> list[Sent]:
        return log.sent(self.senders[address])

    def judge_trial(self, trial: Trial, rules: RuleSet, tallies: Tallies) -> int:
        """Returns how many faults were put down to noise."""
        trial.judge(rules, tallies)
        return 0

    @abstractmethod
    def _sort(self) -> list[str]:
        """Finds the senders, and how well the frames are timed. Returns notes."""

    @abstractmethod
    def judge_frames(self, log: Log, leeway: Leeway, tallies: Tallies) -> list[str]:
        """What holds for every frame, whoever sent it. Returns notes."""

    @abstractmethod
    def judge_sender(self, log: Log, address: int, frames: list[Sent], tallies: Tallies) -> None:
        """What one sender owes in this kind of capture, beyond its trial."""


class BenchCapture(Capture):
    """From the pin of one unit. Every frame is that unit's, and a missing one was not sent."""

    is_recording, usual_tolerance_us, left_out = False, limits.DEFAULT_TOLERANCE_US, _LEFT_OUT

    def _sort(self) -> list[str]:
        attribution.sort_frames(self.log, recording=False)
        self.senders = attribution.rows_by_sender(self.log)
        self.is_stamped = self.is_timed = UNTIMED not in self.log.sources
        if source := next((kind for kind in _RECEIVED if kind in self.log.sources), None):
            self.usual_tolerance_us, self._delay_us, self.remark = _RECEIVED[source]
        return []

    def judge_frames(self, log: Log, leeway: Leeway, tallies: Tallies) -> list[str]:
        judge_parity(log, False, tallies["frame.crc"])
        if self.is_timed and not leeway.is_coarse:
            judge_spacing(log, tallies["frame.spacing"])
        notes = judge_pulses(log, tallies)
        if len(self.senders) > 1 or attribution.has_repeats(log):
            notes.append("If this is a receiver's log, judge it with --recording.")
        return notes

    def judge_sender(self, log: Log, address: int, frames: list[Sent], tallies: Tallies) -> None:
        judge_address(frames, address, tallies["frame.address"])
        for other, rows in self.senders.items():
            if other != address:
                judge_address(log.sent(rows), address, tallies["frame.address"])


class Recording(Capture):
    """A receiver's log. It has many senders, and frames are lost, repeated and damaged."""

    is_recording, usual_tolerance_us = True, limits.RECEIVER_JITTER_US
    left_out = _LEFT_OUT | {"damaged": "damaged"}

    def _sort(self) -> list[str]:
        self._reception = reception = Reception(self.log)
        self.senders, self._step_us = reception.senders, reception.step_us
        self.is_stamped, self.is_timed = reception.is_stamped, reception.is_timed
        return reception.notes

    def _choose_unnamed(self, settings: Settings, *, is_fed: bool) -> list[int]:
        if not self.senders and 2 * self.log.counts()["other"] > len(self.log):
            raise InputError(
                "the log has only replies to radars and ground stations' frames, and no aircraft's "
                "squitters: record every format, DF17 among them"
            )
        if len(self.senders) > 1 and "address" in settings.stated:
            raise self._not_heard(settings.address)
        if len(self.senders) > 1 and is_fed:
            raise InputError(f"say with --address which sender was fed the input: {self._busiest}")
        return list(self.senders)

    def frames_of(self, log: Log, address: int) -> list[Sent]:
        frames = super().frames_of(log, address)
        if self.is_timed:
            attribution.mark_repeats(frames)
        return frames

    def judge_frames(self, log: Log, leeway: Leeway, tallies: Tallies) -> list[str]:
        if self._reception.has_parity:
            judge_parity(log, True, tallies["frame.crc"])
        return judge_pulses(log, tallies)

    def judge_sender(self, log: Log, address: int, frames: list[Sent], tallies: Tallies) -> None:
        judge_address(frames, address, tallies["frame.address"])
        if self._reception.can_count and not self.is_timed:
            judge_rough_average(frames, self._step_us, tallies["rate.average"])

    def judge_trial(self, trial: Trial, rules: RuleSet, tallies: Tallies) -> int:
        """A receiver that mends bit errors now and then mends a frame into nonsense."""
        if not isinstance(trial, BlindTrial):
            return super().judge_trial(trial, rules, tallies)
        own, strays = Tallies(tallies.loss), 0
        trial.judge(rules, own)
        for name, tally in own.items():
            if tally.failed == 1 and name.endswith(_OF_ONE_FRAME) and trial.heard > _STRAY_AMONG:
                strays += 1
            else:
                tallies[name].add(tally)
        return strays

    def with_aircraft(self, result: Result) -> Result:
        """This recording's result, with each aircraft also judged against 14 CFR 91.227."""
        step_us = self._step_us if self.is_timed else 2 * SECOND
        rows = (self.senders[a] for a in result.addresses if result.devices[a] != "vehicle")
        heard = (without_repeats(result.captured.sent(its)) for its in rows)
        dropped = not_recorded(self.log.counts(), map(len, self.senders.values()))
        aircraft = tuple(
            judge_aircraft(frames, dropped, is_stamped=self.is_stamped, step_us=step_us)
            for frames in heard
        )
        notes = result.notes
        if dropped and any(each.outcome == "unknown" for each in aircraft):
            kinds = ", ".join(message.replace("_", " ") for message in dropped)
            notes += (f"No sender has any of these, so the recorder may drop them: {kinds}.",)
        return replace(result, aircraft=aircraft, notes=notes)


def without_repeats(frames: list[Sent]) -> list[Sent]:
    kept = [frame for frame in frames if frame.message != "repeat"]
    return kept if len(kept) < len(frames) else frames  # a second list is megabytes, for a day
