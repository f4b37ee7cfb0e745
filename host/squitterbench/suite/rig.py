"""Carries out one run at a time on a target, and keeps the verdicts."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Generator
from pathlib import Path

from squitterbench.api import Run, Scenario
from squitterbench.check import Result
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.files.notices import InputNotice
from squitterbench.files.output import replacing
from squitterbench.model.capture import Frame
from squitterbench.model.limits import SECOND
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus
from squitterbench.suite import readings
from squitterbench.suite.findings import Findings
from squitterbench.suite.procedure import Step
from squitterbench.targets import Target
from squitterbench.targets.sim import SimTarget

_PROVOKED = r".*(refused|swapped)"  # notices about what a procedure does on purpose


class Rig:
    """The unit runs under ``rules``, and is judged by those of ``findings``."""

    def __init__(
        self, target: Target, rules: RuleSet, findings: Findings, folder: Path | None
    ) -> None:
        self._target, self._rules, self._findings, self._folder = target, rules, findings, folder
        self._procedure = ""
        self._runs: Counter[str] = Counter()
        self._fed_s = 0.0
        self._on_progress: Callable[[float], None] = lambda _: None

    def begin(self, procedure: str, on_progress: Callable[[float], None]) -> None:
        """``on_progress`` gets the seconds of input that this procedure has fed so far."""
        self._procedure, self._on_progress, self._fed_s = procedure, on_progress, 0.0

    def watch(self, scenario: Scenario) -> Generator[Frame, None, None]:
        """A run that is not judged, and may be closed early."""
        return self._frames(self._target, scenario.stimulus())

    def judge(self, step: Step) -> Result:
        target, stimulus = self._target, step.scenario.stimulus()
        if step.needs_edges and isinstance(target, SimTarget):
            target = SimTarget(pulses=True)  # every other target measures its pin
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _PROVOKED, InputNotice)
            frames = list(self._frames(target, stimulus))
        run = Run(stimulus, self._findings.rules, frames, target.status())
        self._runs[self._procedure] += 1
        name = f"{self._procedure}-{self._runs[self._procedure]}"
        self._save(name, step.scenario, run)

        tallies: Tallies = defaultdict(Tally)
        if step.inspect:
            step.inspect(run, tallies)
        own = readings.requirements(self._findings.rules)
        result = run.check()
        self._findings.add(name, result, [tallies[each.id].verdict(each) for each in own])
        return result

    def _frames(self, target: Target, stimulus: Stimulus) -> Generator[Frame, None, None]:
        before_s = self._fed_s

        def on_tick(time_us: int) -> None:
            self._fed_s = before_s + time_us / SECOND
            self._on_progress(self._fed_s)

        try:
            yield from target.run(stimulus, self._rules, on_tick)
        finally:
            self._findings.fed_s += self._fed_s - before_s

    def _save(self, name: str, scenario: Scenario, run: Run) -> None:
        if self._folder:
            with replacing(self._folder / f"{name}.toml") as file:
                file.write(scenario.to_toml())
            run.save(self._folder / f"{name}.csv")
