"""The transmitting subsystem: words in, frames out. It has no clock, and is handed the time."""

from squitterfw import Any, const, native
from squitterfw.area.movement_map import MovementMap
from squitterfw.inputs import labels, table
from squitterfw.inputs.latest import Inputs
from squitterfw.lifecycle import Lifecycle
from squitterfw.messages import crc, frame
from squitterfw.messages.alerts import Alerts
from squitterfw.messages.registers import Registers
from squitterfw.squitters import ACQUISITION, ADVISORY, EVENT, POSITIONS
from squitterfw.timing import rates, ticks
from squitterfw.timing.events import EventQueue
from squitterfw.timing.schedule import Schedule
from squitterfw.timing.watch import Watch

# The sources of standby. Any one is enough.
STANDBY_HOST = 1
STANDBY_WORD = 2
STANDBY_PIN = 4
STANDBY_MAP = 8

# As in timing/ticks.py. Constants of this file cost a word no look-up.
_MASK_30 = const(0x3FFFFFFF)
_HALF_30 = const(0x20000000)

_REVIEW_US = const(100_000)
_REVIEW_TAKES_US = const(3_000)
_MAP_SLICE_US = const(4_000)

# Downlink formats, and the capability or control field that follows them.
_DF_ACQUISITION = const(11)
_DF_TRANSPONDER = const(17)
_DF_OTHER_DEVICE = const(18)
_CA_ON_GROUND = const(4)
_CA_AIRBORNE = const(5)
_CA_EITHER = const(6)
_CF_ICAO_ADDRESS = const(0)

_TYPE_BITS = const(0xF8)  # in the first byte of a message


