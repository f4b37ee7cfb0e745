"""Fewer runs for a unit that runs in real time.

Inputs time out independently. So steps that are about different inputs can be laid over one
another, and the minute that position takes to stop is time for everything else.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from squitterbench.api.scenario import from_parts, parts_of
from squitterbench.feed import faults
from squitterbench.model.inputs import OWN_INPUTS, Label
from squitterbench.model.limits import HALF_SECOND, MS, SECOND
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.model.settings import UNIT_KEYS
from squitterbench.suite.deadlines import Outage
from squitterbench.suite.procedure import FULLY_EQUIPPED, PLACE, POLAR, Basis, Step
from squitterbench.suite.repeating import HAIR_US, OUTAGES_A_RUN, brisk, repeated
from squitterbench.suite.staggering import SLOW_OUTAGES

_NOTHING = {"at": 0, "fail": ["everything"], "by": "silence"}
_LONG_US = 50 * SECOND  # a message that lasts this long is there for most of a run
# What would stand in for an input, or hide it, and so goes with it.
_GOES_WITH = {
    "altitude": ("gnss_height",),
    **dict.fromkeys((*SUSTAINED_BY["velocity"], "heading"), ("velocity",)),
}


def _labels(names: Iterable[str]) -> frozenset[Label]:
    return frozenset().union(*(faults.INPUTS[name] for name in names))


@dataclass(frozen=True)
class Part:
    """A step of a procedure, or the outages of a deadline."""

    name: str
    covers: tuple[str, ...]
    step: Step
    outages: tuple[Outage, ...] = ()

    @cached_property
    def script(self) -> tuple[float, dict[str, Any], list[dict[str, Any]]]:
        """With every input that it gets restored in so many words."""
        duration_s, keys, events = parts_of(self.step.scenario)
        if events and events[0] == _NOTHING:
            return duration_s, keys, events[1:]
        return duration_s, keys, [{"at": 0, "restore": ["everything"]}, *events]

    @cached_property
    def owned(self) -> frozenset[Label]:
        return _labels(self.step.owns)

    def _named(self, action: str) -> frozenset[Label]:
        return _labels(name for event in self.script[2] for name in event.get(action, ()))

    @cached_property
    def fed(self) -> frozenset[Label]:
        return self._named("restore")

    @cached_property
    def withheld(self) -> frozenset[Label]:
        """Those of its own that do not come steadily."""
        starts = (name for e in self.script[2] if not e["at"] for name in e.get("restore", ()))
        return self.owned - (_labels(starts) - self._named("fail"))

    @property
    def only_clears(self) -> bool:
        return any(not outage.stops for outage in self.outages)

    @property
    def keeps_messages(self) -> bool:
        if not self.outages:  # position goes on for a minute, as TYPE 0 if need be
            spare = ("velocity",) if self.withheld.isdisjoint(_labels(POLAR)) else ()
            return self.withheld <= _labels((*PLACE, "gnss_height", *spare))
        return self.only_clears or any(_wait_us(outage) >= _LONG_US for outage in self.outages)

    def puts_up_with(self, other: "Part") -> bool:
        missed = (self.fed - self.owned - _labels(OWN_INPUTS)) & other.withheld
        if self.only_clears and other.only_clears:  # each input is stale for a moment at a time
            return True
        return not (missed - _labels(self.step.spares) if other.keeps_messages else missed)


def _wait_us(outage: Outage) -> int:
    return max(outage.limit_us, outage.starter_age_us, outage.rescuer_age_us)


def parts_for(outage: Outage, basis: Basis) -> Iterator[Step]:
    if outage.free_end == "earliest":
        return  # the outages for the latest time pass through the earliest, and so does ``seldom``
    rule = basis.rules.stop[outage.message]
    if not outage.stops:
        owns = (outage.sent_as, *_GOES_WITH.get(outage.input, ()))
        scenarios = [brisk(outage, basis)]
    else:
        owns = (*SUSTAINED_BY[outage.message], *_GOES_WITH.get(outage.input, ()))
        owns += tuple(outage._replace(input=name).sent_as for name in rule.may_last_on)
        scenarios = [repeated(outage, basis, ages_us) for ages_us in _rescues_us(outage, basis)]
    if outage.requirement == "velocity.clear" or (
        outage.message == "velocity" and _is_long(outage)
    ):
        owns += PLACE  # cleared, their frames are the same
    yield from (Step(scenario, owns=owns, spares=PLACE) for scenario in scenarios)


def _is_long(outage: Outage) -> bool:
    return _wait_us(outage) > 10 * SECOND


def _rescues_us(outage: Outage, basis: Basis) -> list[list[int | None]]:
    """For each run, the ages at which the rescuer returns. Long waits get a run each."""
    if not outage.rescuer:
        is_fast = outage.window == HALF_SECOND
        fast_count = 1 if _is_long(outage) else OUTAGES_A_RUN
        return [[None] * (fast_count if is_fast else SLOW_OUTAGES)]
    reach_us = HAIR_US + basis.profile.timer_tick_us
    ages_us: list[int | None] = [max(outage.limit_us - reach_us, MS), outage.limit_us + reach_us]
    return [[age_us] for age_us in ages_us] if _is_long(outage) else [ages_us]


def _in_turn(parts: list[Part]) -> list[Part]:
    """The short outages of one stop rule follow one another, as a single part."""
    chained: list[Part] = []
    for part in parts:
        last = chained[-1] if chained else None
        if not (last and _is_brief(last) and _is_brief(part) and last.name == part.name):
            chained.append(part)
            continue
        (start_s, keys, events), (length_s, _, more) = last.script, part.script
        events = [_NOTHING, *events, {"at": start_s, "fail": ["everything"]}]
        start_s += 0.2  # so that nothing ends and returns at one instant
        events += [event | {"at": round(start_s + event["at"], 6)} for event in more]
        step = part.step._replace(scenario=from_parts(round(start_s + length_s, 6), keys, events))
        chained[-1] = replace(last, step=step, outages=(*last.outages, *part.outages))
    return chained


def _is_brief(part: Part) -> bool:
    return bool(part.outages) and all(o.rescuer and not _is_long(o) for o in part.outages)


def packed(parts: list[Part]) -> list[list[Part]]:
    """Each part joins the first run that has room for it, and the longest come first."""
    runs: list[list[Part]] = []
    for part in sorted(_in_turn(parts), key=lambda each: -each.script[0]):
        room = (run for run in runs if all(_can_share(part, other) for other in run))
        if (run := next(room, None)) is None:
            runs.append(run := [])
        run.append(part)
    return runs


def _can_share(one: Part, other: Part) -> bool:
    mine, theirs = _own_keys(one), _own_keys(other)
    for key in mine.keys() | theirs.keys():
        is_of_the_whole = key in (*UNIT_KEYS, "on_ground") or (key in mine and key in theirs)
        if is_of_the_whole and mine.get(key) != theirs.get(key):
            return False
    is_apart = (one.owned & other.owned).isdisjoint(one.fed | other.fed)  # both may do without
    return is_apart and one.puts_up_with(other) and other.puts_up_with(one)


def _own_keys(part: Part) -> dict[str, Any]:
    usual = FULLY_EQUIPPED | {"on_ground": False}
    return {key: value for key, value in part.script[1].items() if usual.get(key) != value}


def together(run: list[Part]) -> Step:
    """An input follows the part that owns it, and otherwise comes if any part asks for it."""
    if len(run) == 1:
        return run[0].step
    keys: dict[str, Any] = {}
    events: list[dict[str, Any]] = [_NOTHING]
    for part in run:
        keys = part.script[1] | keys | _own_keys(part)
        taken = frozenset().union(*(other.owned for other in run if other is not part))
        events += filter(None, (_without(taken, event) for event in part.script[2]))
    scenario = from_parts(max(part.script[0] for part in run), keys, events)
    return Step(scenario, choices=tuple(each for part in run for each in part.step.choices))


def _without(taken: frozenset[Label], event: dict[str, Any]) -> dict[str, Any] | None:
    action = "fail" if "fail" in event else "restore"
    labels = _labels(event.get(action, ()))
    if labels.isdisjoint(taken):
        return event
    left = [f"{bus}:{label:03o}" for bus, label in sorted(labels - taken)]
    return event | {action: left} if left else None
