"""The parts of the chip that the run loop uses, wired as the board file says."""

import gc
import os
import sys
import time

import micropython
from machine import WDT, Pin

from squitterfw import Any, const
from squitterfw.hw import interrupt
from squitterfw.hw.buffers import Buffers
from squitterfw.hw.panel import Panel
from squitterfw.hw.probe import Probe
from squitterfw.hw.trigger import Trigger
from squitterfw.hw.usb import UsbStream

_GARBAGE_BYTES = const(3 * 1024)


class Parts:
    """See `interfaces.Hardware`."""

    def __init__(self, board: "dict[str, Any]") -> None:
        self.board = board
        self.micropython = ".".join(str(part) for part in sys.implementation.version[:3])
        self.machine = os.uname().machine
        self.ticks_us: Any = time.ticks_us
        self.buffers = Buffers()
        self.receivers: Any = None
        self.outputs: Any = None
        self._has_driven = False
        self._opened: list[Any] = []
        self._heap_locked = False
        # Or an exception under the lock would lose its message and its line.
        micropython.alloc_emergency_exception_buf(192)

    def open(self, watchdog_ms: int) -> None:
        from squitterfw.hw import alarm

        board = self.board
        if board["modulator"] == "fpga":
            from squitterfw.hw import fpga

            self.modulator = self._keep(fpga.open_modulator(board))
        else:
            from squitterfw.hw import ppm

            self.modulator = self._keep(ppm.open_modulator(board))
            _forget("ppm_fifo")
        if board["trigger"] is not None:
            self._keep(Trigger(board["output"], board["trigger"]))
        self.probe = self._keep(Probe())
        self.panel = self._keep(Panel(board))
        alarm.start(self.modulator, board["standby"])
        _forget("alarm")
        self.stream = UsbStream()
        self._watchdog = WDT(timeout=watchdog_ms)

    def close(self) -> None:
        self.lock_heap(False)
        interrupt.close_all()
        for part in self._opened:  # before the wires, since the output pin is among them
            part.close()
        self.use_wires(False)

    def use_wires(self, on: bool) -> None:
        if self.receivers:
            self.receivers.close()
            self.receivers = None
            _forget("arinc", "arinc_pio")
        self.rest_outputs()
        if on:
            self.receivers = _load("arinc").Receivers(self.board["arinc"], self.buffers.inbox)

    def use_outputs(self, buses: "list[Any]", levels: "list[list[int]]", probe: int) -> None:
        arinc_out = _load("arinc_out")
        Pin(probe, Pin.IN, Pin.PULL_DOWN)
        self._has_driven = True
        self.outputs = arinc_out.Outputs(self.buffers.work)
        self.outputs.open(buses, levels)  # if this fails half way, they can still be closed

    def rest_outputs(self) -> None:
        if self.outputs:
            self.outputs.close()
            self.outputs = None

    def use_switches(self) -> None:
        if self._has_driven:
            self._has_driven = False
            _forget("arinc_out", "arinc_out_pio")
            self.panel = Panel(self.board)

    def feed_watchdog(self) -> None:
        self._watchdog.feed()

    def lock_heap(self, locked: bool) -> None:
        # MicroPython puts all but the smallest call frames on the heap if it can, and the search
        # for room can cost five times a word's own work. With the heap locked it uses the stack.
        if locked != self._heap_locked:
            self._heap_locked = locked
            (micropython.heap_lock if locked else micropython.heap_unlock)()

    def collect(self) -> int:
        gc.collect()
        return gc.mem_free()

    def _keep(self, part: "Any") -> "Any":
        self._opened.append(part)
        return part


def _load(module: str) -> "Any":
    """Only the role that needs a module has it on the heap.

    Assembling PIO makes much garbage. Left to pile up, it would scatter the module over what is
    free, and leave no room for a reply in one piece.
    """
    name = "squitterfw.hw." + module
    gc.collect()
    gc.threshold(_GARBAGE_BYTES)
    try:
        __import__(name)
    finally:
        gc.threshold(-1)
    return sys.modules[name]


def _forget(*modules: str) -> None:
    """Gives their code back to the heap."""
    for name in modules:
        del sys.modules["squitterfw.hw." + name]
        delattr(sys.modules["squitterfw.hw"], name)
