"""Carries out one run at a time on a target, and keeps the verdicts."""

import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from math import ceil

from squitterbench.api import Run, Scenario
from squitterbench.api.scenario import as_given, restaged
from squitterbench.check import Bracket, Result
from squitterbench.check.checking import expects_frames
from squitterbench.check.verdict import Tallies
from squitterbench.files.errors import NothingWritten
from squitterbench.files.notices import InputNotice
from squitterbench.model.capture import Frame
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Load, Standby, Stimulus
from squitterbench.suite import counting, freedoms, readings
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.findings import Findings
from squitterbench.suite.procedure import ON_THE_SURFACE, Step
from squitterbench.suite.record import Store
from squitterbench.suite.record.account import Counted, describe_reading
from squitterbench.suite.record.runs import Made, Played
from squitterbench.targets import Target
from squitterbench.targets.base import has_one_device
from squitterbench.targets.sim import SimTarget

_PROVOKED = r".*(refused|swapped)"  # notices about what a procedure does on purpose

Replaced = Callable[[Result], bool] | None  # may make other runs, which then count instead


def lead_s(profile: Profile) -> int:
    """How much longer a run is for the unit to start. Whole seconds keep the buses in phase."""
    return ceil((profile.boot_us + profile.start_after_us) / SECOND)


def why_not(step: Step, target: Target, profile: Profile) -> str:
    """Why this unit cannot make the run; empty if it can."""
    installed = profile.settings
    stimulus = replace(step.scenario.stimulus(installed), wiring=step.wiring)
    if stimulus.settings.area and not installed.area and not target.has_status:
        return "the profile gives the unit no movement area"
    if stimulus.settings.area and stimulus.settings.device != "vehicle":
        return "only a vehicle can have the profile's movement area"
    stated = step.scenario.stimulus().settings.stated
    causes = [target.cannot_take(what, profile) for what in (*step.needs, *stated)]
    causes += [target.cannot_be(stimulus.settings), target.lacks(stimulus)]
    # Even at their defaults, which may not be the unit's.
    if set(stated) - {"seed", "device", *installed.stated} and has_one_device(target):
        causes.append("the profile does not say how the unit is set")
    return next(filter(None, causes), "")


