"""Grades one piece of work: against its contract, in the suite, and as a board would take it.

Nothing here needs a thread, a process or a file. What does is handed in.
"""

import io
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path

from squitterbench.api.run import complaints
from squitterbench.board.firmware import Firmware, exercises
from squitterbench.board.firmware.blame import blaming
from squitterbench.board.firmware.sources import with_answer
from squitterbench.check import Verdict
from squitterbench.files.errors import SquitterError
from squitterbench.files.notices import printable
from squitterbench.lab import locked_heap as on_micropython
from squitterbench.lab import showing
from squitterbench.lab.contracts import CONTRACTS
from squitterbench.lab.grades import FAIL, NOTHING, PASS, WHOLE, Grade, Step
from squitterbench.lab.locked_heap import MicroPython
from squitterbench.model.rules import load_rules
from squitterbench.suite import Basis, Findings, Plan, Rig
from squitterbench.targets.sim import SimTarget

_MOST_SHOWN = 3
_PRINTED_LINES = 8
_BOARD = Step("board", 3)
_LAST_STEPS = {
    "switch": (_BOARD,),  # the simulator has no pins, so the suite would not run it
    "lifecycle": (_BOARD, Step("suite", 5)),
    NOTHING: (Step("work", 0),),
    WHOLE: (Step("suite", 7), _BOARD),
}

OnABoard = Callable[[Firmware], str]  # what else a board would refuse; empty for nothing


def steps_of(name: str) -> tuple[Step, ...]:
    """None of them tried."""
    contracts = (Step(each.step, each.points) for each in CONTRACTS.get(name, ()))
    return (*contracts, *_LAST_STEPS.get(name, (Step("suite", 2), _BOARD)))


def refused(folder: Path, name: str, cause: str) -> Grade:
    first, *others = steps_of(name)
    return Grade(folder, name, (replace(first, result=FAIL, detail=cause), *others))


def grade_text(name: str, text: str, locked_heap: MicroPython | None = None) -> Grade:
    """Without ``locked_heap``, the board's step is not tried."""
    exercises.load(name)
    folder = Path("work")
    load = partial(with_answer, Firmware(folder), name, Path(f"{name}.py"), text)
    return grade(folder, name, load, locked_heap)


def grade(
    folder: Path,
    name: str,
    load: Callable[[], Firmware],
    locked_heap: MicroPython | None = None,
    on_a_board: OnABoard = lambda _: "",
) -> Grade:
    """Every contract is tried. The steps after them are tried only while all has passed."""
    printed, steps, shown = _Printed(), list(steps_of(name)), ""
    with redirect_stdout(printed), warnings.catch_warnings(action="ignore"):
        try:
            firmware = load()
        except SquitterError as error:
            return refused(folder, name, str(error))
        contracts = [each(firmware, name) for each in CONTRACTS.get(name, ())]

        def board_fault() -> str:
            if fault := _lack_of_room(firmware) or on_a_board(firmware):
                return fault
            return on_micropython.fault(contracts, locked_heap) if locked_heap else ""

        tries: dict[str, Callable[[], str]] = {each.step: each.fault for each in contracts}
        tries |= {"suite": partial(_fault_in_the_suite, firmware, name), "board": board_fault}
        for at, step in enumerate(steps):
            if at >= len(contracts) and any(each.result == FAIL for each in steps):
                break
            fault = _caught(tries[step.name])
            if fault or step.name != "board" or locked_heap or name == "ppm":
                steps[at] = replace(step, result=FAIL if fault else PASS, detail=fault)
        if all(step.result != FAIL for step in steps):
            shown = _caught(partial(showing.frames_sent, firmware, name))
    lines = printed.getvalue().splitlines()[:_PRINTED_LINES]
    said = "\n".join(f"  {printable(line[:200])}" for line in lines)
    return Grade(folder, name, tuple(steps), str(firmware), shown, said)


class _Printed(io.StringIO):
    def write(self, text: str) -> int:
        return super().write(text) if self.tell() < 2_000 else len(text)


def _caught(attempt: Callable[[], str]) -> str:
    try:
        text = attempt()
    except SquitterError as error:
        text = str(error)
    except Exception as error:  # its results were of a kind that nothing downstream expects
        text = f"the bench cannot use what this work gives it: {error!r}"
    return "\n".join(printable(line).rstrip() for line in text.split("\n"))


def _lack_of_room(firmware: Firmware) -> str:
    if "hw/ppm_pio.py" not in firmware.changed:
        return ""
    from squitterbench.board.pio_room import lack_of_room  # the PIO emulator loads slowly

    with blaming(firmware):
        return str(lack_of_room(firmware) or "")


def _fault_in_the_suite(firmware: Firmware, name: str) -> str:
    """By the exercise's own procedures. The capstone has none, and gets all, in a board's form."""
    rules, target = load_rules(), SimTarget(firmware)
    named = _every_procedure() if name == WHOLE else exercises.load(name).procedures
    for only in [[each] for each in named] + [[]] * (name == WHOLE or not named):
        findings = Findings(rules, fail_fast=True, explains=False)
        plan = Plan(Basis(rules, 0, findings.profile), only, quick=name != "lifecycle", short=True)
        plan.carry_out(Rig(target, rules, findings, None))
        if failures := findings.failures:
            run = next(iter(findings.failing_runs(failures[0].id)), "")
            return f"The suite fails in its run {run}:\n{described(failures)}"
        if not any(verdict.status == "pass" for verdict in findings.verdicts):
            return "the unit sent nothing that could be judged"
    return ""


def _every_procedure() -> list[str]:
    return list(dict.fromkeys(p for n in exercises.NAMES for p in exercises.load(n).procedures))


def described(failures: Sequence[Verdict]) -> str:
    plain = showing.without_advice(failures[:_MOST_SHOWN])
    more = len(failures) - _MOST_SHOWN
    return complaints(plain) + (f"\n... and {more} more" if more > 0 else "")
