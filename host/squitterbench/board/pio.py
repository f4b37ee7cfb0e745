"""The firmware's PIO programs on the host: assembled from their own source, and run in pioemu."""

import builtins
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from types import FunctionType, SimpleNamespace
from typing import Any

import pioemu
from rp2040py.utils import pio_assembler as opcode

from squitterbench.files import bundled

_SHIFT_RIGHT = 1
_PIO = SimpleNamespace(
    SHIFT_LEFT=0, SHIFT_RIGHT=1, IN_LOW=0, OUT_LOW=2, JOIN_NONE=0, JOIN_TX=1, JOIN_RX=2
)
_PLACES = {"pins": 0, "x": 1, "y": 2, "null": 3, "pindirs": 4, "pc": 5, "isr": 6, "osr": 7}
_CONDITIONS = {"not_x": 1, "x_dec": 2, "not_y": 3, "y_dec": 4, "x_not_y": 5, "pin": 6}
_INVERT = 1 << 3


@dataclass
class Program:
    """``options`` are the arguments of ``rp2.asm_pio``."""

    options: dict[str, Any]
    opcodes: list[int] = field(default_factory=list)
    wrap_target: int = 0
    wrap_top: int = 0  # 0 is the last instruction

    def run(self, **arguments: Any) -> Iterator[tuple[Any, Any]]:
        """The machine's state before and after each instruction. See ``pioemu.emulate``."""
        states: Iterator[tuple[Any, Any]] = pioemu.emulate(
            self.opcodes,
            auto_pull=self.options.get("autopull", False),
            auto_push=self.options.get("autopush", False),
            shift_isr_right=self.options.get("in_shiftdir") == _SHIFT_RIGHT,
            shift_osr_right=self.options.get("out_shiftdir") == _SHIFT_RIGHT,
            wrap_target=self.wrap_target,
            wrap_top=self.wrap_top,
            **arguments,
        )
        return states


def load_module(name: str) -> SimpleNamespace:
    """A module of ``squitterfw.hw`` that imports only ``rp2``, with its programs assembled."""
    rp2 = SimpleNamespace(PIO=_PIO, asm_pio=_asm_pio)
    names: dict[str, Any] = {"__builtins__": {**vars(builtins), "__import__": lambda *_: rp2}}
    path = bundled.FIRMWARE_PACKAGE / "hw" / f"{name}.py"
    exec(compile(path.read_bytes(), path, "exec"), names)
    return SimpleNamespace(**names)


def _asm_pio(**options: Any) -> Callable[[FunctionType], Program]:
    def assemble(source: FunctionType) -> Program:
        assembler = _Assembler(Program(options))
        FunctionType(source.__code__, assembler.names())()
        for address, label in assembler.jumps.items():
            assembler.program.opcodes[address] |= assembler.labels[label]
        return assembler.program

    return assemble


class _Assembler:
    """As much of MicroPython's assembly language as the firmware's programs use."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.labels: dict[str, int] = {}
        self.jumps: dict[int, str] = {}

    def __getitem__(self, delay: int) -> None:
        self.program.opcodes[-1] |= delay << 8

    def names(self) -> dict[str, Any]:
        emit, opcodes = self._emit, self.program.opcodes
        return {
            **_PLACES,
            **_CONDITIONS,
            "noblock": True,
            "invert": lambda source: source | _INVERT,
            "label": lambda name: self.labels.update({name: len(opcodes)}),
            "wrap_target": lambda: setattr(self.program, "wrap_target", len(opcodes)),
            "wrap": lambda: setattr(self.program, "wrap_top", len(opcodes) - 1),
            "jmp": self._jump,
            "wait": lambda level, source, index: emit(
                opcode.pio_wait(level, source == _CONDITIONS["pin"], index)
            ),
            "in_": lambda source, bits: emit(opcode.pio_in(source, bits)),
            "out": lambda to, bits: emit(opcode.pio_out(to, bits)),
            # The last argument of pio_push is the opcode's "block" bit, whatever its name says.
            "push": lambda noblock=False: emit(opcode.pio_push(False, not noblock)),
            "mov": lambda to, source: emit(opcode.pio_mov(to, source, source >> 3)),
            "nop": lambda: emit(opcode.pio_mov(_PLACES["y"], _PLACES["y"])),
            "set": lambda to, value: emit(opcode.pio_set(to, value)),
        }

    def _emit(self, word: int) -> "_Assembler":
        self.program.opcodes.append(word)
        return self

    def _jump(self, *condition_and_label: Any) -> "_Assembler":
        *condition, self.jumps[len(self.program.opcodes)] = condition_and_label
        return self._emit(opcode.pio_jmp(0, *condition))
