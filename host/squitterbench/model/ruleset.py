"""Rule sets: when each message starts, is cleared and stops, and what is left to the unit.

Where a rule gives a range of times, our firmware acts at the earliest. The checker takes what a
unit must do from one end of the range, and what it may do from the other.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple

from squitterbench.model.limits import MS, TRAVEL_ERROR_US, as_us
from squitterbench.model.messages import HELD_FIELDS, STARTS_ON
from squitterbench.model.prose import age, listed, seconds
from squitterbench.model.spans import FOREVER, NEVER, Spans

CLEARED = (
    "airborne_position",
    "altitude",
    "surface_position",
    "movement",
    "track",
    "velocity",
    "register_07",
)
# Settings that a rule set may zero, and the input whose age does it.
CLEARED_SETTINGS = {"sil": "integrity", "nic_baro": "altitude"}
_CARRYING_SETTINGS = [message for message, fields in HELD_FIELDS.items() if "nacp" in fields]
HURRYING = ("sil", "tcas")


class Ages(NamedTuple):
    """The ages between which a unit acts. ``None`` is never."""

    earliest_ms: int | None
    latest_ms: int | None

    @property
    def latest_us(self) -> int | None:
        """``None`` if the unit has no choice, and ``FOREVER`` if it need never act."""
        if self.earliest_ms == self.latest_ms:
            return None
        return as_us(self.latest_ms) or FOREVER

    def __str__(self) -> str:
        if self.earliest_ms == self.latest_ms:
            return age(self.earliest_ms)
        if self.latest_ms is None:
            return f"{age(self.earliest_ms)} or later"
        return f"{age(self.earliest_ms)} to {age(self.latest_ms)}"


class StartRule(NamedTuple):
    on: tuple[str, ...]  # any one of these inputs
    sooner: bool = False  # a unit may also send it from power-up


class Content(NamedTuple):
    """Where rule sets differ in what the frames say."""

    travel_error_us: int = TRAVEL_ERROR_US
    satellite_fault: bool = False  # whether bit 11 of the integrity word is heeded
    surface_heading: bool = False  # whether our firmware sends heading on the surface
    registration: bool = False  # whether it stands in until a flight ID first comes
    hurry_on: tuple[str, ...] = ()  # of HURRYING: what else speeds up operational status
    selected_error_steps: float = 1  # of the values in target state


@dataclass(frozen=True)
class EventRules:
    """The queue of event-driven messages."""

    order: tuple[str, ...] = ()  # these go first, as "28/2"; the rest follow as they came
    replace: bool = False  # a newer one takes the place of a waiting one of its TYPE and subtype
    lifetimes_ms: Mapping[str, int | None] = field(default_factory=dict)  # or by "default"

    def lifetime_us(self, type_code: int, subtype: int) -> int | None:
        usual_ms = self.lifetimes_ms.get("default")
        return as_us(self.lifetimes_ms.get(f"{type_code}/{subtype}", usual_ms))

    def for_firmware(self) -> dict[str, Any]:
        lifetimes_ms = {kind.replace("/", "."): ms for kind, ms in self.lifetimes_ms.items()}
        order = [kind.replace("/", ".") for kind in self.order]
        return _needed(order=order, replace=self.replace, lifetimes_ms=lifetimes_ms)


def _needed(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


@dataclass(frozen=True)
class StopRule:
    """A message stops when ``all`` or ``any`` of these inputs have reached their age.

    An age of ``None`` is never reached. With no inputs listed the message never stops.
    """

    when: str
    ages_ms: Mapping[str, int | None]  # the earliest, where there is a range
    latest_ms: Mapping[str, int | None] = field(default_factory=dict)  # only of the ranges
    may_last_on: tuple[str, ...] = ()  # further inputs, which a unit may let sustain it
    lasts_while: tuple[str, ...] = ()  # once it has started, it runs while any of these does
    required_while: tuple[str, ...] = ()  # if any are named, it is optional while none runs

    @property
    def latest(self) -> "StopRule":
        """The rule of the unit that goes on for longest."""
        ages_ms = {**self.ages_ms, **self.latest_ms}
        longest_ms = max(filter(None, ages_ms.values()), default=None)
        ages_ms |= dict.fromkeys(self.may_last_on if longest_ms else (), longest_ms)
        return replace(self, ages_ms=ages_ms, latest_ms={}, may_last_on=())

    @property
    def is_free(self) -> bool:
        """Whether units may differ in when they stop."""
        return bool(self.latest_ms or self.may_last_on or self.required_while)

    def ages(self, name: str) -> Ages:
        return Ages(self.ages_ms[name], self.latest_ms.get(name, self.ages_ms[name]))

    @property
    def needs_all(self) -> bool:
        return self.when == "all"

    @property
    def one_is_enough(self) -> bool:
        """Whether a single stale input stops the message."""
        return not self.needs_all or len(self.ages_ms) == 1

    @property
    def never_stops(self) -> bool:
        ages_ms = self.ages_ms.values()
        return not any(ages_ms) or (self.needs_all and None in ages_ms)

    def age_us(self, name: str) -> int | None:
        """``None`` for an input that never times out, or that the rule ignores."""
        return as_us(self.ages_ms.get(name))

    def holds(self, stale: Collection[Spans]) -> Spans:
        """While the message is stopped, given while each of the rule's inputs is stale."""
        if not stale:
            return NEVER
        if not self.needs_all:
            return reduce(or_, stale)
        # A deadline passes before a word of the same instant. So the rule holds for that instant
        # if one input times out just as another comes back.
        lingering = reduce(and_, (spans.moved(0, 1) for spans in stale))
        return reduce(and_, stale) | Spans(span for span in lingering if span[1] - span[0] == 1)

    def __str__(self) -> str:
        """For a table, as in "position 60 s and altitude 0.4 s"."""
        if self.lasts_while and self.lasts_while == self.required_while:
            return f"not while {messages(self.lasts_while)} is sent"
        ages = {self.ages(name) for name in self.ages_ms}
        parts = [f"{name.replace('_', ' ')} {self.ages(name)}" for name in self.ages_ms]
        text = (" and " if self.needs_all else " or ").join(parts) or "never"
        if len(ages) == 1 and len(self.ages_ms) > 1:
            text = f"{self.when} inputs {ages.pop()}"
        if self.lasts_while:
            text += f", not while {messages(self.lasts_while)} is sent"
        return text

    def sentence(self, named: Callable[[str], str]) -> str:
        """As in "it stops only when position is 60 s old and altitude is 0.4 s old"."""
        if self.never_stops:
            return "it never stops"
        joint, clauses = "and" if self.needs_all else "or", []
        for age_ms in filter(None, dict.fromkeys(self.ages_ms.values())):
            names = [named(name) for name, ms in self.ages_ms.items() if ms == age_ms]
            verb = "are" if self.needs_all and len(names) > 1 else "is"
            clauses.append(f"{listed(names, joint)} {verb} {seconds(age_ms * MS)} old")
        only = "when" if self.one_is_enough else "only when"
        text = f"it {'may stop' if self.latest_ms else 'stops'} {only} {listed(clauses, joint)}"
        if self.lasts_while:
            text += f", but never while {messages(self.lasts_while)} is sent"
        return text

    def for_firmware(self) -> dict[str, Any]:
        lasting = _needed(lasts_while=list(self.lasts_while))
        return {"when": self.when, "ages_ms": dict(self.ages_ms), **lasting}


