"""Which answers are the firmware's own, or each other's, apart from names and comments."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache

from squitterbench.board.firmware import exercises
from squitterbench.board.firmware.sources import released

FIRMWARE = "the firmware"

Shape = tuple[str, ...]  # one entry to a statement


def alike(name: str, answers: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """For each owner of an answer to the exercise: whose it is the same as."""
    shapes = {}
    for owner, text in answers.items():
        with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
            shape = _shape(text)
            if shape and not any(line.startswith("Raise") for line in shape):  # it is unwritten
                shapes[owner] = shape
    found = {}
    for owner, shape in shapes.items():
        others = [other for other, its in shapes.items() if other != owner and its == shape]
        is_ours = any(ours and ours <= Counter(shape) for ours in _statements_of_ours(name))
        found[owner] = (FIRMWARE, *others) if is_ours else tuple(others)
    return found


@cache
def _statements_of_ours(name: str) -> list[Counter[str]]:
    """In each release. An answer is ours if it holds them all."""
    exercise = exercises.load(name)
    if name == "switch":  # the firmware reads its switch without an interrupt
        return []
    return [
        Counter(line for hole in exercises.holes_in(text, exercise) for line in _shape(text, hole))
        for text in released(exercise.module)
    ]


def _shape(text: str, lines: range | None = None) -> Shape:
    """Of the functions, in an order of their own. Every name is made the same."""
    tree = ast.parse(text)
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    shapes = [
        [ast.dump(_Blind().visit(part)) for part in _parts(function.body, lines)]
        for function in functions
    ]
    return tuple(line for shape in sorted(shapes) for line in shape)


def _parts(body: Iterable[ast.stmt], lines: range | None) -> Iterator[ast.AST]:
    """What each statement works out. Returning a value counts the same as naming it."""
    for statement in body:
        part: ast.AST | None = statement
        if isinstance(statement, ast.If | ast.While):
            part = statement.test
        elif isinstance(statement, ast.For):
            part = statement.iter
        elif isinstance(statement, ast.Assign | ast.AnnAssign | ast.Return | ast.Expr):
            part = statement.value
        is_text = isinstance(statement, ast.Expr) and isinstance(part, ast.Constant)
        is_wanted = lines is None or statement.lineno - 1 in lines
        if part and is_wanted and not is_text and not isinstance(part, ast.FunctionDef | ast.Pass):
            yield part
        if isinstance(statement, ast.If | ast.While | ast.For):
            yield from _parts([*statement.body, *statement.orelse], lines)


class _Blind(ast.NodeTransformer):
    def visit_Name(self, node: ast.expr) -> ast.Name:
        return ast.Name("_")

    visit_Attribute = visit_Name