class Rig:
    """The unit runs under ``rules``, and is judged by those of ``findings``.

    A ``store`` keeps the runs, and stands in for the unit in those that it has already.
    """

    def __init__(
        self, target: Target, rules: RuleSet, findings: Findings, store: Store | None
    ) -> None:
        self._rules, self.findings, self._store = rules, findings, store
        self._profile = findings.profile
        self.target = target
        findings.repeats = target.repeats
        self.has_one_device = has_one_device(target)
        self._lead_s = lead_s(self._profile)
        self._simulator = cache(SimTarget)
        self._procedure = ""
        self._covers: Sequence[str] = ()
        self._runs: Counter[str] = Counter()
        self._series = self._last_series = 0
        self._fed_s = 0.0
        self._on_progress: Callable[[float], None] = lambda _: None
        if cause := target.cannot_take("status", self._profile):
            findings.excuse([each.id for each in readings.requirements(rules)], cause)

    def begin(
        self, procedure: str, covers: Sequence[str], on_progress: Callable[[float], None]
    ) -> None:
        """``on_progress`` gets the seconds of input that this procedure has fed so far."""
        self._procedure, self._covers = procedure, covers
        self._on_progress, self._fed_s = on_progress, 0.0

    def watch(self, step: Step) -> Generator[Frame, None, None]:
        """A run that is not judged, and may be closed early. Its times leave out the boot.

        A board keeps the simulator's schedule, so this takes none of its time.
        """
        if stimulus := self._stimulus(self._staged(step, self._lead_s, None), step):
            firmware = self.target.firmware if self.target.has_status else None
            target = self._simulator(firmware, pulses=False) if firmware else self.target
            frames: Iterable[Frame] = self._unless_silent(target, stimulus)
            if self._store and not target.has_status:  # a program makes the whole run anyway
                name = self._next_name(f"{self._procedure}-look")
                frames = self._store.run(name, stimulus, lambda: (list(frames), {})).frames
            for frame in frames:
                yield frame._replace(time_us=frame.time_us - self._lead_s * SECOND)

    def brackets(self, step: Step, *outages: Outage, unless: Replaced = None) -> list[Bracket]:
        """Those of the outages that the step is for."""
        return self.brackets_in(self.judge(step, unless), *outages)

    def brackets_in(self, result: Result | None, *outages: Outage) -> list[Bracket]:
        if result is None:
            return []
        found: list[Bracket] = []
        for outage in outages:
            if self.has_one_device and outage.message in ON_THE_SURFACE:
                reason = f"it cannot be seen on a {result.device}"
                self.findings.excuse([outage.requirement], reason)
            found += filter(outage.owns, result[outage.requirement].brackets)
        return found

    def until_explained(self, attempt: Callable[[], Result | None]) -> None:
        """Repeats the attempt while it is open whether its missing frames were lost."""
        self._series = self._last_series = self._last_series + 1
        try:
            counting.until_explained(self._procedure, attempt, self.findings)
        finally:
            self._series = 0

    def judge(self, step: Step, unless: Replaced = None) -> Result | None:
        """``None`` if this unit cannot make the run, or if others have taken its place."""
        target, findings = self.target, self.findings
        inspect = step.inspect if target.has_status else None
        # With one seed, a unit that is asked for no schedule, or loses frames, might repeat them.
        varies = not step.is_aimed and (self._profile.loss or not target.repeats)
        seed = (step.scenario.stimulus().settings.seed + findings.runs) % 2**32 if varies else None
        scenario = self._staged(step, 0 if inspect else self._lead_s, seed)
        if not (stimulus := self._stimulus(scenario, step)):
            return None
        stimulus = replace(stimulus, source=list(stimulus.events()).__iter__)  # it is read often
        if step.needs_edges and isinstance(target, SimTarget):  # any other measures its pin
            target = self._simulator(target.firmware, pulses=True)
        name = self._next_name(self._procedure)
        made = self._make(name, scenario, stimulus, target)
        result = counting.judged(made, findings)
        if result and unless and unless(result):
            return None

        tallies, choices = Tallies(), {}
        if result and inspect:
            inspect(Run(made.stimulus, findings.rules, *made[1:], self._profile), tallies)
        own = [tallies[each.id].verdict(each) for each in readings.requirements(findings.rules)]
        for choice in step.choices if result else ():
            answer = freedoms.answer(choice, made.frames, 0 if inspect else self._lead_s)
            if answer is not None:
                choices[choice.question] = answer
        findings.choices |= choices
        if result:
            is_independent = not step.is_aimed
            result = counting.count(
                name, made, result, findings, own, is_independent=is_independent
            )
        if self._store:
            read = [describe_reading(each) for each in own if each.status != "not exercised"]
            counted = Counted(
                name,
                self._procedure,
                not step.is_aimed,
                self._series,
                read,
                choices,
                round(findings.fed_s, 6),
            )
            self._store.account.append(asdict(counted))
        return result

    def _next_name(self, stem: str) -> str:
        self._runs[stem] += 1
        return f"{stem}-{self._runs[stem]}"

    def _staged(self, step: Step, lead_s: int, seed: int | None) -> Scenario:
        scenario = restaged(step.scenario, lead_s, seed)
        if step.idle_s > 0 and self.target.has_status:
            scenario.standby(at=0).standby(False, at=step.idle_s)
        return scenario

    def _stimulus(self, scenario: Scenario, step: Step) -> Stimulus | None:
        self.findings.allow_a_run()
        if cause := why_not(step, self.target, self._profile):
            self.findings.excuse(self._covers, cause)
            return None
        stimulus = replace(scenario.stimulus(self._profile.settings), wiring=step.wiring)
        if self.target.has_status:
            stimulus = replace(stimulus, idle_us=max(round(step.idle_s * SECOND), 0))
        return self.target.playable(stimulus)

    def _unless_silent(self, target: Target, stimulus: Stimulus) -> Iterator[Frame]:
        with suppress(NothingWritten):
            yield from target.run(stimulus, self._rules)

    def _make(self, name: str, scenario: Scenario, stimulus: Stimulus, target: Target) -> Made:
        before_s = self._fed_s

        def on_tick(time_us: int) -> None:
            self._fed_s = before_s + max(time_us - stimulus.idle_us, 0) / SECOND
            self._on_progress(self._fed_s)

        def play() -> Played:
            frames: list[Frame] = []
            try:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", _PROVOKED, InputNotice)
                    frames += target.run(stimulus, self._rules, on_tick)
            except NothingWritten:
                if expects_frames(stimulus, self.findings.rules, self._profile):
                    raise
            return frames, target.status()

        try:
            if self._store:
                kinds = set(map(type, stimulus.events()))
                given = as_given(scenario, standby=Standby in kinds, loads=Load in kinds)
                made = self._store.run(name, stimulus, play, given.to_toml())
            else:
                made = Made(target.as_fed(stimulus), *play())
            on_tick(stimulus.duration_us)
        finally:
            self.findings.fed_s += self._fed_s - before_s
        return made
