"""Times every edge on a pin with a PIO state machine and DMA, without help from the CPU."""

import rp2
import uctypes
from machine import Pin, freq, mem32

from squitterfw import Any, const, ptr32, viper
from squitterfw.hw import chip
from squitterfw.link.edges import RING_EDGES
from squitterfw.timing import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rp2.asm_pio import in_, jmp, label, pin, wrap, wrap_target, x, x_dec

_MACHINE = const(1)  # of PIO0, beside the modulator
_RX_FIFO = const(0x50200020 + 4 * _MACHINE)
_EXECCTRL = const(0x502000CC + 0x18 * _MACHINE)
_RX_REQUEST = const(4 + _MACHINE)
_RING_BYTES = 4 * RING_EDGES
_RING_BITS = const(12)
_COUNT_MASK = const((1 << 27) - 1)
_CYCLES_A_SAMPLE = const(2)
_INPUT_ENABLE = const(1 << 6)
_TIMERAWL = const(0x28)  # the timer's microseconds
_SET_IN_PIO0_CTRL = const(0x50202000)
_DMA_TRANS_COUNT = const(0x50000008)  # channel 0's


# Runs at the system clock. Every two cycles X falls by one and the pin is looked at, except that
# the look after an edge gives way to pushing X. So X is a clock that never slips. It is started
# at "low" from outside, which leaves the modulator room for one more instruction.
@rp2.asm_pio(autopush=True)
def _time_edges() -> None:
    label("rose")
    in_(x, 32)
    jmp(x_dec, "high")
    label("high")
    jmp(x_dec, "look_while_high")
    label("look_while_high")
    jmp(pin, "high")
    in_(x, 32)
    jmp(x_dec, "low")
    wrap_target()
    label("low")
    jmp(x_dec, "look_while_low")
    label("look_while_low")
    jmp(pin, "rose")
    wrap()


class Probe:
    """Reads the pad, whatever drives it, so it needs no jumper."""

    def __init__(self) -> None:
        self.rate_hz = freq() // _CYCLES_A_SAMPLE
        self.started_us = 0
        self.ring = _aligned(_RING_BYTES)
        self._machine = rp2.StateMachine(_MACHINE)
        self._dma: Any = rp2.DMA()

    def start(self, gpio: int) -> None:
        self.stop()
        pad = chip.PADS + 4 * gpio
        mem32[pad + chip.SET_BITS] = _INPUT_ENABLE  # and nothing else: the pin may be in use
        mem32[pad + chip.CLEAR_BITS] = chip.PAD_ISOLATION
        self._machine.init(_time_edges, jmp_pin=Pin(gpio))
        self._machine.exec("set(x, 0)")
        self._machine.exec((mem32[_EXECCTRL] >> 7) & 31)  # a jump to WRAP_BOTTOM, which is "low"
        control = self._dma.pack_ctrl(
            inc_read=False, treq_sel=_RX_REQUEST, ring_sel=True, ring_size=_RING_BITS, high_pri=True
        )
        self._dma.config(
            read=_RX_FIFO, write=self.ring, count=chip.LASTING_COUNT, ctrl=control, trigger=True
        )
        self._edges, self._count = 0, chip.LASTING_COUNT & _COUNT_MASK
        self.started_us = _enable_on_a_tick(1 << _MACHINE, chip.TIMER + _TIMERAWL)

    def edges(self) -> int:
        before, self._count = self._count, _count_of(self._dma.channel)
        self._edges = ticks.add(self._edges, (before - self._count) & _COUNT_MASK)
        return self._edges

    def stop(self) -> None:
        self._machine.active(0)
        self._dma.ctrl = 0  # or an RP2350 may start it again during the abort (erratum E5)
        self._dma.active(0)

    def close(self) -> None:
        self.stop()
        self._dma.close()


def _aligned(size: int) -> "Any":
    """DMA can only wrap on a boundary of the ring's own size."""
    # Large blocks follow one another on the heap, so two that are thrown away can place a third.
    first = bytearray(size)
    second = bytearray(size + -uctypes.addressof(first) % size)
    memory = bytearray(size)
    if uctypes.addressof(memory) % size:
        memory = bytearray(2 * size)
    del first, second
    start = -uctypes.addressof(memory) % size
    return memoryview(memory)[start : start + size]


@viper
def _enable_on_a_tick(machines: int, address: int) -> int:
    """Returns ticks_us at the start. Both clocks come from one crystal, so they stay in step."""
    timer = ptr32(address)
    set_pio0_control = ptr32(_SET_IN_PIO0_CTRL)
    before = timer[0]
    while timer[0] == before:
        pass
    set_pio0_control[0] = machines
    now: int = timer[0]
    return now & 0x3FFFFFFF


@viper
def _count_of(channel: int) -> int:
    """DMA.count would be too large for a small integer, and so would allocate."""
    remaining: int = ptr32(_DMA_TRANS_COUNT)[channel << 4]  # 16 registers a channel
    return remaining & _COUNT_MASK
