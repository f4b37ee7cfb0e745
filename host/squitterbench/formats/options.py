"""What a file cannot say about itself."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Choice(NamedTuple):
    """The user's word on which column of a table holds what."""

    key: str  # "time", "latitude" and so on
    name: str  # as in the header, or its number from 1
    unit: str = ""


@dataclass(frozen=True)
class ReadOptions:
    # None reads wire order too, but refuses a log whose labels only make sense in another.
    label_order: Literal["wire", "natural", "mirrored"] | None = None
    gps_as_pressure_altitude: bool = False
    spliced: bool = False  # where a track's time runs backwards, carry on instead of refusing
    bridge_gaps_s: float = 0  # fill in a track's gaps up to this long
    recording: bool = False  # a receiver's log, whose dirt is noted and left out
    channel: str | None = None  # of a logic analyser; None takes the one that carries frames
    sample_rate_hz: float | None = None  # of a logic analyser; None asks the file
    columns: tuple[Choice, ...] = ()
    # The bus of each channel of a word log. The channel "" stands for all that are not named.
    buses: tuple[tuple[str, str], ...] = ()
