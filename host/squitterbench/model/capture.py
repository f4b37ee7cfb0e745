"""Captured frames, and the capture file that holds them."""

from collections.abc import Iterable
from typing import NamedTuple, TextIO

HEADER = "timestamp,frame,source,resolution_ns,edges_ns"
UNTIMED = "untimed"  # the source of frames from a file without times; their time_us is 0
# Frames that a tester took from a receiver: with its timestamps, or timed as they arrived.
RECEIVER, ARRIVAL = "receiver", "receiver-arrival"
SCOPE = "scope"  # an oscilloscope's record, which is taken for its pulses and may hold one frame
CALENDAR_FROM_US = 10**14  # 1973: a later time is a date, not a time since the start


class Frame(NamedTuple):
    """One frame, timed at its first rising edge on the input's time axis.

    ``source`` says who vouches for it: ``sim`` (the simulated sender), ``pio`` (read from the
    PIO emulator's edges), ``probe`` (measured at a pin), or the format of an imported file.
    """

    time_us: int
    data: bytes
    source: str = ""
    resolution_ns: int = 0  # the sampling step behind edges_ns
    edges_ns: tuple[int, ...] = ()  # rising and falling in turn, from the first; empty if unseen


def seconds_text(time_us: int) -> str:
    """Exact to the microsecond, which a float of seconds is not always."""
    whole, fraction = divmod(abs(time_us), 1_000_000)
    return f"{'-' if time_us < 0 else ''}{whole}.{fraction:06d}"


class CaptureWriter:
    def __init__(self, file: TextIO) -> None:
        self._file = file
        file.write(HEADER + "\n")

    def write(self, frame: Frame) -> None:
        edges = " ".join(map(str, frame.edges_ns))
        self._file.write(
            f"{seconds_text(frame.time_us)},{frame.data.hex().upper()},"
            f"{frame.source},{frame.resolution_ns or ''},{edges}\n"
        )


def write_capture(file: TextIO, frames: Iterable[Frame]) -> None:
    writer = CaptureWriter(file)
    for frame in frames:
        writer.write(frame)
