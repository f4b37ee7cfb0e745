"""The host's events, held until they are due, so that USB jitter cannot move them."""

from array import array

from squitterfw.link import END, EVENT_BYTES, LOAD_FIRST, LOAD_REST, STANDBY, speed
from squitterfw.link.speed import HEAD, LATE, QUEUE_BYTES, TAIL, UNIT_US
from squitterfw.unit import STANDBY_HOST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from squitterfw.unit import Unit


class HostQueue:
    """A ring of one run's events, as they came over the link."""

    def __init__(self) -> None:
        self.ended = False
        self._ring = bytearray(QUEUE_BYTES)
        self._state = array("i", (0, 0, 0, 0, 0))
        self._message = bytearray(7)

    def late(self) -> int:
        """Events that came after the unit had passed their time."""
        return self._state[LATE]

    def put(self, packet: bytearray, payload_bytes: int) -> bool:
        """Takes all of a packet's events, or none if there is no room."""
        state = self._state
        length = payload_bytes - payload_bytes % EVENT_BYTES
        if length > (state[TAIL] - state[HEAD] - 1) % QUEUE_BYTES:
            return False
        state[HEAD] = speed.enqueue(packet, length, self._ring, state[HEAD])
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
        state = self._state
        state[UNIT_US] = unit_us
        if self.ended:
            return False
        found = speed.feed_words(unit, take_word, until_us, state, self._ring)
        if found >= 0:
            self._obey(unit, found, state[UNIT_US])
        return found != speed.NOTHING_DUE

    def unit_us(self) -> int:
        """The latest time that the unit has been told, after `feed`."""
        return self._state[UNIT_US]

    def _obey(self, unit: "Unit", place: int, at_us: int) -> None:
        ring = self._ring
        kind = ring[place] >> 4
        if kind == STANDBY:
            unit.set_standby(STANDBY_HOST, ring[place + 5] != 0, at_us)
        elif kind == LOAD_FIRST:
            for index in range(4):
                self._message[index] = ring[place + 2 + index]
        elif kind == LOAD_REST:
            for index in range(3):
                self._message[4 + index] = ring[place + 2 + index]
            unit.load_event(self._message, at_us)
        elif kind == END:
            self.ended = True