class Unit:
    """Give it every word that has arrived, and call ``poll`` no later than ``next_us``."""

    def __init__(self, settings: "dict[str, Any]", rules: "dict[str, Any]", now_us: int) -> None:
        self.settings = settings = dict(settings)
        area = settings.pop("area")  # only the map's packed copy stays in memory
        self.rules_name = rules["name"]
        self.frame = bytearray(frame.LONG)
        self.frames_sent = 0
        self.next_us = now_us
        self.standby = 0
        self.inputs = Inputs(now_us)
        self.lifecycle = Lifecycle(self.inputs, rules, settings)
        self._watch = Watch(self.lifecycle, self.inputs)
        self.events = EventQueue(rules.get("events", {}))
        self.map = MovementMap(area, self.inputs, now_us) if area else None
        self._alerts = Alerts()
        self._is_transponder = settings["device"] == "transponder"
        self.registers = Registers(
            self.inputs, self.lifecycle, self._alerts, settings, rules.get("content", {})
        )
        self.rates = rates.Rates(
            self.inputs, self.lifecycle, self.registers, self._alerts, self._is_transponder, rules
        )
        seed = (settings["seed"] << 24) | settings["address"]
        self.schedule = Schedule(seed, now_us, self.rates.advisory_leads)
        self._table, self._slots = self.inputs.table, self.inputs.slots
        self._ground_pin: bool | None = None
        self._now_us = self._review_us = self._safe_until_us = now_us

    @native
    def take_word(self, bus: int, high: int, low: int, at_us: int) -> bool:
        """A word in wire order, as two halves: a whole one would be allocated on the heap.

        Returns True for the few words that take long: those that may start or stop a message.
        """
        # `ticks.diff(a, b) >= 0`, written out here and below to save the call.
        deadline_passed = ((at_us - self._safe_until_us) & _MASK_30) < _HALF_30
        if deadline_passed:
            self.catch_up(at_us)
        slot = table.take_word(self._table, self._slots, bus, high, low, at_us)
        if slot:
            self._attend_to(slot, at_us)
            return True
        return deadline_passed

    def poll(self, now_us: int) -> int:
        """Returns 0, or the length of a frame that is now in ``frame`` and must leave at once."""
        if ((now_us - self.next_us) & _MASK_30) >= _HALF_30:
            return 0
        now_us = self.catch_up(now_us)
        message = self.schedule.take_due(now_us, not self.registers.awaits_fix())
        if message is not None:
            length = self._build(message, now_us)
        else:
            length = 0
            if ticks.diff(now_us, self._review_us) >= 0:
                self._review(now_us)
        self._plan_next_poll()
        return length

    def set_standby(self, source: int, on: bool, now_us: int) -> None:
        standby = (self.standby | source) if on else (self.standby & ~source)
        if standby != self.standby:
            self.standby = standby
            self._reschedule(self.catch_up(now_us))

    def set_ground_pin(self, on_ground: bool, now_us: int) -> None:
        self._ground_pin = on_ground
        now_us = self.catch_up(now_us)
        self._follow_air_ground()
        self._reschedule(now_us)

    def load_event(self, message: "bytes | bytearray", now_us: int) -> bool:
        """Returns whether the queue had room."""
        now_us = self.catch_up(now_us)
        loaded = self.events.load(message, now_us)
        self._offer_event(now_us)
        self._plan_next_poll()
        return loaded

    def catch_up(self, now_us: int) -> int:
        """Age the inputs and stop what has timed out. Returns the time, which never runs back."""
        if ((now_us - self._now_us) & _MASK_30) < _HALF_30:
            self._now_us = now_us
        now_us = self._now_us
        self.inputs.update(now_us)
        if ((now_us - self._safe_until_us) & _MASK_30) < _HALF_30:
            self._safe_until_us = self._watch.check_deadlines(now_us)
            if self.lifecycle.changed:
                self._reschedule(now_us)
        return now_us

    def _begin_frame(self, out: bytearray, downlink_format: int) -> None:
        if not self._is_transponder:
            downlink_format, capability = _DF_OTHER_DEVICE, _CF_ICAO_ADDRESS
        elif self._ground_pin is None and self.inputs.ages_ms[labels.DISCRETES] == table.NEVER:
            capability = _CA_EITHER
        else:
            capability = _CA_ON_GROUND if self.lifecycle.on_ground else _CA_AIRBORNE
        frame.begin(out, downlink_format, capability, self.settings["address"])

    def _attend_to(self, slot: int, at_us: int) -> None:
        """A discrete word has changed, or a word has come that may start a message."""
        if slot == labels.ADVISORY:
            if not self.inputs.take_advisory(at_us) or self.lifecycle.messages[ADVISORY].running:
                return
            slot = labels.ACTIVE_ADVISORY
        now_us = self.catch_up(at_us)
        value = self._table[slot]
        if slot == labels.DISCRETES:
            self._follow_air_ground()
            self.set_standby(STANDBY_WORD, (value & labels.STANDBY) != 0, now_us)
        elif slot == labels.MODE_A:
            self._alerts.take_mode_a(value, now_us)
        if self.lifecycle.take_new_data(slot):
            self._watch.choose_words()
        if self.lifecycle.changed or slot == labels.MODE_A:
            self._safe_until_us = self._watch.check_deadlines(now_us)
            self._reschedule(now_us)

    def _follow_air_ground(self) -> None:
        on_ground = bool(
            self.settings["device"] == "vehicle"
            or self._ground_pin
            or (self._table[labels.DISCRETES] & labels.ON_GROUND)
        )
        if on_ground != self.lifecycle.on_ground:
            self.lifecycle.set_on_ground(on_ground)

    def _review(self, now_us: int) -> None:
        """Ten times a second, and between frames: whatever changes with time alone."""
        self._review_us = ticks.add(now_us, _REVIEW_US)
        if self.events.waiting:
            self.events.drop_expired(now_us)
            self._offer_event(now_us)
        if self.map and self._follow_map(self.map, now_us):
            return
        self.inputs.drop_abandoned_sets(now_us)
        self._safe_until_us = self._watch.check_deadlines(now_us)
        is_urgent = self.rates.emergency or self.lifecycle.messages[ADVISORY].running
        self.schedule.caps.leak(is_urgent, now_us)
        if self.rates.update(now_us) or self.lifecycle.changed:
            self._reschedule(now_us)

    def _follow_map(self, area: MovementMap, now_us: int) -> bool:
        """Returns whether that took this review's time. If so, another follows shortly."""
        if area.wants_standby != bool(self.standby & STANDBY_MAP):
            self.set_standby(STANDBY_MAP, area.wants_standby, now_us)
        elif not area.step(now_us):
            return False
        self._review_us = ticks.add(now_us, _MAP_SLICE_US)
        return True

    def _reschedule(self, now_us: int) -> None:
        if self.lifecycle.changed:
            self.lifecycle.changed = False
            self._watch.choose_words()
        self.rates.update(now_us)
        for message in range(EVENT):
            window = None if self.standby else self.rates.window(message)
            if window != self.schedule.windows[message]:
                self.schedule.set_window(message, window, now_us)
        self._offer_event(now_us)
        self._plan_next_poll()

    def _offer_event(self, now_us: int) -> None:
        self.schedule.set_event_waiting(self.events.waiting > 0 and not self.standby, now_us)

    def _plan_next_poll(self) -> None:
        """A review gives way to a frame that it might make late."""
        schedule = self.schedule
        frame_first = ticks.diff(schedule.next_us, self._review_us) < _REVIEW_TAKES_US
        has_frame = schedule.next_message is not None
        self.next_us = schedule.next_us if has_frame and frame_first else self._review_us

    def _build(self, message: int, now_us: int) -> int:
        out = self.frame
        length = frame.SHORT if message == ACQUISITION else frame.LONG
        self._begin_frame(out, _DF_ACQUISITION if message == ACQUISITION else _DF_TRANSPONDER)
        if message == EVENT:
            self.events.write_next(out)
            self._offer_event(now_us)
        elif message != ACQUISITION:
            self.registers.writers[message](out, now_us)
            if message in POSITIONS and (out[frame.ME_START] & _TYPE_BITS):
                self.registers.odd ^= 1  # a cleared position is neither even nor odd
        crc.put_parity(out, length)
        if self.frames_sent < _MASK_30:
            self.frames_sent += 1
        return length
