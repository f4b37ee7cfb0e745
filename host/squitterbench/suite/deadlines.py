"""One outage for every time in a rule set, in which that time alone decides."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from squitterbench.api import Scenario
from squitterbench.check import Bracket
from squitterbench.check.losses import most_in_a_row
from squitterbench.check.requirements import ClearTimer, clear_timers
from squitterbench.feed import faults
from squitterbench.model.inputs import GROUPS, INPUTS, LABELS_OF, WORD_OF, group_of
from squitterbench.model.limits import MS, SECOND, Window
from squitterbench.model.messages import STARTS_ON, SUSTAINED_BY, WINDOWS
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.ruleset import CLEARED_SETTINGS
from squitterbench.model.spans import FOREVER
from squitterbench.suite.procedure import FULLY_EQUIPPED, IN_THE_AIR, ON_THE_SURFACE, TAXIING, Basis

_STARTED_US = SECOND
ONE_ID_WORD = "fms:234"
# For each message that has one, an input that sustains it but cannot start it, and how it is sent.
NO_START = {
    message: (name, ONE_ID_WORD if name == "flight_id" else name)
    for message in IN_THE_AIR
    for name in SUSTAINED_BY[message]
    if name not in STARTS_ON[message]
}
# Fields that show only with certain other inputs, by message and by the input that times out.
_SHOWN_WITH = {
    ("velocity", "heading"): ("airspeed",),
    ("operational_status", "integrity"): ("mode_a", "position", "altitude"),
    ("operational_status", "velocity_fom"): ("mode_a", "air_ground"),
}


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
    # Of a time that the rules leave to the unit, ``limit_us`` is this end. It is not narrowed.
    free_end: Literal["earliest", "latest"] | None = None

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
        """A scenario knows one word of a group only by its label."""
        if self.input in GROUPS:
            return self.input
        row = INPUTS.get(self.input) or WORD_OF[self.input]
        return f"{row.bus}:{row.label:03o}"

    def lag_us(self, profile: Profile) -> int:
        """How much later than the deadline its effect may be seen, on a unit with this profile."""
        lost = most_in_a_row(profile.loss) if self.stops else 0
        return profile.timer_tick_us + profile.register_load_us + lost * self.window.longest_us

    def owns(self, bracket: Bracket) -> bool:
        return (bracket.deadline.requirement, bracket.deadline.input) == self[:2]

    @property
    def signals(self) -> set[tuple[str, int]]:
        names = (self.sent_as, self.starter, self.rescuer, *self.going_on)
        return {label for name in names if name for label in faults.INPUTS[name]}

    @property
    def is_airborne(self) -> bool:
        """Whether it goes with the usual flight, and so can share a run."""
        return self.message in IN_THE_AIR and (self.stops or self.message != "operational_status")

    def steady(self, basis: Basis, duration_us: int) -> Scenario:
        """With every input that it needs, and no outage yet."""
        inputs = dict.fromkeys(filter(None, (self.sent_as, self.starter, *self.going_on)))
        keys = FULLY_EQUIPPED.copy()
        if self.message in ON_THE_SURFACE:
            keys["on_ground"] = True
            # A transponder may stop before it clears, and a vehicle never does.
            if not basis.has_one_device:
                keys["device"] = "transponder" if self.stops else "vehicle"
        elif not self.is_airborne:  # a supplement that is not 0, and NACv only on the surface
            keys |= {"integrity_m": 50, "on_ground": self.input == "velocity_fom"}
        return basis.scenario(duration_us / SECOND, inputs, **keys)

    def scenario(self, basis: Basis, duration_us: int, ends_us: int | None) -> Scenario:
        scenario = self.steady(basis, duration_us)
        if self.starter:
            scenario.fail(self.starter, at=_STARTED_US / SECOND)
        return scenario if ends_us is None else scenario.fail(self.sent_as, at=ends_us / SECOND)


def outages(rules: RuleSet) -> Iterator[Outage]:
    for timer in clear_timers(rules):
        if not timer.limit_us or _stops_first(timer, rules):
            continue
        going_on = _going_on(timer.message, timer.input)
        if rules.stop[timer.message].required_while:
            going_on = tuple(dict.fromkeys((*going_on, "position")))
        outage = Outage(timer.requirement, timer.input, timer.limit_us, going_on)
        if timer.latest_us is None:
            yield outage
            continue
        yield outage._replace(free_end="earliest")
        if timer.latest_us < FOREVER:
            yield outage._replace(limit_us=timer.latest_us, free_end="latest")
    for message in rules.stop:
        yield from _stops(message, rules)


def never_seen(rules: RuleSet) -> Iterator[tuple[str, str]]:
    """The requirements that a unit which keeps to these rules may not exercise, and why."""
    for timer in clear_timers(rules):
        if timer.limit_us and _stops_first(timer, rules):
            yield timer.requirement, "the message stops first"
    for setting in CLEARED_SETTINGS:  # where a run does exercise it, no reason is shown
        yield f"unit.{setting}", "the unit sends it as 0 throughout"
    for message, rule in rules.stop.items():
        if rule.never_stops:
            yield f"{message}.restart", "the message never stops"


def _stops_first(timer: ClearTimer, rules: RuleSet) -> bool:
    """Whether a message that is cleared when all its inputs are stale has stopped by then."""
    rule = rules.stop[timer.message]
    if timer.input != timer.message or rule.never_stops:
        return False
    return all(ms is not None and ms * MS <= (timer.limit_us or 0) for ms in rule.ages_ms.values())


def starters(message: str) -> list[str]:
    """By the names that a scenario has for them. It has none for a whole flight ID."""
    return [name for name in STARTS_ON[message] if name in GROUPS] or list(SUSTAINED_BY[message])


def _going_on(message: str, timed_out: str) -> tuple[str, ...]:
    """What keeps a message going while one input is timed out, so that its field can be seen."""
    if message in ON_THE_SURFACE:
        return TAXIING
    if message == "target_state":
        return "selected_altitude", "selected_heading"
    if (message, timed_out) in _SHOWN_WITH:
        return _SHOWN_WITH[message, timed_out]
    lost = LABELS_OF.get(timed_out) or LABELS_OF[group_of(timed_out)]
    others = tuple(name for name in SUSTAINED_BY[message] if lost.isdisjoint(LABELS_OF[name]))
    if all(name in others for name in starters(message)):
        return (starters(message)[0],)
    return others[-1:]  # the input that times out has started it


def _stops(message: str, rules: RuleSet) -> Iterator[Outage]:
    """For each input that the rule times, an outage in which that one is the last to matter."""
    rule = rules.stop[message]
    if rule.never_stops or rule.latest_ms:  # the procedure ``seldom`` is for a range of times
        return
    starts_on = starters(message)
    beside = ("air_ground",) if message in ON_THE_SURFACE else ()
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
