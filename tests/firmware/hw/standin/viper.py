"""What viper code does and Python does not: it has pointers, and its integers have 32 bits."""

import ast
from functools import cache
from pathlib import Path


def int32(value):
    return (value + 2**31) % 2**32 - 2**31


@cache
def compiled(path):
    """In the functions that are marked `@viper`, every result goes through `int32`."""
    tree = ast.parse(Path(path).read_text("utf-8"))
    for node in ast.walk(tree):
        if "viper" in map(ast.unparse, getattr(node, "decorator_list", ())):
            _WrapResults().visit(node)
    return compile(ast.fix_missing_locations(tree), path, "exec", dont_inherit=True)


class _WrapResults(ast.NodeTransformer):
    def visit_BinOp(self, node):
        call = ast.Call(ast.Name("int32", ast.Load()), [self.generic_visit(node)], [])
        return ast.copy_location(call, node)


class Pointer:
    """To the cells of a buffer. Unlike viper's own, it refuses to leave them."""

    def __init__(self, buffer, cell_type):
        self.buffer = buffer.buffer if isinstance(buffer, Pointer) else buffer
        self._cells = memoryview(self.buffer).cast("B").cast(cell_type)
        self._values = 256**self._cells.itemsize

    def __getitem__(self, index):
        assert index >= 0
        return int32(self._cells[index])

    def __setitem__(self, index, value):
        assert index >= 0
        self._cells[index] = value % self._values


class Registers:
    """A `ptr32` to an address."""

    def __init__(self, memory, address):
        self._memory, self._address = memory, address % 2**32

    def __getitem__(self, index):
        return int32(self._memory[self._address + 4 * index])

    def __setitem__(self, index, value):
        self._memory[self._address + 4 * index] = value


def names_for(memory):
    """What takes the place of these names in `squitterfw`."""

    def ptr8(target):
        return Pointer(target, "B")

    def ptr32(target):
        return Registers(memory, target) if isinstance(target, int) else Pointer(target, "I")

    def viper(function):
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        kinds = [function.__annotations__.get(name) for name in names]
        casts = [kind if kind in (ptr8, ptr32) else lambda value: value for kind in kinds]
        return lambda *given: function(*(cast(x) for cast, x in zip(casts, given, strict=True)))

    return {"ptr8": ptr8, "ptr32": ptr32, "viper": viper}
