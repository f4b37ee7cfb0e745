"""The firmware on CPython, in virtual time."""

from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.board.firmware.blame import FirmwareError, blaming
from squitterbench.board.firmware.loader import Loader
from squitterbench.board.unit_settings import for_firmware, refuse_if_too_old
from squitterbench.files.notices import notice
from squitterbench.model.capture import Frame, seconds_text
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES, Event, Standby, Stimulus, Word
from squitterbench.targets.base import OnTick, Target

if TYPE_CHECKING:
    from squitterfw.unit import Unit

_BUS_NUMBERS = {bus: number for number, bus in enumerate(BUSES)}
_TICK_US = 100_000
_MASK, _HALF = (1 << 30) - 1, 1 << 29  # of MicroPython's ticks
_WRAP_SOON_US = _MASK + 1 - 11_000_000  # so that even a short run crosses the wrap
_MOST_POLLS_IN_A_TICK = 1_000


class SimTarget(Target):
    description = "simulator"
    wall_s_per_s = 0.002
    lateness_us = 0
    firmware: Firmware

    def __init__(
        self,
        firmware: Firmware = INSTALLED,
        *,
        pulses: bool = False,
        first_tick_us: int = _WRAP_SOON_US,
    ) -> None:
        self.firmware, self.firmware_name = firmware, str(firmware)
        with blaming(firmware):
            self._loader = Loader(firmware)
            self._unit_module = self._loader.module("unit")
            if not pulses and any(name.startswith("hw/ppm") for name in firmware.changed):
                from squitterbench.board.pulses import makes_the_usual_pulses

                pulses = not makes_the_usual_pulses(firmware)
        self._pulses = pulses
        self._first_tick_us = first_tick_us
        self._unit: Unit | None = None
        self._now_us = self._next_tick_us = self._polls = 0
        if pulses:
            self.description = "simulator, through the PIO emulator"
            self.wall_s_per_s = 0.06

    def cannot_be(self, settings: Settings) -> str:
        is_lacking = settings.area and not find_spec("shapely")  # as in a browser
        return "a movement area needs Shapely" if is_lacking else ""

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        self.power_up(stimulus.settings, rules)
        yield from self.play(stimulus.events(), stimulus.duration_us, on_tick)

    def power_up(self, settings: Settings, rules: RuleSet) -> None:
        refuse_if_too_old(self.firmware, settings, rules)
        arguments = for_firmware(settings), rules.for_firmware(), self._first_tick_us
        with blaming(self.firmware):
            self._unit = self._unit_module.Unit(*arguments)
        self._now_us = self._next_tick_us = self._polls = 0

    def play(
        self, fed: Iterable[Event], until_us: int, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """Goes on from where the unit is, up to and including ``until_us``."""
        unit, first_us = self._unit, self._first_tick_us
        assert unit is not None
        with blaming(self.firmware):
            for event in fed:
                if event.time_us != self._now_us:
                    yield from self._run_until(unit, event.time_us, on_tick)
                tick_us = first_us + event.time_us & _MASK
                if isinstance(event, Word):
                    word = event.word
                    unit.take_word(_BUS_NUMBERS[event.bus], word >> 16, word & 0xFFFF, tick_us)
                elif isinstance(event, Standby):
                    unit.set_standby(self._unit_module.STANDBY_HOST, event.on, tick_us)
                elif not unit.load_event(event.message, tick_us):
                    notice(
                        f"{event.message.hex().upper()}, loaded at {seconds_text(event.time_us)} "
                        f"s, was refused: {unit.events.waiting} event-driven messages were waiting"
                    )
            yield from self._run_until(unit, until_us + 1, on_tick)
        self._now_us = until_us

    def status(self) -> dict[str, Any]:
        if self._unit is None:
            return {}
        with blaming(self.firmware):
            snapshot = self._loader.module("status").snapshot
            return dict(snapshot(self._unit, self._first_tick_us + self._now_us & _MASK))

    def _run_until(self, unit: "Unit", end_us: int, on_tick: OnTick | None) -> Iterator[Frame]:
        """Poll the unit whenever it asks, up to but not including ``end_us``."""
        while True:
            wait_us = unit.next_us - self._first_tick_us - self._now_us & _MASK
            now_us = self._now_us + wait_us * (wait_us < _HALF)
            if now_us >= end_us:
                break
            self._now_us = now_us
            if length := unit.poll(self._first_tick_us + now_us & _MASK):
                yield self._captured(now_us, bytes(unit.frame[:length]))
            self._polls += 1
            if now_us >= self._next_tick_us:
                self._next_tick_us, self._polls = now_us - now_us % _TICK_US + _TICK_US, 0
                if on_tick:
                    on_tick(now_us)
            elif self._polls > _MOST_POLLS_IN_A_TICK:
                cause = f"at {now_us / 1e6:.3f} s time stands still: the unit's next_us stays due"
                raise FirmwareError(cause, self.firmware.folder)
        self._now_us = end_us

    def _captured(self, time_us: int, data: bytes) -> Frame:
        if len(data) not in (7, 14):
            raise FirmwareError(f"a frame has {len(data)} bytes, not 7 or 14", self.firmware.folder)
        if not self._pulses:
            return Frame(time_us, data, "sim")
        from squitterbench.board.pulses import through_pio  # the PIO emulator loads slowly

        return through_pio(time_us, data, self.firmware)
