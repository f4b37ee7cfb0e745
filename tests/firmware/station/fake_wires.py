"""A tester's outputs in virtual time, and a unit on the other end of them."""

from heapq import heappop, heappush
from itertools import count

from squitterbench.board.unit_settings import for_firmware
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from squitterfw.timing import ticks
from squitterfw.unit import STANDBY_PIN, Unit

ON_GROUND, STANDBY, POWER, PROBE = 10, 11, 12, 13
DISCRETES = 4


class Outputs:
    def __init__(self, hardware, buses, levels):
        self._hardware, self._buses = hardware, buses
        self._at_rest = sum(level << pin for pin, level in levels)
        # A pin that is not driven floats high.
        self._floating = (7 << ON_GROUND) & ~sum(1 << pin for pin, _ in levels)
        self._counters = {"words": 0, "late": 0, "worst_us": 0}
        self.close()

    def start(self, origin_us):
        now_us = self._hardware.now_us
        self._origin_us = now_us + ticks.diff(origin_us, now_us & ticks.MASK)

    def put(self, stream, high, low, at_us):
        late_us = max(self._hardware.now_us - self._origin_us - at_us, 0)
        self._counters["words"] += stream != DISCRETES
        self._counters["late"] += late_us > 0
        self._counters["worst_us"] = max(self._counters["worst_us"], late_us)
        data, at_us = high << 16 | low, self._origin_us + at_us + late_us
        if stream == DISCRETES:
            self._hardware.wired.expect(at_us, stream, data | self._floating)
        else:
            self._hardware.wired.expect(
                at_us + 32_000_000 // self._buses[stream]["bit_hz"], stream, data
            )

    def trigger(self):
        pass

    def counters(self):
        return self._counters

    def close(self):
        wired = self._hardware.wired
        wired.coming.clear()
        wired.expect(self._hardware.now_us, DISCRETES, self._at_rest | self._floating)


class WiredUnit:
    """The firmware's logic with another seed at each power-up. It is absent until ``fit``."""

    def __init__(self, hardware):
        self._hardware, self._numbers = hardware, count()
        self._unit = self._given = None
        self.coming, self.log = [], []
        self.levels = 3 << ON_GROUND
        self.on_frame = lambda at_us, frame: hardware.probe.see(PROBE, frame, at_us)

    def fit(self, rules="proposed", has_power_wire=True, **settings):
        self._given = settings, load_rules(rules).for_firmware()
        self._has_power_wire = has_power_wire

    def expect(self, at_us, stream, data):
        heappush(self.coming, (at_us, next(self._numbers), stream, data))

    def catch_up(self):
        while self.coming and self.coming[0][0] <= self._hardware.now_us:
            at_us, _, stream, data = heappop(self.coming)
            self._poll_until(at_us)
            self.log.append((at_us, stream, data))
            if stream == DISCRETES:
                self._switch(data, at_us & ticks.MASK)
            elif self._unit:
                self._unit.take_word(stream, data >> 16, data & 0xFFFF, at_us & ticks.MASK)
        self._poll_until(self._hardware.now_us)

    def _switch(self, levels, now_us):
        changed, self.levels = levels ^ self.levels, levels
        if not self._given or (self._has_power_wire and not levels >> POWER & 1):
            self._unit = None
        elif not self._unit:
            settings = Settings(seed=next(self._numbers), **self._given[0])
            self._unit = Unit(for_firmware(settings), self._given[1], now_us)
        if self._unit and changed >> ON_GROUND & 1:
            self._unit.set_ground_pin(not levels >> ON_GROUND & 1, now_us)
        if self._unit and changed >> STANDBY & 1:
            self._unit.set_standby(STANDBY_PIN, not levels >> STANDBY & 1, now_us)

    def _poll_until(self, end_us):
        while (unit := self._unit) and (
            early_us := ticks.diff(end_us & ticks.MASK, unit.next_us)
        ) > 0:
            if length := unit.poll(unit.next_us):
                self.on_frame(end_us - early_us, bytes(unit.frame[:length]))
