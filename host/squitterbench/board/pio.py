"""The firmware's PIO programs on the host: assembled from their own source, and run in pioemu."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from types import FunctionType, SimpleNamespace
from typing import Any

import pioemu

from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.board.firmware.loader import Loader
from squitterbench.files.errors import InputError

_PIO = SimpleNamespace(
    **{"SHIFT_LEFT": 0, "SHIFT_RIGHT": 1, "JOIN_NONE": 0, "JOIN_TX": 1, "JOIN_RX": 2},
    **{"IN_LOW": 0, "IN_HIGH": 1, "OUT_LOW": 2, "OUT_HIGH": 3},
)
_OPTIONS = """out_init set_init sideset_init side_pindir in_shiftdir out_shiftdir autopush autopull
push_thresh pull_thresh fifo_join""".split()  # noqa: SIM905
MOST_INSTRUCTIONS = 32

# RP2040 datasheet, 3.4: an opcode is its kind (3 bits), delay and side-set (5), and operands (8).
_JMP, _WAIT, _IN, _OUT, _PUSH_OR_PULL, _MOV, _IRQ, _SET = range(8)
_NOP = _MOV << 13 | 0x42
_EXEC = 8
_OPERANDS = {
    **{"gpio": 0, "pins": 0, "x": 1, "y": 2, "null": 3, "pindirs": 4, "pc": 5, "status": 5},
    **{"isr": 6, "osr": 7, "exec": _EXEC},
    **{"not_x": 1, "x_dec": 2, "not_y": 3, "y_dec": 4, "x_not_y": 5, "pin": 6, "not_osre": 7},
    **{"noblock": 0x01, "block": 0x21, "iffull": 0x40, "ifempty": 0x40, "clear": 0x40},
}
_WAITS = 0x20


@dataclass
class Program:
    """``options`` are the arguments of ``rp2.asm_pio``."""

    options: dict[str, Any]
    path: str
    opcodes: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of each, in the file
    side_values: list[int | None] = field(default_factory=list)  # of each
    wrap_target: int = 0
    wrap_top: int = 0  # 0 is the last instruction
    side_bits: int = 0  # with the one that makes side-set optional

    def error(self, cause: str, address: int) -> InputError:
        return InputError(cause, self.path, self.lines[address])

    def drives(self, address: int) -> str:
        """Which group of pins the instruction there writes: "set", "out" or neither."""
        kind, destination = divmod(self.opcodes[address] & 0xE0E0, 1 << 13)
        return "" if destination else {_SET: "set", _OUT: "out", _MOV: "out"}.get(kind, "")

    def reads_pins(self, address: int) -> bool:
        opcode = self.opcodes[address]
        kind, upper, lower = opcode >> 13, (opcode >> 5) & 7, opcode & 7
        if kind == _WAIT:
            return (upper & 3) < 2
        return (kind, upper) in ((_IN, 0), (_JMP, _OPERANDS["pin"])) or (kind, lower) == (_MOV, 0)

    def run(self, **arguments: Any) -> Iterator[tuple[Any, Any]]:
        """The machine's state before and after each instruction. See ``pioemu.emulate``.

        Side-set moves a pin only if ``side_set_base`` is given.
        """
        side_bits = self.side_bits if "side_set_base" in arguments else 0
        unused = 0 if side_bits else 0x1F00 & ~(0x1FFF >> self.side_bits)
        state = None
        for before, state in pioemu.emulate(
            [_as_emulated(opcode) & ~unused for opcode in self.opcodes],
            auto_pull=self.options.get("autopull", False),
            auto_push=self.options.get("autopush", False),
            pull_threshold=self.options.get("pull_thresh", 32) or 32,
            push_threshold=self.options.get("push_thresh", 32) or 32,
            shift_isr_right=self.options.get("in_shiftdir") == _PIO.SHIFT_RIGHT,
            shift_osr_right=self.options.get("out_shiftdir") == _PIO.SHIFT_RIGHT,
            side_set_count=side_bits,
            wrap_target=self.wrap_target,
            wrap_top=self.wrap_top,
            **arguments,
        ):
            if state.program_counter >= len(self.opcodes):
                raise self.error("this leads past the end of the program", before.program_counter)
            yield before, state
        address = state.program_counter if state else 0
        if not state or not arguments["stop_when"](self.opcodes[address], state):
            cause = "the simulator's PIO cannot run this instruction; --target emulator can"
            raise self.error(cause, address)


def _as_emulated(opcode: int) -> int:
    """pioemu has no `irq`. One that waits for nothing only takes its time."""
    return _NOP | opcode & 0x1F00 if opcode >> 13 == _IRQ and not opcode & _WAITS else opcode


def load_module(name: str, firmware: Firmware = INSTALLED) -> Any:
    """A module of ``squitterfw.hw`` that imports only ``rp2``, with its programs assembled."""
    return Loader(firmware, {"rp2": RP2}).module(f"hw.{name}")


def _asm_pio(**options: Any) -> Callable[[FunctionType], Program]:
    for unknown in options.keys() - _OPTIONS:
        raise TypeError(f"asm_pio has no argument {unknown!r}")

    def assemble(source: FunctionType) -> Program:
        assembler = _Assembler(Program(options, source.__code__.co_filename))
        FunctionType(source.__code__, assembler.names())()
        return assembler.finished(source.__code__.co_firstlineno)

    return assemble


RP2 = SimpleNamespace(PIO=_PIO, asm_pio=_asm_pio)


@dataclass
class _Instruction:
    opcode: int
    line: int
    target: object = None
    cycles: int = 0
    side_value: int | None = None

    def __getitem__(self, cycles: int) -> "_Instruction":
        self.cycles = cycles
        return self

    delay = __getitem__

    def side(self, value: int) -> "_Instruction":
        self.side_value = value
        return self


class _Assembler:
    """MicroPython's assembly language. It refuses what MicroPython does, and what cannot fit."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._instructions: list[_Instruction] = []
        self._labels: dict[object, int] = {}

    def names(self) -> dict[str, Any]:
        emit, program, so_far = self._emit, self._program, self._instructions
        return {
            **_OPERANDS,
            "invert": lambda source: source | 0x08,
            "reverse": lambda source: source | 0x10,
            "rel": lambda index: index | 0x10,
            "label": self._label,
            "wrap_target": lambda: setattr(program, "wrap_target", len(so_far)),
            "wrap": lambda: setattr(program, "wrap_top", len(so_far) - 1),
            "word": lambda opcode, target=None: emit(0, opcode, target),
            "nop": lambda: emit(0, _NOP),
            "jmp": lambda *given: emit(_JMP, given[0] << 5 if given[1:] else 0, given[-1]),
            "wait": lambda level, source, index: emit(
                _WAIT, level << 7 | {0: 0, _OPERANDS["pin"]: 1}.get(source, 2) << 5 | index
            ),
            "in_": lambda source, bits: emit(_IN, source << 5 | _within(bits, 1, 32) & 31),
            "out": lambda to, bits: emit(_OUT, min(to, 7) << 5 | _within(bits, 1, 32) & 31),
            "push": partial(self._move_a_word, 0),
            "pull": partial(self._move_a_word, 0x80),
            "mov": lambda to, source: emit(_MOV, (4 if to == _EXEC else to) << 5 | source),
            "irq": lambda *given: emit(_IRQ, (given[0] & 0x60 if given[1:] else 0) | given[-1]),
            "set": lambda to, value: emit(_SET, to << 5 | _within(value, 0, 31)),
        }

    def finished(self, first_line: int) -> Program:
        program, instructions = self._program, self._instructions
        if not instructions:
            raise InputError(
                "the PIO program is empty, so there are no pulses", program.path, first_line
            )
        program.lines = [each.line for each in instructions]
        program.side_values = [each.side_value for each in instructions]
        if len(instructions) > MOST_INSTRUCTIONS:
            raise program.error("PIO has room for 32 instructions, and this is the 33rd", 32)
        init = program.options.get("sideset_init")
        pins = 0 if init is None else 1 if isinstance(init, int) else len(init)
        is_optional = bool(pins) and any(each.side_value is None for each in instructions)
        program.side_bits = pins + is_optional
        for address, each in enumerate(instructions):
            opcode, longest = each.opcode | each.cycles << 8, 31 >> program.side_bits
            if not 0 <= each.cycles <= longest:
                raise program.error(
                    f"a delay of {each.cycles} is too large: the most is {longest}", address
                )
            if each.side_value is not None:
                if not pins or not 0 <= each.side_value < 1 << pins:
                    raise program.error("this .side() needs more pins in sideset_init", address)
                opcode |= is_optional << 12 | each.side_value << 13 - program.side_bits
            if each.target is not None and each.target not in self._labels:
                raise program.error(f"there is no label {each.target!r}", address)
            program.opcodes.append(opcode | self._labels.get(each.target, 0))
        return program

    def _emit(self, kind: int, operands: int, target: object = None) -> _Instruction:
        frame: Any = inspect.currentframe()
        while frame.f_code.co_filename != self._program.path:
            frame = frame.f_back
        self._instructions.append(_Instruction(kind << 13 | operands, frame.f_lineno, target))
        return self._instructions[-1]

    def _move_a_word(self, direction: int, first: int = 0, second: int = 0) -> _Instruction:
        flags = first | second
        return self._emit(_PUSH_OR_PULL, direction | flags & 0x60 | _WAITS * (not flags & 1))

    def _label(self, name: object) -> None:
        if name in self._labels:
            raise ValueError(f"the label {name!r} is used twice")
        self._labels[name] = len(self._instructions)


def _within(value: int, lowest: int, highest: int) -> int:
    if not lowest <= value <= highest:
        raise ValueError(f"PIO takes {lowest} to {highest} here, not {value}")
    return value
