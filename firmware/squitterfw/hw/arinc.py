"""The wired ARINC 429 receivers: a state machine of PIO1 for each bus, and one ring for all.

An interrupt stamps each word as PIO delivers it, 2.4 bit times after its last bit.
"""

from array import array

import rp2
from machine import Pin, mem32

from squitterfw import Any, Callable, const, ptr32, viper
from squitterfw.hw import chip
from squitterfw.hw.arinc_pio import BITS_PER_SECOND, CYCLES_PER_BIT, receive
from squitterfw.hw.interrupt import Interrupt

_BUSES = ("gnss", "adc", "fms", "control")
_PIO1 = 0x50300000
_FIRST_MACHINE = const(4)
_PRIORITY = const(0x40)  # below the frames, above USB
_RING_WORDS = const(512)  # 150 ms of one full bus at high speed and three at low
_MOST_AT_ONCE = const(24)
_MASK = const(0x3FFFFFFF)
_TIMERAWL = const(0x28)  # the timer's microseconds
_FSTAT = const(1)  # PIO's registers, in words
_RXF0 = const(8)
_RXEMPTY_SHIFT = const(8)  # in FSTAT, a bit for each machine

# The cells of the state: four of each count, by bus; then for each word its time and bus, and it.
_PORT = const(0)
_CLOCK = const(1)
_HEAD = const(2)
_TAIL = const(3)
_BROKEN = const(4)
_LOST = const(8)
_RING = const(12)


class Receivers:
    """Starts listening at once. `wirings` is the board file's list of buses."""

    def __init__(self, wirings: "list[dict[str, Any]]", state: "array[int]") -> None:
        assert len(state) >= _RING + 2 * _RING_WORDS
        self._buses = [_BUSES.index(wiring["bus"]) for wiring in wirings]
        self._state = state
        for cell in range(_RING):
            state[cell] = 0
        state[_PORT], state[_CLOCK] = _PIO1, chip.TIMER + _TIMERAWL
        self._interrupt = None
        for bus, wiring in zip(self._buses, wirings):
            rp2.StateMachine(
                _FIRST_MACHINE + bus,
                receive,
                freq=CYCLES_PER_BIT * BITS_PER_SECOND[wiring["speed"]],
                in_base=Pin(wiring["a"], Pin.IN, Pin.PULL_DOWN),
                jmp_pin=Pin(wiring["b"], Pin.IN, Pin.PULL_DOWN),
            ).active(1)
        if wirings:
            self._interrupt = Interrupt(chip.PIO1_INTERRUPT, _PRIORITY, _on_word, state)
            mem32[_PIO1 + chip.PIO1_INTERRUPT_ENABLES] = sum([1 << bus for bus in self._buses])

    def drain(self, take_word: "Callable[[int, int, int, int], object]", origin_us: int) -> bool:
        """Hands over a few words, timed from `origin_us`. Returns whether more may be waiting."""
        return bool(_drain(take_word, self._state, origin_us))

    def counters(self) -> "dict[str, dict[str, int]]":
        # A receiver's first entry only says that it has found a gap.
        state = self._state
        return {
            _BUSES[bus]: {"broken": max(state[_BROKEN + bus] - 1, 0), "lost": state[_LOST + bus]}
            for bus in self._buses
        }

    def close(self) -> None:
        if self._interrupt:
            mem32[_PIO1 + chip.PIO1_INTERRUPT_ENABLES] = 0
            self._interrupt.close()
            self._interrupt = None
            for bus in self._buses:
                machine = rp2.StateMachine(_FIRST_MACHINE + bus)
                machine.active(0)
                while machine.rx_fifo():
                    machine.get()
            rp2.PIO(1).remove_program(receive)  # a tester's would not fit beside it


@viper
def _on_word(state: ptr32) -> None:
    """Moves a word from each machine that has one into the ring, with its time and its bus.

    Only this moves the head, and only `_drain` moves the tail, so neither needs a lock.
    """
    pio = ptr32(state[_PORT])
    empty: int = pio[_FSTAT] >> _RXEMPTY_SHIFT
    bus = 0
    while bus < 4:
        if ((empty >> bus) & 1) == 0:
            word: int = pio[_RXF0 + bus]
            head: int = state[_HEAD]
            if word == 0:
                state[_BROKEN + bus] = (state[_BROKEN + bus] + 1) & _MASK
            elif ((head + 1) & (_RING_WORDS - 1)) == state[_TAIL]:
                state[_LOST + bus] = (state[_LOST + bus] + 1) & _MASK
            else:
                state[_RING + 2 * head] = (ptr32(state[_CLOCK])[0] << 2) | bus
                state[_RING + 2 * head + 1] = word
                state[_HEAD] = (head + 1) & (_RING_WORDS - 1)
        bus += 1


@viper
def _drain(take_word: object, state: ptr32, origin_us: int) -> int:
    left = _MOST_AT_ONCE
    while state[_TAIL] != state[_HEAD]:
        tail: int = state[_TAIL]
        stamp: int = state[_RING + 2 * tail]
        word: int = state[_RING + 2 * tail + 1]
        state[_TAIL] = (tail + 1) & (_RING_WORDS - 1)
        at_us = ((stamp >> 2) - origin_us) & _MASK
        left -= 1
        # It stops after a word that took long.
        if take_word(stamp & 3, (word >> 16) & 0xFFFF, word & 0xFFFF, at_us) or not left:  # type: ignore[operator]
            return 1
    return 0
