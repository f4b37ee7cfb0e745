"""PIO and DMA, with the methods of `rp2.PIO`, `rp2.StateMachine` and `rp2.DMA`."""

import errno
from collections import deque
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

from pioemu import State

_MOST_INSTRUCTIONS = 32
_JOIN_TX, _JOIN_RX = 1, 2
_OUT, _PUSH_OR_PULL = 3, 4  # kinds of opcode
_BUS_CYCLES_A_BIT = 40


class PioBlock:
    def __init__(self, chip, base):
        self.programs = []
        self.machines = [Machine(chip, self) for _ in range(4)]
        add = chip.memory.add
        add(base, read=self._active, write=self._activate)  # CTRL
        add(base + 4, read=self._fifo_status)  # FSTAT
        for number, machine in enumerate(self.machines):
            add(base + 0x10 + 4 * number, write=machine.put)  # TXF
            add(base + 0x20 + 4 * number, read=machine.get)  # RXF
            add(base + 0xCC + 0x18 * number, read=machine.wrap_bottom)  # EXECCTRL
        self._enabled_interrupts = add(base + chip.model.pio_irq1_inte)

    def interrupts(self):
        enabled = self._enabled_interrupts.value
        return enabled and enabled & _as_bits(machine.rx for machine in self.machines)

    def add_program(self, program):
        if program not in self.programs:
            self.programs.append(program)
        if sum(len(each.opcodes) for each in self.programs) > _MOST_INSTRUCTIONS:
            raise OSError(errno.ENOMEM, "ENOMEM")

    def remove_program(self, program):
        self.programs = [each for each in self.programs if each != program]

    def _active(self):
        return _as_bits(machine.is_active for machine in self.machines)

    def _activate(self, bits):
        for number, machine in enumerate(self.machines):
            machine.active(bits >> number & 1)

    def _fifo_status(self):
        return _as_bits(not machine.rx for machine in self.machines) << 8  # RXEMPTY


