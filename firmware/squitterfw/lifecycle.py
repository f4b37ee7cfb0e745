"""When each message starts, is cleared and stops.

The times come from a rule set, and docs/rules.md gives the same rules in words. `squitters.py`
lists the inputs that start each message, unless the rule set does. An input is stale once its age
has reached its limit.
"""

from squitterfw import Any, const, squitters
from squitterfw.inputs import labels
from squitterfw.inputs.latest import Inputs
from squitterfw.inputs.table import NEVER

INPUTS = labels.BY_NAME  # the slots, by their names in a rule file

# These messages are never cleared. Each of their fields is held for its input's stop age, unless
# the rules give it a clear time of its own, under a name such as "target_state.nacp".
_HOLDING = ("target_state", "operational_status", "aircraft_status")

# These two are the same under every rule set.
_ADVISORY_STOPS = {"when": "any", "ages_ms": {"active_advisory": 24_000}}
_DISCRETES_CLEAR_MS = const(2_000)  # the bits for TCAS, the autopilot and a satellite fault

_NEVER_STOPS = {"when": "any", "ages_ms": {}}
_LONGEST_WAIT_MS = const(2_000)


class Message:
    """One message: stopped, waiting or running. It powers up stopped.

    It waits if its start-up input came while its stop rule still held, as when position returns
    a moment before movement.
    """

    def __init__(
        self, name: str, where: "tuple[bool, ...]", starts_on: "tuple[int, ...]", stop: "Any"
    ) -> None:
        self.name = name
        self.where = where
        self.starts_on = starts_on
        self.running = False
        self.waiting_with = labels.NO_SLOT
        self.needs_all_stale = stop["when"] == "all" and bool(stop["ages_ms"])
        self.stop_ages_ms = [
            (INPUTS[name], NEVER if age_ms is None else age_ms)
            for name, age_ms in stop["ages_ms"].items()
        ]

    def time_left_ms(self, ages_ms: "Any") -> int:
        """Until the stop rule holds, if no more words come. NEVER if it cannot."""
        left_ms = 0 if self.needs_all_stale else NEVER
        for slot, limit_ms in self.stop_ages_ms:
            input_left_ms = NEVER if limit_ms == NEVER else limit_ms - ages_ms[slot]
            if self.needs_all_stale:
                if input_left_ms > left_ms:
                    left_ms = input_left_ms
            # An input that never came cannot go missing.
            elif input_left_ms < left_ms and ages_ms[slot] != NEVER:
                left_ms = input_left_ms
        return left_ms

    def has_waited_too_long(self, ages_ms: "Any") -> bool:
        patience_ms = _LONGEST_WAIT_MS
        for slot, limit_ms in self.stop_ages_ms:
            if slot == self.waiting_with:
                patience_ms = limit_ms
        return bool(ages_ms[self.waiting_with] >= patience_ms)


class Lifecycle:
    """``changed`` is set by each start and stop."""

    def __init__(self, inputs: Inputs, rules: "dict[str, Any]", settings: "dict[str, Any]") -> None:
        registration = rules.get("content", {}).get("registration") and settings.get("registration")
        stop = dict(rules["stop"])
        stop["advisory"] = _ADVISORY_STOPS
        if settings["device"] != "transponder":  # it goes on, with the cleared message
            stop["surface_position"] = _NEVER_STOPS
        if settings["callsign"]:  # a fixed callsign never ages
            stop["identification"] = _NEVER_STOPS
        elif registration:  # a flight ID that never came cannot go missing
            stop["identification"] = {"when": "any", "ages_ms": stop["identification"]["ages_ms"]}
        self.messages = [
            Message(row.name, row.where, row.starts_on, stop[row.name]) for row in squitters.ROWS
        ]
        for message in self.messages:
            if message.name in rules.get("start", ()):
                message.starts_on = tuple(INPUTS[name] for name in rules["start"][message.name])
        if settings["callsign"] or registration:
            self.messages[squitters.IDENTIFICATION].running = True

        # Pairs of a message, and another that keeps it going once it has started.
        self._lasts_while = [
            (message, other)
            for message in self.messages
            for other in self.messages
            if other.name in stop[message.name].get("lasts_while", ())
        ]
        self._has_started = {message: message.running for message, _ in self._lasts_while}

        self.clear_ms = dict(rules["clear_ms"])
        self.clear_ms["discretes"] = _DISCRETES_CLEAR_MS
        for name in _HOLDING:
            self.clear_ms.pop("mode_a", None)  # the code is aircraft status's, which comes last
            self.clear_ms.update(stop[name]["ages_ms"])
        self._fresh_below_ms = {
            rule: self.clear_ms.get(rule) or NEVER for rule in list(self.clear_ms) + list(INPUTS)
        }

        self.on_ground = settings["device"] == "vehicle"
        self.changed = True
        self._inputs = inputs
        self._ages_ms = inputs.ages_ms

    # Starting

    def take_new_data(self, slot: int) -> bool:
        """A stopped message needs new start-up data. Returns whether one has to wait."""
        summary = self._inputs.summary_of(slot)
        waits = False
        for message in self.messages:
            if not message.running and self.on_ground in message.where:
                if slot in message.starts_on:
                    message.waiting_with = slot
                elif summary in message.starts_on:
                    message.waiting_with = summary
                if message.waiting_with and self.time_left_ms(message) > 0:
                    self._set_running(message, True)
                elif message.waiting_with:
                    waits = True
        return waits

    def set_on_ground(self, on_ground: bool) -> None:
        """Landing or taking off stops the other state's messages at once."""
        self.on_ground = on_ground
        for message in self.messages:
            if on_ground not in message.where:
                self._set_running(message, False)

    # Clearing

    def is_fresh(self, slot: int, rule: str) -> bool:
        """Whether a frame may still show an input, under the named clear time."""
        return self._ages_ms[slot] < self._fresh_below_ms[rule]

    def has_cleared(self, field: str, slot: int) -> bool:
        """Whether a setting reads 0, because the rules tie it to an input that is stale."""
        limit_ms = self.clear_ms.get(field)
        return limit_ms is not None and self._ages_ms[slot] >= limit_ms

    def rule_for(self, field: str, usual: str) -> str:
        """The clear time that a field goes by: its own, if the rules give it one."""
        return field if field in self.clear_ms else usual

    # Stopping

    def time_left_ms(self, message: Message) -> int:
        """By its stop rule, or NEVER for as long as another message keeps it going."""
        for kept, other in self._lasts_while:
            if kept is message and other.running:
                return NEVER
        return message.time_left_ms(self._ages_ms)

    def check_deadlines(self) -> int:
        """Stops each message whose rule holds. Returns the milliseconds until the next might."""
        soonest_ms = NEVER
        for message in self.messages:
            if message.running:
                left_ms = self.time_left_ms(message)
                if left_ms <= 0:
                    self._set_running(message, False)
                    if self._lasts_while:  # it may have kept an earlier one going
                        return self.check_deadlines()
                elif left_ms < soonest_ms:
                    soonest_ms = left_ms
            elif message.waiting_with and message.has_waited_too_long(self._ages_ms):
                message.waiting_with = labels.NO_SLOT
        return soonest_ms

    def _set_running(self, message: Message, running: bool) -> None:
        message.running = running
        message.waiting_with = labels.NO_SLOT
        self.changed = True
        if running:
            for kept, other in self._lasts_while:
                if kept is message:
                    self._has_started[kept] = True
                elif (
                    other is message
                    and self._has_started[kept]
                    and not kept.running
                    and self.on_ground in kept.where
                ):
                    self._set_running(kept, True)
