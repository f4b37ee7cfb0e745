"""Puts a student's `Lifecycle` in charge of the unit. This file becomes part of the firmware.

The firmware's own class still reads the rule set, and works out when the next deadline falls.
What starts, clears and stops is the student's to say.
"""

from squitterfw import Any, lifecycle, my_lifecycle, squitters  # type: ignore[attr-defined]
from squitterfw.inputs.latest import Inputs
from squitterfw.inputs.table import NEVER
from squitterfw.lifecycle import INPUTS, Message

_NAMES = {slot: name for name, slot in INPUTS.items()}
_PLACES: "dict[Any, str]" = {(False,): "air", (True,): "ground", (False, True): "anywhere"}
_POWER_UP = "power_up"  # the input that starts a fixed callsign


class _AgesByName:
    def __init__(self, ages_ms: "Any") -> None:
        self._ages_ms = ages_ms

    def __getitem__(self, name: str) -> "Any":
        return 0 if name == _POWER_UP else self._ages_ms[INPUTS[name]]


class Lifecycle(lifecycle.Lifecycle):
    """It has no private names: flashing shortens those, and they would clash with its parent's."""

    def __init__(self, inputs: Inputs, rules: "dict[str, Any]", settings: "dict[str, Any]") -> None:
        super().__init__(inputs, rules, settings)
        self.inputs = inputs
        self.lasts_while = [
            (message, other)
            for message in self.messages
            for other in self.messages
            if other.name in rules["stop"].get(message.name, {}).get("lasts_while", ())
        ]
        self.has_started = {message: False for message, _ in self.lasts_while}
        self.cleared_with = {row.name: row.cleared_with for row in squitters.ROWS}
        their_rules = {message.name: self.rule_of(message) for message in self.messages}
        self.theirs = my_lifecycle.Lifecycle(their_rules, _AgesByName(inputs.ages_ms))
        self.set_on_ground(self.on_ground)
        self.theirs.new_data(_POWER_UP)
        self.follow()

    def take_new_data(self, slot: int) -> bool:
        if slot in _NAMES:
            self.theirs.new_data(_NAMES[slot])
        summary = self.inputs.summary_of(slot)
        if summary:
            self.theirs.new_data(_NAMES[summary])
        self.follow()
        return False

    def set_on_ground(self, on_ground: bool) -> None:
        if on_ground or self.on_ground:
            self.theirs.set_on_ground(on_ground)
        self.on_ground = on_ground
        self.follow()
        self.changed = True

    def is_fresh(self, slot: int, rule: str) -> bool:
        """The student is asked about the input that is the last to keep a message live."""
        ages_ms, inputs = self.inputs.ages_ms, self.cleared_with.get(rule, ())
        is_fresh = lifecycle.Lifecycle.is_fresh(self, slot, rule)
        if slot not in inputs:
            return is_fresh
        for other in inputs:
            if ages_ms[other] < ages_ms[slot]:
                return is_fresh
        if (self.theirs.state(rule) == "live") != is_fresh:
            self.theirs.update()  # it takes long, so only when it may change the answer
        state: str = self.theirs.state(rule)
        return is_fresh if state == "stopped" else state == "live"

    def check_deadlines(self) -> int:
        self.theirs.update()
        self.follow()
        soonest_ms = NEVER
        for message in self.messages:
            left_ms = message.time_left_ms(self.inputs.ages_ms) if message.running else NEVER
            if 0 < left_ms < soonest_ms:
                soonest_ms = left_ms
        return soonest_ms

    def follow(self) -> None:
        """A message that keeps another going comes before it."""
        for message in self.messages:
            running = self.theirs.state(message.name) != "stopped"
            for kept, other in self.lasts_while:
                if kept is message and running:
                    self.has_started[kept] = True
                elif kept is message and other.running and self.has_started[kept]:
                    running = self.on_ground in kept.where
            if running != message.running:
                message.running = running
                self.changed = True

    def rule_of(self, message: Message) -> "dict[str, Any]":
        stop_ms = [(_NAMES[slot], ms) for slot, ms in message.stop_ages_ms if ms != NEVER]
        if message.needs_all_stale and len(stop_ms) < len(message.stop_ages_ms):
            stop_ms = []
        starts_on = [_NAMES[slot] for slot in message.starts_on]
        if message.running:
            starts_on.append(_POWER_UP)
        clear_ms = self.clear_ms.get(message.name)
        cleared_with = self.cleared_with[message.name] if clear_ms else ()
        return {
            "where": _PLACES[message.where],
            "starts_on": tuple(starts_on),
            "clear_ms": tuple((_NAMES[slot], clear_ms) for slot in cleared_with),
            "stop_when": "all" if message.needs_all_stale else "any",
            "stop_ms": tuple(stop_ms),
        }
