"""What is fed to a unit, whatever kind of file it came from."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from squitterbench.files.tomlfile import Table
from squitterbench.model.settings import Settings

BUSES = ("gnss", "adc", "fms", "control")  # in the order that the firmware numbers them
LONGEST_RUN_S = 7 * 86_400


def read_duration_us(table: Table) -> int:
    return round(table.number("duration", 0.001, LONGEST_RUN_S) * 1e6)


class Word(NamedTuple):
    """An ARINC 429 word in wire order."""

    time_us: int
    bus: str
    word: int


class Standby(NamedTuple):
    """The host asks for standby, or withdraws the request."""

    time_us: int
    on: bool


class Load(NamedTuple):
    """The 7 bytes of a message field, for the event-driven register."""

    time_us: int
    message: bytes


Event = Word | Standby | Load


@dataclass(frozen=True)
class Stimulus:
    """A unit's settings, and the events it gets from power-up at time 0."""

    name: str
    settings: Settings
    duration_us: int
    source: Callable[[], Iterator[Event]]  # starts afresh at each call, and may never end
    title: str = ""
    files: tuple[Path, ...] = ()  # what it is read from, which an output must not replace
    untested: Mapping[str, str] = field(default_factory=dict)  # why, by a pattern of ids
    # The source again, with other periods by bus or by label. A word log has none.
    at_periods: Callable[[Mapping[Any, int]], Iterator[Event]] | None = None
    idle_us: int = 0  # for so long from the start it is in standby, which a board may leap over
    wiring: Mapping[str, Any] = field(default_factory=dict)  # what a tester does otherwise in it

    def events(self) -> Iterator[Event]:
        """The events up to and including ``duration_us``, in time order, in constant memory."""
        return takewhile(lambda event: event.time_us <= self.duration_us, self.source())
