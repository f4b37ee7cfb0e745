"""Whether ``squitter measure`` finds rules that it has never seen, and how long that takes."""

import shlex
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from bench._figure import Figure, time_squitter
from squitterbench.model.rules import BUILT_IN, load_rules
from tests.measure import units
from tests.units import transponder

_UNITS = 50


def measure() -> Iterator[Figure]:
    program = shlex.join([sys.executable, "-S", transponder.__file__])
    wall_s, _ = time_squitter(
        "measure", "--target", f"exec:{program} {{words}} {{capture}} --seconds {{duration}}"
    )
    yield Figure("the tests' transponder as a program", wall_s, "s", at_most=60)
    for name in BUILT_IN:
        tester = units.ThroughATester({"rules": name})
        targets = (tester, units.Transponder({"rules": name}), units.Firmware(load_rules(name)))
        named = [units.measured(target).consistent_with for target in targets]
        yield Figure(f"{name} is named", named.count([name]), "units", at_least=len(named))
        yield Figure(f"{name}, forecast through a tester", tester.minutes, "min", at_most=45)
    with ProcessPoolExecutor() as pool:
        errors_s, failed = zip(*pool.map(_random_unit, range(_UNITS)), strict=True)
    worst_ms = 1000 * max(errors_s)
    yield Figure(f"worst error on {_UNITS} random units", worst_ms, "ms", 1000 * units.WITHIN_S)
    yield Figure("of those, failing the suite under their file", sum(failed), "units", at_most=0)


def _random_unit(number: int) -> tuple[float, bool]:
    with tempfile.TemporaryDirectory() as name:
        target, profile, clear, stop = units.random_unit(number, Path(name))
        measurement = units.measured(target, profile)
        failed = units.failures(target, units.written(measurement, Path(name)), profile)
    errors_s = units.errors_s(measurement, clear, stop)
    if wrong := {key: each for key, each in errors_s.items() if each > units.WITHIN_S} | failed:
        print(f"    unit {number}: {wrong}")
    return max(errors_s.values()), bool(failed)
