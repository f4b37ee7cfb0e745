"""The host's events, held until they are due, so that USB jitter cannot move them."""

import struct
from array import array

from squitterfw.link import END, EVENT_BYTES, LOAD_FIRST, LOAD_REST, STANDBY, speed
from squitterfw.link.speed import HEAD, LATE, QUEUE_EVENTS, TAIL, UNIT_US
from squitterfw.unit import STANDBY_HOST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from squitterfw.unit import Unit

_INDEX_MASK = QUEUE_EVENTS - 1


class HostQueue:
    """A ring of events. Each has a kind, a due time on the input's axis and two 16-bit halves."""

    def __init__(self) -> None:
        self._kinds = bytearray(QUEUE_EVENTS)
        self._dues_us = array("i", range(QUEUE_EVENTS))
        self._halves = array("H", range(2 * QUEUE_EVENTS))
        self._state = array("i", (0, 0, 0, 0, 0))
        self._message = bytearray(8)
        self.ended = False

    def reset(self) -> None:
        for place in range(len(self._state)):
            self._state[place] = 0
        self.ended = False

    def late(self) -> int:
        """Events that came after the unit had passed their time."""
        return self._state[LATE]

    def put(self, packet: bytearray, payload_bytes: int) -> bool:
        """Takes all of a packet's events, or none if there is no room."""
        state = self._state
        count = payload_bytes // EVENT_BYTES
        if count > (state[TAIL] - state[HEAD] - 1) & _INDEX_MASK:
            return False
        speed.enqueue(packet, count, state, self._kinds, self._dues_us, self._halves)
        return True

    def feed(
        self,
        unit: "Unit",
        take_word: "Callable[[int, int, int, int], object]",
        unit_us: int,
        until_us: int,
    ) -> bool:
        """Feeds a little of what is due by `until_us`, stopping short of the unit's next poll.

        `unit_us` is the latest time that the unit has been told. Returns whether more may be due.
        """
        if self.ended:
            return False
        state = self._state
        state[UNIT_US] = unit_us
        found = speed.feed_words(
            unit, take_word, until_us, state, self._kinds, self._dues_us, self._halves
        )
        if found == speed.COMMAND_DUE:
            self._obey(unit, state[TAIL], state[UNIT_US])
            state[TAIL] = (state[TAIL] + 1) & _INDEX_MASK
        return found != speed.NOTHING_DUE

    def unit_us(self) -> int:
        """The latest time that the unit has been told, after `feed`."""
        return self._state[UNIT_US]

    def _obey(self, unit: "Unit", index: int, at_us: int) -> None:
        kind = self._kinds[index]
        high, low = self._halves[2 * index], self._halves[2 * index + 1]
        if kind == STANDBY:
            unit.set_standby(STANDBY_HOST, bool(low), at_us)
        elif kind == LOAD_FIRST:
            struct.pack_into(">HH", self._message, 0, high, low)
        elif kind == LOAD_REST:
            struct.pack_into(">HH", self._message, 4, high, low)
            unit.load_event(bytes(self._message[:7]), at_us)
        elif kind == END:
            self.ended = True
