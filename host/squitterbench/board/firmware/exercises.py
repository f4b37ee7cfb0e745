"""The exercises, and how a student's answer is joined to the firmware.

An answer becomes a module of its own, such as ``my_crc``, and the firmware is made to call it. So
no name in it can clash with one of ours. A PIO program is the exception, and so are three
exercises as format 1 had them, with a hole in the middle of our code. Those answers go *in place*:
they are the top of the firmware's module, and `rest` is the remainder.
"""

import ast
import re
import symtable
import tomllib
from dataclasses import dataclass, field
from functools import cache

from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import suggest

# In the order of the timetable in docs/teaching.md.
NAMES = (
    *("altitude", "arinc", "crc", "cpr", "ticks", "intervals", "timeouts"),
    *("ppm", "switch", "lifecycle"),
)
FORMAT = 2  # a file that does not say is of format 1
ANSWER = "my_"  # how the module of an answer begins
_STATED = re.compile(r"^# Exercise format (\d{1,9})$", re.MULTILINE)


@dataclass(frozen=True)
class Exercise:
    name: str
    title: str
    task: str  # the whole contract, with examples as doctest has them
    code: str  # of the skeleton
    hints: list[str]
    defines: list[str]  # what an answer must
    module: str  # of the firmware, which calls the answer
    procedures: list[str] = field(default_factory=list)  # of the suite
    holes: list[str] = field(default_factory=list)  # our functions, or "Class.method", for the job
    between: list[str] = field(default_factory=list)  # how a partial hole begins, and what follows
    calls: str = ""  # takes the place of the hole. Without it, `defines` replace ours by name
    adapter: str = ""  # a file that stands between the firmware and the answer
    in_place: str = ""  # an answer that defines this, and not `defines`, goes in place
    renewed: list[str] = field(default_factory=list)  # names there that only we can get right

    @property
    def skeleton(self) -> str:
        return f'"""{self.title}.\n\n{self.task}"""\n\n# Exercise format {FORMAT}\n\n{self.code}'

    def goes_in_place(self, answer: str, real: str = "") -> bool:
        """Format 1 also let an answer use any name of ``real``, the firmware's module."""
        theirs = _names_in(answer)
        if not self.in_place:
            can = not (self.calls or self.adapter or _STATED.search(answer))
            return can and not _names_in(real).isdisjoint(_undefined_in(answer))
        is_module = self.in_place not in self.defines and theirs >= set(self.defines)
        return self.in_place in theirs and not is_module

    def refusal(self, answer: str) -> str:
        """Why the answer cannot be joined to the firmware, if it cannot."""
        stated = _STATED.search(answer)
        if stated and int(stated[1]) > FORMAT:
            return f"it is of format {stated[1]}, and needs a later release of squitterbench"
        missing = [name for name in self.defines if name not in _names_in(answer)]
        if missing and not self.goes_in_place(answer):
            return f"it must define {' and '.join(missing)}, which the firmware calls"
        return ""


@cache
def load(name: str) -> Exercise:
    if name not in NAMES:
        raise InputError(f"no exercise is called {name!r}; {suggest(name.lower(), NAMES)}")
    return Exercise(name, **tomllib.loads((bundled.EXERCISES / f"{name}.toml").read_text("utf-8")))


def calling(real: str, exercise: Exercise) -> str:
    """The firmware's module, made to call the answer. Every line keeps its number."""
    answer, lines = ANSWER + exercise.name, real.split("\n")
    if not exercise.calls:
        origin = exercise.adapter.removesuffix(".py") or answer
        kept = _without(real, set(exercise.defines))
        return f"{kept}from squitterfw.{origin} import {', '.join(exercise.defines)}\n"
    (hole,) = holes_in(real, exercise)
    indent = " " * (len(lines[hole.start]) - len(lines[hole.start].lstrip()))
    calls = [indent + line for line in exercise.calls.splitlines()]
    lines[hole.start : hole.stop] = calls + [""] * (len(hole) - len(calls))
    return "\n".join(lines) + f"from squitterfw import {answer}\n"


def holes_in(real: str, exercise: Exercise) -> list[range]:
    """The lines, from 0, that do the exercise's job. LookupError if the module has no such."""
    lines, holes = real.split("\n"), []
    for name in exercise.holes:
        found: ast.Module | ast.FunctionDef | ast.ClassDef = ast.parse(real)
        for part in name.split("."):
            inner = (s for s in found.body if isinstance(s, ast.FunctionDef | ast.ClassDef))
            found = {each.name: each for each in inner}[part]
        assert isinstance(found, ast.FunctionDef)
        hole = range(found.body[bool(ast.get_docstring(found))].lineno - 1, found.end_lineno or 0)
        if exercise.between:
            starts = [
                [n for n in hole if lines[n].lstrip().startswith(b)] for b in exercise.between
            ]
            hole = range(starts[0][0], starts[1][0])
        holes.append(hole)
    return holes


def rest(real: str, answer: str) -> str:
    """The module without what the answer defines. Every other line keeps its number."""
    return _without(real, _names_in(answer))


def _without(real: str, unwanted: set[str]) -> str:
    lines = real.split("\n")
    for statement in ast.parse(real).body:
        if (names := _defined(statement)) and names <= unwanted:
            first = min(s.lineno for s in (statement, *getattr(statement, "decorator_list", ())))
            end = statement.end_lineno or 0
            lines[first - 1 : end] = [""] * (end - first + 1)
    return "\n".join(lines)


def renewed(real: str, answer: str, exercise: Exercise) -> str:
    """The answer, with the firmware's own assignment to each of ``exercise.renewed``.

    A skeleton repeats how the firmware's tables were laid out when it was handed out, and a later
    release may lay them out differently. Every line keeps its number.
    """
    theirs, ours = _first_assignments(answer), _first_assignments(real)
    lines = answer.split("\n")
    for name in theirs.keys() & ours.keys() & set(exercise.renewed):
        old, new = theirs[name], ours[name]
        first, end = old.lineno - 1, old.end_lineno or 0
        before = lines[first].encode()[: old.col_offset].decode()
        after = lines[end - 1].encode()[old.end_col_offset :].decode()
        if ast.dump(old) != ast.dump(new):
            lines[first:end] = [before + ast.unparse(new) + after] + [""] * (end - first - 1)
    return "\n".join(lines)


def _first_assignments(text: str) -> dict[str, ast.stmt]:
    """Of single names, at the top level or directly in a function."""
    body = ast.parse(text).body
    inner = [s for each in body if isinstance(each, ast.FunctionDef) for s in each.body]
    found: dict[str, ast.stmt] = {}
    for statement in body + inner:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and len(_defined(statement)) == 1:
            found.setdefault(_defined(statement).pop(), statement)
    return found


def _names_in(text: str) -> set[str]:
    return {name for statement in ast.parse(text).body for name in _defined(statement)}


def _undefined_in(text: str) -> set[str]:
    """The global names that it uses, and does not define."""
    used, tables = set(), [symtable.symtable(text, "", "exec")]
    for table in tables:
        tables += table.get_children()
        used |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return used - _names_in(text)


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name for alias in statement.names}
    names = ast.walk(statement) if isinstance(statement, ast.Assign | ast.AnnAssign) else ()
    inner = {
        n for c in ast.walk(statement) if isinstance(c, ast.comprehension) for n in ast.walk(c)
    }
    stored = (n for n in names if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    return {name.id for name in stored if name not in inner}
