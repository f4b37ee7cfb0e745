"""A tester's outputs: four ARINC 429 buses, and the discretes as a fifth stream.

An alarm starts DMA on each burst of words at its moment, and PIO spaces those within a burst. So
every burst is timed afresh, and one that is late cannot put off the next.
"""

from array import array

import rp2
import uctypes
from machine import Pin, mem32

from squitterfw import Any, const, ptr32, viper
from squitterfw.hw import chip
from squitterfw.hw.arinc_out_pio import CYCLES_PER_BIT, send
from squitterfw.hw.interrupt import Interrupt

_ALARM = const(1)  # and its interrupt
_PRIORITY = const(0x40)
_FIRST_MACHINE = const(4)
_TO_MACHINES = 0x50300010
_FIRST_REQUEST = const(8)
_DMA = 0x50000000
_SIO = 0xD0000000
_ALARM0 = const(4)  # the timer's registers, in words
_TIMERAWL = const(10)
_READ_ADDR = const(0)  # a DMA channel's
_TRANS_COUNT = const(2)
_TRANS_COUNT_TRIG = const(7)

_DISCRETES = const(4)
_SLOTS = const(512)  # 184 ms of a full bus
_DISCRETE_SLOTS = const(128)
_LONGEST_BURST = const(64)
_LATE_US = const(50)  # PIO takes up to 40 more, at low speed
_RETRY_US = const(40)
_MASK = const(0x3FFFFFFF)
_HALF = const(0x20000000)

# The cells of the state: some for all streams, then five of each kind, then each stream's slots.
_TIMER = const(0)
_TIMER_FLAGS = const(1)
_PINS_SET = const(2)
_PINS_CLEAR = const(3)
_DISCRETE_PINS = const(4)
_ADDRESS = const(5)  # of the state itself
_ORIGIN_US = const(6)
_SENT = const(7)
_LATE = const(8)
_WORST_US = const(9)
_HEAD = const(10)
_TAIL = const(15)
_CHANNEL = const(20)
_WORD_US = const(25)
_BEHIND_US = const(30)  # how late the last burst began on the wire
_DUE_US = const(35)
_ALL_SLOTS = const(_DISCRETES * _SLOTS + _DISCRETE_SLOTS)
_WORDS = const(_DUE_US + _ALL_SLOTS)


class Outputs:
    def __init__(self, state: "array[int]") -> None:
        assert len(state) >= _WORDS + _ALL_SLOTS
        self._state = state
        for cell in range(_DUE_US):
            state[cell] = 0
        state[_TIMER], state[_TIMER_FLAGS] = chip.TIMER, chip.TIMER + chip.TIMER_FLAGS
        state[_PINS_SET], state[_PINS_CLEAR] = _SIO + chip.PINS_SET, _SIO + chip.PINS_CLEAR
        state[_ADDRESS] = uctypes.addressof(state)
        self._levels: list[list[int]] = []
        self._buses: list[Any] = []
        self._interrupt = Interrupt(_ALARM, _PRIORITY, _on_alarm, state)

    def open(self, buses: "list[Any]", levels: "list[list[int]]") -> None:
        """`buses` has four entries, which may be None. `levels` are of the discretes, at rest."""
        self._levels = levels
        for gpio, level in levels:
            Pin(gpio, Pin.OUT, value=level)
            self._state[_DISCRETE_PINS] |= 1 << gpio
        for number, bus in enumerate(buses):
            if bus:
                self._open_bus(number, bus)
        mem32[chip.TIMER + chip.TIMER_FLAGS + 4 + chip.SET_BITS] = 1 << _ALARM

    def _open_bus(self, number: int, bus: "dict[str, int]") -> None:
        machine = rp2.StateMachine(
            _FIRST_MACHINE + number,
            send,
            freq=CYCLES_PER_BIT * bus["bit_hz"],
            set_base=Pin(bus["a"]),
            sideset_base=Pin(bus["b"]),
        )
        dma: Any = rp2.DMA()
        self._buses.append((machine, dma, bus["a"], bus["b"]))
        control = dma.pack_ctrl(inc_write=False, treq_sel=_FIRST_REQUEST + number)
        dma.config(write=_TO_MACHINES + 4 * number, count=0, ctrl=control)
        self._state[_CHANNEL + number] = _DMA + 0x40 * dma.channel
        self._state[_WORD_US + number] = bus["word_us"]
        machine.active(1)

    def start(self, origin_us: int) -> None:
        self._state[_ORIGIN_US] = origin_us

    def put(self, stream: int, high: int, low: int, at_us: int) -> None:
        """A word, or the discretes' levels. It waits for `trigger`."""
        _put(self._state, stream, high, low, at_us)

    def trigger(self) -> None:
        self._interrupt.trigger()

    def counters(self) -> "dict[str, int]":
        state = self._state
        return {"words": state[_SENT], "late": state[_LATE], "worst_us": state[_WORST_US]}

    def close(self) -> None:
        """Every line is left null, and every discrete at rest."""
        mem32[chip.TIMER + chip.TIMER_FLAGS + 4 + chip.CLEAR_BITS] = 1 << _ALARM
        self._interrupt.close()
        for machine, dma, line_a, line_b in self._buses:
            Pin(line_a, Pin.OUT, value=0)
            Pin(line_b, Pin.OUT, value=0)
            dma.ctrl = 0
            dma.active(0)
            dma.close()
            machine.active(0)
        if self._buses:
            rp2.PIO(1).remove_program(send)  # the receivers' would not fit beside it
        for gpio, level in self._levels:
            Pin(gpio, Pin.OUT, value=level)


