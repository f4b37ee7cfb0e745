"""Whether the faults of a unit that is not our firmware are found, and closely measured."""

import shlex
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from bench._figure import Figure
from squitterbench.check.verdict import tightest
from squitterbench.model.rules import load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets import open_target
from tests.units import transponder

_TRIES = 20
# What the unit is switched to do, and the requirements that must fail for it.
_UNITS = {
    "healthy": ("", set()),
    "position cleared 0.25 s late": (
        "--with shift.position_clear=0.25",
        {"airborne_position.clear"},
    ),
    "identification stopped 2 s early": (
        "--with shift.identification_stop=-2",
        {"identification.stop"},
    ),
}


def measure() -> Iterator[Figure]:
    with ProcessPoolExecutor() as pool:
        for title, (switches, faults) in _UNITS.items():
            failed, widths_ms = zip(*pool.map(partial(suite, switches), range(_TRIES)), strict=True)
            print("".join(f"    {sorted(ids)}\n" for ids in failed if ids != faults), end="")
            yield Figure(f"{title}: right verdicts", failed.count(faults), "tries", at_least=_TRIES)
            if not faults:
                widest = "widest bracket of position and velocity"
                yield Figure(widest, max(widths_ms), "ms", at_most=100)
    caught = _seeded_faults_are_caught()
    yield Figure("every seeded fault is caught with a tick and loss", caught, "", at_least=1)


def _seeded_faults_are_caught() -> bool:
    tests = Path(transponder.__file__).parents[1] / "suite"
    command = ["-m", "pytest", "-q", "-n", "auto", "-m", "", "-k", "hide_no", str(tests)]
    return subprocess.run([sys.executable, *command], check=False).returncode == 0


def _carry_out(options: str, findings: Findings, seed: int) -> None:
    program = shlex.join([sys.executable, "-S", transponder.__file__])
    command = f"exec:{program} {{words}} {{capture}} --seconds {{duration}} {options}"
    with open_target(command, profile=findings.profile) as target:
        plan = Plan(Basis(findings.rules, seed, findings.profile))
        plan.carry_out(Rig(target, findings.rules, findings, None))


def suite(switches: str, seed: int) -> tuple[set[str], float]:
    """The whole suite, on a unit that is given no seed."""
    findings = Findings(load_rules())
    _carry_out(switches, findings, seed)
    widths_ms = [
        float("inf") if by_us is None else (by_us - after_us) / 1000
        for verdict in findings.verdicts
        if "position" in verdict.id or "velocity" in verdict.id
        for name in {bracket.deadline.input for bracket in verdict.brackets}
        for after_us, by_us in [tightest(b for b in verdict.brackets if b.deadline.input == name)]
    ]
    return {verdict.id for verdict in findings.failures}, max(widths_ms)
