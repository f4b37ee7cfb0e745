"""Reads frames from a pin by time alone, as an oscilloscope would. It knows no clock."""

from bisect import bisect_right

HALF_BIT_NS = 500
PREAMBLE = [1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0]
# The standard allows 50 ns. A whole number of clocks should be exact.
TOLERANCE_NS = 0.1


def split(edges_ns):
    """One list of edges for each frame. Within a frame the line is never low for over 3.5 us."""
    bursts = []
    for edge_ns in edges_ns:
        if not bursts or edge_ns - bursts[-1][-1] > 3500 + TOLERANCE_NS:
            bursts.append([])
        bursts[-1].append(edge_ns)
    return bursts


def demodulate(edges_ns):
    """The frame in these edges, which start with a rising one. Fails on any flaw."""
    assert len(edges_ns) % 2 == 0, "the line is left high"
    offsets_ns = [edge_ns - edges_ns[0] for edge_ns in edges_ns]
    assert len(set(offsets_ns)) == len(offsets_ns), "a glitch"
    for offset_ns in offsets_ns:
        error_ns = offset_ns - round(offset_ns / HALF_BIT_NS) * HALF_BIT_NS
        assert abs(error_ns) <= TOLERANCE_NS, f"the edge at {offset_ns} ns is out of place"

    bits = 56 if offsets_ns[-1] <= 64_000 + TOLERANCE_NS else 112
    halves = len(PREAMBLE) + 2 * bits
    assert offsets_ns[-1] <= halves * HALF_BIT_NS + TOLERANCE_NS, "pulses after the last bit"
    levels = [bisect_right(offsets_ns, (half + 0.5) * HALF_BIT_NS) % 2 for half in range(halves)]
    assert levels[:16] == PREAMBLE
    first, second = levels[16::2], levels[17::2]
    assert all(a != b for a, b in zip(first, second, strict=True)), "a bit without one pulse"
    return int("".join(map(str, first)), 2).to_bytes(bits // 8, "big")
