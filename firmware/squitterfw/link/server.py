"""The board's end of the conversation: greeting, delivery in order, reports and replies."""

import struct

from squitterfw import Any, const, link
from squitterfw.link import HEADER_BYTES, LARGEST_PAYLOAD, REPORT_US, SEQUENCE_MASK
from squitterfw.link.edges import EdgeReporter
from squitterfw.link.lines import copy
from squitterfw.link.port import Port
from squitterfw.timing import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.queue import HostQueue
    from squitterfw.station.interfaces import Hardware

_TOKEN_BYTES = const(4)
_SILENT_TENTHS = const(50)  # after which the host counts as gone
_REPLY_PART_BYTES = LARGEST_PAYLOAD - 1
_NO_MEMORY = b'{"id":     ,"error":"the board has run out of memory"}'
_LAST_DIGIT = const(10)  # of the id in it


class Server:
    """A whole request waits in `request` until `reply` is called.

    Only taking in a request allocates, so the link goes on however full the heap is.
    """

    def __init__(self, hardware: "Hardware") -> None:
        self.port = Port(hardware.stream)
        self.queue: HostQueue | None = None
        self.edges = EdgeReporter(hardware.probe, self.port)
        self.request: bytearray | None = None
        self._lock_heap = hardware.lock_heap
        self._request_so_far: bytearray | None = None
        self._request_id: int | None = None  # while its parts come
        self._no_memory = bytearray(_NO_MEMORY)
        self._area: Any = b""
        self._area_filled = 0
        self._reply: bytes | bytearray = b""
        self._reply_sent = 0
        self._expected = 0
        self._saw_gap = False
        self._silent_tenths = 0
        self._tenths = 0
        self._clock_held = False
        self._report_due = False
        self._tick_us = hardware.ticks_us()

    def hold_clock(self) -> None:
        """Reports say time 0 until `start_clock`."""
        self._tenths = 0
        self._clock_held = True

    def start_clock(self, origin_us: int) -> None:
        self._tenths = 0
        self._clock_held = False
        self._tick_us = ticks.add(origin_us, REPORT_US)

    def until_tick_us(self, now_us: int) -> int:
        return ticks.diff(self._tick_us, now_us)

    def tick(self) -> None:
        """Call it whenever `until_tick_us` has run out, which is ten times a second."""
        self._tick_us = ticks.add(self._tick_us, REPORT_US)
        if not self._clock_held:
            self._tenths = (self._tenths + 1) & link.COUNT_MASK
        if self._silent_tenths < _SILENT_TENTHS:
            self._silent_tenths += 1
        else:
            self.port.muted = True
        self._report_due = not self.port.muted

    def reply(self, text: "bytes | bytearray") -> None:
        self.request = None
        self._reply = text
        self._reply_sent = 0

    def reply_no_memory(self) -> None:
        self.reply(self._no_memory)

    def expect_area(self, buffer: "Any") -> None:
        """The host's next packets of a movement area fill this, and go no further."""
        self._area, self._area_filled = buffer, 0

    def has_area(self) -> bool:
        return 0 < self._area_filled == len(self._area)

    def receive(self) -> None:
        """Takes in a little of what the host has sent."""
        length = self.port.receive()
        if length < 0:
            return
        packet = self.port.incoming
        kind = packet[0]
        if kind < ord("a"):  # our own, echoed
            return
        self._silent_tenths = 0
        self.port.muted = False
        if kind == link.HELLO:
            self._greet(packet)
            return
        # Packets are taken only in order. One from the future means that another was lost.
        ahead = ((packet[1] | (packet[2] << 8)) - self._expected) & SEQUENCE_MASK
        if not ahead and self._accept(kind, packet, length):
            self._expected = (self._expected + 1) & SEQUENCE_MASK
            self._saw_gap = False
        elif ahead <= SEQUENCE_MASK // 2:
            self._saw_gap = True

    def transmit(self) -> bool:
        """Sends a little. Returns whether to call it again soon."""
        port = self.port
        if port.flush():
            return True
        more = self.edges.report(self._tenths)
        # A report promises that every earlier edge has been sent.
        if self._report_due and not more:
            self._report()
        elif self._reply_sent < len(self._reply) and port.has_room():
            self._send_reply_part()
        return port.has_news() or (more and port.has_room())

    def _greet(self, hello: bytearray) -> None:
        self._expected = 0
        self._request_so_far = self._request_id = None
        self.reply(b"")
        copy(hello, HEADER_BYTES, _TOKEN_BYTES, self.port.outgoing, HEADER_BYTES)
        self.port.outgoing[HEADER_BYTES + _TOKEN_BYTES] = link.VERSION
        self.port.send(link.GREETING, _TOKEN_BYTES + 1)

    def _accept(self, kind: int, packet: bytearray, length: int) -> bool:
        if kind == link.EVENTS:
            return self.queue is None or self.queue.put(packet, length)
        if kind == link.REPEAT:
            if self._reply_sent >= len(self._reply):
                self._reply_sent = 0
        elif kind == link.AREA:
            length = min(length, len(self._area) - self._area_filled)
            copy(packet, HEADER_BYTES, length, self._area, self._area_filled)
            self._area_filled += length
        elif kind == link.REQUEST_PART or kind == link.REQUEST:  # a tuple would allocate
            self._take_request_part(packet, length)
            if kind == link.REQUEST:
                self._finish_request()
        return True

    def _take_request_part(self, packet: bytearray, length: int) -> None:
        """If one part finds no room, the whole request is dropped."""
        self._lock_heap(False)
        try:
            if self._request_id is None:
                self._request_id = self._expected
                self._request_so_far = bytearray()
            text = self._request_so_far
            if text is not None and len(text) + length <= link.LARGEST_REQUEST:
                text.extend(packet[HEADER_BYTES : HEADER_BYTES + length])
        except MemoryError:
            self._request_so_far = None

    def _finish_request(self) -> None:
        """Also makes ready the one reply that must need no memory."""
        number, at = self._request_id or 0, _LAST_DIGIT
        while at > _LAST_DIGIT - 5:
            self._no_memory[at] = (
                ord("0") + number % 10 if number or at == _LAST_DIGIT else ord(" ")
            )
            number //= 10
            at -= 1
        self.reply(self._no_memory if self._request_so_far is None else b"")
        self.request = self._request_so_far
        self._request_so_far = self._request_id = None

    def _report(self) -> None:
        packet = self.port.outgoing
        # Whatever the host sent again while more is still to be read would only add to the backlog.
        flags = 0
        if self.port.wait(0):
            flags = link.BACKLOG
        elif self._saw_gap:
            flags = link.GAP
        struct.pack_into(
            link.REPORT_LAYOUT, packet, HEADER_BYTES, self._tenths, self._expected, flags
        )
        self.port.send(link.REPORT, link.REPORT_BYTES)
        self._report_due = False
        if flags == link.GAP:
            self._saw_gap = False

    def _send_reply_part(self) -> None:
        start = self._reply_sent
        length = min(len(self._reply) - start, _REPLY_PART_BYTES)
        self._reply_sent += length
        packet = self.port.outgoing
        packet[HEADER_BYTES] = start // _REPLY_PART_BYTES
        copy(self._reply, start, length, packet, HEADER_BYTES + 1)
        is_last = self._reply_sent == len(self._reply)
        self.port.send(link.REPLY if is_last else link.REPLY_PART, 1 + length)
