"""The host's events, held until they are due, so that USB jitter cannot move them."""

from array import array

from squitterfw import Any, Callable, const, ptr8, ptr32, viper
from squitterfw.link import END, LEVELS, LOAD_FIRST, LOAD_REST, STANDBY
from squitterfw.unit import STANDBY_HOST

QUEUE_EVENTS = const(1440)

# An event: kind 4 bits | microseconds since the last event 12 | high half 16 | low half 16
_EVENT_BYTES = const(6)
QUEUE_BYTES = const(_EVENT_BYTES * QUEUE_EVENTS)

# Places in the queue's state.
_HEAD = const(0)
_TAIL = const(1)
_UNIT_US = const(2)
_LATE = const(3)
_DUE_US = const(4)  # of the event taken last

_NOTHING_DUE = const(-1)
_MORE_DUE = const(-2)

# As in the package's __init__.py: viper needs its constants in its own file.
_HEADER_BYTES = const(3)
_TIME = const(8)

_BUSES = const(4)
_WORDS_AT_ONCE = const(24)
_MASK_30 = const(0x3FFFFFFF)
_SIGN_30 = const(0x20000000)


class HostQueue:
    """A ring of one run's events, as they came over the link. `ring` has QUEUE_BYTES."""

    def __init__(self, ring: bytearray) -> None:
        self.ended = False
        self._ring = ring
        self._state = array("i", (0, 0, 0, 0, 0))
        self._message = bytearray(7)

    def late(self) -> int:
        """Events that came after the unit had passed their time."""
        return self._state[_LATE]

    def put(self, packet: bytearray, payload_bytes: int) -> bool:
        """Takes all of a packet's events, or none if there is no room."""
        return bool(_enqueue(packet, payload_bytes, self._ring, self._state))

    def feed(
        self,
        unit: "Any",
        take_word: "Callable[[int, int, int, int], object]",
        unit_us: int,
        until_us: int,
    ) -> bool:
        """Feeds a little of what is due by `until_us`, stopping short of the unit's next poll.

        `unit_us` is the latest time that the unit has been told. Returns whether more may be due.
        """
        state = self._state
        state[_UNIT_US] = unit_us
        if self.ended:
            return False
        found = _feed_words(unit, take_word, until_us, state, self._ring)
        if found >= 0:
            self._obey(unit, found, state[_UNIT_US])
        return found != _NOTHING_DUE

    def unit_us(self) -> int:
        """The latest time that the unit has been told, after `feed`."""
        return self._state[_UNIT_US]

    def _obey(self, unit: "Any", place: int, at_us: int) -> None:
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
        elif kind == LEVELS:
            high = (ring[place + 2] << 8) | ring[place + 3]
            low = (ring[place + 4] << 8) | ring[place + 5]
            unit.set_levels(high, low, at_us)
        elif kind == END:
            self.ended = True


@viper
def _enqueue(packet: ptr8, payload_bytes: int, queue: ptr8, state: ptr32) -> int:
    """A packet holds runs of events: a count, the two bytes that they share, then four for each."""
    head: int = state[_HEAD]
    at = _HEADER_BYTES
    while at < payload_bytes:
        shared = at + 1
        left: int = packet[at]
        at += 3
        while left and at < payload_bytes:
            queue[head], queue[head + 1] = packet[shared], packet[shared + 1]
            queue[head + 2], queue[head + 3] = packet[at], packet[at + 1]
            queue[head + 4], queue[head + 5] = packet[at + 2], packet[at + 3]
            head = head + _EVENT_BYTES if head + _EVENT_BYTES < QUEUE_BYTES else 0
            if head == state[_TAIL]:
                return 0
            at += 4
            left -= 1
    state[_HEAD] = head
    return 1


@viper
def _feed_words(unit: object, take_word: object, until_us: int, state: ptr32, queue: ptr8) -> int:
    """Feeds a few of the words that are due by `until_us` and by the unit's next poll.

    Returns _NOTHING_DUE, _MORE_DUE, or the place of an event that it took but that is no word.
    """
    poll_us = int(unit.next_us)  # type: ignore[attr-defined]
    left = _WORDS_AT_ONCE
    while state[_TAIL] != state[_HEAD]:
        at: int = state[_TAIL]
        kind: int = queue[at] >> 4
        high: int = (queue[at + 2] << 8) | queue[at + 3]
        low: int = (queue[at + 4] << 8) | queue[at + 5]
        due: int = (state[_DUE_US] + (((queue[at] & 15) << 8) | queue[at + 1])) & _MASK_30
        if kind == _TIME:
            due = ((high & 0x3FFF) << 16) | low
        elif ((until_us - due) | (poll_us - due)) & _SIGN_30:  # after either of them
            break
        state[_DUE_US] = due
        state[_TAIL] = at + _EVENT_BYTES if at + _EVENT_BYTES < QUEUE_BYTES else 0
        if kind == _TIME:
            continue
        if (due - state[_UNIT_US]) & _SIGN_30:
            state[_LATE] = (state[_LATE] + 1) & _MASK_30
        else:
            state[_UNIT_US] = due
        if kind >= _BUSES:
            return at
        left -= 1
        # Only a word that takes long can move the next poll.
        if take_word(kind, high, low, state[_UNIT_US]) or not left:  # type: ignore[operator]
            return _MORE_DUE
    return _NOTHING_DUE
