"""Shortens the names that only their own module uses, since each name stays on a board's heap.

MicroPython keeps one copy of every name, in pools that double in size. So when all modules call
their parameters and private attributes `_0`, `_1` and so on, hundreds of names become a few dozen.
A traceback shows none of these.
"""

import ast
import symtable
from collections.abc import Iterator
from functools import lru_cache

from squitterbench.board.firmware import Firmware

_HEADER_BYTES = 4


def shortened(compiled: bytes, name: str, firmware: Firmware) -> bytes:
    """A module as .mpy, with its table of names rewritten. Users' own modules stay as they are.

    After the header come the number of names and of objects. Each name is then an odd number for
    one that is built in, or else twice its length, its text and a zero.
    """
    if name in firmware.changed:
        return compiled
    own = _own_names(firmware.text_for_a_board(name)) - _named_elsewhere(firmware)
    count, at = _number(compiled, _HEADER_BYTES)
    _, at = _number(compiled, at)
    result, renamed = bytearray(compiled[:at]), 0
    for _ in range(count):
        code, text_at = _number(compiled, at)
        end = text_at if code % 2 else text_at + code // 2 + 1
        if compiled[text_at : end - 1].decode() in own:
            short = f"_{renamed}".encode()
            result += bytes([2 * len(short)]) + short + b"\0"
            renamed += 1
        else:
            result += compiled[at:end]
        at = end
    return bytes(result + compiled[at:])


def _number(compiled: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, highest first; the top bit says that more follow. Also where it ends."""
    value = compiled[at] & 0x7F
    while compiled[at] & 0x80:
        at += 1
        value = (value << 7) | (compiled[at] & 0x7F)
    return value, at + 1


def _own_names(source: str) -> set[str]:
    """Those that are parameters or private attributes, and nothing else, in this module."""
    nodes = list(ast.walk(ast.parse(source)))
    # A base class in another module has short names too, and the two sets would collide.
    inherits = any(isinstance(node, ast.ClassDef) and node.bases for node in nodes)
    own, shared = set(), set(_outer_names(symtable.symtable(source, "", "exec")))
    for node in nodes:
        match node:
            case ast.arg(arg=name):
                own.add(name)
            case ast.Attribute(value=ast.Name(id="self"), attr=name) if (
                name.startswith("_") and not inherits
            ):
                own.add(name)
            case ast.Attribute(attr=name) | ast.Constant(value=str(name)) | ast.alias(name=name):
                shared.add(name)
            case ast.ImportFrom(module=str(name)):
                shared.add(name)
    return own - shared


def _outer_names(scope: symtable.SymbolTable) -> Iterator[str]:
    """Those of the module, of its classes and of the built-ins, as against a function's own."""
    is_function = isinstance(scope, symtable.Function)
    yield from (s.get_name() for s in scope.get_symbols() if s.is_global() or not is_function)
    for inner in scope.get_children():
        yield from _outer_names(inner)


@lru_cache(maxsize=2)
def _named_elsewhere(firmware: Firmware) -> frozenset[str]:
    """A call in any module may name a parameter, and users' code may reach for any attribute."""
    named = set()
    for module in firmware.modules:
        for node in ast.walk(ast.parse(firmware.text_for_a_board(module))):
            match node:
                case ast.keyword(arg=str(name)):
                    named.add(name)
                case ast.Attribute(attr=name) | ast.Constant(value=str(name)) if (
                    module in firmware.changed
                ):
                    named.add(name)
    return frozenset(named)
