"""``check``: sorts a capture into messages, and calls on each judge in turn."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from squitterbench.check.advice import clock_advice, habits
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.judges.capture import judge_loss, lack_of_substance
from squitterbench.check.judges.faa import Aircraft, judge_aircraft
from squitterbench.check.judges.frame import judge_address, judge_parity, judge_spacing
from squitterbench.check.judges.pulse import judge_pulses
from squitterbench.check.judges.rate import judge_rough_average
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.attribution import (
    device_of,
    has_repeats,
    mark_repeats,
    rows_by_sender,
    sort_frames,
)
from squitterbench.check.observed.clock import Alignment
from squitterbench.check.observed.log import CODE, LazySent, Log
from squitterbench.check.observed.reception import Reception
from squitterbench.check.requirements import requirements
from squitterbench.check.result import Result
from squitterbench.check.sender import BlindTrial, FedTrial, Trial
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Tallies, explained
from squitterbench.files.errors import InputError
from squitterbench.files.progress import reached
from squitterbench.model.capture import ARRIVAL, RECEIVER, UNTIMED, Frame
from squitterbench.model.limits import (
    DEFAULT_TOLERANCE_US,
    MS,
    PULSE_ERROR_NS,
    RECEIVER_JITTER_US,
    SECOND,
)
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.model.settings import DEVICES, Settings
from squitterbench.model.stimulus import Stimulus

_TIMEOUTS = ("start", "stop", "restart", "clear", "complete")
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
_BEYOND_THE_END_US = 300 * SECOND
_OF_ONE_FRAME = (".content", ".type_0", ".header")
_STRAY_AMONG, _MOST_NAMED = 20, 8
_LEFT_OUT = {
    "repeat": "repeated",
    "reply": "replies to interrogations",
    "other": "of no message that is judged",
}


def check(
    frames: Iterable[Frame],
    stimulus: Stimulus | None = None,
    rules: RuleSet | str | Path = "proposed",
    *,
    device: str | None = None,
    address: int | None = None,
    recording: bool = False,
    tolerance_us: int | None = None,
    profile: Profile = NO_PROFILE,
    alignment: Alignment | None = None,
    advise: bool = False,
    rivals: Collection[str] = BUILT_IN,
    faa: bool = False,
) -> Result:
    """Judge a capture against the input that was fed, or by what its frames alone can show.

    ``device`` overrides the stimulus's; with neither, the frames say what sent them.
    ``address`` picks the one sender to judge.
    ``recording`` is for a receiver's log, with lost and repeated frames and many senders.
    ``tolerance_us`` is how far a timestamp may be off: 5 ms, or 50 ms in a recording.
    ``alignment`` is how the frames were put on the input's clock.
    ``advise`` looks for the habits that would explain a failure, by judging several times more.
    ``rivals`` are the other built-in rule sets that the capture is tried against.
    ``faa`` also judges each aircraft against 14 CFR 91.227.
    """
    rules = rules if isinstance(rules, RuleSet) else load_rules(rules)
    if device is not None and device not in DEVICES:
        raise InputError(f"{device!r} is not a device; choose from {', '.join(DEVICES)}")
    settings = stimulus.settings.over(profile.settings) if stimulus else profile.settings
    if device:
        settings = replace(settings, device=device, written=settings.written | {"device"})
    log = frames if isinstance(frames, Log) else Log(frames)
    stimulus = stimulus and replace(stimulus, settings=settings)
    case = _Case(log, stimulus, settings, address, recording)
    jitter_us, delay_us, remark = next(
        (_RECEIVED[kind] for kind in _RECEIVED if kind in log.sources and not recording),
        (None, 0, ""),
    )
    tolerance_us = usual_tolerance_us(
        jitter_us if tolerance_us is None else tolerance_us, recording
    )
    tolerance_us = max(tolerance_us, case.step_us * case.is_timed)
    leeway = Leeway(profile, tolerance_us, alignment.error_us if alignment else delay_us, recording)

    def judged_with(other: Profile) -> Result:
        return case.judge(rules, replace(leeway, profile=other), [])

    others = (load_rules(name) for name in BUILT_IN if name in rivals)
    excused = {v.id for v in judged_with(NO_PROFILE).failures} if profile.allowances else set()
    result = case.judge(rules, leeway, [other for other in others if other != rules], faa=faa)
    hints: dict[str, str] = {}
    notes = [str(note) for note in (alignment, remark) if note]
    if advise and result.failures:
        notes += [] if alignment else clock_advice(result)
        hints = habits(result, judged_with) if len(result.addresses) < 2 else {}
    verdicts = (
        replace(v, by_profile=v.id in excused and not v.failed, hint=hints.get(v.id, ""))
        for v in result.verdicts
    )
    return replace(
        result, verdicts=tuple(verdicts), notes=(*notes, *result.notes), alignment=alignment
    )


def usual_tolerance_us(given_us: int | None, recording: bool) -> int:
    if given_us is not None:
        return given_us
    return RECEIVER_JITTER_US if recording else DEFAULT_TOLERANCE_US


def expects_frames(stimulus: Stimulus, rules: RuleSet, profile: Profile) -> bool:
    """Whether a unit of this profile has anything to send."""
    trial = FedTrial([], stimulus, Inputs(stimulus), Leeway(profile, DEFAULT_TOLERANCE_US))
    trial.judge_timeouts(rules, Tallies())
    return trial.cut_off


class _Case:
    """A capture and its input, which can be judged with one leeway after another."""

    def __init__(
        self,
        log: Log,
        stimulus: Stimulus | None,
        settings: Settings,
        address: int | None,
        recording: bool,
    ) -> None:
        self._captured, self._stimulus, self._settings = log, stimulus, settings
        self._reception = reception = Reception(log) if recording else None
        if not reception:
            sort_frames(log, recording=False)
        self._is_stamped = reception.is_stamped if reception else UNTIMED not in log.sources
        self.is_timed = reception.is_timed if reception else self._is_stamped
        self.step_us = reception.step_us if reception else 0
        if stimulus and not self.is_timed:
            cause = "are too rough" if self._is_stamped else "are missing"
            raise InputError(
                f"the capture's timestamps {cause}, so it cannot be held against an input"
            )
        self._heard = reception.senders if reception else rows_by_sender(log)
        if recording and not self._heard and 2 * log.counts()["other"] > len(log):
            raise InputError(
                "the log has only replies to radars and ground stations' frames, and no aircraft's "
                "squitters: record every format, DF17 among them"
            )
        self._addresses = _addresses(list(self._heard), address, settings, stimulus, recording)
        for other in self._heard.keys() - self._addresses:
            log.kinds[self._heard[other]] = CODE["other"]
        self._end_us = int(log.times_us.max(initial=0))
        self._inputs: dict[int, Inputs] = {}

    def judge(
        self, rules: RuleSet, leeway: Leeway, rivals: list[RuleSet], *, faa: bool = False
    ) -> Result:
        stimulus, log, tallies = (
            self._stimulus,
            self._captured.unjudged(),
            Tallies(leeway.profile.loss),
        )
        notes = self._judge_frames(log, leeway, tallies)
        if stimulus and stimulus.duration_us > self._end_us + 2 * _BEYOND_THE_END_US:
            # If the capture is cut off, the rest of a long input need not be read.
            stimulus = replace(stimulus, duration_us=self._end_us + _BEYOND_THE_END_US)
            first = self._trial(
                self._frames_of(log, self._addresses[0]) if self._addresses else [],
                stimulus,
                leeway,
            )
            first.judge_timeouts(rules, Tallies())
            stimulus = stimulus if isinstance(first, FedTrial) and first.cut_off else self._stimulus
        if stimulus:  # first, so that the frames can have the memory that reading it took
            self._inputs_of(stimulus)
        senders = _Senders(rivals)
        addresses: Sequence[int | None] = self._addresses or [None] * bool(stimulus)
        for number, address in enumerate(addresses):
            reached("judging", number / len(addresses))
            heard = frames = [] if address is None else self._frames_of(log, address)
            if self._reception:
                frames = [frame for frame in heard if frame.message != "repeat"]
            trial = self._trial(frames, stimulus, leeway)
            senders.judge(
                address, trial, rules, tallies, is_blind_recording=leeway.recording and not stimulus
            )
            if address is not None:
                self._judge_sender(log, address, frames, tallies)
                log.remember(self._heard[address], heard)
            if faa and frames and trial.device != "vehicle":
                senders.aircraft.append(
                    judge_aircraft(frames, is_stamped=self._is_stamped, step_us=self._slack_us)
                )
        tallies.settle()
        notes += senders.all_notes() + judge_loss(self._end_us, tallies)
        extent = tallies["capture.complete"]
        lack = lack_of_substance(log, self.is_timed, extent)
        if lack and not tallies["frame.crc"].failed:  # which is then the cause
            extent.fail(self._end_us, lack, next(iter(log.sent(log.in_time_order()[-1:])), None))
        elif not lack and not extent.checked:
            extent.ok()
        consistent = [rules.name] * (not _broke_a_timeout(tallies)) + [
            r.name for r in senders.rivals
        ]

        untested = never_sent(senders.absent) | dict(stimulus.untested if stimulus else {})
        start_us, sent = int(log.times_us.min(initial=self._end_us)), LazySent(log)
        fed = trial if stimulus and isinstance(trial, FedTrial) else None
        return Result(
            tuple(
                explained(tallies[each.id].verdict(each), untested) for each in requirements(rules)
            ),
            rules,
            () if lack else tuple(dict.fromkeys(consistent)),
            senders.devices.pop() if len(senders.devices) == 1 else None,
            tuple(self._addresses),
            leeway,
            (*dict.fromkeys(notes), *_left_out(log, leeway.recording)),
            fed.timeline(sent) if fed else Timeline(start_us, self._end_us, sent),
            log,
            stimulus,
            dict(tallies.pools),
            timed=self._is_stamped,
            aircraft=tuple(senders.aircraft) if faa else None,
        )

    @property
    def _slack_us(self) -> int:
        return self.step_us if self.is_timed else 2 * SECOND

    def _frames_of(self, log: Log, address: int) -> list[Sent]:
        frames = log.sent(self._heard[address])
        if self._reception and self.is_timed:
            mark_repeats(frames)
        return frames

    def _judge_frames(self, log: Log, leeway: Leeway, tallies: Tallies) -> list[str]:
        reception = self._reception
        notes = list(reception.notes) if reception else []
        if not self._is_stamped:
            notes.append("The capture has no timestamps, so no timing is judged.")
        if not reception or reception.has_parity:
            judge_parity(log, leeway.recording, tallies["frame.crc"])
        if not reception and self.is_timed and not leeway.is_coarse:
            judge_spacing(log, tallies["frame.spacing"])
        if (resolution_ns := judge_pulses(log, tallies)) > PULSE_ERROR_NS:
            notes.append(
                f"Edges sampled every {resolution_ns} ns cannot show that pulses are right."
            )
        if not reception and (len(self._heard) > 1 or has_repeats(log)):
            notes.append("If this is a receiver's log, judge it with --recording.")
        return notes

    def _judge_sender(self, log: Log, own: int, frames: list[Sent], tallies: Tallies) -> None:
        """On the bench, every frame is the unit's, whatever address it has."""
        others = [] if self._reception else [rows for a, rows in self._heard.items() if a != own]
        judge_address(frames, own, tallies["frame.address"])
        for rows in others:
            judge_address(log.sent(rows), own, tallies["frame.address"])
        if self._reception and self._is_stamped and not self.is_timed and self.step_us:
            judge_rough_average(frames, self.step_us, tallies["rate.average"])

    def _trial(self, frames: list[Sent], stimulus: Stimulus | None, leeway: Leeway) -> Trial:
        if not stimulus or not self._stimulus:
            settings = self._settings.over(Settings(device_of(frames)))
            return BlindTrial(frames, settings, leeway, self.is_timed)
        inputs = self._inputs_of(stimulus)
        return FedTrial(frames, stimulus, inputs, leeway, self._stimulus.duration_us)

    def _inputs_of(self, stimulus: Stimulus) -> Inputs:
        if stimulus.duration_us not in self._inputs:
            self._inputs = {stimulus.duration_us: Inputs(stimulus)}
        return self._inputs[stimulus.duration_us]


