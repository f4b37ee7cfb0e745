"""``check``: puts each sender of a capture on trial, and gathers the verdicts."""

from collections.abc import Collection, Iterable
from copy import copy
from dataclasses import replace
from pathlib import Path

from squitterbench.check.captures import BenchCapture, Capture, without_repeats
from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.judges.capture import judge_loss, judge_substance
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.attribution import device_of
from squitterbench.check.observed.log import CODE, LazySent, Log
from squitterbench.check.requirements import requirements
from squitterbench.check.result import Result
from squitterbench.check.rivals import Rivals
from squitterbench.check.sender import BlindTrial, FedTrial, Trial
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Tallies, explained
from squitterbench.files.errors import InputError
from squitterbench.files.progress import reached
from squitterbench.model.capture import Frame
from squitterbench.model.limits import DEFAULT_TOLERANCE_US, SECOND
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Stimulus

_BEYOND_THE_END_US = 300 * SECOND
_MOST_NAMED = 8


def check(
    capture: Capture | Iterable[Frame],
    stimulus: Stimulus | None = None,
    rules: RuleSet | str | Path = "proposed",
    *,
    profile: Profile = NO_PROFILE,
    rivals: Collection[str] = BUILT_IN,
) -> Result:
    """Judge a capture against the input that was fed, or by what its frames alone can show.

    Plain frames are a bench capture. ``rivals`` are the built-in rule sets that are tried too.
    """
    rules = rules if isinstance(rules, RuleSet) else load_rules(rules)
    capture = capture if isinstance(capture, Capture) else BenchCapture(capture)
    return Case(capture, stimulus, rules, profile).check(rivals)


def expects_frames(stimulus: Stimulus, rules: RuleSet, profile: Profile) -> bool:
    """Whether a unit of this profile has anything to send."""
    leeway = Leeway(profile, DEFAULT_TOLERANCE_US)
    return FedTrial([], stimulus, Inputs(stimulus), leeway, stimulus.duration_us).is_cut_off(rules)


