"""From the edges on a pin to frames. Judging the edges is the checker's job."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from squitterbench.model.capture import Frame

_CHIP_NS = 500  # half a bit
_PREAMBLE = "1010000101000000"
_LONGEST_CHIPS = len(_PREAMBLE) + 2 * 112
FRAME_GAP_NS = 6_000  # the longest silence inside a frame is 3.5 us
_MOST_EDGES = 1_000  # a frame has at most 232; this bounds a line that never rests
_COARSE_STEP_NS = 125


def demodulate(edges_ns: Iterable[int], source: str, resolution_ns: int) -> Iterator[Frame]:
    """A frame for every burst of pulses, whole or damaged.

    ``edges_ns`` are times on the input's axis: rising and falling in turn, a rising one first.
    """
    for burst in bursts(edges_ns):
        yield frame_from_edges(burst, source, resolution_ns)


def bursts(edges_ns: Iterable[int]) -> Iterator[list[int]]:
    """The edges, split wherever the line rests low for longer than it can inside a frame."""
    burst: list[int] = []
    for edge_ns in edges_ns:
        is_low = burst and len(burst) % 2 == 0
        if is_low and (edge_ns - burst[-1] > FRAME_GAP_NS or len(burst) >= _MOST_EDGES):
            yield burst
            burst = []
        burst.append(edge_ns)
    if burst:
        yield burst


def frame_from_edges(edges_ns: Sequence[int], source: str, resolution_ns: int) -> Frame:
    """One burst as a frame. A damaged burst gives its nearest reading, which fails its CRC."""
    relative_ns = tuple(edge_ns - edges_ns[0] for edge_ns in edges_ns)
    chips = _chips(relative_ns, resolution_ns)
    bit_count = 56 if len(chips.rstrip("0")) <= len(_PREAMBLE) + 2 * 64 else 112
    halves = chips[len(_PREAMBLE) :]
    # An unreadable bit counts as 1, because a frame of zeros would have a good CRC.
    bits = "".join("0" if halves[2 * n : 2 * n + 2] == "01" else "1" for n in range(bit_count))
    data = int(bits, 2).to_bytes(bit_count // 8)
    return Frame((edges_ns[0] + 500) // 1000, data, source, resolution_ns, relative_ns)


def is_whole(edges_ns: Sequence[int], resolution_ns: int) -> bool:
    """Whether a burst is a preamble and 56 or 112 readable bits."""
    relative_ns = [edge_ns - edges_ns[0] for edge_ns in edges_ns]
    return len(edges_ns) % 2 == 0 and _is_frame(_chips(relative_ns, resolution_ns))


def _chips(edges_ns: Sequence[int], resolution_ns: int) -> str:
    """The level in each half bit, as a string of 0 and 1."""
    readings = [_lengths_edge_to_edge, _lengths_on_grid]
    if resolution_ns >= _COARSE_STEP_NS:
        readings.reverse()
    first = _spell(readings[0](edges_ns))
    if _is_frame(first):
        return first
    second = _spell(readings[1](edges_ns))
    return second if _is_frame(second) else first


def _lengths_edge_to_edge(edges_ns: Sequence[int]) -> list[int]:
    """Follows a sender whose clock is off, but needs finely sampled edges."""
    return [(end - start + _CHIP_NS // 2) // _CHIP_NS for start, end in pairwise(edges_ns)]


def _lengths_on_grid(edges_ns: Sequence[int]) -> list[int]:
    """Averages out coarse sampling, by fitting one half-bit grid to all the edges."""
    turns = sum(cmath.rect(1, math.tau * (edge % _CHIP_NS) / _CHIP_NS) for edge in edges_ns)
    offset_ns = round(cmath.phase(turns) / math.tau * _CHIP_NS)
    places = [(edge - offset_ns + _CHIP_NS // 2) // _CHIP_NS for edge in edges_ns]
    return [end - start for start, end in pairwise(places)]


def _spell(lengths: Sequence[int]) -> str:
    runs = ("10"[n % 2] * min(length, _LONGEST_CHIPS) for n, length in enumerate(lengths))
    chips = "".join(runs)
    return chips + "0" * (len(chips) % 2)


def _is_frame(chips: str) -> bool:
    halves = chips[len(_PREAMBLE) :]
    return (
        chips.startswith(_PREAMBLE)
        and len(halves) in (2 * 56, 2 * 112)
        and all(map(str.__ne__, halves[::2], halves[1::2]))
    )
