"""Faults that nobody chose: every small mechanical change that a Python file allows."""

import ast
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_OTHER_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.LShift: (ast.RShift,),
    ast.RShift: (ast.LShift,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.BitXor: (ast.BitOr,),
}
_NO_LOGIC = (ast.Import, ast.ImportFrom, ast.Raise, ast.Assert, ast.JoinedStr, ast.arguments)
_DROPPABLE = (ast.Assign, ast.AugAssign, ast.Expr, ast.Return, ast.Break, ast.Continue)


@dataclass(frozen=True)
class Mutant:
    """``new`` takes the place of ``old`` in a file."""

    path: Path
    old: ast.stmt | ast.expr
    new: str
    statement_line: int | None  # of the statement that holds it; None outside any function

    def applied_to(self, text: str) -> str:
        """Every other line keeps its number."""
        lines, old = text.encode().split(b"\n"), self.old
        first, last = old.lineno - 1, (old.end_lineno or 0) - 1
        gap = "\n" * (last - first)
        new = self.new + gap if isinstance(old, ast.stmt) else f"({self.new}{gap})"
        before, after = lines[first][: old.col_offset], lines[last][old.end_col_offset :]
        return b"\n".join(
            [*lines[:first], before + new.encode() + after, *lines[last + 1 :]]
        ).decode()

    def __str__(self) -> str:
        place = f"{self.path.parent.name}/{self.path.name}:{self.old.lineno}"
        return f"{place}: {ast.unparse(self.old)[:70]} -> {self.new[:70]}"


def mutants(path: Path, text: str | None = None) -> list[Mutant]:
    """In the order of the file."""
    tree = ast.parse(path.read_text("utf-8") if text is None else text)
    return list(_below(tree, path, None, in_function=False))


def _below(node: ast.AST, path: Path, line: int | None, in_function: bool) -> Iterator[Mutant]:
    in_function = in_function or isinstance(node, ast.FunctionDef)
    annotations = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in ast.iter_child_nodes(node):
        if isinstance(child, _NO_LOGIC) or child in annotations or _is_docstring(child):
            continue
        if in_function and isinstance(child, ast.stmt):
            line = child.lineno
        if isinstance(child, ast.stmt | ast.expr):
            yield from (Mutant(path, child, ast.unparse(new), line) for new in _changed(child))
            if in_function and isinstance(child, _DROPPABLE):
                yield Mutant(path, child, "pass", line)
        yield from _below(child, path, line, in_function)


def _changed(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            # A neighbour, and for a figure of some size, one that is wrong by more than rounding.
            others = [value + 1, value - 1]
            if value >= 10:
                others = [value + 1, value * 2, value // 2]
            yield from map(ast.Constant, others)
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert()):
            yield node.operand
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign():
            yield from (_with(node, op=other()) for other in _others(node.op))
        case ast.Compare():
            for at, operator in enumerate(node.ops):
                for other in _others(operator):
                    yield _with(node, ops=[*node.ops[:at], other(), *node.ops[at + 1 :]])


def _others(operator: ast.AST) -> tuple[type, ...]:
    return _OTHER_OPERATORS.get(type(operator), ())


def _with(node: ast.AST, **fields: Any) -> ast.AST:
    other = copy(node)
    vars(other).update(fields)
    return other


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
