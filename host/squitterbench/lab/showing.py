"""A flight with a student's code in the unit, to show what it does."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from squitterbench.api import Run, Scenario
from squitterbench.board.firmware import Firmware, load_firmware
from squitterbench.board.firmware.blame import blaming
from squitterbench.board.firmware.sources import with_answer
from squitterbench.check import Result, Verdict
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.textfile import read_text
from squitterbench.lab.contracts import ppm, switch
from squitterbench.lab.grades import WHOLE
from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget

_FIELDS = ("callsign", "altitude_ft", "groundspeed_kt", "squawk")
_MOST_FRAMES = 5
_ASKED_EVERY_US = 5_000


def what_runs(folder: Path, work: dict[str, Path]) -> Firmware:
    """With every answer that gets through a short flight, be it right or wrong."""
    if WHOLE in work:
        return load_firmware(work[WHOLE])
    firmware = Firmware(folder)
    for name, home in work.items():
        path = home / f"{name}.py"
        try:
            with_it = with_answer(firmware, name, path, read_text(path))
            frames_sent(with_it, name)
            firmware = with_it
        except InputError as error:
            notice(f"is left out. {str(error).splitlines()[0]}", path)
    if not firmware.own:
        raise InputError("holds no exercise that runs yet: `squitter lab grade` says why", folder)
    return firmware


def flown(firmware: Firmware, scenario: Scenario) -> Run:
    rules, stimulus, target = load_rules(), scenario.stimulus(), SimTarget(firmware)
    return Run(stimulus, rules, list(target.run(stimulus, rules)), target.status())


def judged(run: Run) -> Result:
    result = run.check()
    return replace(result, verdicts=without_advice(result.verdicts))


def without_advice(verdicts: Iterable[Verdict]) -> tuple[Verdict, ...]:
    """An allowance in a profile is no way to mend an exercise."""
    return tuple(replace(each, cover=()) for each in verdicts)


def callsign_of(folder: Path) -> str:
    letters = unicodedata.normalize("NFKD", folder.resolve().name).upper()
    return re.sub("[^A-Z0-9]", "", letters)[:8] or "STUDENT"


def flight(firmware: Firmware, callsign: str) -> Scenario:
    """It loses position for long enough to clear and stop, and later goes into standby."""
    scenario = Scenario(120, callsign=callsign).fail("position", at=20).fail("altitude", at=50)
    scenario.restore("position", "altitude", at=90)
    for at_s, is_closed in _switched(firmware, (100, 105)):
        scenario.standby(is_closed, at=at_s)
    return scenario


def frames_sent(firmware: Firmware, name: str) -> str:
    """A few lines for a terminal."""
    scenario, lines = Scenario(6), list[tuple[float, str]]()
    for at_s, is_closed in _switched(firmware, (1, 3)):
        scenario.standby(is_closed, at=at_s)
        lines.append((at_s, f"your switch says {'closed: standby' if is_closed else 'open'}"))
    sent = flown(firmware, scenario).sent()
    if lines:
        before = sum(frame.time < lines[0][0] for frame in sent)
        sent = sent[max(before - 2, 0) : before + 2]
    else:
        sent = sorted({f.message: f for f in reversed(sent)}.values(), key=lambda f: f.time)
    for frame in sent[:_MOST_FRAMES]:
        values = [f"{key} {frame.fields[key]}" for key in _FIELDS if frame.fields.get(key)]
        what = ", ".join([frame.message.replace("_", " "), *values])
        lines.append((frame.time, f"{frame.hex:<28}  {what}"))
    text = "\n".join(f"{at_s:6.3f} s  {line}" for at_s, line in sorted(lines))
    if name == "ppm":
        edges = [time_ns for time_ns, _ in ppm.Ppm(firmware, name).call([sent[0].hex])]
        text += f"\nThe first of them begins:\n{ppm.drawn({'pin': edges})}"
    return f"With your code, the unit sent:\n{text}"


def _switched(firmware: Firmware, moves_s: tuple[int, ...]) -> list[tuple[float, bool]]:
    """When the student's `Switch` changes its answer, if a bouncing switch is moved then."""
    if "my_switch.py" not in firmware.own:
        return []
    random, changes, is_closed = Random(0), [], False
    for at_s in moves_s:
        bounces: list[Any] = [[random.randint(100, 900), "flip"] for _ in range(7)]
        asks = [[_ASKED_EVERY_US, "ask"]] * 10
        with blaming(firmware):
            _, *said = switch.Steady(firmware, "switch").call([0, is_closed, 0, bounces + asks])
        is_closed = not is_closed
        if is_closed in said:
            after_us = sum(wait for wait, _ in bounces + asks[: said.index(is_closed) + 1])
            changes.append((at_s + after_us / 1e6, is_closed))
    return changes