def spelled(names: tuple[str, ...], joint: str) -> str:
    return listed([name.replace("_", " ") for name in names], joint)


def messages(names: tuple[str, ...]) -> str:
    """Any of these. A message can be tied only to the two of position."""
    return "position" if len(set(names)) > 1 else spelled(names, "or")


_USUAL_STARTS = {message: StartRule(inputs) for message, inputs in STARTS_ON.items()}


@dataclass(frozen=True)
class RuleSet:
    name: str
    # By the names in CLEARED, and where a file gives one, those in CLEARED_SETTINGS and
    # "message.field". The earliest, where there is a range. None is never.
    clear_ms: Mapping[str, int | None]
    stop: Mapping[str, StopRule]  # by the names in SUSTAINED_BY
    clear_latest_ms: Mapping[str, int | None] = field(default_factory=dict)  # only of the ranges
    start: Mapping[str, StartRule] = field(default_factory=_USUAL_STARTS.copy)
    content: Content = field(default_factory=Content)
    events: EventRules = field(default_factory=EventRules)
    source: str = ""  # the document that the clauses are of
    clauses: Mapping[str, str] = field(default_factory=dict)  # by a pattern of requirement ids
    texts: tuple[str, ...] = field(default=(), compare=False, repr=False)  # its base's, and its own

    def clear(self, key: str) -> Ages:
        return Ages(self.clear_ms[key], self.clear_latest_ms.get(key, self.clear_ms[key]))

    def clause(self, requirement: str) -> str:
        fitting = (text for key, text in self.clauses.items() if fnmatchcase(requirement, key))
        return next(fitting, "")

    def for_firmware(self) -> dict[str, Any]:
        """With no freedom left. What format 1 cannot say is there only where it is needed."""
        stop = {message: rule.for_firmware() for message, rule in self.stop.items()}
        clear_ms = dict(self.clear_ms)
        for setting in filter(self.clear_ms.__contains__, CLEARED_SETTINGS):
            age_ms = clear_ms.pop(setting)
            clear_ms |= {f"{message}.{setting}": age_ms for message in _CARRYING_SETTINGS}
        switches = self.content._asdict() | {"hurry_on": list(self.content.hurry_on)}
        del switches["travel_error_us"], switches["selected_error_steps"]  # limits for the checker
        further = _needed(
            start={m: list(rule.on) for m, rule in self.start.items() if rule.on != STARTS_ON[m]},
            content=_needed(**switches),
            events=self.events.for_firmware(),
        )
        return {"name": self.name, "clear_ms": clear_ms, "stop": stop, **further}
