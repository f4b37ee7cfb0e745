"""What a file cannot say about itself."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ReadOptions:
    # None reads wire order too, but refuses a log whose labels only make sense in natural order.
    label_order: Literal["wire", "natural"] | None = None
    gps_as_pressure_altitude: bool = False
    spliced: bool = False  # where a track's time runs backwards, carry on instead of refusing
    bridge_gaps_s: float = 0  # fill in a track's gaps up to this long
    recording: bool = False  # a receiver's log, whose dirt is noted and left out
    channel: str | None = None  # of a logic analyser; None takes the one that carries frames
    sample_rate_hz: float | None = None  # of a logic analyser; None asks the file
