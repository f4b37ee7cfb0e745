"""Carries out one run at a time on a target, and keeps the verdicts."""

import warnings
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import ceil
from pathlib import Path

from squitterbench.api import Run, Scenario
from squitterbench.api.scenario import restaged
from squitterbench.check import BenchCapture, Bracket, Result, check
from squitterbench.check.advice import check_with_advice
from squitterbench.check.checking import expects_frames
from squitterbench.check.losses import ROUTINE, Pool
from squitterbench.check.verdict import Tallies
from squitterbench.files.errors import NothingWritten
from squitterbench.files.notices import InputNotice
from squitterbench.files.output import replacing
from squitterbench.formats.words import write_word_log
from squitterbench.model.capture import Frame
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import BUILT_IN, RuleSet
from squitterbench.model.settings import DEVICES, Settings
from squitterbench.model.stimulus import Stimulus, Word
from squitterbench.suite import freedoms, readings
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.findings import Findings
from squitterbench.suite.procedure import ON_THE_SURFACE, Step
from squitterbench.targets import Target
from squitterbench.targets.sim import SimTarget

_PROVOKED = r".*(refused|swapped)"  # notices about what a procedure does on purpose
_SUSPICIOUS = 0.05
_MOST_REPEATS = 16

Replaced = Callable[[Result], bool] | None  # may make other runs, which then count instead


def has_one_device(target: Target) -> bool:
    others = (Settings(device, written=frozenset({"device"})) for device in DEVICES)
    return any(target.cannot_be(other) for other in others)


def lead_s(profile: Profile) -> int:
    """How much longer a run is for the unit's boot. Whole seconds keep the buses in phase."""
    return ceil(profile.boot_us / SECOND)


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
    """The unit runs under ``rules``, and is judged by those of ``findings``."""

    def __init__(
        self, target: Target, rules: RuleSet, findings: Findings, folder: Path | None
    ) -> None:
        self._rules, self.findings, self._folder = rules, findings, folder
        self._profile = findings.profile
        self.target = target
        findings.repeats = target.repeats
        self.has_one_device = has_one_device(target)
        self._lead_s = lead_s(self._profile)
        self._simulator = cache(SimTarget)
        self._procedure = ""
        self._covers: Sequence[str] = ()
        self._runs: Counter[str] = Counter()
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
            with suppress(NothingWritten):
                for frame in target.run(stimulus, self._rules):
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
        """A frame that is missing at a telling moment was lost, unless that happens again.

        While such frames are missing too often for the declared loss, the attempt is repeated
        and its counts are added up, until they either look like chance or fail.
        """
        loss, result = self._profile.loss, attempt()
        if result is None:
            return
        pools = {key: pool for key, pool in result.pools.items() if key[1] != ROUTINE}
        for _ in range(_MOST_REPEATS):
            pools = {key: pool for key, pool in pools.items() if pool.chance(loss) < _SUSPICIOUS}
            pools = self.findings.settle(f"{self._procedure} and its repeats", pools)
            if not pools or not (result := attempt()):
                return
            pools = {key: pool + result.pools.get(key, Pool()) for key, pool in pools.items()}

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
        frames: list[Frame] = []
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", _PROVOKED, InputNotice)
                frames += self._frames(target, stimulus)
        except NothingWritten:
            if expects_frames(stimulus, findings.rules, self._profile):
                raise
        if not frames and not expects_frames(stimulus, findings.rules, self._profile):
            return None
        stimulus = target.as_fed(stimulus)
        run = Run(stimulus, findings.rules, frames, target.status(), self._profile)
        self._runs[self._procedure] += 1
        name = f"{self._procedure}-{self._runs[self._procedure]}"
        self._save(name, scenario, run)

        tallies = Tallies()
        if inspect:
            inspect(run, tallies)
        own = [tallies[each.id].verdict(each) for each in readings.requirements(findings.rules)]
        rivals = findings.consistent_with if findings.runs else BUILT_IN
        result = check(frames, stimulus, findings.rules, profile=self._profile, rivals=rivals)
        if unless and unless(result):
            return None
        if any(not findings.failing_runs(verdict.id) for verdict in result.failures):
            result = check_with_advice(
                BenchCapture(frames),
                stimulus,
                findings.rules,
                profile=self._profile,
                whole_story=False,
            )
        findings.add(name, result, own, is_independent=not step.is_aimed)
        for choice in step.choices:
            if (
                answer := freedoms.answer(choice, frames, 0 if inspect else self._lead_s)
            ) is not None:
                findings.choices[choice.question] = answer
        return result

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

    def _frames(self, target: Target, stimulus: Stimulus) -> Generator[Frame, None, None]:
        before_s = self._fed_s

        def on_tick(time_us: int) -> None:
            self._fed_s = before_s + max(time_us - stimulus.idle_us, 0) / SECOND
            self._on_progress(self._fed_s)

        try:
            yield from target.run(stimulus, self._rules, on_tick)
        finally:
            self.findings.fed_s += self._fed_s - before_s

    def _save(self, name: str, scenario: Scenario, run: Run) -> None:
        if self._folder:
            with replacing(self._folder / f"{name}.toml") as file:
                file.write(scenario.to_toml())
            run.save(self._folder / f"{name}.csv")
        if self._folder and self.target.has_wires:
            with replacing(self._folder / f"{name}-words.csv") as file:
                write_word_log(file, (e for e in run.stimulus.events() if isinstance(e, Word)))