class _Senders:
    """What is kept of each sender's trial, so that its frames need not be."""

    def __init__(self, rivals: list[RuleSet]) -> None:
        self.rivals = rivals
        self.devices: set[str] = set()
        self.absent: list[str] = []
        self.aircraft: list[Aircraft] = []
        self._notes: list[str] = []
        self._by_version: dict[int, list[int]] = {}
        self._strays = 0

    def judge(
        self,
        address: int | None,
        trial: Trial,
        rules: RuleSet,
        tallies: Tallies,
        *,
        is_blind_recording: bool,
    ) -> None:
        self.rivals = [other for other in self.rivals if _keeps_to(other, trial, tallies.loss)]
        own = Tallies(tallies.loss) if is_blind_recording else tallies
        trial.judge(rules, own)
        for name, tally in own.items() if is_blind_recording else ():
            # A receiver that mends bit errors now and then mends a frame into nonsense.
            if tally.failed == 1 and name.endswith(_OF_ONE_FRAME) and trial.heard > _STRAY_AMONG:
                self._strays += 1
            else:
                tallies[name].add(tally)
        self.devices.add(trial.device)
        self.absent += [message for message in trial.absent if message not in self.absent]
        self._notes += [note for note in trial.notes if note not in self._notes]
        if address is not None and trial.version is not None and trial.version != 2:
            self._by_version.setdefault(trial.version, []).append(address)

    def all_notes(self) -> list[str]:
        notes = list(self._notes)
        for version, addresses in sorted(self._by_version.items()):
            named = ", ".join(f"{address:06X}" for address in addresses[:_MOST_NAMED])
            more = f" and {len(addresses) - _MOST_NAMED} more" if addresses[_MOST_NAMED:] else ""
            notes.append(
                f"Of version {version}, so judged only on what all versions share: {named}{more}."
            )
        if self._strays:
            notes.append(f"Lone frames with impossible content, left out as noise: {self._strays}.")
        return notes


