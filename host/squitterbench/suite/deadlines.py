"""One outage for every time in a rule set, in which that time alone decides."""

from collections.abc import Iterator
from typing import NamedTuple

from squitterbench.api import Scenario
from squitterbench.check import Bracket
from squitterbench.check.losses import most_in_a_row
from squitterbench.check.requirements import clear_timers
from squitterbench.feed.faults import INPUTS
from squitterbench.model.limits import MS, SECOND, Window
from squitterbench.model.messages import STARTS_ON, WINDOWS
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.suite.procedure import FULLY_EQUIPPED, TAXIING, Basis

_STARTED_US = SECOND
ONE_ID_WORD = "fms:234"
# For each message that has one, an input that sustains it but cannot start it, and how it is sent.
NO_START = {
    "airborne_position": ("altitude", "altitude"),
    "velocity": ("vertical_rate", "vertical_rate"),
    "identification": ("flight_id", ONE_ID_WORD),
}
# What keeps a message going, and a field in it, while an input is timed out.
_GOING_ON = {
    ("airborne_position.clear", "position"): ("altitude",),
    ("airborne_position.altitude_clear", "altitude"): ("position",),
    ("velocity.field_clear", "ground_velocity"): ("vertical_rate",),
    ("velocity.field_clear", "airspeed"): ("vertical_rate",),
    ("velocity.field_clear", "vertical_rate"): ("ground_velocity",),
    ("velocity.field_clear", "heading"): ("airspeed",),
    ("operational_status.field_clear", "integrity"): ("mode_a", "position", "altitude"),
    ("operational_status.field_clear", "velocity_fom"): ("mode_a", "air_ground"),
}
_GOING_ON_FOR = {
    "surface_position": TAXIING,
    "target_state": ("selected_altitude", "selected_heading"),
    "operational_status": ("mode_a",),
}
_SENT_AS = {"hfom": "gnss:247", "vfom": "gnss:136", "velocity_fom": "gnss:145"}
_BESIDE = {"surface_position": ("air_ground",)}


class Outage(NamedTuple):
    """``input`` ends, and at the age ``limit_us`` the unit must act on ``requirement``."""

    requirement: str
    input: str
    limit_us: int
    going_on: tuple[str, ...] = ()
    starter: str | None = None  # starts the message, and then ends
    starter_age_us: int = 0
    rescuer: str | None = None  # would keep the message going, but cannot start it
    rescuer_age_us: int = 0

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

    @property
    def sent_as(self) -> str:
        return _SENT_AS.get(self.input, self.input)

    def lag_us(self, profile: Profile) -> int:
        """How much later than the deadline its effect may be seen, on a unit with this profile."""
        lost = most_in_a_row(profile.loss) if self.stops else 0
        return profile.timer_tick_us + profile.register_load_us + lost * self.window.longest_us

    def owns(self, bracket: Bracket) -> bool:
        return (bracket.deadline.requirement, bracket.deadline.input) == self[:2]

    @property
    def signals(self) -> set[tuple[str, int]]:
        names = (self.sent_as, self.starter, self.rescuer, *self.going_on)
        return {label for name in names if name for label in INPUTS[name]}

    @property
    def is_airborne(self) -> bool:
        """Whether it goes with the usual flight, and so can share a run."""
        return self.message != "surface_position" and (
            self.stops or self.message != "operational_status"
        )

    def steady(self, basis: Basis, duration_us: int, fixed_device: bool = False) -> Scenario:
        """With every input that it needs, and no outage yet."""
        inputs = dict.fromkeys(filter(None, (self.sent_as, self.starter, *self.going_on)))
        keys = FULLY_EQUIPPED.copy()
        if self.message == "surface_position":
            keys["on_ground"] = True
            # A transponder may stop before it clears, and a vehicle never does.
            if not fixed_device:
                keys["device"] = "transponder" if self.stops else "vehicle"
        elif not self.is_airborne:  # a supplement that is not 0, and NACv only on the surface
            keys |= {"integrity_m": 50, "on_ground": self.input == "velocity_fom"}
        return basis.scenario(duration_us / SECOND, inputs, **keys)

    def scenario(
        self, basis: Basis, duration_us: int, ends_us: int | None, fixed_device: bool = False
    ) -> Scenario:
        scenario = self.steady(basis, duration_us, fixed_device)
        if self.starter:
            scenario.fail(self.starter, at=_STARTED_US / SECOND)
        return scenario if ends_us is None else scenario.fail(self.sent_as, at=ends_us / SECOND)


def outages(rules: RuleSet) -> Iterator[Outage]:
    for timer in clear_timers(rules):
        going_on = _GOING_ON.get(timer[:2], _GOING_ON_FOR.get(timer.message, ()))
        if timer.limit_us:
            yield Outage(timer.requirement, timer.input, timer.limit_us, going_on)
    for message in rules.stop:
        yield from _stops(message, rules)


def _stops(message: str, rules: RuleSet) -> Iterator[Outage]:
    rule = rules.stop[message]
    if rule.never_stops:
        return
    starts_on = ("flight_id",) if message == "identification" else STARTS_ON[message]
    beside = _BESIDE.get(message, ())
    for name, age_ms in rule.ages_ms.items():
        if age_ms is None:
            continue
        outage, starter = Outage(f"{message}.stop", name, age_ms * MS, beside), starts_on[0]
        sustainer, sent_as = NO_START.get(message, ("", ""))
        if rule.needs_all and (rescuer_age_us := rule.age_us(sustainer)):
            outage = outage._replace(rescuer=sent_as, rescuer_age_us=rescuer_age_us)
        if name in starts_on:
            yield outage
        elif not rule.needs_all:
            yield outage._replace(going_on=(*beside, starter))
        else:
            yield outage._replace(starter=starter, starter_age_us=rule.age_us(starter) or 0)