class Case:
    """A capture, its input and a rule set, which can be judged with one profile after another."""

    def __init__(
        self, capture: Capture, stimulus: Stimulus | None, rules: RuleSet, profile: Profile
    ) -> None:
        self._capture, self._rules = capture, rules
        self._profile, self._settings, self._stimulus = profile, profile.settings, None
        if stimulus:
            if not capture.is_timed:
                cause = f"timestamps are {'too rough' if capture.is_stamped else 'missing'}"
                raise InputError(f"the capture's {cause}, so it cannot be held against an input")
            self._settings = stimulus.settings.over(profile.settings)
            self._stimulus = replace(stimulus, settings=self._settings)
        self._addresses = capture.choose(self._settings, is_fed=stimulus is not None)
        self._end_us = int(capture.log.times_us.max(initial=0))
        self._inputs: dict[int, Inputs] = {}

    def check(self, rivals: Collection[str] = BUILT_IN) -> Result:
        """Judges with the unit's own profile, and marks each verdict that passes only by it."""
        unaided = self.judge(NO_PROFILE).failures if self._profile.allowances else []
        excused = {verdict.id for verdict in unaided}
        result = self.judge(self._profile, rivals)
        marked = (replace(v, by_profile=v.id in excused and not v.failed) for v in result.verdicts)
        return replace(result, verdicts=tuple(marked))

    def under(self, rules: RuleSet) -> "Case":
        other = copy(self)
        other._rules = rules
        return other

    def judge(self, profile: Profile, rival_names: Collection[str] = ()) -> Result:
        """One pass over the capture, with the allowances of this profile."""
        capture, rules = self._capture, self._rules
        log, leeway, tallies = self._fresh_log(), capture.leeway(profile), Tallies(profile.loss)
        notes = capture.notes + capture.judge_frames(log, leeway, tallies)
        stimulus = self._stimulus and self._read_input(self._stimulus, log, leeway)
        rivals, senders = Rivals(rules, rival_names), _Senders()
        # A unit that was fed and sent nothing has no address, and is on trial all the same.
        addresses = [None] if stimulus and not self._addresses else self._addresses
        trial = None
        for number, address in enumerate(addresses):
            reached("judging", number / len(addresses))
            heard = [] if address is None else capture.frames_of(log, address)
            frames = without_repeats(heard)
            trial = self._trial(frames, stimulus, leeway)
            rivals.try_on(trial, profile.loss)
            senders.add(address, trial, strays=capture.judge_trial(trial, rules, tallies))
            if address is not None:
                capture.judge_sender(log, address, frames, tallies)
                log.remember(capture.senders[address], heard)
        tallies.settle()
        notes += senders.notes() + judge_loss(self._end_us, tallies) + self._left_out(log)
        has_substance = judge_substance(log, capture.is_timed, tallies)
        if (
            profile.never_sends
            and not len(log)
            and isinstance(trial, FedTrial)
            and not trial.is_cut_off(rules)
        ):
            tallies.clear()  # the unit had nothing to send, which is no fault and shows nothing
        untested = senders.untested | dict(stimulus.untested if stimulus else {})
        verdicts = (tallies[each.id].verdict(each) for each in requirements(rules))
        timing = [str(note) for note in (capture.alignment, capture.remark) if note]
        bare = Timeline(int(log.times_us.min(initial=self._end_us)), self._end_us, LazySent(log))
        return Result(
            tuple(explained(verdict, untested) for verdict in verdicts),
            rules,
            rivals.consistent(tallies) if has_substance else (),
            senders.devices,
            leeway,
            tuple(dict.fromkeys(timing + notes)),
            trial.timeline(bare.frames) if isinstance(trial, FedTrial) else bare,
            log,
            stimulus,
            dict(tallies.pools),
            capture.alignment,
            capture.is_stamped,
        )

    def _fresh_log(self) -> Log:
        """A copy to write findings in, with the senders that are not judged set aside."""
        log = self._capture.log.unjudged()
        for other in self._capture.senders.keys() - self._addresses:
            log.kinds[self._capture.senders[other]] = CODE["other"]
        return log

    def _read_input(self, whole: Stimulus, log: Log, leeway: Leeway) -> Stimulus:
        """Reads as much of the input as is needed, and returns that part.

        If the capture is cut off, the rest of a long input cannot change a verdict. Reading comes
        before judging, so that the frames can have the memory that it took.
        """
        if whole.duration_us > self._end_us + 2 * _BEYOND_THE_END_US:
            part = replace(whole, duration_us=self._end_us + _BEYOND_THE_END_US)
            frames = self._capture.frames_of(log, self._addresses[0]) if self._addresses else []
            trial = FedTrial(frames, part, self._inputs_of(part), leeway, whole.duration_us)
            if trial.is_cut_off(self._rules):
                return part
        self._inputs_of(whole)
        return whole

    def _inputs_of(self, stimulus: Stimulus) -> Inputs:
        if stimulus.duration_us not in self._inputs:
            self._inputs = {stimulus.duration_us: Inputs(stimulus)}
        return self._inputs[stimulus.duration_us]

    def _trial(self, frames: list[Sent], part: Stimulus | None, leeway: Leeway) -> Trial:
        if part and self._stimulus:
            return FedTrial(frames, part, self._inputs_of(part), leeway, self._stimulus.duration_us)
        settings = self._settings.over(Settings(device_of(frames)))
        return BlindTrial(frames, settings, leeway, self._capture.is_timed)

    def _left_out(self, log: Log) -> list[str]:
        counts, reasons = log.counts(), self._capture.left_out
        parts = [f"{counts[kind]} {reason}" for kind, reason in reasons.items() if counts[kind]]
        return [f"Frames left out: {', '.join(parts)}."] if parts else []


class _Senders:
    """What is kept of each sender's trial, so that its frames need not be."""

    def __init__(self) -> None:
        self.devices: dict[int | None, str] = {}
        self.untested: dict[str, str] = {}
        self._notes: list[str] = []
        self._by_version: dict[int, list[int]] = {}
        self._strays = 0

    def add(self, address: int | None, trial: Trial, strays: int) -> None:
        self.devices[address] = trial.device
        self.untested |= never_sent(trial.absent)
        self._notes += trial.notes
        self._strays += strays
        if address is not None and trial.version is not None and trial.version != 2:
            self._by_version.setdefault(trial.version, []).append(address)

    def notes(self) -> list[str]:
        notes = list(self._notes)
        for version, addresses in sorted(self._by_version.items()):
            named = ", ".join(f"{address:06X}" for address in addresses[:_MOST_NAMED])
            more = f" and {len(addresses) - _MOST_NAMED} more" if addresses[_MOST_NAMED:] else ""
            why = f"Of version {version}, so judged only on what all versions share"
            notes.append(f"{why}: {named}{more}.")
        if self._strays:
            notes.append(f"Lone frames with impossible content, left out as noise: {self._strays}.")
        return notes


def never_sent(messages: Iterable[str]) -> dict[str, str]:
    return {f"{message}.*": "the profile says that it is never sent" for message in messages}
