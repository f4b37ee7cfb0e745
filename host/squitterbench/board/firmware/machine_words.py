"""Viper's 32-bit arithmetic and pointers. This file runs on CPython and on MicroPython.

On a board they take no heap. Here they may, so they lift the heap's lock while they work.
"""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_OPERATIONS: "dict[str, Any]" = {
    "Add": lambda a, b: a + b,
    "Sub": lambda a, b: a - b,
    "Mult": lambda a, b: a * b,
    "FloorDiv": lambda a, b: a // b,
    "Mod": lambda a, b: a % b,
    "LShift": lambda a, b: a << (b & 0xFF),  # the processor reads one byte of the count
    "RShift": lambda a, b: a >> (b & 0xFF),
    "BitAnd": lambda a, b: a & b,
    "BitOr": lambda a, b: a | b,
    "BitXor": lambda a, b: a ^ b,
}


class Heap:
    """Whoever locks the heap does it through this."""

    def __init__(self) -> None:
        self.is_locked = False
        self.micropython: Any = None

    def lock(self, wanted: bool = True) -> None:
        if wanted and self.micropython and not self.is_locked:
            self.is_locked = True
            self.micropython.heap_lock()

    def unlock(self) -> bool:
        """Returns whether it was locked."""
        was_locked, self.is_locked = self.is_locked, False
        if was_locked:
            self.micropython.heap_unlock()
        return was_locked


heap = Heap()


def operate(name: str, left: "Any", right: "Any", is_unsigned: bool) -> "Any":
    if not isinstance(left, int) or not isinstance(right, int):
        return _OPERATIONS[name](left, right)
    was_locked = heap.unlock()
    word = _OPERATIONS[name](left, right) & 0xFFFFFFFF
    if word >> 31 and not is_unsigned:
        word -= 1 << 32
    heap.lock(was_locked)
    return word


def cast(kind: str, value: "Any") -> "Any":
    if kind in ("int", "uint"):
        return operate("Add", value if isinstance(value, int) else int(value), 0, kind == "uint")
    was_locked = heap.unlock()
    pointer = _Pointer(value.buffer if isinstance(value, _Pointer) else value, kind)
    heap.lock(was_locked)
    return pointer


class _Pointer:
    def __init__(self, buffer: "Any", kind: str) -> None:
        self.buffer = buffer
        self._layout, self._bytes = {"ptr16": ("<H", 2), "ptr32": ("<i", 4)}.get(kind, ("<B", 1))

    def __getitem__(self, index: int) -> "Any":
        was_locked = heap.unlock()
        value = struct.unpack_from(self._layout, self.buffer, self._offset(index))[0]
        heap.lock(was_locked)
        return value

    def __setitem__(self, index: int, value: int) -> None:
        was_locked = heap.unlock()
        low_bytes = value & ((1 << (8 * self._bytes)) - 1)
        struct.pack_into(self._layout.upper(), self.buffer, self._offset(index), low_bytes)
        heap.lock(was_locked)

    def _offset(self, index: int) -> int:
        if index < 0:
            raise IndexError("a viper pointer does not count from the end")
        return index * self._bytes


def unchanged(function: "Any") -> "Any":
    return function
