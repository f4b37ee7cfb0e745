"""Frames that wait for their moment, and the interrupt handler that starts each on time.

The alarm goes off a little early, and the handler spins for the rest. So it does not matter that
interrupts are sometimes off, or that the way into the handler leads through flash.
"""

from array import array

from squitterfw import Any, const, ptr8, ptr32, viper

SLOTS = const(8)

# The cells of the state. First addresses, masks and times that never change:
TIMER = const(0)
TIMER_FLAGS = const(1)
PINS = const(2)  # their levels
PINS_SET = const(3)
PINS_CLEAR = const(4)
PORT = const(5)  # PIO0, or the SPI block
CHIP_SELECT = const(6)  # 0 for PIO
BUSY = const(7)
SWITCH = const(8)  # standby
SWITCH_OPEN = const(9)  # its level under that mask
LEAD_US = const(10)
# then counts (head and tail go twice round the slots, so that full differs from empty),
_HEAD = const(11)
_TAIL = const(12)
_SENT = const(13)
_FAULTS = const(14)
_WORST_US = const(15)
_SENDING = const(16)
# and for each slot its due time, its length and 16 bytes.
_FIRST_SLOT = const(17)
_SLOT_CELLS = const(6)

_MASK = const(0x3FFFFFFF)
_HALF = const(0x20000000)
_ALARM = const(4)  # the timer's registers, in words
_NOW = const(10)
_FIFO_STATUS = const(1)  # PIO's
_TO_MACHINE = const(4)
_FROM_MACHINE = const(8)
_DATA = const(2)  # SPI's
_STATUS = const(3)
_HAS_ROOM = const(0x02)  # SPI's status bits
_HAS_RECEIVED = const(0x04)
_ALL_SENT = const(0x01)
_SHIFTING = const(0x10)
_NOTHING_FROM_MACHINE = const(0x100)  # in PIO's FIFO status
_SIGNATURE = const(0xA0)  # the FPGA's status is 1010, then standby, busy, refused, malformed
_SIGNATURE_BITS = const(0xF0)
_FAULT_BITS = const(0x03)
_LONGEST_FRAME_US = const(200)
_SETTLE_US = const(3)  # three clocks of the slowest FPGA, and a step of the timer
_READ_STATUS = const(0xC0)


class Launcher:
    """A modulator fills in the first cells of ``state``, and packs each frame into its slot."""

    def __init__(self) -> None:
        self.state = array("I", [0] * (_FIRST_SLOT + SLOTS * _SLOT_CELLS))
        self.trigger: Any = None  # runs the handler now

    def pack(self, frame: bytearray, length: int, state: "array[int]", at: int) -> int:
        """Lays a frame out from the byte ``at``. Returns how many words or bytes it takes."""
        raise NotImplementedError

    def send(self, frame: bytearray, length: int, due_us: int) -> None:
        """``due_us`` is in ticks, and no earlier than the last. There must be a free slot."""
        state = self.state
        at = _FIRST_SLOT + (state[_HEAD] % SLOTS) * _SLOT_CELLS
        state[at] = due_us
        state[at + 1] = self.pack(frame, length, state, 4 * (at + 2))
        state[_HEAD] = (state[_HEAD] + 1) % (2 * SLOTS)
        self.trigger()

    def waiting(self) -> int:
        return (self.state[_HEAD] - self.state[_TAIL]) % (2 * SLOTS)

    def cancel(self) -> None:
        for slot in range(SLOTS):
            self.state[_FIRST_SLOT + slot * _SLOT_CELLS + 1] = 0
        self.trigger()

    def restart_counts(self) -> None:
        self.state[_SENT] = self.state[_WORST_US] = 0

    def sent(self) -> int:
        return self.state[_SENT]

    def faults(self) -> int:
        """Frames that PIO never finished, or that the FPGA did not take; and stray transfers."""
        return self.state[_FAULTS]

    def worst_lateness_us(self) -> int:
        return self.state[_WORST_US]


