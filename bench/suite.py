"""How long the suite takes, how tightly it brackets, and whether it tells rule sets apart."""

from collections.abc import Iterator
from itertools import permutations

from bench._figure import Figure, time_squitter
from squitterbench.check.verdict import tightest
from squitterbench.model.rules import BUILT_IN, load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets import open_target
from squitterbench.views.suite_table import real_time_s

_WITH_BASELINE = {
    *("airborne_position.stop", "surface_position.stop", "velocity.clear", "velocity.field_clear"),
    *("surface_position.movement_clear", "surface_position.track_clear"),
}


def measure() -> Iterator[Figure]:
    for rules in BUILT_IN:
        wall_s, _ = time_squitter("suite", "--rules", rules)
        yield Figure(f"the suite on sim, {rules}", wall_s, "s", at_most=60)
    for quick, name, most in ((False, "narrowed", 30), (True, "quick", 10)):
        durations_s = Plan(Basis(load_rules()), quick=quick).durations_s().values()
        yield Figure(f"forecast for a board, {name}", real_time_s(durations_s) / 60, "min", most)
    yield Figure("widest bracket of a deadline", max(_widths_ms()), "ms", at_most=50)
    for unit, judge in permutations(BUILT_IN, 2):
        expected = _WITH_BASELINE if "baseline" in (unit, judge) else {"airborne_position.stop"}
        failed = {verdict.id for verdict in _findings(unit, judge).failures}
        name = f"{unit} judged by {judge}, unexpected verdicts"
        yield Figure(name, len(failed ^ expected), "requirements", at_most=0)


def _findings(unit: str, judge: str) -> Findings:
    findings = Findings(load_rules(judge))
    with open_target("sim") as target:
        Plan(Basis(findings.rules)).carry_out(Rig(target, load_rules(unit), findings, None))
    return findings


def _widths_ms() -> Iterator[float]:
    for verdict in _findings("proposed", "proposed").verdicts:
        for name in {bracket.deadline.input for bracket in verdict.brackets}:
            after_us, by_us = tightest(b for b in verdict.brackets if b.deadline.input == name)
            yield float("inf") if by_us is None else (by_us - after_us) / 1000