class Machine:
    def __init__(self, chip, block):
        self.is_active = False
        self.program = None
        self.pins = {}
        self.tx, self.rx = deque(), deque()
        self._chip, self._block = chip, block
        self._is_working = False

    def init(self, program, freq=None, **pins):
        self._block.add_program(program)
        self.program, self.hz = program, freq or self._chip.clock_hz
        self.pins = {role: pin.number for role, pin in pins.items()}
        self._state, self._x, self.first_address = State(), None, 0
        for role in ("out", "set", "sideset"):
            if f"{role}_init" in program.options:
                gpio = pins[f"{role}_base"].gpio
                gpio.put("pio", program.options[f"{role}_init"] & 1)
                gpio.hand_to("pio")
        if program.options.get("autopush"):
            pins["jmp_pin"].gpio.listeners = [self._time_an_edge]

    def exec(self, instruction):
        if instruction in range(32):  # a jump
            self.first_address = instruction
        else:
            self._x = {"set(x, 0)": 0}[instruction]

    def wrap_bottom(self):
        return self.program.wrap_target << 7

    def active(self, on):
        if on and not self.is_active:
            self.started_ns = self._chip.now_ns
            if self._is_a_receiver():
                self.push(0)  # it has found its first gap
        self.is_active = bool(on)

    def rx_fifo(self):
        return len(self.rx)

    def get(self):
        return self.rx.popleft()

    def has_room(self):
        return len(self.tx) < (8 if self.program.options.get("fifo_join") == _JOIN_TX else 4)

    def put(self, word):
        assert self.has_room(), "the TX FIFO overflows"
        self.tx.append(word)
        if not self._is_working:
            self._is_working = True
            self._chip.at(self._chip.now_ns, self._work)

    def push(self, word):
        if len(self.rx) < (8 if self._is_a_receiver() else 4):
            self.rx.append(word)
        self._serve_dma()

    def hear(self, line_a, line_b, bits_per_second, word):
        """The end of an ARINC 429 word on those GPIOs. It is broken if the clock is far off."""
        if self.is_active and self.pins == {"in_base": line_a, "jmp_pin": line_b}:
            is_in_step = 0.85 < self.hz / _BUS_CYCLES_A_BIT / bits_per_second < 1.15
            self.push(word if is_in_step else 0)

    def _is_a_receiver(self):
        return self.program.options.get("fifo_join") == _JOIN_RX

    def _time_an_edge(self, _level):
        """The probe's X falls by one in every two cycles."""
        if self.is_active:
            cycles = (self._chip.now_ns - self.started_ns) * self.hz // 10**9
            self.push((self._x - cycles // 2) % 2**32)

    def _work(self):
        """Runs the program until it has used what is in the FIFO, and plans what it did."""
        self._is_working = self.is_active and bool(self.tx)
        if not self._is_working:
            return
        chip, pins = self._chip, self.pins
        state = replace(self._state, clock=0, transmit_fifo=deque(self.tx), receive_fifo=deque())
        self.tx.clear()
        # pioemu's `mov` knows only pin 0, so the program runs there and its pins are moved after.
        wiring, gpios = {"set_count": 1, "out_count": 1}, {0: pins["set_base"]}
        assert pins.get("out_base", gpios[0]) == gpios[0]
        if self.program.side_bits:
            wiring["side_set_base"], gpios[1] = 1, pins["sideset_base"]
        steps = self.program.run(initial_state=state, stop_when=lambda *_: False, **wiring)
        for before, after in steps:
            time_ns = chip.now_ns + before.clock * 10**9 // self.hz
            for bit, number in gpios.items():
                if (before.pin_values ^ after.pin_values) >> bit & 1:
                    level = after.pin_values >> bit & 1
                    chip.at(time_ns, partial(self._drive, number, level))
            if after.receive_fifo:
                chip.at(time_ns, partial(self.push, after.receive_fifo.popleft()))
            if self._is_starved(before, after):
                break
        self._state = after
        chip.at(time_ns, self._work)
        self._serve_dma()

    def _is_starved(self, before, after):
        kind = self.program.opcodes[before.program_counter] >> 13
        is_stalled = before.program_counter == after.program_counter
        return is_stalled and kind in (_OUT, _PUSH_OR_PULL) and not before.transmit_fifo

    def _drive(self, number, level):
        if self.is_active:  # a stopped machine holds its pins
            self._chip.gpio[number].put("pio", level)

    def _serve_dma(self):
        for channel in self._chip.dma:
            channel.transfer()


class DmaChannel:
    def __init__(self, chip, number):
        self.channel = number
        self.is_claimed = self.is_busy = False
        self.ctrl = 0
        self._chip, self._count = chip, 0
        base = 0x50000000 + 0x40 * number
        self._source = chip.memory.add(base)  # READ_ADDR
        chip.memory.add(base + 0x08, read=lambda: self._count)  # TRANS_COUNT
        chip.memory.add(base + 0x1C, write=self._start)  # AL1_TRANS_COUNT_TRIG

    def pack_ctrl(
        self, treq_sel, inc_read=True, inc_write=True, ring_sel=False, ring_size=0, high_pri=False
    ):
        assert ring_sel or not ring_size, "only the address that is written to can wrap here"
        return SimpleNamespace(
            request=treq_sel, inc_read=inc_read, inc_write=inc_write, ring_bits=ring_size or 32
        )

    def config(self, write, count, ctrl, read=0, trigger=False):
        self._source.value, self.ctrl = read, ctrl
        self._target = write if isinstance(write, int) else self._chip.memory.address_of(write)
        if trigger:
            self._start(count)

    def active(self, on):
        self.is_busy = bool(on)

    def close(self):
        self.is_claimed = False

    def transfer(self):
        memory = self._chip.memory
        while self.is_busy and self.ctrl and self._count and self._is_requested():
            self._count -= 1
            memory[self._target] = memory[self._source.value]
            if self.ctrl.inc_read:
                self._source.value += 4
            if self.ctrl.inc_write:
                ring_bytes = 1 << self.ctrl.ring_bits
                self._target += (self._target + 4) % ring_bytes - self._target % ring_bytes

    def _start(self, count):
        assert not (self.is_busy and self._count), "a DMA channel is started while it is busy"
        self._count, self.is_busy = count, True
        self.transfer()

    def _is_requested(self):
        """Each PIO block has eight requests: four for its TX FIFOs, then four for its RX FIFOs."""
        block, request = divmod(self.ctrl.request, 8)
        machine = self._chip.pio[block].machines[request % 4]
        return machine.has_room() if request < 4 else machine.rx


def _as_bits(truths):
    return sum(1 << place for place, truth in enumerate(truths) if truth)
