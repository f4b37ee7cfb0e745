"""The event-driven register: each message that is loaded goes out once, in its turn."""

from squitterfw.messages.frame import ME_BYTES, ME_START

CAPACITY = 16


class EventQueue:
    def __init__(self) -> None:
        self.waiting = 0
        self.refused = 0
        self._ring = bytearray(CAPACITY * ME_BYTES)
        self._first = 0

    def load(self, message: "bytes | bytearray") -> bool:
        if self.waiting == CAPACITY:
            self.refused += 1
            return False
        start = ((self._first + self.waiting) % CAPACITY) * ME_BYTES
        for index in range(ME_BYTES):
            self._ring[start + index] = message[index]
        self.waiting += 1
        return True

    def write_next(self, out: bytearray) -> None:
        start = self._first * ME_BYTES
        for index in range(ME_BYTES):
            out[ME_START + index] = self._ring[start + index]
        self._first = (self._first + 1) % CAPACITY
        self.waiting -= 1
