"""The suite without its command line."""

import shlex
import sys
from random import Random

from squitterbench.model.capture import Frame
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import load_rules
from squitterbench.model.stimulus import Word
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets.program import ProgramTarget
from squitterbench.targets.sim import SimTarget
from tests.units import transponder


def plan_for(*only, rules="proposed", quick=False, seed=0, profile=NO_PROFILE, short=True):
    return Plan(Basis(load_rules(rules), seed, profile), only, quick=quick, short=short)


def carry_out(plan, unit_rules=None, target=None, *, explains=True):
    findings = Findings(plan.basis.rules, plan.basis.profile, explains=explains)
    rules = load_rules(unit_rules) if unit_rules else plan.basis.rules
    plan.carry_out(Rig(target or SimTarget(), rules, findings, None))
    return findings


def failed(findings):
    return {verdict.id for verdict in findings.failures}


def bracket_s(findings, requirement, name):
    """Worked out here, and not by the code that is under test."""
    verdict = next(each for each in findings.verdicts if each.id == requirement)
    brackets = [each for each in verdict.brackets if each.deadline.input == name]
    after_us = max(each.after_us for each in brackets)
    return after_us / 1e6, min(each.by_us for each in brackets if each.by_us is not None) / 1e6


class Lossy(SimTarget):
    """The capture lacks frames at random, and other ones in every run."""

    def __init__(self, loss, seed=0):
        super().__init__()
        self._loss, self._random = loss, Random(seed)

    def run(self, *arguments):
        return (frame for frame in super().run(*arguments) if self._random.random() >= self._loss)


class LikeATester(ProgramTarget):
    """A unit with one way of being set, that runs in real time and never repeats itself."""

    has_wires, between_runs_s = True, 5.3

    def __init__(self, switches, profile):
        super().__init__(f"{shlex.quote(sys.executable)} {{capture}}", profile)
        self._switches, self.runs_s = switches, []

    def lacks(self, stimulus):
        return ""

    def run(self, stimulus, rules, on_tick=None):
        self.runs_s.append(stimulus.duration_us / 1e6)
        words = [event for event in stimulus.events() if isinstance(event, Word)]
        settings = {key: getattr(stimulus.settings, key) for key in stimulus.settings.stated}
        sent = transponder.run(
            words, stimulus.duration_us, settings, self._switches, len(self.runs_s)
        )
        return (Frame(*frame) for frame in sent)


TICK_AND_LOSS = Profile("tick and loss", timer_tick_us=100_000, loss=0.02)
