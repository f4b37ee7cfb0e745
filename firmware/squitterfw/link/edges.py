"""Passes on the edges that the probe has timed. Only the host looks for frames in them."""

import struct

from squitterfw import const, ptr8, ptr32, viper
from squitterfw.link import COUNT_MASK, EDGES, EDGES_HEADER_BYTES, HEADER_BYTES, LARGEST_PAYLOAD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.link.port import Port
    from squitterfw.station.interfaces import Probe

RING_EDGES = const(1024)

_MASK_30 = const(0x3FFFFFFF)
_EDGES_A_PACKET = LARGEST_PAYLOAD - EDGES_HEADER_BYTES + 1
# The probe goes on writing while a packet is made, so it is kept a frame away.
_SAFE_EDGES = RING_EDGES - 256


class EdgeReporter:
    def __init__(self, probe: "Probe", port: "Port") -> None:
        self.passed = 0  # edges sent or lost
        self.lost = 0
        self._probe = probe
        self._port = port
        self._listening = False

    def start(self, gpio: int) -> None:
        self._probe.start(gpio)
        self.passed = self.lost = 0
        self._listening = True

    def stop(self) -> None:
        self._probe.stop()
        self._listening = False

    def report(self, tenths: int) -> bool:
        """Sends at most one packet. Returns whether edges are left over."""
        if not self._listening:
            return False
        waiting = (self._probe.edges() - self.passed) & COUNT_MASK
        if not waiting:
            return False
        if waiting <= _SAFE_EDGES and not self._port.muted:
            if not self._port.has_room():
                return True
            packet = self._port.outgoing
            struct.pack_into("<ii", packet, HEADER_BYTES, tenths, self.passed)
            most = min(waiting, _EDGES_A_PACKET)
            taken = _pack_edges(self._probe.ring, self.passed, most, packet, HEADER_BYTES + 8)
            overwritten = ((self._probe.edges() - self.passed) & COUNT_MASK) > RING_EDGES
            if not overwritten:
                self._port.send(EDGES, EDGES_HEADER_BYTES + taken - 1)
                self.passed = (self.passed + taken) & COUNT_MASK
                return taken < waiting
        self.lost += min(waiting, COUNT_MASK - self.lost)
        self.passed = (self.passed + waiting) & COUNT_MASK
        return False


@viper
def _pack_edges(ring: ptr32, first: int, most: int, packet: ptr8, at: int) -> int:
    """Writes the first edge's count, then a byte for each step that fits one. Returns the edges."""
    count: int = (0 - ring[first & (RING_EDGES - 1)]) & _MASK_30  # the probe counts down
    packet[at] = count & 0xFF
    packet[at + 1] = (count >> 8) & 0xFF
    packet[at + 2] = (count >> 16) & 0xFF
    packet[at + 3] = count >> 24
    taken = 1
    while taken < most:
        step = (0 - ring[(first + taken) & (RING_EDGES - 1)] - count) & _MASK_30
        if step > 255:
            break
        packet[at + 3 + taken] = step
        count = (count + step) & _MASK_30
        taken += 1
    return taken
