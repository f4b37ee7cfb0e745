"""A board on a serial port. Its frames are read from the pin by its own probe."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from squitterbench.board.firmware.sources import AS_INSTALLED, Firmware
from squitterbench.board.link.area import send_area
from squitterbench.board.link.feeder import Feeder
from squitterbench.board.link.frames import FrameFinder
from squitterbench.board.link.packets import Edges, Levels
from squitterbench.board.link.session import PATIENCE_S, Session
from squitterbench.board.unit_settings import beyond_format_1, for_firmware, too_old
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import notice, printable, quoted
from squitterbench.model.capture import Frame
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Event, Stimulus
from squitterbench.targets.base import OnTick, Target

_LAST_FRAME_US = 2_000  # one that is due at the very end may be late


class BoardTarget(Target):
    wall_s_per_s = 1.0
    lateness_us = 10
    _probe_delay_us = 0

    def __init__(
        self,
        port: str,
        patience_s: float = PATIENCE_S,
        own_clock_s: Callable[[], float] | None = None,
    ) -> None:
        self.description = f"board on {port}"
        self._session = Session(port, patience_s, own_clock_s=own_clock_s)
        self._feeder: Feeder | None = None
        self._took_over = False

    def expect(self, firmware: Firmware) -> None:
        held = printable(self._ask("status")["board"].get("firmware", ""))
        if held.rpartition(" ")[2] == firmware.label.rpartition(" ")[2]:
            self.firmware, self.firmware_name = firmware, str(firmware)
        elif not firmware.folder:
            self.firmware_name = f"{held}, as flashed"
        else:
            raise BoardError(
                f"the {self.description} runs other firmware ({held or AS_INSTALLED}): "
                f"run `squitter flash --firmware {quoted(firmware.folder)}` first"
            )

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        self._refuse_if_too_old(stimulus.settings, rules)
        settings = for_firmware(stimulus.settings)
        self._took_over = True
        with self._stopping():
            settings = send_area(self._session, settings)
            self._ask("prepare", settings=settings, rules=rules.for_firmware())
            yield from self._play(
                stimulus.events(), stimulus.duration_us, on_tick, stimulus.idle_us
            )

    def listen(
        self, duration_us: int, gpio: int | None = None, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """The frames on a pin, timed from now. A stand-alone unit goes on undisturbed."""
        with self._stopping():
            self._ask("stop")
            pin = {} if gpio is None else {"gpio": gpio}
            yield from self._capture("listen", duration_us, on_tick, **pin)

    def store(self, settings: Settings, rules: RuleSet) -> None:
        """The board runs by these from its wires, now and after every power-up."""
        self._refuse_if_too_old(settings, rules)
        given = for_firmware(settings)
        self._took_over = True  # if this is cut short, `close` goes back to the old settings
        self._ask("store", settings=send_area(self._session, given), rules=rules.for_firmware())

    def erase(self) -> None:
        self._ask("erase")

    def status(self) -> dict[str, Any]:
        status: dict[str, Any] = self._ask("status")
        status["board"]["lost_packets"] = self._session.lost
        return status

    def close(self) -> None:
        try:
            if self._took_over:
                self._took_over = False
                with suppress(BoardError):
                    self._ask("resume")
        finally:
            self._session.close()

    def _refuse_if_too_old(self, settings: Settings, rules: RuleSet) -> None:
        wanted = beyond_format_1(settings, rules)
        if wanted and self._ask("status")["board"].get("rule_format", 1) < 2:
            raise too_old(f"the firmware of the {self.description}", wanted)

    def _play(
        self,
        events: Iterable[Event | Levels],
        end_us: int,
        on_tick: OnTick | None,
        from_us: int = 0,
    ) -> Iterator[Frame]:
        self._session.time_us = 0
        self._feeder = Feeder(self._session, events, end_us)
        self._feeder.leap(from_us)
        self._feeder.top_up()
        tick = on_tick and (lambda time_us: on_tick(from_us + time_us))
        for frame in self._capture("go", end_us - from_us, tick):
            yield frame._replace(time_us=from_us + frame.time_us)

    def _capture(
        self, request: str, duration_us: int, on_tick: OnTick | None, **details: int
    ) -> Iterator[Frame]:
        session = self._session
        before = self.status()["board"]
        edges: deque[Edges] = deque()
        session.edges = edges
        probe = self._ask(request, **details)
        finder = FrameFinder(**probe | {"started_us": probe["started_us"] - self._probe_delay_us})
        if not self._feeder:
            session.time_us = 0  # until now it was on the axis of whatever came before
        now_us = 0
        while now_us <= duration_us + _LAST_FRAME_US + self._probe_delay_us:
            self._top_up()
            session.exchange()
            before_us, now_us = now_us, session.time_us
            while edges:
                finder.add(edges.popleft())
            for frame in self._found(finder, now_us):
                if 0 <= frame.time_us <= duration_us + _LAST_FRAME_US:
                    yield frame
            if on_tick and now_us != before_us:
                on_tick(min(now_us, duration_us))
        status = self.status()
        while edges:
            finder.add(edges.popleft())
        finder.expect(status["board"]["edges"])
        self._mention_losses(status, finder.lost_edges, before)

    def _found(self, finder: FrameFinder, now_us: int) -> Iterable[Frame]:
        return finder.take(now_us)

    def _mention_losses(
        self, status: dict[str, Any], lost_edges: int, before: dict[str, Any]
    ) -> None:
        board = status["board"]
        if lost_edges:
            notice(f"{lost_edges} of the pin's edges were lost, so the capture lacks frames")
        if packets := board["lost_packets"] - before["lost_packets"]:
            notice(f"{packets} packets from the board were lost on the way: try another cable")
        if faults := board["modulator_faults"] - before["modulator_faults"]:
            advice = ": is its bitstream loaded?" if board["modulator"] == "fpga" else ""
            notice(f"the {board['modulator'].upper()} modulator had {faults} faults{advice}")
        if self._feeder:
            self._mention_run(status)

    def _mention_run(self, status: dict[str, Any]) -> None:
        board = status["board"]
        if refused := status["counters"]["events_refused"]:
            notice(f"{refused} event-driven messages were refused: too many were waiting")
        if board["late_events"]:
            notice(f"{board['late_events']} input words reached the board late")
        if board["worst_lateness_us"] > self.lateness_us:
            notice(f"the board sent a frame {board['worst_lateness_us'] / 1000:.3f} ms late")

    @contextmanager
    def _stopping(self) -> Iterator[None]:
        try:
            yield
        finally:
            self._feeder = self._session.edges = None
            with suppress(BoardError):
                self._ask("stop")

    def _ask(self, request: str, **details: Any) -> Any:
        return self._session.ask(request, self._top_up, **details)

    def _top_up(self) -> None:
        if self._feeder:
            self._feeder.top_up()
