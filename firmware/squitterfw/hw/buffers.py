"""The two large buffers. They are allocated once, while the heap is still in one piece."""

from array import array

import uctypes

from squitterfw import Any, const
from squitterfw.link.queue import QUEUE_BYTES

_WORK_CELLS = const(4_387)  # what `arinc_out` needs


class Buffers:
    """See `interfaces.Buffers`."""

    def __init__(self) -> None:
        # A range sizes an array with no second copy.
        self.work = array("I", range(_WORK_CELLS))  # a movement area, or a tester's words
        self.inbox = array("I", range(QUEUE_BYTES // 4))  # from the host, or from the wires
        self.events = _as_bytes(self.inbox, QUEUE_BYTES)

    def area(self, cells: int) -> "tuple[Any, Any]":
        table: Any = memoryview(self.work)[:cells]
        if len(table) < cells:  # each ring takes a row more, and this has hundreds of them
            table = array("I", range(cells))
        return table, _as_bytes(table, 4 * cells)


def _as_bytes(cells: "Any", length: int) -> bytearray:
    return uctypes.bytearray_at(uctypes.addressof(cells), length)