@viper
def _put(state: ptr32, stream: int, high: int, low: int, at_us: int) -> None:
    head: int = state[_HEAD + stream]
    after = (head + 1) & (_DISCRETE_SLOTS - 1 if stream == _DISCRETES else _SLOTS - 1)
    if after == state[_TAIL + stream]:
        state[_LATE] = state[_LATE] + 1
        state[_WORST_US] = _HALF
    else:
        state[_DUE_US + stream * _SLOTS + head] = at_us + state[_ORIGIN_US]
        state[_WORDS + stream * _SLOTS + head] = (high << 16) | low
        state[_HEAD + stream] = after


@viper
def _on_alarm(state: ptr32) -> None:
    """Starts what is due on each stream, and sets the alarm for the soonest of the rest.

    A burst is a run of words that follow one another with the shortest gap. Its length is found by
    halving the words that wait until the last is in step with the first. A burst stops at the end
    of the ring, since DMA reads straight on. It is one function because a handler must not call.
    """
    timer = ptr32(state[_TIMER])
    ptr32(state[_TIMER_FLAGS])[0] = 1 << _ALARM
    while True:
        began: int = timer[_TIMERAWL]
        soonest = _HALF
        stream = 0
        while stream <= _DISCRETES:
            tail: int = state[_TAIL + stream]
            if tail == state[_HEAD + stream]:
                stream += 1
                continue
            at = stream * _SLOTS + tail
            wait: int = (((state[_DUE_US + at] - began) & _MASK) ^ _HALF) - _HALF
            channel = ptr32(state[_CHANNEL + stream])
            if wait <= 0 and stream < _DISCRETES and channel[_TRANS_COUNT]:  # DMA is still busy
                wait = timer[_TIMERAWL] - began + _RETRY_US
            if wait > 0:
                soonest = wait if wait < soonest else soonest
                stream += 1
                continue

            count = 1
            last_slot = _SLOTS - 1
            if stream == _DISCRETES:
                last_slot = _DISCRETE_SLOTS - 1
                ptr32(state[_PINS_SET])[0] = state[_WORDS + at] & state[_DISCRETE_PINS]
                ptr32(state[_PINS_CLEAR])[0] = (state[_WORDS + at] ^ -1) & state[_DISCRETE_PINS]
            else:
                count = state[_HEAD + stream] - tail
                count = _SLOTS - tail if count < 0 else count
                count = _LONGEST_BURST if count > _LONGEST_BURST else count
                step: int = state[_WORD_US + stream]
                # No two words are closer than a step, so if the last is in step, all are.
                while state[_DUE_US + at + count - 1] - state[_DUE_US + at] != (count - 1) * step:
                    count >>= 1
                channel[_READ_ADDR] = state[_ADDRESS] + 4 * (_WORDS + at)
                channel[_TRANS_COUNT_TRIG] = count  # which starts it
                state[_SENT] = (state[_SENT] + count) & _MASK
            state[_TAIL + stream] = (tail + count) & last_slot
            late: int = timer[_TIMERAWL] - began - wait
            behind: int = state[_BEHIND_US + stream]
            if behind:  # these words also wait in PIO for the late ones before them
                before = stream * _SLOTS + ((tail - 1) & last_slot)
                apart: int = (state[_DUE_US + at] - state[_DUE_US + before]) & _MASK
                behind += state[_WORD_US + stream] - apart
                late = behind if behind > late else late
            state[_BEHIND_US + stream] = late if late > _LATE_US else 0
            if late > _LATE_US:
                state[_LATE] = state[_LATE] + count
            if late > state[_WORST_US]:
                state[_WORST_US] = late
        if soonest == _HALF:
            return
        timer[_ALARM0 + _ALARM] = began + soonest
        if timer[_TIMERAWL] - began < soonest:  # or that moment has just gone by
            return
