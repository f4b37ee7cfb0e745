"""Grades one piece of work: its examples, then the suite, then real MicroPython."""

import doctest
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from squitterbench.api import Scenario
from squitterbench.api.run import complaints
from squitterbench.board.firmware import Firmware, exercises
from squitterbench.board.firmware.blame import FirmwareError, blaming, sentence
from squitterbench.board.firmware.exercises import Exercise
from squitterbench.board.firmware.loader import Loader
from squitterbench.board.flashing.compile import compile_module
from squitterbench.check import Verdict, check
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import quoted
from squitterbench.lab.batch import WHOLE
from squitterbench.model.rules import load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets.sim import SimTarget

_MOST_SHOWN = 3


def faults(firmware: Firmware, name: str, micropython: Path | None = None) -> Iterator[str]:
    """Nothing, if the work is right. A mistake that has a line is raised."""
    exercise = None if name == WHOLE else exercises.load(name)
    wrong = list(_wrong_examples(firmware, exercise)) if exercise else []
    yield from wrong[:_MOST_SHOWN]
    if failure := _failure_on_the_bench(firmware, exercise):
        yield failure
    elif not wrong:
        yield from _faults_on_micropython(firmware, micropython)


def _wrong_examples(firmware: Firmware, exercise: Exercise) -> Iterator[str]:
    for example in doctest.DocTestParser().get_examples(exercise.task):
        call, expected = example.source.partition("#")[0].strip(), example.want.strip()
        try:
            with blaming(firmware):
                module = Loader(firmware).module(exercise.module[:-3].replace("/", "."))
                names = dict(vars(module))
                exec(exercise.setup, names)
                found = repr(eval(call, names))
        except FirmwareError as error:
            if error.place:
                raise
            found = f"an error: {sentence(error.__cause__ or error)}"
        except (ArithmeticError, LookupError, ValueError) as error:
            found = f"an error: {sentence(error)}"
        if found != expected:
            yield f"{call}\n  expected {expected}\n  but got  {found[:200]}"


def _failure_on_the_bench(firmware: Firmware, exercise: Exercise | None) -> str:
    rules, target = load_rules(), SimTarget(firmware)
    named = exercise.procedures if exercise else _every_procedure()
    for only in [[name] for name in named] + [[]] * (not exercise):
        findings = Findings(rules)
        plan = Plan(Basis(rules, 0, findings.profile), only, quick=True)
        plan.carry_out(Rig(target, rules, findings, None))
        if findings.failures:
            again = f"squitter suite {' '.join(f'--only {name}' for name in only) or '--quick'}"
            again += f" --firmware {quoted(firmware.folder)}"
            return f"{_described(findings.failures)}\nTo see every verdict: {again}"
        if not any(verdict.status == "pass" for verdict in plan.verdicts(findings)):
            return "the unit sent nothing that could be judged"
    return ""


def _every_procedure() -> list[str]:
    return list(dict.fromkeys(p for n in exercises.NAMES for p in exercises.load(n).procedures))


def _faults_on_micropython(firmware: Firmware, kept: Path | None) -> Iterator[str]:
    from squitterbench.lab import micropython  # it loads slowly

    with suppress(BoardError):  # where mpy-cross is not to be had
        for name in firmware.changed:
            compile_module(name, firmware)
    if firmware.changed.keys() == {"hw/ppm_pio.py"}:
        return  # PIO runs that, and no MicroPython
    stimulus, rules = _extremes().stimulus(), load_rules()
    frames = micropython.play(firmware, stimulus, rules, kept).frames
    if failures := check(frames, stimulus, rules).failures:
        yield f"On MicroPython, though not on this Python:\n{_described(failures)}"


def _extremes() -> Scenario:
    """The largest numbers that the arithmetic can meet, across the wrap of the ticks."""
    scenario = Scenario(8, latitude=-86.9, longitude=179.9, altitude_ft=50_000, groundspeed_kt=900)
    scenario.set(at=1.5, altitude_ft=126_000).set(at=2.5, altitude_ft=-900)
    scenario.set(at=3.8, on_ground=True, groundspeed_kt=20)
    return scenario.fail("position", at=5.2).fail("altitude", at=6, by="parity")


def _described(failures: list[Verdict]) -> str:
    more = len(failures) - _MOST_SHOWN
    return complaints(failures[:_MOST_SHOWN]) + (f"\n... and {more} more" if more > 0 else "")