def never_sent(messages: Iterable[str]) -> dict[str, str]:
    return {f"{message}.*": "the profile says that it is never sent" for message in messages}


def _addresses(
    senders: list[int],
    wanted: int | None,
    settings: Settings,
    stimulus: Stimulus | None,
    recording: bool,
) -> list[int]:
    """Those to be judged."""
    chosen = senders
    heard = ", ".join(f"{address:06X}" for address in chosen[:10])
    if wanted is not None and senders:
        if wanted not in senders:
            raise InputError(f"no frame is from {wanted:06X}; heard most are {heard}")
        chosen = [wanted]
    elif (stimulus or "address" in settings.stated) and settings.address in senders:
        chosen = [settings.address]
    elif "address" in settings.stated and recording and len(senders) > 1:
        raise InputError(f"no frame is from {settings.address:06X}; heard most are {heard}")
    elif stimulus and recording and len(senders) > 1:
        raise InputError(f"say with --address which sender was fed the input: {heard}")
    elif not recording:
        chosen = chosen[:1]
    return chosen


def _keeps_to(rules: RuleSet, trial: Trial, loss: float) -> bool:
    tallies = Tallies(loss)
    trial.judge_timeouts(rules, tallies)
    tallies.settle()
    return not _broke_a_timeout(tallies)


def _broke_a_timeout(tallies: Tallies) -> bool:
    return any(tally.failed for name, tally in tallies.items() if name.endswith(_TIMEOUTS))


def _left_out(log: Log, recording: bool) -> list[str]:
    reasons = {**_LEFT_OUT, "damaged": "damaged"} if recording else _LEFT_OUT
    counts = log.counts()
    parts = [f"{counts[kind]} {reason}" for kind, reason in reasons.items() if counts[kind]]
    return [f"Frames left out: {', '.join(parts)}."] if parts else []
