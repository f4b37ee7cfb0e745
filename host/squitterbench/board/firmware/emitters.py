"""Rewrites ``@micropython.native`` and ``@micropython.viper`` functions as plain Python.

Neither CPython nor MicroPython in WebAssembly can make machine code. Native code means what the
Python means. Viper's integers wrap at 32 bits and its pointers drop what does not fit, so those
operations become calls of `machine_words`. Every line keeps its number.
"""

import ast
from collections.abc import Iterator

WORDS = "machine_words"  # the built-in name that rewritten code needs
CASTS = ("int", "uint", "ptr", "ptr8", "ptr16", "ptr32")
_NOT_ON_WORDS = (ast.Div, ast.Pow, ast.MatMult)

_Edit = tuple[ast.stmt | ast.expr, str]


def as_plain_python(text: str, *, is_answer: bool = False) -> str:
    """The firmware's own ``@viper`` is written to need none of this, so only an answer's counts."""
    if "@micropython." not in text and not (is_answer and "@viper" in text):
        return text
    edits: list[_Edit] = []
    for function in ast.walk(ast.parse(text)):
        for decorator in getattr(function, "decorator_list", ()):
            name = ast.unparse(decorator)
            is_viper = name == "micropython.viper" or (is_answer and name == "viper")
            if is_viper or name == "micropython.native":
                edits.append((decorator, f"{WORDS}.unchanged"))
            if is_viper and isinstance(function, ast.FunctionDef):
                edits += _Viper(function).edits(function.body)
    lines = text.encode().split(b"\n")
    for old, new in sorted(edits, key=lambda e: (e[0].lineno, e[0].col_offset), reverse=True):
        first, last = old.lineno - 1, (old.end_lineno or 0) - 1
        gap = "\n" * (last - first)
        new = f"({new}{gap})" if gap and isinstance(old, ast.expr) else new + gap
        whole = lines[first][: old.col_offset] + new.encode() + lines[last][old.end_col_offset :]
        lines[first : last + 1] = whole.split(b"\n")
    return b"\n".join(lines).decode()


class _Viper(ast.NodeTransformer):
    def __init__(self, function: ast.FunctionDef) -> None:
        annotated = [(each.arg, each.annotation) for each in function.args.args]
        self._types = {name: ast.unparse(kind) for name, kind in annotated if kind}

    def edits(self, nodes: list[ast.stmt] | Iterator[ast.AST]) -> Iterator[_Edit]:
        for node in nodes:
            if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                self._types.setdefault(node.targets[0].id, self._type_of(node.value))
            if isinstance(node, ast.expr | ast.AugAssign):
                before = ast.unparse(node)
                copy = ast.parse(before).body[0]
                if (after := ast.unparse(ast.fix_missing_locations(self.visit(copy)))) != before:
                    yield node, after
            else:
                yield from self.edits(ast.iter_child_nodes(node))

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        target = ast.parse(ast.unparse(node.target), mode="eval").body
        value = self.visit(ast.BinOp(target, node.op, node.value))
        return ast.Assign([self.visit(node.target)], value)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.op, _NOT_ON_WORDS):
            return self.generic_visit(node)
        is_unsigned = ast.Constant(self._type_of(node) == "uint")
        operands = self.visit(node.left), self.visit(node.right)
        return _call("operate", type(node.op).__name__, *operands, is_unsigned)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        kind = self._type_of(node)
        return _call("cast", kind, self.visit(node.args[0])) if kind else self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        kind = self._type_of(node.value)
        self.generic_visit(node)
        if kind.startswith("ptr"):
            node.value = _call("cast", kind, node.value)
        return node

    def _type_of(self, node: ast.expr) -> str:
        match node:
            case ast.Name(id=name):
                return self._types.get(name, "")
            case ast.BinOp(left=left):
                return self._type_of(left)
            case ast.Call(func=ast.Name(id=name), args=[_]) if name in CASTS:
                return name
        return ""


def _call(function: str, first: str, *others: ast.expr) -> ast.Call:
    callee = ast.Attribute(ast.Name(WORDS), function)
    return ast.Call(callee, [ast.Constant(first), *others], [])
