"""Frames laid out along one wire, for the formats that hold a signal."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from squitterbench.files.notices import notice
from squitterbench.model.capture import CALENDAR_FROM_US, UNTIMED, Frame

Frames = Callable[[], Iterable[Frame]]  # starts afresh at each call

SHORT_IDLE_NS = 200_000
_LEAST_IDLE_NS = 20_000
_PREAMBLE_EDGES_NS = (0, 500, 1000, 1500, 3500, 4000, 4500, 5000)
_FIRST_BIT_NS = 8000


class Burst(NamedTuple):
    start_ns: int
    frame: Frame

    @property
    def end_ns(self) -> int:
        edges_ns = self.frame.edges_ns
        bits_ns = _FIRST_BIT_NS + 8000 * len(self.frame.data)
        return self.start_ns + (edges_ns[-1] if edges_ns else bits_ns)

    @property
    def edges_ns(self) -> tuple[int, ...]:
        """From the burst's start: as they were seen, or else ideal. The last one falls."""
        edges_ns = self.frame.edges_ns or ideal_edges_ns(self.frame.data)
        return edges_ns + edges_ns[-1:] if len(edges_ns) % 2 else edges_ns


def ideal_edges_ns(data: bytes) -> tuple[int, ...]:
    edges_ns = list(_PREAMBLE_EDGES_NS)
    for place, bit in enumerate(f"{int.from_bytes(data):0{8 * len(data)}b}"):
        rise_ns = _FIRST_BIT_NS + 1000 * place + (0 if bit == "1" else 500)
        if edges_ns[-1] == rise_ns:  # adjacent halves merge
            edges_ns[-1] += 500
        else:
            edges_ns += rise_ns, rise_ns + 500
    return tuple(edges_ns)


def lay_out(frames: Iterable[Frame], *, shorten_idle: bool) -> Iterator[Burst]:
    """Each frame at its own time, where a wire that starts at 0 allows that."""
    shift_ns: int | None = None
    end_ns = delayed = 0
    for frame in frames:
        start_ns = frame.time_us * 1000
        if shorten_idle or frame.source == UNTIMED:
            start_ns = end_ns + SHORT_IDLE_NS
        else:
            if shift_ns is None:
                is_on_axis = 0 <= frame.time_us < CALENDAR_FROM_US
                shift_ns = 0 if is_on_axis else SHORT_IDLE_NS - start_ns
            start_ns += shift_ns
            if end_ns and start_ns < end_ns + _LEAST_IDLE_NS:
                start_ns = end_ns + _LEAST_IDLE_NS
                delayed += 1
        burst = Burst(start_ns, frame)
        yield burst
        end_ns = -(-burst.end_ns // 1000) * 1000
    if delayed:
        notice(f"frames that ran into the one before are delayed until after it: {delayed:,}")
