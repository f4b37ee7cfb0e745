"""The edges that a firmware's PIO program puts on its pin for a frame."""

import struct
from collections import deque
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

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


class Edge(NamedTuple):
    cycle: int
    line: int  # of the instruction that made it


def pio_edges_ns(
    data: bytes, system_clock_hz: int = SYSTEM_CLOCK_HZ, firmware: Firmware = INSTALLED
) -> list[int]:
    """Rising and falling in turn, counted from the first."""
    modulator = _modulator(firmware)
    cycles = [edge.cycle for edge in modulator.edges(data)]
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


class Modulator:
    """One state machine, which goes on from frame to frame as a board's does."""

    def __init__(self, firmware: Firmware) -> None:
        module = pio.load_module("ppm_pio", firmware)
        self._pack = Loader(firmware).module("hw.ppm_fifo").pack_for_fifo
        self._program: pio.Program = module.modulate
        self._state = State()
        self.clock_hz: int = module.CLOCK_HZ
        if not isinstance(self._program, pio.Program):
            raise TypeError("modulate needs @rp2.asm_pio above it")
        if not isinstance(self.clock_hz, int) or not 2_000 <= self.clock_hz <= SYSTEM_CLOCK_HZ:
            raise InputError("CLOCK_HZ must be a whole number up to 125 MHz", self._program.path)
        _refuse_if_unwired(self._program, "sideset_base" in firmware.text_for_a_board("hw/ppm.py"))

    def edges(self, data: bytes) -> list[Edge]:
        """Rising and falling in turn."""
        fifo = bytearray(16)
        self._pack(data, len(data), fifo, 0)
        words = struct.unpack("<4I", fifo)[: (len(data) + 2) // 4]
        start = replace(self._state, clock=0, transmit_fifo=deque(words), receive_fifo=deque())
        self._state = State()  # if this frame fails, the next run has a fresh machine
        most = _LONGEST_FRAME_S * self.clock_hz
        edges, ended = self._run(start, 0, lambda _, s: bool(s.receive_fifo) or s.clock > most)
        until = ended.clock + _IDLE_CYCLES
        late, idle = self._run(ended, len(edges) % 2, lambda _, now: now.clock > until)
        if cause := _fault(edges, late, ended, idle):
            if ended.receive_fifo and edges:  # the last edge says more than where it now waits
                raise InputError(cause, self._program.path, (late or edges)[-1].line)
            raise self._program.error(cause, ended.program_counter if edges else 0)
        self._state = idle
        return edges

    def _run(self, state: State, level: int, stop_when: Any) -> tuple[list[Edge], State]:
        program, edges = self._program, []
        steps = program.run(initial_state=state, stop_when=stop_when, out_count=1, set_count=1)
        for before, state in steps:
            address = before.program_counter
            new = program.side_values[address]  # on the same pin, side-set wins
            has_stalled = state.program_counter == address
            if new is None and program.drives(address) and not has_stalled:
                new = state.pin_values & 1
            if new is not None and new != level:
                edges.append(Edge(before.clock, program.lines[address]))
                level = new
        return edges, state


def _refuse_if_unwired(program: pio.Program, has_side_set: bool) -> None:
    """A board gives the program one pin, as an output, and uses both of its FIFOs."""
    options = program.options
    if options.get("fifo_join"):
        raise program.error("the modulator needs both FIFOs, so leave out fifo_join", 0)
    if program.side_bits and (options.get("side_pindir") or not has_side_set):
        raise program.error("this firmware gives the modulator no such side-set pin", 0)
    low = pio.RP2.PIO.OUT_LOW
    for name in ("out_init", "set_init", "sideset_init"):
        if options.get(name) not in (None, low, (low,), [low]):
            raise program.error(f"the modulator has one pin, so {name} must be rp2.PIO.OUT_LOW", 0)
    for address in range(len(program.opcodes)):
        if (group := program.drives(address)) and options.get(f"{group}_init") is None:
            raise program.error(f"this moves no pin without {group}_init in asm_pio", address)
        if program.reads_pins(address):
            raise program.error("the modulator has no input pin to read", address)


def _fault(edges: list[Edge], late: list[Edge], ended: State, idle: State) -> str:
    if not edges:
        return "no pulses: the PIO program never raises the pin"
    if not ended.receive_fifo:
        return "200 µs into a frame the PIO program is here, with no push(): a board waits for that"
    if late:
        return "the pin goes on moving after push(), which must come when the frame has ended"
    if len(edges) % 2:
        return "the PIO program leaves the pin high when the frame has ended"
    if idle.transmit_fifo:
        return "the PIO program ends before it has taken the whole frame"
    return "the PIO program must push() just once for a frame" * (len(idle.receive_fifo) > 1)


_modulator = lru_cache(maxsize=8)(Modulator)
