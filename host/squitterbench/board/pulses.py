"""The edges that a firmware's PIO program puts on its pin for a frame."""

import struct
from collections import deque
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pioemu import State

from squitterbench.board import pio
from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.board.firmware.loader import Loader
from squitterbench.decode.demodulate import frame_from_edges
from squitterbench.files.errors import InputError
from squitterbench.model.capture import Frame

SYSTEM_CLOCK_HZ = 125_000_000
_DIVIDER_STEPS = 256  # the clock divider has 8 fraction bits
_LONGEST_FRAME_S = 200e-6  # a board waits no longer
_IDLE_CYCLES = 80
_SAMPLES = ("8D4840D6202CC371C32CE0576098", "5D4840D6F8740F", "FF" * 14, "00" * 7, "55" * 14)


def pio_edges_ns(
    data: bytes, system_clock_hz: int = SYSTEM_CLOCK_HZ, firmware: Firmware = INSTALLED
) -> list[int]:
    """Rising and falling in turn, counted from the first."""
    modulator = _modulator(firmware)
    cycles = modulator.edge_cycles(data)
    # A fractional divider starts each cycle on a whole cycle of the system clock.
    divider = system_clock_hz * _DIVIDER_STEPS // modulator.clock_hz
    system_cycles = [cycle * divider // _DIVIDER_STEPS for cycle in cycles]
    return [round((cycle - system_cycles[0]) * 1e9 / system_clock_hz) for cycle in system_cycles]


def through_pio(time_us: int, data: bytes, firmware: Firmware = INSTALLED) -> Frame:
    """The frame as it is read back from those edges."""
    edges_ns = [time_us * 1000 + ns for ns in pio_edges_ns(data, SYSTEM_CLOCK_HZ, firmware)]
    return frame_from_edges(edges_ns, "pio", resolution_ns=10**9 // SYSTEM_CLOCK_HZ)


def makes_the_usual_pulses(firmware: Firmware) -> bool:
    """If so, a run need not take the time to put every frame through PIO."""
    frames = map(bytes.fromhex, _SAMPLES)
    return all(pio_edges_ns(data, firmware=firmware) == pio_edges_ns(data) for data in frames)


class _Modulator:
    """One state machine, which goes on from frame to frame as a board's does."""

    def __init__(self, firmware: Firmware) -> None:
        module = pio.load_module("ppm_pio", firmware)
        self._pack = Loader(firmware).module("hw.ppm_fifo").pack_for_fifo
        self._program: pio.Program = module.modulate
        self._state = State()
        self.clock_hz: int = module.CLOCK_HZ
        if not isinstance(self._program, pio.Program):
            raise TypeError("modulate needs @rp2.asm_pio above it")
        options = self._program.options
        if not isinstance(self.clock_hz, int) or not 2_000 <= self.clock_hz <= SYSTEM_CLOCK_HZ:
            raise InputError("CLOCK_HZ must be a whole number up to 125 MHz", self._program.path)
        if self._program.side_bits:
            raise self._program.error("the modulator has no side-set pin: use set, out or mov", 0)
        if options.get("fifo_join") or any(
            options.get(f"{k}_init") is None for k in ("out", "set")
        ):
            raise self._program.error("the modulator needs out_init, set_init and both FIFOs", 0)

    def edge_cycles(self, data: bytes) -> list[int]:
        fifo = bytearray(16)
        self._pack(data, len(data), fifo, 0)
        words = struct.unpack("<4I", fifo)[: (len(data) + 2) // 4]
        start = replace(self._state, clock=0, transmit_fifo=deque(words), receive_fifo=deque())
        self._state = State()  # if this frame fails, the next run has a fresh machine
        most = _LONGEST_FRAME_S * self.clock_hz
        cycles, ended = self._run(start, lambda _, now: bool(now.receive_fifo) or now.clock > most)
        late, idle = self._run(ended, lambda _, now: now.clock > ended.clock + _IDLE_CYCLES)
        if cause := _fault(cycles, late, ended, idle):
            raise self._program.error(cause, ended.program_counter if cycles else 0)
        self._state = idle
        return cycles

    def _run(self, state: State, stop_when: Any) -> tuple[list[int], State]:
        steps = self._program.run(
            initial_state=state, stop_when=stop_when, out_count=1, set_count=1
        )
        cycles = []
        for before, state in steps:
            if (before.pin_values ^ state.pin_values) & 1:  # pioemu's `mov` writes all 32 pins
                cycles.append(before.clock)
        return cycles, state


def _fault(cycles: list[int], late: list[int], ended: State, idle: State) -> str:
    if not cycles:
        return "no pulses: the PIO program never raises the pin"
    if not ended.receive_fifo:
        return "200 µs into a frame the PIO program is here, with no push(): a board waits for that"
    if late:
        return "the pin goes on moving after push(), which must come when the frame has ended"
    if len(cycles) % 2:
        return "the PIO program leaves the pin high when the frame has ended"
    if idle.transmit_fifo:
        return "the PIO program ends before it has taken the whole frame"
    return "the PIO program must push() just once for a frame" * (len(idle.receive_fifo) > 1)


_modulator = lru_cache(maxsize=8)(_Modulator)
