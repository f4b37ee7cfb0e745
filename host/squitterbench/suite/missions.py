"""Seeded random missions: outages, returns, landings, standby and new codes, in random places.

A list of procedures always misses something, and these need no list.
"""

from collections.abc import Callable, Iterator
from random import Random
from string import ascii_uppercase, digits
from typing import Any

from squitterbench.api import Scenario
from squitterbench.feed import faults
from squitterbench.feed.spoiling import WAYS
from squitterbench.model.inputs import GROUPS
from squitterbench.model.limits import EMERGENCY_STATES
from squitterbench.suite.installations import EVERYTHING, INSTALLATIONS, SLOWLY, labels
from squitterbench.suite.procedure import IN_THE_AIR, Basis, Form, Step, procedure
from squitterbench.suite.tours import TELLING

MISSION_S = 240
_BY_DEFAULT = 12
_QUALITY_KEYS = ("integrity_m", "accuracy_m", "vertical_accuracy_m", "velocity_accuracy_m_s")
_HURRYING = frozenset(labels(("integrity", "accuracy", "tcas", "advisory")))
# In the air, a unit has room under its cap for only one hurried message at a time.
_HURRY_APART_S = 40
_WAYS = [way for way in WAYS if not way.startswith("other")]


class _Mission:
    """Each episode is a method. Events fall on tenths of a second, so fixes stay apart."""

    def __init__(self, basis: Basis, number: int, duration_s: int) -> None:
        self._random = random = Random(f"mission {basis.seed} {number}")
        self._stop_s, self._end_s = basis.stop_s(*IN_THE_AIR), duration_s
        self._aircraft = random.choice((*INSTALLATIONS, EVERYTHING, EVERYTHING))
        self._on_ground = self._aircraft.on_ground
        self._hurried_s = -_HURRY_APART_S / 2
        self._free_s: dict[str, float] = {}  # by label, when its outage ends
        self._at_s = 0.0
        self.scenario = self._aircraft.scenario(
            basis,
            duration_s,
            latitude=round(random.uniform(-85, 85), 4),
            longitude=round(random.uniform(-180, 180), 4),
            track_deg=random.randrange(360),
        )
        episodes: dict[Callable[[], None], int] = {
            **{self._outage: 10, self._land_or_take_off: 2, self._standby: 2, self._code: 2},
            **{self._ident: 1, self._quality: 2, self._manoeuvre: 3, self._select: 2},
            **{self._rename: 1, self._advisory: 1, self._dress: 1},
        }
        while self._wait(random.choice((0.5, 2, 2, 5, 5, 12))):
            random.choices(list(episodes), list(episodes.values()))[0]()

    def _wait(self, about_s: float) -> bool:
        self._at_s = self._after(about_s * self._random.uniform(0.6, 1.4))
        return self._at_s < self._end_s - 2

    def _after(self, wait_s: float) -> float:
        return min(round(self._at_s + wait_s, 1), self._end_s)

    def _set(self, **values: Any) -> None:
        self.scenario.set(at=self._at_s, **values)

    def _may_hurry(self, until_s: float = 0) -> bool:
        if self._at_s < self._hurried_s + (5 if self._on_ground else _HURRY_APART_S):
            return False
        self._hurried_s = max(self._at_s, until_s)
        return True

    def _outage(self) -> None:
        random = self._random
        names = random.choice(
            (
                random.sample(list(GROUPS), random.randint(1, 4)),
                random.sample(("position", "altitude", "velocity", "movement"), 2),
                [random.choice(("gnss", "adc", "fms", "control", "everything", "position"))],
                [random.choice(self._aircraft.inputs)],
            )
        )
        length_s = random.choice((1, 2.3, 3, 6, 12, self._stop_s - 2, self._stop_s + 7))
        back_s = self._after(length_s * random.uniform(1, 1.02))
        lost = [
            signal.name
            for signal in faults.signals_of(tuple(names))
            if signal.name in self._aircraft.inputs
            and self._free_s.get(signal.name, 0) < self._at_s
        ]
        # A change of state that the unit never heard of would leave the mission at odds with it.
        lost = [each for each in lost if each not in labels(["air_ground"])]
        if not _HURRYING.isdisjoint(lost) and not self._may_hurry(back_s):
            lost = [each for each in lost if each not in _HURRYING]
        if lost:
            self._free_s |= dict.fromkeys(lost, back_s)
            self.scenario.fail(*_named(lost), at=self._at_s, by=random.choice(_WAYS))
            self.scenario.restore(*_named(lost), at=back_s)

    def _land_or_take_off(self) -> None:
        self._on_ground = not self._on_ground
        self._set(on_ground=self._on_ground, **SLOWLY)

    def _standby(self) -> None:
        if self._free_s.get("standby", 0) < self._at_s:
            self._free_s["standby"] = back_s = self._after(self._random.choice((0.7, 3, 8, 26)))
            self.scenario.standby(at=self._at_s, by="word").standby(False, at=back_s, by="word")

    def _code(self) -> None:
        code = self._random.choice(
            (*EMERGENCY_STATES, 0o1000, *self._random.sample(range(4096), 6))
        )
        if self._may_hurry():
            self._set(squawk=f"{code:04o}")

    def _ident(self) -> None:
        self.scenario.ident(at=self._at_s)

    def _quality(self) -> None:
        key = self._random.choice(_QUALITY_KEYS)
        if self._may_hurry():
            self._set(**{key: self._random.choice(TELLING[key])})

    def _manoeuvre(self) -> None:
        random = self._random
        knots = random.choice((0, 0, 12, 80) if self._on_ground else (130, 480, 1_100))
        self._set(
            groundspeed_kt=knots,
            turn_rate_deg_s=random.choice((0, 0, 3, -3)) if knots else 0,
            vertical_rate_fpm=0 if self._on_ground else random.randrange(-3_000, 3_000),
            altitude_reporting=random.random() < 0.85,
        )

    def _select(self) -> None:
        key = self._random.choice(("selected_altitude_ft", "selected_heading_deg", "autopilot"))
        self._set(**{key: self._random.choice(TELLING[key])})

    def _rename(self) -> None:
        letters = self._random.choices(ascii_uppercase + digits, k=self._random.randint(2, 8))
        self._set(flight_id="".join(letters))

    def _advisory(self) -> None:
        clear_s = self._after(self._random.uniform(2, 9))
        if self._may_hurry(clear_s):
            self.scenario.advisory(self._random.choice(("climb", "descend")), at=self._at_s)
            self.scenario.advisory("clear", at=clear_s)

    def _dress(self) -> None:
        random = self._random
        self.scenario.send(
            "everything", at=self._at_s, sdi=random.randrange(4), junk=random.random() < 0.5
        )
        self.scenario.send("gnss", at=self._at_s, every=random.choice((0.2, 0.5, 1)))


