"""The event-driven register: each message that is loaded goes out once, in its turn.

A rule set may put some kinds first, let a newer message take the place of one of its kind,
and give each a lifetime. A kind is a TYPE and its subtype, which the rules write as "28.2".
"""

from array import array

from squitterfw import Any, const
from squitterfw.messages.frame import ME_BYTES, ME_START
from squitterfw.timing import ticks

CAPACITY = const(16)

_TYPE_BITS = const(0xF8)
_WITH_3_BIT_SUBTYPE = (19, 23, 24, 28, 30, 31)
_WITH_2_BIT_SUBTYPE = const(29)


class EventQueue:
    def __init__(self, rules: "dict[str, Any]") -> None:
        self.waiting = self.refused = self.replaced = self.expired = 0
        self._order = [_kind_named(name) for name in rules.get("order", ())]
        self._replaces = rules.get("replace")
        lifetimes_ms = dict(rules.get("lifetimes_ms", {}))
        self._lifetime_ms = lifetimes_ms.pop("default", None)
        self._lifetimes_ms = {_kind_named(name): ms for name, ms in lifetimes_ms.items()}
        # A message stays in its place. Only the numbers of the places move up the queue.
        self._places = bytearray(range(CAPACITY))
        self._messages = bytearray(CAPACITY * ME_BYTES)
        self._ages_ms = array("i", [0] * CAPACITY)
        self._aged_us = 0

    def load(self, message: "bytes | bytearray", now_us: int) -> bool:
        self.drop_expired(now_us)
        turn = self._turn_of(_kind(message[0])) if self._replaces else self.waiting
        if turn == CAPACITY:
            self.refused += 1
            return False
        if turn == self.waiting:
            self.waiting += 1
        else:
            self.replaced += 1
        place = self._places[turn]
        self._ages_ms[place] = 0
        for index in range(ME_BYTES):
            self._messages[place * ME_BYTES + index] = message[index]
        return True

    def write_next(self, out: bytearray) -> None:
        turn = 0
        for kind in self._order:
            found = self._turn_of(kind)
            if found < self.waiting:
                turn = found
                break
        start = self._places[turn] * ME_BYTES
        for index in range(ME_BYTES):
            out[ME_START + index] = self._messages[start + index]
        self._remove(turn)

    def drop_expired(self, now_us: int) -> None:
        """Call this often while any message waits."""
        if not (self.waiting and (self._lifetime_ms or self._lifetimes_ms)):
            self._aged_us = now_us
            return
        elapsed_ms = ticks.diff(now_us, self._aged_us) // 1000
        self._aged_us = ticks.add(self._aged_us, elapsed_ms * 1000)
        for turn in range(self.waiting - 1, -1, -1):
            place = self._places[turn]
            kind = _kind(self._messages[place * ME_BYTES])
            lifetime_ms = self._lifetimes_ms.get(kind, self._lifetime_ms)
            if lifetime_ms:
                self._ages_ms[place] += elapsed_ms
                if self._ages_ms[place] >= lifetime_ms:
                    self.expired += 1
                    self._remove(turn)

    def _turn_of(self, kind: int) -> int:
        """Of the first message of this kind, or else of the next to be loaded."""
        for turn in range(self.waiting):
            if _kind(self._messages[self._places[turn] * ME_BYTES]) == kind:
                return turn
        return self.waiting

    def _remove(self, turn: int) -> None:
        places = self._places
        freed = places[turn]
        self.waiting -= 1
        for later in range(turn, self.waiting):
            places[later] = places[later + 1]
        places[self.waiting] = freed


def _kind(first_byte: int) -> int:
    """A message's first byte, without the bits that are neither TYPE nor subtype."""
    if (first_byte >> 3) in _WITH_3_BIT_SUBTYPE:
        return first_byte
    return first_byte & (0xFE if (first_byte >> 3) == _WITH_2_BIT_SUBTYPE else _TYPE_BITS)


def _kind_named(name: str) -> int:
    type_code, subtype = [int(number) for number in name.split(".")]
    return _kind((type_code << 3) | (subtype << 1 if type_code == _WITH_2_BIT_SUBTYPE else subtype))
