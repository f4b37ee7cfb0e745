"""The wired ARINC 429 receivers: for each bus a state machine of PIO1, a DMA channel and a ring."""

from array import array

import rp2
import uctypes
from machine import Pin

from squitterfw import Any, Callable, const
from squitterfw.hw import arinc_ring
from squitterfw.hw.arinc_pio import BITS_PER_SECOND, CYCLES_PER_BIT, receive

_BUSES = ("gnss", "adc", "fms", "control")
_RING_BITS = {"high": 11, "low": 9}  # of a byte address: 512 and 128 words

# The first of PIO1's four state machines, its receive FIFO and that FIFO's DMA request.
_FIRST_MACHINE = const(4)
_FIRST_FIFO = const(0x50300020)
_FIRST_REQUEST = const(12)


class Receivers:
    """Starts listening at once. `wirings` is the board file's list of buses."""

    def __init__(self, wirings: "list[dict[str, Any]]") -> None:
        self._rings: list[arinc_ring.Ring] = []
        self._turn = 0
        # DMA can only wrap on a boundary of the ring's own size. With the largest ring first,
        # one piece of padding aligns them all.
        wirings = sorted(wirings, key=_ring_halves, reverse=True)
        sizes = [_ring_halves(wiring) for wiring in wirings]
        largest = sizes[0] if sizes else 1
        self._memory = array("H", range(largest + sum(sizes)))
        start = -(uctypes.addressof(self._memory) // 2) % largest
        for wiring, size in zip(wirings, sizes):
            self._start(wiring, memoryview(self._memory)[start : start + size])
            start += size

    def drain(self, take_word: "Callable[[int, int, int, int], object]", now_us: int) -> bool:
        """Hands over a few words, and returns whether more may be waiting."""
        rings = self._rings
        for _ in rings:
            self._turn = (self._turn + 1) % len(rings)  # so that a busy bus starves no other
            if rings[self._turn].drain(take_word, now_us):
                return True
        return False

    def counters(self) -> "dict[str, dict[str, int]]":
        return {
            _BUSES[ring.bus]: {"broken": ring.broken, "lost": ring.lost} for ring in self._rings
        }

    def close(self) -> None:
        while self._rings:
            dma = self._rings.pop().dma
            rp2.StateMachine(_FIRST_MACHINE + len(self._rings)).active(0)
            dma.active(0)
            dma.close()

    def _start(self, wiring: "dict[str, Any]", halves: "Any") -> None:
        number = len(self._rings)
        machine = rp2.StateMachine(
            _FIRST_MACHINE + number,
            receive,
            freq=CYCLES_PER_BIT * BITS_PER_SECOND[wiring["speed"]],
            in_base=Pin(wiring["a"], Pin.IN, Pin.PULL_DOWN),
            jmp_pin=Pin(wiring["b"], Pin.IN, Pin.PULL_DOWN),
        )
        dma = rp2.DMA()
        control = dma.pack_ctrl(
            inc_read=False,
            treq_sel=_FIRST_REQUEST + number,
            ring_sel=True,
            ring_size=_RING_BITS[wiring["speed"]],
        )
        fifo = _FIRST_FIFO + 4 * number
        dma.config(read=fifo, write=halves, count=arinc_ring.TRANSFERS, ctrl=control, trigger=True)
        self._rings.append(arinc_ring.Ring(_BUSES.index(wiring["bus"]), dma, halves))
        machine.active(1)


def _ring_halves(wiring: "dict[str, Any]") -> int:
    return 1 << _RING_BITS[wiring["speed"]] - 1
