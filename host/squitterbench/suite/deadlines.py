"""One outage for every time in a rule set, in which that time alone decides."""

from collections.abc import Iterator
from typing import NamedTuple

from squitterbench.api import Scenario
from squitterbench.check.requirements import CLEARING
from squitterbench.model.limits import MS, SECOND, STARTS_ON, WINDOWS, Window
from squitterbench.model.rules import RuleSet
from squitterbench.suite.procedure import FULLY_EQUIPPED, TAXIING, Basis

_STARTED_US = SECOND
# For each clear time: the input that ends, and those that keep its message going.
_CLEARED = (
    ("airborne_position.clear", "position", ("altitude",)),
    ("airborne_position.altitude_clear", "altitude", ("position",)),
    ("surface_position.clear", "position", TAXIING),
    ("surface_position.movement_clear", "movement", TAXIING),
    ("surface_position.track_clear", "track", TAXIING),
    ("velocity.clear", "velocity", ()),
    ("velocity.field_clear", "ground_velocity", ("vertical_rate",)),
    ("velocity.field_clear", "airspeed", ("vertical_rate",)),
    ("velocity.field_clear", "vertical_rate", ("ground_velocity",)),
    ("velocity.field_clear", "heading", ("airspeed",)),
)
# Mode A starts operational status too. That is kept going, since its stop would move the frames.
_BESIDE = {"surface_position": ("air_ground",), "aircraft_status": ("integrity",)}


class Outage(NamedTuple):
    """``input`` ends, and at the age ``limit_us`` the unit must act on ``requirement``."""

    requirement: str
    input: str
    limit_us: int
    going_on: tuple[str, ...] = ()
    starter: str | None = None  # starts the message, and then ends
    starter_age_us: int = 0

    @property
    def message(self) -> str:
        return self.requirement.partition(".")[0]

    @property
    def stops(self) -> bool:
        return self.requirement.endswith(".stop")

    @property
    def window(self) -> Window:
        return WINDOWS[self.message][0]

    @property
    def earliest_us(self) -> int:
        """The first moment for the deadline, with room to find that a unit is late."""
        return _STARTED_US + max(self.limit_us, self.starter_age_us) + 3 * self.window.longest_us

    def scenario(self, basis: Basis, duration_us: int, ends_us: int | None) -> Scenario:
        inputs = dict.fromkeys(filter(None, (self.input, self.starter, *self.going_on)))
        keys = FULLY_EQUIPPED.copy()
        if self.message == "surface_position":
            # A transponder may stop before it clears, and a vehicle never stops.
            keys |= {"on_ground": True, "device": "transponder" if self.stops else "vehicle"}
        elif self.message == "operational_status":
            keys["squawk"] = "1000"  # no aircraft status, whose own stop could move the frames
        scenario = basis.scenario(duration_us / SECOND, inputs, **keys)
        if self.starter:
            scenario.fail(self.starter, at=_STARTED_US / SECOND)
        return scenario if ends_us is None else scenario.fail(self.input, at=ends_us / SECOND)


def outages(rules: RuleSet) -> Iterator[Outage]:
    for requirement, name, going_on in _CLEARED:
        if age_ms := rules.clear_ms[CLEARING[requirement][0]]:
            yield Outage(requirement, name, age_ms * MS, going_on)
    for message in rules.stop:
        yield from _stops(message, rules)


def _stops(message: str, rules: RuleSet) -> Iterator[Outage]:
    rule = rules.stop[message]
    if rule.when == "all" and None in rule.ages_ms.values():
        return
    starts_on = ("flight_id",) if message == "identification" else STARTS_ON[message]
    beside = _BESIDE.get(message, ())
    for name, age_ms in rule.ages_ms.items():
        if age_ms is None:
            continue
        outage, starter = Outage(f"{message}.stop", name, age_ms * MS, beside), starts_on[0]
        if name in starts_on:
            yield outage
        elif rule.when == "any":
            yield outage._replace(going_on=(*beside, starter))
        else:
            age_us = (rule.ages_ms.get(starter) or 0) * MS
            yield outage._replace(starter=starter, starter_age_us=age_us)
