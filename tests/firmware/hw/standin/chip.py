"""The chip: its time, its interrupts and its simpler peripherals."""

import heapq
from array import array
from dataclasses import dataclass
from functools import partial
from itertools import count

from tests.firmware.hw.standin.memory import Memory
from tests.firmware.hw.standin.pins import Gpio
from tests.firmware.hw.standin.pio import DmaChannel, PioBlock

GPIOS = range(30)
_SIO = 0xD0000000
_NVIC_ENABLE, _NVIC_DISABLE, _NVIC_PEND = 0xE000E100, 0xE000E180, 0xE000E200
_NVIC_PRIORITIES, _VTOR = 0xE000E400, 0xE000ED08
_INTERRUPTS, _FIRST_VECTOR = 32, 16
_THREAD_PRIORITY = 0x100  # below that of any interrupt
_MICROPYTHONS_HANDLER = 0x10000101
_LONGEST_HANDLER_NS = 20_000_000


@dataclass(frozen=True)
class Model:
    """Addresses, offsets and names from the datasheets."""

    name: str
    timer: int
    timer_intr: int  # INTE follows it
    watchdog: int
    pads: int
    pad_at_reset: int
    spi: tuple[int, int]
    clocks: int
    gpio_out_set: int
    gpio_out_clr: int
    pio1_irq_1: int
    pio_irq1_inte: int


# fmt: off
RP2040 = Model(
    "RP2040", timer=0x40054000, timer_intr=0x34, watchdog=0x40058000, pads=0x4001C000,
    pad_at_reset=0x056, spi=(0x4003C000, 0x40040000), clocks=0x40008000, gpio_out_set=0x14,
    gpio_out_clr=0x18, pio1_irq_1=10, pio_irq1_inte=0x138,
)
RP2350 = Model(
    "RP2350", timer=0x400B0000, timer_intr=0x3C, watchdog=0x400D8000, pads=0x40038000,
    pad_at_reset=0x116, spi=(0x40080000, 0x40088000), clocks=0x40010000, gpio_out_set=0x18,
    gpio_out_clr=0x20, pio1_irq_1=18, pio_irq1_inte=0x17C,
)
# fmt: on


