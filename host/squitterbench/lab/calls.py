"""One call of a student's code for each case of a contract. Runs on CPython and on MicroPython.

Cases and results are plain JSON. Between ``heap.lock`` and ``heap.unlock`` a board has no heap.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEVER = 0x3FFFFFFF
_COMPARED = 40  # draws


class Calls:
    """``load`` imports a module of the firmware. ``world`` is that of `stand_ins`."""

    def __init__(self, load: "Any", heap: "Any", world: "Any") -> None:
        self._load, self._heap, self._world = load, heap, world
        self._inputs: Any = None

    def _locked(self, function: "Any", *given: "Any") -> "Any":
        count = len(given)
        self._heap.lock()
        if count == 0:  # `function(*given)` would itself take heap
            result = function()
        elif count == 1:
            result = function(given[0])
        elif count == 2:
            result = function(given[0], given[1])
        else:
            result = function(given[0], given[1], given[2], given[3])
        self._heap.unlock()
        return result

    def altitude(self, eighth_ft: int) -> "Any":
        return self._locked(self._load("messages.fields").altitude_code, eighth_ft)

    def arinc(self, name: str, high: int, low: int) -> "Any":
        return self._locked(getattr(self._load("my_arinc"), name), high, low)

    def arinc_in_place(self, name: str, high: int, low: int) -> None:
        inputs = self._inputs = self._inputs or self._load("inputs.latest").Inputs(0)
        take_word = self._load("inputs.table").take_word
        self._heap.lock()
        take_word(inputs.table, inputs.slots, 1, high, low, 0)
        self._heap.unlock()

    def crc(self, length: int, *numbers: int) -> "list[int]":
        frame = bytearray(numbers)
        self._locked(self._load("messages.crc").put_parity, frame, length)
        return list(frame)

    def cpr(self, zones: int, surface: bool, coarse: int, fine: int) -> "Any":
        return self._locked(self._load("messages.cpr")._steps, coarse, fine, zones, surface)

    def ticks(self, name: str, first: int, second: int) -> "Any":
        return self._locked(getattr(self._load("timing.ticks"), name), first, second)

    def intervals(self, seed: int, lowest: int, highest: int, count: int) -> "Any":
        """Also the first draws of a twin and of a neighbour, and last some from another window."""
        chance = self._load("timing.chance").Chance
        one, twin, neighbour = chance(seed), chance(seed), chance(seed + 1)
        draws: list[list[Any]] = [[], [], []]
        for number in range(count):
            draws[0].append(self._locked(one.between, lowest, highest))
            if number < _COMPARED:
                draws[1].append(self._locked(twin.between, lowest, highest))
                draws[2].append(self._locked(neighbour.between, lowest, highest))
        draws.append([self._locked(one.between, 2_000, 2_002) for _ in range(_COMPARED)])
        return draws

    def timeouts(self, when: str, inputs: "list[Any]") -> "Any":
        lifecycle = self._load("lifecycle")
        ages_ms = [0] * (max(lifecycle.INPUTS.values()) + 1)
        for name, age_ms, _ in inputs:
            ages_ms[lifecycle.INPUTS[name]] = age_ms
        stop = {"when": when, "ages_ms": {name: limit_ms for name, _, limit_ms in inputs}}
        return self._locked(lifecycle.Message("example", (), (), stop).time_left_ms, ages_ms)

    def switch(self, active: int, is_closed: bool, wraps_in_ms: int, steps: "list[Any]") -> "Any":
        """A step waits, and then flips the switch or asks. Returns the wiring, then the answers."""
        world = self._world
        world.power_up(16 + active, active, is_closed, wraps_in_ms)
        switch = self._load("my_switch").Switch(16 + active, active)
        answers = [world.wiring_fault()]
        for wait_us, action in steps:
            world.wait_us(wait_us)
            if action == "flip":
                self._locked(world.flip)
            else:
                answers.append(self._locked(switch.is_closed))
        return answers

    def lifecycle(self, rules: "dict[str, Any]", steps: "list[Any]") -> "list[Any]":
        """The state of each message at power-up, and after each step."""
        ages_ms = _Ages()
        given = {
            name: {key: as_tuples(value) for key, value in rule.items()}
            for name, rule in rules.items()
        }
        unit = self._load("my_lifecycle").Lifecycle(given, ages_ms)
        states = [{name: self._locked(unit.state, name) for name in rules}]
        for action, value in steps:
            if action == "wait":
                ages_ms.ages_ms = {name: age + value for name, age in ages_ms.ages_ms.items()}
            elif action != "set_on_ground":
                ages_ms.ages_ms[value] = 0
            if action in ("wait", "refresh"):
                self._locked(unit.update)
            else:
                self._locked(getattr(unit, action), value)
            states.append({name: self._locked(unit.state, name) for name in rules})
        return states


class _Ages:
    def __init__(self) -> None:
        self.ages_ms: dict[str, int] = {}

    def __getitem__(self, name: str) -> int:
        if not isinstance(name, str):
            raise TypeError("ages_ms can only be asked for one name, as in ages_ms['position']")
        return self.ages_ms.get(name, NEVER)


def as_tuples(value: "Any") -> "Any":
    return tuple(as_tuples(each) for each in value) if isinstance(value, list) else value
