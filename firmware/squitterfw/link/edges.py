"""Passes on the edges that the probe has timed. Only the host looks for frames in them."""

import struct

from squitterfw.link import (
    COUNT_MASK,
    EDGES,
    EDGES_HEADER_BYTES,
    HEADER_BYTES,
    LARGEST_PAYLOAD,
    speed,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from squitterfw.interfaces import Probe
    from squitterfw.link.port import Port

_EDGES_A_PACKET = LARGEST_PAYLOAD - EDGES_HEADER_BYTES + 1
# The probe goes on writing while a packet is made, so it is kept a frame away.
_SAFE_EDGES = speed.RING_EDGES - 256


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
            taken = speed.pack_edges(self._probe.ring, self.passed, most, packet, HEADER_BYTES + 8)
            overwritten = (self._probe.edges() - self.passed) & COUNT_MASK > speed.RING_EDGES
            if not overwritten:
                self._port.send(EDGES, EDGES_HEADER_BYTES + taken - 1)
                self.passed = (self.passed + taken) & COUNT_MASK
                return taken < waiting
        self.lost += min(waiting, COUNT_MASK - self.lost)
        self.passed = (self.passed + waiting) & COUNT_MASK
        return False