@viper
def on_alarm(state: ptr32) -> None:
    """Starts each frame that is due within the lead time, and sets the alarm for the next.

    A frame that is cancelled, or due in standby, is dropped. Any other goes one of two ways. An
    FPGA gets it early over SPI, and starts it when chip select rises. PIO starts it as soon as its
    FIFO has a word. Either way the handler spins until the frame's moment, and then acts.

    Both ways are in one function because a handler must not call another: see ``interrupt``.
    """
    timer, port, pins = ptr32(state[TIMER]), ptr32(state[PORT]), ptr32(state[PINS])
    select: int = state[CHIP_SELECT]
    ptr32(state[TIMER_FLAGS])[0] = 1
    while state[_TAIL] != state[_HEAD]:
        at = _FIRST_SLOT + (state[_TAIL] & (SLOTS - 1)) * _SLOT_CELLS
        count: int = state[at + 1]
        now: int = timer[_NOW]
        # The slot's time is in ticks of 30 bits. This gives it the timer's 32.
        due: int = now + (((state[at] - now) & _MASK) ^ _HALF) - _HALF
        if count and due - now > state[LEAD_US]:
            timer[_ALARM] = due - state[LEAD_US]
            if due - timer[_NOW] > state[LEAD_US]:  # or that moment has just gone by
                return
        state[_TAIL] = (state[_TAIL] + 1) & (2 * SLOTS - 1)
        if count == 0 or (pins[0] & state[SWITCH]) != state[SWITCH_OPEN]:
            continue

        fault = late_us = 0
        if select:
            while (pins[0] & state[BUSY]) and timer[_NOW] - now < _LONGEST_FRAME_US:
                pass
            # The frame, which starts as chip select rises; then its status, in a second transfer.
            transfer = 0
            while transfer < 2:
                ptr32(state[PINS_CLEAR])[0] = select
                now = timer[_NOW]
                while timer[_NOW] - now < _SETTLE_US:
                    pass
                index = 0
                while index < count:
                    while (port[_STATUS] & _HAS_ROOM) == 0:
                        pass
                    port[_DATA] = _READ_STATUS if transfer else ptr8(state)[4 * at + 8 + index]
                    index += 1
                while (port[_STATUS] & (_SHIFTING | _ALL_SENT)) != _ALL_SENT:
                    pass
                status: int = port[_DATA]
                while port[_STATUS] & _HAS_RECEIVED:  # the other replies are thrown away
                    now = port[_DATA]
                # A missing FPGA counts once, in the second transfer.
                if (status & (_SIGNATURE_BITS | _FAULT_BITS)) != _SIGNATURE and (
                    transfer or (status & _SIGNATURE_BITS) == _SIGNATURE
                ):
                    fault += 1
                while timer[_NOW] - due < 0:
                    pass
                ptr32(state[PINS_SET])[0] = select
                now = timer[_NOW]
                if transfer == 0:
                    late_us = now - due
                while timer[_NOW] - now < _SETTLE_US:
                    pass
                count = 1
                transfer += 1
        else:
            # The machine says when a frame has ended. It then takes a whole one into its FIFO.
            while state[_SENDING] and (port[_FIFO_STATUS] & _NOTHING_FROM_MACHINE) and fault == 0:
                fault = 1 if timer[_NOW] - now > _LONGEST_FRAME_US else 0
            while (port[_FIFO_STATUS] & _NOTHING_FROM_MACHINE) == 0:
                now = port[_FROM_MACHINE]
            state[_SENDING] = 1
            while timer[_NOW] - due < 0:
                pass
            index = 0
            while index < count:
                port[_TO_MACHINE] = state[at + 2 + index]
                index += 1
            late_us = timer[_NOW] - due

        state[_FAULTS] = (state[_FAULTS] + fault) & _MASK
        state[_SENT] = (state[_SENT] + 1) & _MASK
        if late_us > state[_WORST_US]:
            state[_WORST_US] = late_us
