"""Packets over the serial stream. Nothing here waits, and nothing allocates."""

from array import array

from squitterfw import const
from squitterfw.link import COUNT_MASK, HEADER_BYTES, SEQUENCE_MASK, lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.station.interfaces import Stream

# MicroPython says only whether its 256-byte USB buffer has some room, and blocks if that is too
# little. While every write is one whole USB packet, some room is always enough.
CELL_BYTES = 64

_DIGITS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_CRC_BYTES = const(2)
_CELLS_A_TURN = const(4)
_OUTBOX_MASK = lines.OUTBOX_BYTES - 1
_OUTBOX_FULL = lines.OUTBOX_BYTES - lines.PACKET_BYTES * 4 // 3 - 2 * CELL_BYTES


class Port:
    """Payloads are read from `incoming` and written to `outgoing`, after HEADER_BYTES."""

    def __init__(self, stream: "Stream") -> None:
        self.incoming = bytearray(lines.PACKET_BYTES)
        self.outgoing = bytearray(lines.PACKET_BYTES)
        self.damaged = 0
        self.dropped = 0
        self.muted = True
        self._stream = stream
        self._chunk = bytearray(lines.CHUNK_BYTES)
        self._state = array("i", (lines.CHUNK_BYTES, -1, 0, 0))
        self._table = bytearray([lines.OTHER] * 256)
        for value, digit in enumerate(_DIGITS):
            self._table[digit] = value
        self._table[ord("#")] = lines.START
        self._table[ord("\n")] = lines.FINISH
        self._table[ord(" ")] = self._table[ord("\r")] = lines.FILLER
        self._outbox = bytearray(lines.OUTBOX_BYTES)
        self._head = self._tail = self._flushed_head = 0
        self._sequence = 0

    def wait(self, timeout_ms: int) -> bool:
        """Whether `receive` has work to do, as soon as it has."""
        return self._state[lines.PLACE] < lines.CHUNK_BYTES or self._stream.wait(timeout_ms)

    def receive(self) -> int:
        """Reads a little. Returns a payload's length if that completed a good packet, else -1."""
        if self._state[lines.PLACE] == lines.CHUNK_BYTES:
            self._stream.read(self._chunk)
            self._state[lines.PLACE] = 0
        length = lines.decode(self._chunk, self._table, self._state, self.incoming)
        if length == lines.MORE:
            return -1
        if length < HEADER_BYTES + _CRC_BYTES or lines.crc16(self.incoming, length):
            self.damaged += 1
            return -1
        return length - HEADER_BYTES - _CRC_BYTES

    def has_room(self) -> bool:
        """Whether the longest packet would fit."""
        return ((self._head - self._tail) & _OUTBOX_MASK) < _OUTBOX_FULL

    def has_news(self) -> bool:
        """Whether a packet has been sent since the last `flush`."""
        return self._head != self._flushed_head

    def send(self, kind: int, payload_bytes: int) -> None:
        """A packet that is dropped still takes its number, so the host sees the gap."""
        packet = self.outgoing
        packet[0] = kind
        packet[1] = self._sequence & 0xFF
        packet[2] = self._sequence >> 8
        self._sequence = (self._sequence + 1) & SEQUENCE_MASK
        length = HEADER_BYTES + payload_bytes + _CRC_BYTES
        if self.muted or not self.has_room():
            self.dropped = (self.dropped + 1) & COUNT_MASK
            return
        crc = lines.crc16(packet, length - _CRC_BYTES)
        packet[length - 2] = crc >> 8
        packet[length - 1] = crc & 0xFF
        self._head = lines.encode(packet, length, _DIGITS, self._outbox, self._head)

    def flush(self) -> bool:
        """Hands a little to the stream. Returns whether it took any."""
        cells = 0
        while self._head != self._tail and cells < _CELLS_A_TURN:
            end = self._tail + CELL_BYTES
            if self._tail < self._head < end:
                self._head = lines.pad(self._outbox, self._head, end)
            if not self._stream.write(self._outbox, self._tail, CELL_BYTES):
                break
            self._tail = end & _OUTBOX_MASK
            cells += 1
        self._flushed_head = self._head
        return cells > 0
