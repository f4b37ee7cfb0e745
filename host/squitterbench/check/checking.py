"""``check``: sorts a capture into messages, and calls on each judge in turn."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from squitterbench.check.judges.capture import lack_of_substance
from squitterbench.check.judges.frame import judge_address, judge_parity, judge_spacing
from squitterbench.check.judges.pulse import judge_pulses
from squitterbench.check.observed.attribution import by_sender, device_of, has_repeats, sort_frames
from squitterbench.check.requirements import requirements
from squitterbench.check.result import Result
from squitterbench.check.sender import BlindTrial, FedTrial, Trial
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.files.errors import InputError
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.limits import DEFAULT_TOLERANCE_US, PULSE_ERROR_NS, RECEIVER_JITTER_US
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.model.settings import DEVICES
from squitterbench.model.stimulus import Stimulus

_TIMEOUTS = ("start", "stop", "restart", "clear", "complete")
_LEFT_OUT = {"repeat": "repeated", "other": "of no message that is judged"}


def check(
    frames: Iterable[Frame],
    stimulus: Stimulus | None = None,
    rules: RuleSet | str | Path = "proposed",
    *,
    device: str | None = None,
    address: int | None = None,
    recording: bool = False,
    tolerance_us: int | None = None,
) -> Result:
    """Judge a capture against the input that was fed, or by what its frames alone can show.

    ``device`` overrides the stimulus's; with neither, the frames say what sent them.
    ``address`` picks the one sender to judge.
    ``recording`` is for a receiver's log, with lost and repeated frames and many senders.
    ``tolerance_us`` is how far a timestamp may be off: 5 ms, or 50 ms in a recording.
    """
    rules = rules if isinstance(rules, RuleSet) else load_rules(rules)
    if device is not None and device not in DEVICES:
        raise InputError(f"{device!r} is not a device; choose from {', '.join(DEVICES)}")
    if tolerance_us is None:
        tolerance_us = RECEIVER_JITTER_US if recording else DEFAULT_TOLERANCE_US
    captured = list(frames)
    timed = not any(frame.source == UNTIMED for frame in captured)
    if stimulus and not timed:
        raise InputError("the capture has no timestamps, so it cannot be held against an input")
    if stimulus and device:
        stimulus = replace(stimulus, settings=replace(stimulus.settings, device=device))
    sent = sort_frames(captured, recording and timed)
    senders = by_sender(sent)
    tallies: Tallies = defaultdict(Tally)
    notes = [] if timed else ["The capture has no timestamps, so no timing is judged."]

    judge_parity(sent, recording, tallies["frame.crc"])
    if timed and not recording:
        judge_spacing(sent, tallies["frame.spacing"])
    if (resolution_ns := judge_pulses(captured, sent, tallies)) > PULSE_ERROR_NS:
        notes.append(f"Edges sampled every {resolution_ns} ns cannot show that pulses are right.")

    if not recording and (len(senders) > 1 or has_repeats(sent)):
        notes.append("If this is a receiver's log, judge it with --recording.")
    addresses = _addresses(senders, address, stimulus, recording)
    for own in addresses:
        heard = senders[own] if recording else [f for its in senders.values() for f in its]
        judge_address(heard, own, tallies["frame.address"])
    trials: list[Trial]
    if stimulus:
        fed_frames = senders[addresses[0]] if addresses else []
        trials = [FedTrial(fed_frames, stimulus, tolerance_us, recording)]
    else:
        trials = [
            BlindTrial(senders[a], device or device_of(senders[a]), tolerance_us, recording, timed)
            for a in addresses
        ]
    consistent = [other.name for other in _rivals(rules) if _keeps_to(other, trials)]
    for trial in trials:
        trial.judge(rules, tallies)
        notes += trial.notes
    if lack := lack_of_substance(sent, timed, tallies["capture.complete"]):
        tallies["capture.complete"].fail(
            sent[-1].time_us if sent else 0, lack, sent[-1] if sent else None
        )
    elif not tallies["capture.complete"].checked:
        tallies["capture.complete"].ok()
    if not _broke_a_timeout(tallies):
        consistent.insert(0, rules.name)

    start_us, end_us = (sent[0].time_us, sent[-1].time_us) if sent else (0, 0)
    fed = trials[0] if trials and isinstance(trials[0], FedTrial) else None
    devices = {trial.device for trial in trials}
    return Result(
        tuple(tallies[each.id].verdict(each) for each in requirements(rules)),
        rules,
        () if lack else tuple(dict.fromkeys(consistent)),
        devices.pop() if len(devices) == 1 else None,
        tuple(addresses),
        tolerance_us,
        (*dict.fromkeys(notes), *_left_out(sent, recording)),
        fed.timeline(sent) if fed else Timeline(start_us, end_us, sent),
        captured,
        stimulus,
        recording,
    )


def _addresses(
    senders: dict[int, list[Sent]], wanted: int | None, stimulus: Stimulus | None, recording: bool
) -> list[int]:
    """Those to be judged. The others' frames become "other"."""
    chosen = list(senders)
    heard = ", ".join(f"{address:06X}" for address in chosen[:10])
    if wanted is not None and senders:
        if wanted not in senders:
            raise InputError(f"no frame is from {wanted:06X}; heard most are {heard}")
        chosen = [wanted]
    elif stimulus and stimulus.settings.address in senders:
        chosen = [stimulus.settings.address]
    elif stimulus and recording and len(senders) > 1:
        raise InputError(f"say with --address which sender was fed the input: {heard}")
    elif not recording:
        chosen = chosen[:1]
    for address in senders.keys() - chosen:
        for frame in senders[address]:
            frame.message = "other"
    return chosen


def _rivals(rules: RuleSet) -> list[RuleSet]:
    return [other for other in map(load_rules, BUILT_IN) if other != rules]


def _keeps_to(rules: RuleSet, trials: list[Trial]) -> bool:
    tallies: Tallies = defaultdict(Tally)
    for trial in trials:
        trial.judge_timeouts(rules, tallies)
    return not _broke_a_timeout(tallies)


def _broke_a_timeout(tallies: Tallies) -> bool:
    return any(tally.failed for name, tally in tallies.items() if name.endswith(_TIMEOUTS))


def _left_out(sent: list[Sent], recording: bool) -> list[str]:
    reasons = {**_LEFT_OUT, "damaged": "damaged"} if recording else _LEFT_OUT
    counts = Counter(frame.message for frame in sent)
    parts = [f"{counts[kind]} {reason}" for kind, reason in reasons.items() if counts[kind]]
    return [f"Frames left out: {', '.join(parts)}."] if parts else []
