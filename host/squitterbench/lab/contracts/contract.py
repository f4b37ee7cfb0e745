"""Tries an answer on many cases, and reports the smallest that it gets wrong."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from random import Random
from types import FrameType
from typing import Any

from squitterbench.board.firmware import Firmware, exercises
from squitterbench.board.firmware.blame import EndlessLoop, FirmwareError, blaming
from squitterbench.board.firmware.loader import Loader
from squitterbench.board.firmware.machine_words import Heap
from squitterbench.board.firmware.sources import released
from squitterbench.files.errors import InputError
from squitterbench.lab import stand_ins
from squitterbench.lab.calls import Calls

Case = list[Any]  # the arguments of a method of `Calls`
STAND_INS = dict.fromkeys(("machine", "time", "utime"), stand_ins)
_MOST_SHRINKINGS = 3_000
_ON_MICROPYTHON = 400  # cases


class Contract:
    step = "contract"
    points = 5

    def __init__(self, firmware: Firmware, name: str) -> None:
        self.firmware, self.exercise = firmware, exercises.load(name)
        own_module = firmware.own.get(f"{exercises.ANSWER}{name}.py")
        self.is_in_place = not own_module
        self.answer = (own_module or firmware.own[self.exercise.module])[0]
        self.method = name  # of `Calls`

    def cases(self, random: Random) -> Iterable[Case]:
        """Boundaries first."""
        raise NotImplementedError

    def described(self, case: Case) -> str:
        """As the student could call it."""
        raise NotImplementedError

    def occasion(self, case: Case) -> str:
        """To follow an error. A story of several lines stands by itself."""
        described = self.described(case).rstrip(",")
        return described if "\n" in described else f"in {described}"

    def complaint(self, case: Case, result: Any) -> str:
        """Empty if the contract allows the result. Otherwise it follows `described`."""
        raise NotImplementedError

    def smaller(self, case: Case) -> Iterable[Case]:
        return ()

    def call(self, case: Case) -> Any:
        return getattr(self._calls, self.method)(*case)

    def cases_on_micropython(self) -> list[Case]:
        cases = list(self.cases(Random(0)))
        first, rest = cases[: _ON_MICROPYTHON // 2], cases[_ON_MICROPYTHON // 2 :]
        return first + Random(0).sample(rest, min(len(rest), _ON_MICROPYTHON // 2))

    def fault(self, seed: int = 0) -> str:
        """Empty if there is none."""
        with blaming(self.firmware):
            self.load()
        case: Case = []
        try:
            with blaming(self.firmware):
                for case in self.cases(Random(seed)):
                    if complaint := self.complaint(case, self.call(case)):
                        break
                else:
                    return ""
        except FirmwareError as error:
            if isinstance(error.__cause__, NotImplementedError):
                return str(error)
            if isinstance(error.__cause__, EndlessLoop):  # each try would take seconds
                return f"{error}\n{self.occasion(case)}"
            complaint = ""
        case = self._shrunk(case)
        try:
            with blaming(self.firmware):
                complaint = self.complaint(case, self.call(case)) or complaint
        except InputError as error:
            return f"{error}\n{self.occasion(case)}"
        complaint = complaint or "fails, but only after other calls: what do they leave behind?"
        said = f"{self.described(case)} {complaint}"
        return f"{said}\n{self.pointer(case)}".rstrip()

    def load(self) -> Any:
        module = self.exercise.module if self.is_in_place else exercises.ANSWER + self.exercise.name
        return self._module(module.removesuffix(".py").replace("/", "."))

    def pointer(self, case: Case) -> str:
        """The last of the student's own lines that ran."""
        lines, ran = self.answer.text.split("\n"), [line for line, _ in self.traced(case)]
        if self.is_in_place:
            given = {n.strip() for text in released(self.exercise.module) for n in text.split("\n")}
            ran = [number for number in ran if lines[number - 1].strip() not in given] or ran
        return self.at(ran[-1], "this is the last of your lines that ran") if ran else ""

    def at(self, line: int, remark: str) -> str:
        return str(FirmwareError(remark, self.answer.path, line, self.answer.text))

    def traced(self, case: Case) -> list[tuple[int, dict[str, Any]]]:
        """Each line of the answer that ran, with its function's names as they were before it."""
        ran: list[tuple[int, dict[str, Any]]] = []

        def trace(frame: FrameType, event: str, _: Any) -> Any:
            if frame.f_code.co_filename != str(self.answer.path):
                return None
            if event == "line":
                ran.append((frame.f_lineno, dict(frame.f_locals)))
                del ran[:-500]
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            with suppress(InputError), blaming(self.firmware):
                getattr(self._calls, self.method)(*case)
        finally:
            sys.settrace(before)
        return ran

    @cached_property
    def _module(self) -> Any:
        return cache(Loader(self.firmware, STAND_INS).module)

    @cached_property
    def _calls(self) -> Calls:
        return Calls(self._module, Heap(), stand_ins.world)

    def _shrunk(self, case: Case) -> Case:
        candidates = iter(self.smaller(case))
        for _ in range(_MOST_SHRINKINGS):
            if (other := next(candidates, None)) is None:
                break
            try:
                with blaming(self.firmware):
                    fails = bool(self.complaint(other, self.call(other)))
            except InputError as error:
                if isinstance(error.__cause__, EndlessLoop):
                    break
                fails = True
            if fails:
                case, candidates = other, iter(self.smaller(other))
        return case


def unless_among(result: Any, allowed: Iterable[int], form: str = "{}") -> str:
    """A float is wrong even if it is equal, because it cannot be shifted or masked."""
    wanted = sorted(set(allowed))
    if isinstance(result, int) and result in wanted:
        return ""
    return f"gave {shown(result, form)}, and should give {' or '.join(map(form.format, wanted))}"


def shown(result: Any, form: str = "{}") -> str:
    if type(result) is int and abs(result) < 1 << 128:
        return form.format(result)
    return "a vast number" if type(result) is int else repr(result)[:80]


def nearer_zero(case: Case, first: int) -> Iterator[Case]:
    """The case with one of its numbers, from ``first`` on, made smaller."""
    for at in range(first, len(case)):
        size, sign = abs(case[at]), -1 if case[at] < 0 else 1
        bits = (size & ~(1 << bit) for bit in reversed(range(size.bit_length())))
        for other in dict.fromkeys([0, 1, size // 2, *bits, size - 1]):
            if 0 <= other < size:
                yield [*case[:at], sign * other, *case[at + 1 :]]


def shorter(steps: list[Any]) -> Iterator[list[Any]]:
    """With a run of steps left out: long runs first, and those at the end."""
    length = len(steps)
    while length := length // 2:
        for start in range(len(steps) - length, -1, -length):
            yield steps[:start] + steps[start + length :]
