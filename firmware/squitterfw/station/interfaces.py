"""What the run loop needs from a board. Only type checkers read this module."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    class Stream(Protocol):
        def wait(self, timeout_ms: int) -> bool:
            """Whether there is something to read, as soon as there is."""

        def read(self, chunk: bytearray) -> None:
            """Fills `chunk` without waiting, with spaces where nothing had arrived."""

        def write(self, data: bytearray, start: int, length: int) -> bool:
            """Writes everything, or nothing if the host has stopped reading."""

    class Modulator(Protocol):
        def send(self, frame: bytearray, length: int, due_us: int) -> None:
            """Keeps a copy, and starts it at that tick unless the standby switch is closed."""

        def waiting(self) -> int: ...

        def cancel(self) -> None: ...

        def restart_counts(self) -> None: ...

        def sent(self) -> int: ...

        def faults(self) -> int: ...

        def worst_lateness_us(self) -> int: ...

        def set_standby(self, on: bool) -> None: ...

    class Probe(Protocol):
        ring: Any  # RING_EDGES readings of a counter that runs down from 0
        started_us: int
        rate_hz: int

        def start(self, gpio: int) -> None: ...

        def edges(self) -> int:
            """How many it has put in the ring so far, modulo 2**30. The first is a rise."""

        def stop(self) -> None: ...

    class Receivers(Protocol):
        def drain(self, take_word: Callable[[int, int, int, int], object], origin_us: int) -> bool:
            """Hands over a few words, timed from `origin_us`. Returns whether there are more.

            It stops after a word for which `take_word` returns true.
            """

        def counters(self) -> dict[str, Any]: ...

    class Outputs(Protocol):
        def start(self, origin_us: int) -> None: ...

        def put(self, stream: int, high: int, low: int, at_us: int) -> None:
            """Streams 0 to 3 are the buses. The fifth takes the levels of the discretes' pins."""

        def trigger(self) -> None:
            """Sees to what has been put."""

        def counters(self) -> dict[str, int]: ...

    class Panel(Protocol):
        def on_ground(self) -> bool: ...

        def standby(self) -> bool: ...

        def light(self, on: bool) -> None: ...

    class Buffers(Protocol):
        """They hold whatever their last user left."""

        events: bytearray  # for the host's queue; `receivers` use the same memory

        def area(self, cells: int) -> tuple[Any, Any]:
            """Room for a movement area's table: as cells of 32 bits, and the same as bytes.

            `outputs` use the same memory.
            """

    class Hardware(Protocol):
        board: dict[str, Any]
        micropython: str
        machine: str
        ticks_us: Callable[[], int]

        @property
        def buffers(self) -> Buffers: ...

        @property
        def stream(self) -> Stream: ...

        @property
        def modulator(self) -> Modulator: ...

        @property
        def probe(self) -> Probe: ...

        @property
        def receivers(self) -> Receivers: ...

        @property
        def panel(self) -> Panel: ...

        @property
        def outputs(self) -> Outputs: ...

        def use_wires(self, on: bool) -> None:
            """Starts `receivers` afresh, or takes them away. It also rests the outputs."""

        def use_outputs(self, buses: list[Any], levels: list[list[int]], probe: int) -> None: ...

        def rest_outputs(self) -> None:
            """Leaves every line null, and every discrete as `use_outputs` first had it."""

        def use_switches(self) -> None:
            """Makes inputs again of those that a tester drove."""

        def feed_watchdog(self) -> None: ...

        def lock_heap(self, locked: bool) -> None:
            """While it is locked, whatever allocates raises MemoryError."""

        def collect(self) -> int:
            """Collects garbage, and returns the bytes of heap that are then free."""