def _named(lost: list[str]) -> list[str]:
    """The same labels, by the names of their inputs where those are whole."""
    names, left = [], set(lost)
    for name in sorted(faults.NAMED_INPUTS, key=lambda name: -len(faults.NAMED_INPUTS[name])):
        if left >= (its := {signal.name for signal in faults.signals_of((name,))}):
            names.append(name)
            left -= its
    return names + sorted(left)


def mission(basis: Basis, number: int, duration_s: int = MISSION_S, form: Form = Form.LONG) -> Step:
    """The same for the same seed and number."""
    scenario: Scenario = _Mission(basis, number, duration_s).scenario
    return Step(scenario, form=form, has_extras=True, is_random=True)


@procedure(
    "Random missions, of outages, returns, landings, standby and new codes",
    "airborne_position.restart",
)
def missions(basis: Basis) -> Iterator[Step]:
    yield mission(basis, 0, MISSION_S // 4, Form.BOARD)
    yield from (mission(basis, number) for number in range(1, _BY_DEFAULT))


def further_missions(basis: Basis, minutes: float) -> Iterator[Step]:
    """So many minutes of flight."""
    whole, rest_s = divmod(round(minutes * 60), MISSION_S)
    lengths_s = [MISSION_S] * whole + ([max(rest_s, 10)] if rest_s else [])
    for number, length_s in enumerate(lengths_s, start=_BY_DEFAULT):
        yield mission(basis, number, length_s, Form.QUICK)
