"""The edges that the firmware's PIO program puts on its pin for a frame."""

import struct
from collections import deque
from functools import cache
from types import SimpleNamespace

from pioemu import State

from squitterbench.board import pio
from squitterbench.decode.demodulate import frame_from_edges
from squitterbench.model.capture import Frame
from squitterfw.hw.ppm_fifo import pack_for_fifo

SYSTEM_CLOCK_HZ = 125_000_000
_DIVIDER_STEPS = 256  # the clock divider has 8 fraction bits
_MOST_CYCLES = 2_000


def pio_edges_ns(data: bytes, system_clock_hz: int = SYSTEM_CLOCK_HZ) -> list[int]:
    """Rising and falling in turn, counted from the first."""
    fifo = bytearray(16)
    pack_for_fifo(data, len(data), fifo, 0)
    words = struct.unpack("<4I", fifo)[: (len(data) + 2) // 4]
    steps = _firmware().modulate.run(
        initial_state=State(transmit_fifo=deque(words)),
        stop_when=lambda _, state: bool(state.receive_fifo) or state.clock > _MOST_CYCLES,
        out_count=1,
        set_count=1,
    )
    cycles = [before.clock for before, after in steps if _level(before) != _level(after)]
    # A fractional divider starts each cycle on a whole cycle of the system clock.
    divider = system_clock_hz * _DIVIDER_STEPS // _firmware().CLOCK_HZ
    system_cycles = [cycle * divider // _DIVIDER_STEPS for cycle in cycles]
    return [round((cycle - system_cycles[0]) * 1e9 / system_clock_hz) for cycle in system_cycles]


def through_pio(time_us: int, data: bytes) -> Frame:
    """The frame as it is read back from those edges."""
    edges_ns = [time_us * 1000 + edge_ns for edge_ns in pio_edges_ns(data)]
    return frame_from_edges(edges_ns, "pio", resolution_ns=10**9 // SYSTEM_CLOCK_HZ)


def _level(state: State) -> int:
    return int(state.pin_values & 1)  # pioemu's `mov` writes all 32 pins, whatever out_count says


@cache
def _firmware() -> SimpleNamespace:
    return pio.load_module("ppm_pio")
