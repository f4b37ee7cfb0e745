"""Runs rp2040py's PIO blocks from the emulated clock, each instruction at its own cycle.

Left alone, rp2040py gives a state machine at most one step for each CPU instruction, and one for
a whole sleep. Here every PIO instruction is an alarm instead. So edges are exact, and a sleeping
core can jump from alarm to alarm without passing over anything.

A state machine that spins, polling pins or counting down, would leave nothing to jump over. Its
loop is measured once, and its laps are then worked out by arithmetic until a pin changes.
"""

from dataclasses import dataclass
from typing import Any

CYCLE_NS = 8  # rp2040py's time base is 125 MHz

_FRACTION_BITS = 8  # it counts PIO time in 1/256 cycles, and such values are named *_fp
_NEVER_FP = 1 << 62
_BUS_KEYS = (0x50200, 0x50300)
_FIFO_REGISTERS = range(0x04, 0x30)  # FSTAT to RXF3
_STEPS_BETWEEN_SEARCHES = 64
_LONGEST_LOOP = 32
_MOST_LAPS = 1 << 24

_JMP, _IN, _OUT, _MOV, _SET = 0, 2, 3, 5, 7
_X, _Y, _NULL, _STATUS, _ISR, _OSR = 1, 2, 3, 5, 6, 7
_COUNTS_DOWN = {2: _X, 4: _Y}  # by jump condition
_COMPARES = {1: {_X}, 3: {_Y}, 5: {_X, _Y}}
_PRIVATE_DESTINATIONS = {_OUT: {_X, _Y, _NULL, _ISR}, _MOV: {_X, _Y, _ISR, _OSR}, _SET: {_X, _Y}}
_NOP = 0x42  # the operands of `mov y, y`
_AUTOPUSH, _AUTOPULL = 1 << 16, 1 << 17
_SIDE_SET_OPTIONAL, _SIDE_SET_DIRECTIONS = 1 << 30, 1 << 29
_REPEATING = "pc input_shift_reg input_shift_count output_shift_reg output_shift_count".split()  # noqa: SIM905
_SAVED = [*_REPEATING, "x", "y", "cycles", "next_due_fp"]


@dataclass(frozen=True)
class _Loop:
    """One lap: how long it takes, and by how much it lowers X and Y. It does nothing else."""

    lap_fp: int
    x_step: int
    y_step: int

    def run(self, machine: Any, laps: int) -> None:
        machine.next_due_fp += laps * self.lap_fp
        machine.x -= laps * self.x_step
        machine.y -= laps * self.y_step


