"""Two things at once: every episode begins during every other, and during itself.

A timer that is not restarted, or one that another event resets, shows in no episode alone.
"""

from collections.abc import Callable, Iterator
from itertools import cycle, product
from typing import Any

from squitterbench.model.limits import EMERGENCY_STATES, SECOND, STILL_US, URGENT_US
from squitterbench.suite.equipment import ADVISORIES
from squitterbench.suite.procedure import PLACE, Basis, Form, Step, procedure

# Without velocity and target state, a unit has room under its cap to hurry every other message.
_INPUTS = (*PLACE, "air_ground", "movement", "flight_id", "mode_a", "integrity", "accuracy")
_SPELL_S = 4  # longer than the usual clear times
_OVERLAP_S = 2.3
_CALM_S = 5.5  # in which every message is heard
_TIMERS_S = URGENT_US / SECOND + 3  # until every timer has run out, and shown it
_PARKING_S = STILL_US / SECOND + 3
# From one to the next, NIC supplement A or C changes alone, or both do.
_INTEGRITIES_M = (300, 500, 100, 50, 300, 1_000, 100, 1_050)


class _Script:
    """Each episode is a method, which gets its time and returns how long its effects last."""

    def __init__(self, basis: Basis, state: str) -> None:
        self._basis, self._state, self._on_ground = basis, state, state != "flying"
        self._events: list[tuple[str, tuple[Any, ...], dict[str, Any]]] = []
        self._code, self._at_s = 0o2345, _PARKING_S if state == "parked" else _CALM_S
        # Some digit's bit changes each time, and no code has a meaning of its own.
        self._bits = cycle(1 << bit for bit in (0, 3, 6, 1, 4, 7, 9, 2, 5, 8))
        self._emergencies, self._advisories = cycle(EMERGENCY_STATES), cycle(ADVISORIES)
        self._accuracies_m, self._integrities_m = cycle((200, 5, 50)), cycle(_INTEGRITIES_M)

    def play(self, first: "Episode", second: "Episode | None" = None) -> None:
        lasts_s = first(self, self._at_s)
        if second:
            after_s = _SPELL_S + _OVERLAP_S if second is first else _OVERLAP_S
            lasts_s = max(lasts_s, after_s + second(self, self._at_s + after_s))
        if self._state == "parked":  # it may have to settle again, and is slow to show it
            lasts_s = max(lasts_s, _SPELL_S + _PARKING_S) + _CALM_S
        self._at_s += lasts_s

    def step(self) -> Step:
        knots = {"flying": 90, "taxiing": 12, "parked": 0}[self._state]
        scenario = self._basis.scenario(
            self._at_s + _CALM_S,
            (*_INPUTS, "advisory"),
            on_ground=self._on_ground,
            groundspeed_kt=knots,
            squawk="2345",
            advisory="none",
        )
        for method, names, keys in self._events:
            getattr(scenario, method)(*names, **keys)
        return Step(scenario, form=Form.LONG, has_extras=True)

    def _do(self, at_s: float, method: str, *names: Any, **keys: Any) -> None:
        self._events.append((method, names, {"at": round(at_s, 3), **keys}))

    def _for_a_spell(self, at_s: float, key: str, during: Any, after: Any) -> None:
        self._do(at_s, "set", **{key: during})
        self._do(at_s + _SPELL_S, "set", **{key: after})

    def _outage(self, at_s: float, *inputs: str) -> float:
        self._do(at_s, "fail", *inputs)
        self._do(at_s + _SPELL_S, "restore", *inputs)
        return _SPELL_S + _CALM_S

    def ident(self, at_s: float) -> float:
        self._do(at_s, "ident")
        return _TIMERS_S - _CALM_S

    def new_code(self, at_s: float) -> float:
        self._code ^= next(self._bits)
        self._do(at_s, "set", squawk=f"{self._code:04o}")
        return _TIMERS_S

    def emergency(self, at_s: float) -> float:
        self._for_a_spell(at_s, "squawk", f"{next(self._emergencies):04o}", f"{self._code:04o}")
        return _SPELL_S + _TIMERS_S

    def code_1000(self, at_s: float) -> float:
        self._for_a_spell(at_s, "squawk", "1000", f"{self._code:04o}")
        return _SPELL_S + _TIMERS_S

    def new_accuracy(self, at_s: float) -> float:
        self._do(at_s, "set", accuracy_m=next(self._accuracies_m))
        return _TIMERS_S

    def new_integrity(self, at_s: float) -> float:
        self._do(at_s, "set", integrity_m=next(self._integrities_m))
        return _TIMERS_S

    def advisory(self, at_s: float) -> float:
        self._do(at_s, "advisory", next(self._advisories))
        self._do(at_s + _SPELL_S, "advisory", "clear")
        return _SPELL_S + _TIMERS_S

    def standby(self, at_s: float) -> float:
        self._do(at_s, "standby", True, by="word")
        self._do(at_s + _SPELL_S, "standby", False, by="word")
        return _SPELL_S + _CALM_S

    def touch_and_go(self, at_s: float) -> float:
        self._for_a_spell(at_s, "on_ground", not self._on_ground, self._on_ground)
        return _SPELL_S + _CALM_S

    def altitude_off(self, at_s: float) -> float:
        self._for_a_spell(at_s, "altitude_reporting", False, True)
        return _SPELL_S + _OVERLAP_S

    def no_position(self, at_s: float) -> float:
        return self._outage(at_s, "position")

    def no_mode_a(self, at_s: float) -> float:
        return self._outage(at_s, "mode_a")


Episode = Callable[[_Script, float], float]
_EPISODES: tuple[Episode, ...] = (
    *(_Script.ident, _Script.new_code, _Script.emergency, _Script.code_1000),
    *(_Script.new_accuracy, _Script.new_integrity, _Script.advisory, _Script.standby),
    *(_Script.touch_and_go, _Script.altitude_off, _Script.no_position, _Script.no_mode_a),
)


@procedure(
    "Each alert, change and outage begins during each other one; and alone, taxiing and parked",
    *("status.ident", "status.alert", "aircraft_status.rate", "operational_status.rate"),
)
def pairs(basis: Basis) -> Iterator[Step]:
    for first in _EPISODES:
        script = _Script(basis, "flying")
        for second in _EPISODES:
            script.play(first, second)
        yield script.step()

    taxiing, parked = _Script(basis, "taxiing"), _Script(basis, "parked")
    for episode, script in product(_EPISODES, (taxiing, parked)):
        script.play(episode, episode if script is taxiing else None)
    for _ in _INTEGRITIES_M:
        taxiing.play(_Script.new_integrity)
    yield from (taxiing.step(), parked.step())