class Chip:
    """Code takes no time, except that each look at the timer takes `look_ns`."""

    def __init__(self, model=RP2040, start_us=1_000, look_ns=500):
        self.model = model
        self.now_ns = 1000 * start_us
        self.clock_hz = 125_000_000
        self.memory = memory = Memory()
        self.enter = None  # is called with an interrupt's vector
        self._look_ns = look_ns
        self._events, self._order = [], count()
        self._add_interrupt_controller()
        self._add_timer()
        self._add_pins()
        self.pio = [PioBlock(self, 0x50200000), PioBlock(self, 0x50300000)]
        self.dma = [DmaChannel(self, number) for number in range(12)]
        self.spi = [Spi(memory, base) for base in model.spi]
        self.watchdog = memory.add(model.watchdog)
        self.clock_outputs = [
            (memory.add(model.clocks + 12 * n), memory.add(model.clocks + 12 * n + 4))
            for n in range(4)
        ]  # each one's CTRL and DIV
        if model == RP2040:
            self.regulator = memory.add(0x40064000, value=0xB1)

    @property
    def now_us(self):
        return self.now_ns // 1000

    def at(self, time_ns, action):
        heapq.heappush(self._events, (time_ns, next(self._order), action))

    def run(self, duration_us):
        self._run_until(self.now_ns + 1000 * duration_us)

    def look_at_timer(self):
        self._run_until(self.now_ns + self._look_ns)
        assert self.now_ns < self._return_by_ns, "an interrupt handler hangs"
        return self.now_us & 0xFFFFFFFF

    def priority_of(self, interrupt):
        word = self.memory[_NVIC_PRIORITIES + interrupt // 4 * 4]
        return word.to_bytes(4, "little")[interrupt % 4]

    def has_handlers(self):
        """Whether any interrupt could still lead into the firmware's memory."""
        return bool(self._enabled) or set(self._vectors) != {_MICROPYTHONS_HANDLER}

    def take_interrupts(self):
        """Runs the handlers that are due, and more urgent than the code that is running."""
        for _ in range(10_000):
            due = self._enabled & self._raised()
            waiting = [(self.priority_of(n), n) for n in range(due.bit_length()) if due >> n & 1]
            priority, interrupt = min(waiting, default=(_THREAD_PRIORITY, None))
            if priority >= self._priority:
                return
            self._pending &= ~(1 << interrupt)
            before = self._priority, self._return_by_ns
            self._priority, self._return_by_ns = priority, self.now_ns + _LONGEST_HANDLER_NS
            self.enter(self._vectors[_FIRST_VECTOR + interrupt])
            self._priority, self._return_by_ns = before
        raise AssertionError("an interrupt is never acknowledged")

    def _raised(self):
        raised = self._pending | (self._alarms_rung & self._alarms_enabled.value)
        if self.pio[1].interrupts():
            raised |= 1 << self.model.pio1_irq_1
        return raised

    def _run_until(self, end_ns):
        while self._events and self._events[0][0] <= end_ns:
            time_ns, _, action = heapq.heappop(self._events)
            self.now_ns = max(self.now_ns, time_ns)
            action()
            self.take_interrupts()
        self.now_ns = max(self.now_ns, end_ns)

    def _add_interrupt_controller(self):
        def enable(bits):
            self._enabled |= bits

        def disable(bits):
            self._enabled &= ~bits

        def pend(bits):
            self._pending |= bits
            self.take_interrupts()

        self._enabled = self._pending = 0
        self._priority, self._return_by_ns = _THREAD_PRIORITY, float("inf")
        self._vectors = array("I", [_MICROPYTHONS_HANDLER] * (_FIRST_VECTOR + _INTERRUPTS))
        self.memory.add(_VTOR, value=self.memory.address_of(self._vectors))
        self.memory.add(_NVIC_ENABLE, write=enable)
        self.memory.add(_NVIC_DISABLE, write=disable)
        self.memory.add(_NVIC_PEND, write=pend)
        for offset in range(0, _INTERRUPTS, 4):
            self.memory.add(_NVIC_PRIORITIES + offset, value=0x80808080)

    def _add_timer(self):
        """An alarm rings when the timer equals it, so one that is set too late waits 71 minutes."""

        def arm(alarm, due_us):
            armed[alarm] = due_ns = 1000 * (self.now_us + ((due_us - self.now_us) % 2**32 or 2**32))
            self.at(due_ns, partial(ring, alarm, due_ns))

        def ring(alarm, due_ns):
            if armed[alarm] == due_ns:
                self._alarms_rung |= 1 << alarm

        def acknowledge(bits):
            self._alarms_rung &= ~bits

        armed, self._alarms_rung = {}, 0
        timer, intr = self.model.timer, self.model.timer + self.model.timer_intr
        self.memory.add(timer + 0x28, read=self.look_at_timer)  # TIMERAWL
        for alarm in (0, 1):  # MicroPython and the Pico SDK have the others
            self.memory.add(timer + 0x10 + 4 * alarm, write=partial(arm, alarm))
        self.memory.add(intr, write=acknowledge)
        self._alarms_enabled = self.memory.add(intr + 4)

    def _add_pins(self):
        def put(level, bits):
            for number in GPIOS:
                if bits >> number & 1:
                    self.gpio[number].put("sio", level)

        model, memory = self.model, self.memory
        self.gpio = [Gpio(self) for _ in GPIOS]
        self.pads = [memory.add(model.pads + 4 + 4 * n, value=model.pad_at_reset) for n in GPIOS]
        memory.add(_SIO + 4, read=lambda: sum(self.gpio[n].level() << n for n in GPIOS))
        memory.add(_SIO + model.gpio_out_set, write=partial(put, 1))
        memory.add(_SIO + model.gpio_out_clr, write=partial(put, 0))


class Spi:
    """`device` has `write_readinto`. Bytes reach it together, when the first reply is read."""

    _SENT_AND_HAS_ROOM, _HAS_RECEIVED = 0b011, 0b100

    def __init__(self, memory, base):
        self.device = None
        self._outgoing, self._incoming = bytearray(), bytearray()
        memory.add(base + 0x8, read=self._receive, write=self._outgoing.append)  # SSPDR
        memory.add(base + 0xC, read=self._status)  # SSPSR

    def _status(self):
        return self._SENT_AND_HAS_ROOM | (self._HAS_RECEIVED if self._incoming else 0)

    def _receive(self):
        if self._outgoing:
            reply = bytearray(len(self._outgoing))
            self.device.write_readinto(self._outgoing, reply)
            self._incoming += reply
            self._outgoing.clear()
        return self._incoming.pop(0)
