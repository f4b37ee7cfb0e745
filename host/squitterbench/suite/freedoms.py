"""Procedures for what a rule set leaves to the unit: the edges of it, and which way it went."""

from collections.abc import Iterable, Iterator

from squitterbench.check.requirements import TITLES
from squitterbench.decode import Decoded
from squitterbench.model.capture import Frame
from squitterbench.model.inputs import INPUTS
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.model.ruleset import CLEARED_SETTINGS
from squitterbench.suite.deadlines import Outage, starters
from squitterbench.suite.procedure import (
    FULLY_EQUIPPED,
    IN_THE_AIR,
    PLACE,
    SELECTED,
    Basis,
    Choice,
    Step,
    ids,
    interval_s,
    procedure,
)

_HAIR_S = 0.02
_STARTED_S = 5.5  # by then every message has been heard
_SELDOM_S = 34
_ENDED_S = 9  # then they all end, which shows what the unit chose


def answer(choice: Choice, frames: Iterable[Frame], lead_s: int) -> bool | None:
    """``None`` if the frames cannot tell."""
    from_us, to_us = ((each_s + lead_s) * SECOND for each_s in choice.between_s)
    decoded = (Decoded(frame.data) for frame in frames if from_us <= frame.time_us <= to_us)
    its = [each for each in decoded if each.message == choice.message]
    if not choice.field:
        return bool(its)
    return any(each.raw.get(choice.field) == choice.code for each in its) if its else None


@procedure(
    "Inputs come as seldom as they may, before the unit is free to act on their age",
    *("target_state.stop", "aircraft_status.stop", *ids(["unit"], *CLEARED_SETTINGS)),
)
def seldom(basis: Basis) -> Iterator[Step]:
    rules = basis.rules
    ages_ms = {
        name: rules.clear_ms[key] for key, name in CLEARED_SETTINGS.items() if key in rules.clear_ms
    }
    free = [rules.stop[message] for message in IN_THE_AIR if rules.stop[message].latest_ms]
    ages_ms |= {name: ms for rule in free for name, ms in rule.ages_ms.items()}
    periods_s = {name: ms / 1000 - basis.tick_s - _HAIR_S for name, ms in ages_ms.items() if ms}
    if not periods_s:
        return
    # One input is enough for target state, so its inputs take turns.
    in_turn = [name for name in SUSTAINED_BY["target_state"] if name in periods_s]
    scenario = basis.scenario(_SELDOM_S + _ENDED_S, PLACE, integrity_m=50, **FULLY_EQUIPPED)
    for name, period_s in periods_s.items():
        at_s = 0.5 if name in in_turn else _STARTED_S
        scenario.restore(name, at=0).fail(name, at=at_s)
        while (at_s := round(at_s + max(period_s, 0.1), 3)) < _SELDOM_S:
            turn = int(at_s / _SELDOM_S * len(in_turn))
            if name not in in_turn or name == in_turn[turn]:
                scenario.restore(name, at=at_s).fail(name, at=at_s)
    yield Step(scenario, owns=tuple(periods_s))


@procedure(
    "SIL and NICbaro: position, the integrity limit and altitude are lost in turn",
    *ids(["unit"], *CLEARED_SETTINGS),
    "operational_status.rate",
)
def vouching(basis: Basis) -> Iterator[Step]:
    """Without target state, so that operational status must hurry if the unit drops its SIL."""
    if not any(key in basis.rules.clear_ms for key in CLEARED_SETTINGS):
        return
    scenario = basis.scenario(22, (*PLACE, "integrity", "mode_a"))
    scenario.fail("position", at=1).restore("position", at=7)
    scenario.fail("integrity", at=8).fail("altitude", at=14)
    yield Step(scenario, owns=(*PLACE, "integrity", "accuracy", "tcas", "advisory", *SELECTED))


@procedure(
    "Inputs that may start or sustain a message, and need not, come alone",
    "velocity.stop",
)
def optional(basis: Basis) -> Iterator[Step]:
    for message in IN_THE_AIR:
        title, watch_s = TITLES[message], 2 * interval_s(message)
        if basis.rules.start[message].sooner:
            choice = Choice(f"{title} starts before its inputs come", message, (0, watch_s))
            yield Step(
                basis.scenario(watch_s, PLACE), choices=(choice,), owns=SUSTAINED_BY[message]
            )
        if others := basis.rules.stop[message].may_last_on:
            stop_s, starter = 1 + basis.stop_s(message) + basis.tick_s + 0.2, starters(message)[0]
            each_s, choices = stop_s + watch_s, []
            scenario = basis.scenario(len(others) * each_s, ["altitude"], **FULLY_EQUIPPED)
            for number, name in enumerate(others):
                at_s, end_s = round(number * each_s, 3), round((number + 1) * each_s, 3)
                sent_as = Outage("", name, 0).sent_as
                scenario.restore(starter, sent_as, at=at_s).fail(starter, at=at_s + 1)
                scenario.fail(sent_as, at=end_s - _HAIR_S)
                what = INPUTS[name].title if name in INPUTS else name.replace("_", " ")
                choices.append(
                    Choice(f"{title} is sustained by {what}", message, (at_s + stop_s, end_s))
                )
            owns = (*SUSTAINED_BY[message], *(Outage("", name, 0).sent_as for name in others))
            yield Step(scenario, choices=tuple(choices), owns=owns)
