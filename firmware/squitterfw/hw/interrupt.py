"""Runs a viper function straight from an interrupt, whatever the interpreter is doing.

MicroPython's own handlers wait for the end of a collection, or run bytecode from flash. This one
is machine code in RAM. It must not allocate, raise, call, or use a global name.
"""

from array import array

import uctypes
from machine import mem32

from squitterfw import Any, const, ptr32, viper

_VECTOR_TABLE = 0xE000ED08
_CONTROLLER = 0xE000E100  # a write here enables interrupts
_DISABLE = const(0x80)  # from there
_PRIORITIES = const(0x300)  # a byte for each interrupt
_SET_PENDING = const(0xE000E200)
_FIRST_VECTOR = const(16)
_CODE_IN_FUNCTION = const(12)  # in MicroPython's mp_obj_fun_bc_t, from 1.23 to 1.29
_PUSH = const(0xB4)

# Calls viper code as MicroPython does, with the three words that follow: function, code, argument.
#   push {r4, lr}; ldr r0, function; movs r1, 1; movs r2, 0; adr r3, argument; ldr r4, code;
#   blx r4; pop {r4, pc}
_CALL = (0x4803B510, 0x22002101, 0x4C02A303, 0xBD1047A0)

_open: "list[Interrupt]" = []


class Interrupt:
    """A ``priority`` of 0 is the highest. MicroPython's own are at 0x80."""

    def __init__(self, number: int, priority: int, handler: "Any", state: "array[int]") -> None:
        code = mem32[id(handler) + _CODE_IN_FUNCTION]
        if (uctypes.bytearray_at(code, 2)[1] & 0xFE) != _PUSH:
            raise ValueError("this MicroPython lays out its functions in another way")
        self._kept = handler, state
        self._call = array("I", _CALL + (id(handler), code | 1, id(state)))
        self._bit = 1 << number
        self._vector = mem32[_VECTOR_TABLE] + 4 * (_FIRST_VECTOR + number)
        self._before = mem32[self._vector]
        _open.append(self)
        mem32[self._vector] = uctypes.addressof(self._call) | 1
        priorities, shift = _CONTROLLER + _PRIORITIES + (number & ~3), 8 * (number & 3)
        mem32[priorities] = (mem32[priorities] & ~(0xFF << shift)) | (priority << shift)
        mem32[_CONTROLLER] = self._bit

    def trigger(self) -> None:
        _pend(self._bit)

    def close(self) -> None:
        mem32[_CONTROLLER + _DISABLE] = self._bit
        mem32[self._vector] = self._before
        if self in _open:
            _open.remove(self)


def close_all() -> None:
    """A soft reset frees the handlers' memory, so this must come first.

    It also finds one whose owner Ctrl-C caught while it was being made or closed.
    """
    while _open:
        _open[-1].close()


@viper
def _pend(bit: int) -> None:
    ptr32(_SET_PENDING)[0] = bit
