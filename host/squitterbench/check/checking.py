"""``check``: sorts a capture into messages, and calls on each judge in turn."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from squitterbench.check.advice import clock_advice, habits
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.judges.capture import judge_loss, lack_of_substance
from squitterbench.check.judges.frame import judge_address, judge_parity, judge_spacing
from squitterbench.check.judges.pulse import judge_pulses
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.attribution import by_sender, device_of, has_repeats, sort_frames
from squitterbench.check.observed.clock import Alignment
from squitterbench.check.requirements import requirements
from squitterbench.check.result import Result
from squitterbench.check.sender import BlindTrial, FedTrial, Trial
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Tallies, explained
from squitterbench.files.errors import InputError
from squitterbench.model.capture import ARRIVAL, RECEIVER, UNTIMED, Frame
from squitterbench.model.limits import DEFAULT_TOLERANCE_US, MS, PULSE_ERROR_NS, RECEIVER_JITTER_US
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
) -> Result:
    """Judge a capture against the input that was fed, or by what its frames alone can show.

    ``device`` overrides the stimulus's; with neither, the frames say what sent them.
    ``address`` picks the one sender to judge.
    ``recording`` is for a receiver's log, with lost and repeated frames and many senders.
    ``tolerance_us`` is how far a timestamp may be off: 5 ms, or 50 ms in a recording.
    ``alignment`` is how the frames were put on the input's clock.
    ``advise`` looks for the habits that would explain a failure, by judging several times more.
    ``rivals`` are the other built-in rule sets that the capture is tried against.
    """
    rules = rules if isinstance(rules, RuleSet) else load_rules(rules)
    if device is not None and device not in DEVICES:
        raise InputError(f"{device!r} is not a device; choose from {', '.join(DEVICES)}")
    settings = stimulus.settings.over(profile.settings) if stimulus else profile.settings
    if device:
        settings = replace(settings, device=device, written=settings.written | {"device"})
    case = _Case(list(frames), stimulus and replace(stimulus, settings=settings), settings, address)
    jitter_us, delay_us, remark = next(
        (_RECEIVED[kind] for kind in _RECEIVED if kind in case.sources), (None, 0, "")
    )
    tolerance_us = usual_tolerance_us(
        jitter_us if tolerance_us is None else tolerance_us, recording
    )
    leeway = Leeway(profile, tolerance_us, alignment.error_us if alignment else delay_us, recording)

    def judged_with(other: Profile) -> Result:
        return case.judge(rules, replace(leeway, profile=other), [])

    others = (load_rules(name) for name in BUILT_IN if name in rivals)
    result = case.judge(rules, leeway, [other for other in others if other != rules])
    excused = {v.id for v in judged_with(NO_PROFILE).failures} if profile.allowances else set()
    hints: dict[str, str] = {}
    notes = [str(note) for note in (alignment, remark) if note]
    if advise and result.failures:
        notes += [] if alignment else clock_advice(result)
        hints = habits(result, judged_with)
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
        captured: list[Frame],
        stimulus: Stimulus | None,
        settings: Settings,
        address: int | None,
    ) -> None:
        self._captured, self._stimulus = captured, stimulus
        self._settings, self._address = settings, address
        self.sources = {frame.source for frame in captured}
        self._timed = UNTIMED not in self.sources
        if stimulus and not self._timed:
            raise InputError("the capture has no timestamps, so it cannot be held against an input")
        self._inputs = Inputs(stimulus) if stimulus else None

    def judge(self, rules: RuleSet, leeway: Leeway, rivals: list[RuleSet]) -> Result:
        recording, tallies = leeway.recording, Tallies(leeway.profile.loss)
        sent = sort_frames(self._captured, recording, self._timed)
        senders = by_sender(sent)
        notes = self._judge_frames(sent, leeway, tallies)
        if not recording and (len(senders) > 1 or has_repeats(sent)):
            notes.append("If this is a receiver's log, judge it with --recording.")
        addresses = _addresses(senders, self._address, self._settings, self._stimulus, recording)
        for own in addresses:
            heard = senders[own] if recording else [f for its in senders.values() for f in its]
            judge_address(heard, own, tallies["frame.address"])
        trials = self._trials([senders[address] for address in addresses], leeway)
        consistent = [other.name for other in rivals if _keeps_to(other, trials, tallies.loss)]
        for trial in trials:
            trial.judge(rules, tallies)
            notes += trial.notes
        tallies.settle()
        notes += judge_loss(sent, tallies)
        extent = tallies["capture.complete"]
        lack = lack_of_substance(sent, self._timed, extent)
        if lack and not tallies["frame.crc"].failed:  # which is then the cause
            extent.fail(sent[-1].time_us if sent else 0, lack, sent[-1] if sent else None)
        elif not lack and not extent.checked:
            extent.ok()
        if not _broke_a_timeout(tallies):
            consistent.insert(0, rules.name)

        start_us, end_us = (sent[0].time_us, sent[-1].time_us) if sent else (0, 0)
        fed = trials[0] if trials and isinstance(trials[0], FedTrial) else None
        devices = {trial.device for trial in trials}
        untested = never_sent(message for trial in trials for message in trial.absent)
        untested |= self._stimulus.untested if self._stimulus else {}
        return Result(
            tuple(
                explained(tallies[each.id].verdict(each), untested) for each in requirements(rules)
            ),
            rules,
            () if lack else tuple(dict.fromkeys(consistent)),
            devices.pop() if len(devices) == 1 else None,
            tuple(addresses),
            leeway,
            (*dict.fromkeys(notes), *_left_out(sent, recording)),
            fed.timeline(sent) if fed else Timeline(start_us, end_us, sent),
            self._captured,
            self._stimulus,
            dict(tallies.pools),
        )

    def _judge_frames(self, sent: list[Sent], leeway: Leeway, tallies: Tallies) -> list[str]:
        recording = leeway.recording
        notes = [] if self._timed else ["The capture has no timestamps, so no timing is judged."]
        judge_parity(sent, recording, tallies["frame.crc"])
        if self._timed and not recording and not leeway.is_coarse:
            judge_spacing(sent, tallies["frame.spacing"])
        if (resolution_ns := judge_pulses(self._captured, sent, tallies)) > PULSE_ERROR_NS:
            notes.append(
                f"Edges sampled every {resolution_ns} ns cannot show that pulses are right."
            )
        return notes

    def _trials(self, senders: list[list[Sent]], leeway: Leeway) -> list[Trial]:
        if self._stimulus and self._inputs:
            return [FedTrial(senders[0] if senders else [], self._stimulus, self._inputs, leeway)]
        return [
            BlindTrial(
                frames, self._settings.over(Settings(device_of(frames))), leeway, self._timed
            )
            for frames in senders
        ]


def never_sent(messages: Iterable[str]) -> dict[str, str]:
    return {f"{message}.*": "the profile says that it is never sent" for message in messages}


def _addresses(
    senders: dict[int, list[Sent]],
    wanted: int | None,
    settings: Settings,
    stimulus: Stimulus | None,
    recording: bool,
) -> list[int]:
    """Those to be judged. The others' frames become "other"."""
    chosen = list(senders)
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
    for address in senders.keys() - chosen:
        for frame in senders[address]:
            frame.message = "other"
    return chosen


def _keeps_to(rules: RuleSet, trials: list[Trial], loss: float) -> bool:
    tallies = Tallies(loss)
    for trial in trials:
        trial.judge_timeouts(rules, tallies)
    tallies.settle()
    return not _broke_a_timeout(tallies)


def _broke_a_timeout(tallies: Tallies) -> bool:
    return any(tally.failed for name, tally in tallies.items() if name.endswith(_TIMEOUTS))


def _left_out(sent: list[Sent], recording: bool) -> list[str]:
    reasons = {**_LEFT_OUT, "damaged": "damaged"} if recording else _LEFT_OUT
    counts = Counter(frame.message for frame in sent)
    parts = [f"{counts[kind]} {reason}" for kind, reason in reasons.items() if counts[kind]]
    return [f"Frames left out: {', '.join(parts)}."] if parts else []
