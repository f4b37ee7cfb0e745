"""The board's end of the conversation: greeting, delivery in order, reports and replies."""

import struct

from squitterfw import const, link
from squitterfw.link import HEADER_BYTES, LARGEST_PAYLOAD, REPORT_US, SEQUENCE_MASK
from squitterfw.link.edges import EdgeReporter
from squitterfw.link.port import Port
from squitterfw.timing import ticks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.queue import HostQueue
    from squitterfw.station.interfaces import Hardware

_TOKEN_BYTES = const(4)
_SILENT_TENTHS = const(50)  # after which the host counts as gone
_REPLY_PART_BYTES = LARGEST_PAYLOAD - 1


class Server:
    """A whole request waits in `request` until `reply` is called."""

    def __init__(self, hardware: "Hardware") -> None:
        self.port = Port(hardware.stream)
        self.queue: HostQueue | None = None
        self.edges = EdgeReporter(hardware.probe, self.port)
        self.request: bytearray | None = None
        self._lock_heap = hardware.lock_heap
        self._request_so_far = bytearray()
        self._reply = b""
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

    def reply(self, text: bytes) -> None:
        self.request = None
        self._reply = text
        self._reply_sent = 0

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
        self._lock_heap(False)
        self._expected = 0
        self._request_so_far = bytearray()
        self.reply(b"")
        end = HEADER_BYTES + _TOKEN_BYTES
        self.port.outgoing[HEADER_BYTES:end] = hello[HEADER_BYTES:end]
        self.port.outgoing[end] = link.VERSION
        self.port.send(link.GREETING, _TOKEN_BYTES + 1)

    def _accept(self, kind: int, packet: bytearray, length: int) -> bool:
        if kind == link.EVENTS:
            return self.queue is None or self.queue.put(packet, length)
        self._lock_heap(False)
        if kind == link.REPEAT:
            if self._reply_sent >= len(self._reply):
                self._reply_sent = 0
        elif kind in (link.REQUEST_PART, link.REQUEST):
            if len(self._request_so_far) + length <= link.LARGEST_REQUEST:
                self._request_so_far.extend(packet[HEADER_BYTES : HEADER_BYTES + length])
            if kind == link.REQUEST:
                self.reply(b"")
                self.request, self._request_so_far = self._request_so_far, bytearray()
        return True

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
        self._lock_heap(False)
        start = self._reply_sent
        part = memoryview(self._reply)[start : start + _REPLY_PART_BYTES]
        self._reply_sent += len(part)
        packet = self.port.outgoing
        packet[HEADER_BYTES] = start // _REPLY_PART_BYTES
        packet[HEADER_BYTES + 1 : HEADER_BYTES + 1 + len(part)] = part
        is_last = self._reply_sent == len(self._reply)
        self.port.send(link.REPLY if is_last else link.REPLY_PART, 1 + len(part))
