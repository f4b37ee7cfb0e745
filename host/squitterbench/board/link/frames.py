"""From the probe's edges to frames on the input's time axis."""

from squitterbench.board.link.packets import Edges
from squitterbench.decode.demodulate import FRAME_GAP_NS, bursts, frame_from_edges, is_whole
from squitterbench.model.capture import Frame
from squitterfw.link import COUNT_MASK

_NS_A_SECOND = 1_000_000_000
_QUIET_NS = 1_000_000  # a burst that ended this long before a report has all arrived
_WRAP = COUNT_MASK + 1


class FrameFinder:
    """`started_us` is when the probe's clock, of `rate_hz`, read zero."""

    def __init__(self, external: bool, rate_hz: int, started_us: int) -> None:
        self.lost_edges = 0
        self._source = "probe-external" if external else "probe"
        self._rate_hz = rate_hz
        self._started_us = started_us
        self._first_sure_ns = started_us * 1000 + FRAME_GAP_NS
        self._edges_ns: list[int] = []
        self._next = 0
        self._broken_off = False  # whether the edges in hand may begin in the middle of a frame
        self._frames: list[Frame] = []

    def expect(self, edge_number: int) -> None:
        """Every edge before this one has been added, or never will be."""
        missed = (edge_number - self._next) & COUNT_MASK
        if 0 < missed < _WRAP // 2:
            self.lost_edges += missed
            self._next = edge_number
            # Part of a frame would be blamed on its sender, so only whole ones are kept.
            self._find(self._edges_ns, whole_only=True)
            self._edges_ns = []
            self._broken_off = True

    def add(self, edges: Edges) -> None:
        self.expect(edges.first)
        self._next = (edges.first + len(edges.counts)) & COUNT_MASK
        roughly = (edges.sent_us - self._started_us) * self._rate_hz // 1_000_000
        wraps = (roughly - edges.counts[0] + _WRAP // 2) // _WRAP
        starts_falling = not self._edges_ns and edges.first % 2
        self._edges_ns += [
            self._started_us * 1000 + (count + wraps * _WRAP) * _NS_A_SECOND // self._rate_hz
            for count in edges.counts[1 if starts_falling else 0 :]
        ]

    def take(self, now_us: int) -> list[Frame]:
        """The frames that were over by `now_us`."""
        *over, last = list(bursts(self._edges_ns)) or [[]]
        if last and len(last) % 2 == 0 and last[-1] < now_us * 1000 - _QUIET_NS:
            over.append(last)
            last = []
        self._edges_ns = last
        self._find([edge_ns for burst in over for edge_ns in burst], whole_only=False)
        frames, self._frames = self._frames, []
        return frames

    def _find(self, edges_ns: list[int], whole_only: bool) -> None:
        resolution_ns = -(-_NS_A_SECOND // self._rate_hz)
        for burst in bursts(edges_ns):
            # The probe may also have started in the middle of one.
            in_doubt = whole_only or self._broken_off or burst[0] < self._first_sure_ns
            if not in_doubt or is_whole(burst, resolution_ns):
                self._frames.append(frame_from_edges(burst, self._source, resolution_ns))
            self._broken_off = False
