"""How long the suite takes, how tightly it brackets, and whether it tells rule sets apart."""

from collections.abc import Iterator
from itertools import permutations

from bench._figure import Figure, time_squitter
from squitterbench.check.verdict import tightest
from squitterbench.model.capture import Frame
from squitterbench.model.profile import NO_PROFILE
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.model.stimulus import Stimulus
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.suite.plan import SAVED_BY_A_LEAP
from squitterbench.targets import open_target
from squitterbench.targets.base import OnTick
from squitterbench.targets.sim import SimTarget
from squitterbench.views.suite_table import real_time_s
from tests.suite.running import LikeATester
from tests.suite.spec import differences, other_differences


class _TimedLikeABoard(SimTarget):
    """A board makes the same runs, since it keeps the simulator's schedule."""

    def __init__(self) -> None:
        super().__init__()
        self.wall_s_per_s = 1
        self.runs_s: list[float] = []

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        self.runs_s.append((stimulus.duration_us - SAVED_BY_A_LEAP * stimulus.idle_us) / 1e6)
        return super().run(stimulus, rules, on_tick)


def measure() -> Iterator[Figure]:
    for rules in BUILT_IN:
        wall_s, _ = time_squitter("suite", "--rules", rules)
        yield Figure(f"the suite on sim, {rules}", wall_s, "s", at_most=60)
    for quick, name, most in ((False, "narrowed", 40), (True, "quick", 10)):
        board, findings = _TimedLikeABoard(), Findings(load_rules())
        Plan(Basis(findings.rules), quick=quick).carry_out(
            Rig(board, findings.rules, findings, None)
        )
        yield Figure(f"its runs on a board, {name}", real_time_s([board.runs_s]) / 60, "min", most)
    tester = LikeATester({}, NO_PROFILE)
    runs_s = Plan(Basis(load_rules("doc9871"))).durations_s(tester).values()
    yield Figure("forecast through a tester, doc9871", real_time_s(runs_s, tester) / 60, "min", 30)
    yield Figure("widest bracket of a deadline", max(_widths_ms()), "ms", at_most=50)
    for unit, judge in permutations(BUILT_IN, 2):
        expected = differences(unit, judge) | other_differences(unit, judge)
        failed = {verdict.id for verdict in _findings(unit, judge).failures}
        name = f"{unit} judged by {judge}, unexpected verdicts"
        yield Figure(name, len(failed ^ expected), "requirements", at_most=0)


def _findings(unit: str, judge: str) -> Findings:
    findings = Findings(load_rules(judge), explains=False)
    with open_target("sim") as target:
        Plan(Basis(findings.rules)).carry_out(Rig(target, load_rules(unit), findings, None))
    return findings


def _widths_ms() -> Iterator[float]:
    for verdict in _findings("proposed", "proposed").verdicts:
        for name in {bracket.deadline.input for bracket in verdict.brackets}:
            after_us, by_us = tightest(b for b in verdict.brackets if b.deadline.input == name)
            yield float("inf") if by_us is None else (by_us - after_us) / 1000
