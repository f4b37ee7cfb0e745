"""Where a field lies is stated in ``decode`` alone, and the checker reads it by name."""

import ast
from pathlib import Path

from squitterbench import check


def is_number(node):
    return isinstance(node, ast.Constant) and type(node.value) is int


def takes_bits_apart(node):
    """A shift, a literal mask, or a numbered byte of a frame's data."""
    if isinstance(node, ast.BinOp | ast.AugAssign):
        sides = (node.left, node.right) if isinstance(node, ast.BinOp) else (node.value,)
        is_mask = isinstance(node.op, ast.BitAnd | ast.BitOr | ast.BitXor)
        return isinstance(node.op, ast.LShift | ast.RShift) or (
            is_mask and any(map(is_number, sides))
        )
    if isinstance(node, ast.Subscript) and ast.unparse(node.value).endswith("data"):
        index = node.slice.elts[-1] if isinstance(node.slice, ast.Tuple) else node.slice
        ends = (index.lower, index.upper) if isinstance(index, ast.Slice) else (index,)
        return any(is_number(end) and end.value for end in ends)
    return False


def test_the_checker_holds_no_bit_numbers():
    found = [
        f"{path.name}:{node.lineno}: {ast.unparse(node)}"
        for path in Path(check.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if takes_bits_apart(node)
    ]
    assert found == []
