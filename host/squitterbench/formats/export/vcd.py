"""The pin as a value change dump, for PulseView and GTKWave."""

from typing import TextIO

from vcd import VCDWriter

from squitterbench.formats.export.waveform import SHORT_IDLE_NS, Frames, lay_out

_COARSEST_TICK_NS = 100  # a tick is a power of ten, and half a bit is 500 ns


def write_vcd(file: TextIO, frames: Frames, *, shorten_idle: bool) -> int:
    tick_ns, comment = _survey(frames)
    if shorten_idle:
        comment += "; idle time shortened"
    count = end_ns = 0
    with VCDWriter(file, f"{tick_ns} ns", date="", comment=comment, version="squitterbench") as vcd:
        ppm = vcd.register_var("squitter", "ppm", "wire", size=1, init=0)
        for burst in lay_out(frames(), shorten_idle=shorten_idle):
            level = 0
            for edge_ns in burst.edges_ns:
                level ^= 1
                vcd.change(ppm, (burst.start_ns + edge_ns) // tick_ns, level)
            count, end_ns = count + 1, burst.end_ns
        vcd.flush((end_ns + SHORT_IDLE_NS) // tick_ns)
    return count


def _survey(frames: Frames) -> tuple[int, str]:
    """The coarsest tick that loses nothing, since PulseView holds a sample for every tick."""
    tick_ns, step_ns = _COARSEST_TICK_NS, 0
    has_edges = False
    for frame in frames():
        has_edges |= bool(frame.edges_ns)
        step_ns = max(step_ns, frame.resolution_ns)
        while tick_ns > 1 and any(edge_ns % tick_ns for edge_ns in frame.edges_ns):
            tick_ns //= 10
    # Without a stated rate, a reader has to assume the coarsest that fits the edges.
    rate = f"{1e9 / (step_ns or tick_ns):.9f}".rstrip("0").rstrip(".")
    origin = "Captured pulses" if has_edges else "Ideal pulses drawn from the frames' bits"
    return tick_ns, f"{origin}, sampled at {rate} Hz"
