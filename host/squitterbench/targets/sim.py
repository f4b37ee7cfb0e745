"""The firmware on CPython, in virtual time."""

from collections.abc import Iterable, Iterator
from typing import Any

from squitterbench.board.unit_settings import for_firmware
from squitterbench.files.notices import notice
from squitterbench.model.capture import Frame, seconds_text
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import BUSES, Event, Standby, Stimulus, Word
from squitterbench.targets.base import OnTick, Target
from squitterfw import status
from squitterfw.timing import events, ticks
from squitterfw.unit import STANDBY_HOST, Unit

_BUS_NUMBERS = {bus: number for number, bus in enumerate(BUSES)}
_TICK_US = 100_000
_WRAP_SOON_US = ticks.MASK + 1 - 11_000_000  # so that even a short run crosses the wrap


class SimTarget(Target):
    description = "simulator"
    wall_s_per_s = 0.002
    lateness_us = 0

    def __init__(self, *, pulses: bool = False, first_tick_us: int = _WRAP_SOON_US) -> None:
        self._pulses = pulses
        self._first_tick_us = first_tick_us
        self._unit: Unit | None = None
        self._now_us = 0
        self._next_tick_us = 0
        if pulses:
            self.description = "simulator, through the PIO emulator"
            self.wall_s_per_s = 0.06

    def run(
        self, stimulus: Stimulus, rules: RuleSet, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        self.power_up(stimulus.settings, rules)
        yield from self.play(stimulus.events(), stimulus.duration_us, on_tick)

    def power_up(self, settings: Settings, rules: RuleSet) -> None:
        self._unit = Unit(for_firmware(settings), rules.for_firmware(), self._first_tick_us)
        self._now_us = self._next_tick_us = 0

    def play(
        self, fed: Iterable[Event], until_us: int, on_tick: OnTick | None = None
    ) -> Iterator[Frame]:
        """Goes on from where the unit is, up to and including ``until_us``."""
        unit, first_us = self._unit, self._first_tick_us
        assert unit is not None
        for event in fed:
            if event.time_us != self._now_us:
                yield from self._run_until(unit, event.time_us, on_tick)
            tick_us = first_us + event.time_us & ticks.MASK
            if isinstance(event, Word):
                word = event.word
                unit.take_word(_BUS_NUMBERS[event.bus], word >> 16, word & 0xFFFF, tick_us)
            elif isinstance(event, Standby):
                unit.set_standby(STANDBY_HOST, event.on, tick_us)
            elif not unit.load_event(event.message, tick_us):
                notice(
                    f"{event.message.hex().upper()}, loaded at {seconds_text(event.time_us)} s, "
                    f"was refused: {events.CAPACITY} event-driven messages were waiting"
                )
        yield from self._run_until(unit, until_us + 1, on_tick)
        self._now_us = until_us

    def status(self) -> dict[str, Any]:
        if self._unit is None:
            return {}
        return status.snapshot(self._unit, self._first_tick_us + self._now_us & ticks.MASK)

    def _run_until(self, unit: Unit, end_us: int, on_tick: OnTick | None) -> Iterator[Frame]:
        """Poll the unit whenever it asks, up to but not including ``end_us``."""
        while True:
            tick_us = self._first_tick_us + self._now_us & ticks.MASK
            now_us = self._now_us + max(ticks.diff(unit.next_us, tick_us), 0)
            if now_us >= end_us:
                break
            self._now_us = now_us
            if length := unit.poll(self._first_tick_us + now_us & ticks.MASK):
                yield self._captured(now_us, bytes(unit.frame[:length]))
            if on_tick and now_us >= self._next_tick_us:
                self._next_tick_us = now_us - now_us % _TICK_US + _TICK_US
                on_tick(now_us)
        self._now_us = end_us

    def _captured(self, time_us: int, data: bytes) -> Frame:
        if not self._pulses:
            return Frame(time_us, data, "sim")
        from squitterbench.board.pulses import through_pio  # the PIO emulator loads slowly

        return through_pio(time_us, data)