class PioClock:
    def __init__(self, mcu: Any, skip_loops: bool) -> None:
        self._clock = mcu.clock
        self._blocks = mcu.pio
        self._machines = [machine for block in mcu.pio for machine in block.machines]
        self._alarm = mcu.clock.create_alarm(self._step)
        self._skip_loops = skip_loops
        self._steps = 0
        self._ahead: dict[Any, _Loop] = {}
        for key, block in zip(_BUS_KEYS, mcu.pio, strict=True):
            mcu.peripherals[key] = _Registers(block, self)

    def catch_up(self) -> int:
        """Tells the blocks the time. Call it before anything that may wake a state machine."""
        now_fp = int(self._clock.nanos) // CYCLE_NS << _FRACTION_BITS
        for block in self._blocks:
            block.cycle_fp = now_fp
        return now_fp

    def leave_loops(self) -> None:
        """Puts spinning machines where they are now. Call it *before* a pin or register changes."""
        now_fp = self.catch_up()
        while self._ahead:
            machine, loop = self._ahead.popitem()
            if machine.next_due_fp > now_fp:
                loop.run(machine, (now_fp - machine.next_due_fp) // loop.lap_fp)
                while machine.next_due_fp <= now_fp:
                    machine.step()
            machine.pio.recompute_due()

    def schedule(self) -> None:
        due_fp = min(self._blocks[0].next_due_fp, self._blocks[1].next_due_fp)
        if due_fp < _NEVER_FP:
            due_ns = -(-due_fp >> _FRACTION_BITS) * CYCLE_NS
            self._alarm.schedule(max(due_ns - self._clock.nanos, 0))

    def _step(self) -> None:
        now_fp = self.catch_up()
        if self._ahead:
            self._ahead = {m: loop for m, loop in self._ahead.items() if m.next_due_fp > now_fp}
        for block in self._blocks:
            block.advance(0)
        self._steps += 1
        if self._skip_loops and self._steps % _STEPS_BETWEEN_SEARCHES == 0:
            self._run_loops_ahead()
        self.schedule()

    def _run_loops_ahead(self) -> None:
        for machine in self._machines:
            if not machine.enabled or machine.waiting or machine in self._ahead:
                continue
            if loop := _measure_loop(machine):
                counters = ((machine.x, loop.x_step), (machine.y, loop.y_step))
                laps = min([_MOST_LAPS, *(value // step for value, step in counters if step)])
                loop.run(machine, laps)
                self._ahead[machine] = loop
                machine.pio.recompute_due()


def _measure_loop(machine: Any) -> _Loop | None:
    """Tries one lap, and takes it back."""
    before = {name: getattr(machine, name) for name in _SAVED}
    steps = {_X: 0, _Y: 0}
    used: set[int] = set()
    try:
        for _ in range(_LONGEST_LOOP):
            opcode = machine.pio.instructions[machine.pc]
            registers = _registers_used(machine, opcode)
            if registers is None:
                return None
            used |= registers
            if opcode >> 13 == _JMP and (counter := _COUNTS_DOWN.get(opcode >> 5 & 7)):
                steps[counter] += 1
            machine.step()
            if machine.pc == before["pc"]:
                break
        if any(getattr(machine, name) != before[name] for name in _REPEATING):
            return None
        # X and Y each either come back unchanged, or are plain counters that nothing else sees.
        for register, name in ((_X, "x"), (_Y, "y")):
            fall = before[name] - getattr(machine, name)
            if fall and (register in used or fall != steps[register]):
                return None
        lap_fp = machine.next_due_fp - before["next_due_fp"]
        return _Loop(lap_fp, before["x"] - machine.x, before["y"] - machine.y)
    finally:
        for name, value in before.items():
            setattr(machine, name, value)


def _registers_used(machine: Any, opcode: int) -> set[int] | None:
    """What an instruction reads or writes, counting down aside. None if the outside could tell."""
    if _side_set_moves_a_pin(machine, opcode):
        return None
    kind, first, source = opcode >> 13, opcode >> 5 & 7, opcode & 7
    if kind == _JMP:
        return _COMPARES.get(first, set())
    if kind == _IN:
        return None if machine.shift_ctrl & _AUTOPUSH else {first}
    if first not in _PRIVATE_DESTINATIONS.get(kind, ()):
        return None
    if kind == _MOV:
        if opcode & 0xFF == _NOP:
            return set()
        return None if source == _STATUS else {first, source}
    return None if kind == _OUT and machine.shift_ctrl & _AUTOPULL else {first}


def _side_set_moves_a_pin(machine: Any, opcode: int) -> bool:
    width = machine.sideset_count
    value = (opcode >> 8 & 0x1F) >> (5 - width)
    if width and machine.exec_ctrl & _SIDE_SET_OPTIONAL:
        width -= 1
        if not value >> width:
            return False
    block = machine.pio
    pins = block.pin_directions if machine.exec_ctrl & _SIDE_SET_DIRECTIONS else block.pin_values
    return bool((pins >> machine.sideset_base ^ value) & ((1 << width) - 1))


class _Registers:
    """A PIO block as the CPU and DMA see it. Any access may wake a state machine."""

    def __init__(self, block: Any, clock: PioClock) -> None:
        self._block = block
        self._clock = clock

    def read_uint32(self, offset: int) -> int:
        self._prepare(offset)
        value: int = self._block.read_uint32(offset)
        self._clock.schedule()
        return value

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        self._prepare(offset)
        self._block.write_uint32_atomic(offset, value, atomic_type)
        self._block.stopped = True  # keeps rp2040py's own loop from stepping it as well
        self._block.recompute_due()
        self._block.check_changed_pins()
        self._clock.schedule()

    def _prepare(self, offset: int) -> None:
        if offset in _FIFO_REGISTERS:
            self._clock.catch_up()
        else:
            self._clock.leave_loops()
