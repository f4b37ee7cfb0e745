"""Cuts an exercise out of a module of the firmware, and slots a student's answer back in."""

import ast
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import suggest

NAMES = ("crc", "arinc", "altitude", "cpr", "ppm", "intervals", "ticks", "timeouts")
_FOR_SPEED = ("viper", "native")  # they would cost a student Python's syntax, and line numbers


@dataclass(frozen=True)
class Exercise:
    name: str
    title: str
    module: str
    task: str  # with examples, as doctest has them
    holes: list[str]  # functions, or methods after their class and a dot
    hints: list[str]
    procedures: list[str]  # of the suite
    shown: list[str] = field(default_factory=list)  # other definitions to have at hand
    between: list[str] = field(default_factory=list)  # how a partial hole begins, and what follows
    renewed: list[str] = field(default_factory=list)  # names that only the firmware can get right
    setup: str = ""  # what the examples need


@cache
def load(name: str) -> Exercise:
    if name not in NAMES:
        raise InputError(f"no exercise is called {name!r}; {suggest(name.lower(), NAMES)}")
    return Exercise(name, **tomllib.loads((bundled.EXERCISES / f"{name}.toml").read_text("utf-8")))


def skeleton(real: str, exercise: Exercise, *, solved: bool = False) -> str:
    """The holes, with the imports and constants that the lines around them use."""
    body, lines = ast.parse(real).body, real.split("\n")
    holes = [_find(body, hole.split(".")) for hole in exercise.holes]
    cuts = [] if solved else [_cut(hole, lines, exercise.between) for hole in holes]
    wanted = {name.partition(".")[0] for name in (*exercise.holes, *exercise.shown)}
    kept: list[ast.stmt] = []
    for statement in reversed(body):
        if statement not in kept and wanted & _defined(statement):
            kept.insert(0, statement)
            used = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
            names = {n.id for n in used if not any(n.lineno - 1 in cut for cut in cuts)}
            wanted |= names - {*_FOR_SPEED, *(() if solved else _functions(body))}
    parts, end = [f'"""{exercise.title}.\n\n{exercise.task}"""\n'], 0
    for statement in kept:
        span = _span(statement, lines)
        is_apart = isinstance(statement, ast.FunctionDef | ast.ClassDef)
        gap = "\n\n" if is_apart else "\n" * (not end or "" in lines[end : span.start])
        parts.append(gap + "".join(_shown(statement, span, lines, cuts, wanted)))
        end = span.stop
    return "".join(parts)


def rest(real: str, answer: str) -> str:
    """The module without what the answer defines. Every other line keeps its number."""
    theirs = {name for statement in ast.parse(answer).body for name in _defined(statement)}
    lines = real.split("\n")
    for statement in ast.parse(real).body:
        if (names := _defined(statement)) and names <= theirs:
            span = _span(statement, lines)
            lines[span.start : span.stop] = [""] * len(span)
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


def missing_from(answer: str, exercise: Exercise) -> str:
    """What the installed code would otherwise stand in for."""
    theirs = {name for statement in ast.parse(answer).body for name in _defined(statement)}
    return " and ".join(sorted({hole.partition(".")[0] for hole in exercise.holes} - theirs))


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


def _functions(body: list[ast.stmt]) -> set[str]:
    return {statement.name for statement in body if isinstance(statement, ast.FunctionDef)}


def _find(body: list[ast.stmt], names: list[str]) -> ast.FunctionDef | ast.ClassDef:
    (found,) = (
        s for s in body if isinstance(s, ast.FunctionDef | ast.ClassDef) and s.name == names[0]
    )
    return _find(found.body, names[1:]) if names[1:] else found


def _cut(hole: ast.FunctionDef | ast.ClassDef, lines: list[str], between: list[str]) -> range:
    body = hole.body[1:] if ast.get_docstring(hole) else hole.body
    starts = [statement.lineno - 1 for statement in body]
    if not between:
        first = starts[0]
        while lines[first - 1].lstrip().startswith("#"):  # it would give the answer away
            first -= 1
        return range(first, hole.end_lineno or 0)
    first, after = (next(n for n in starts if lines[n].lstrip().startswith(b)) for b in between)
    return range(first, after - (not lines[after - 1]))


def _span(statement: ast.stmt, lines: list[str]) -> range:
    """With its decorators, and the comment above it."""
    first = min(each.lineno for each in (statement, *getattr(statement, "decorator_list", ()))) - 1
    while first and lines[first - 1].startswith("#"):
        first -= 1
    return range(first, statement.end_lineno or 0)


def _shown(
    statement: ast.stmt, span: range, lines: list[str], cuts: list[range], wanted: set[str]
) -> Iterator[str]:
    if isinstance(statement, ast.ImportFrom):
        names = ", ".join(alias.name for alias in statement.names if alias.name in wanted)
        yield f"from {statement.module} import {names}\n"
        return
    for number in span:
        line = lines[number]
        if any(number == cut.start for cut in cuts):
            indent = line.removesuffix(line.lstrip())
            yield f"{indent}# TODO: your code goes here, in place of the next line.\n"
            yield f"{indent}raise NotImplementedError\n"
        elif not any(number in cut for cut in cuts) and line[1:] not in _FOR_SPEED:
            yield f"{line}\n"
