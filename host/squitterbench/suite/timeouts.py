"""Procedures for start-up, what sustains a message, and what it takes to start it again."""

from collections.abc import Iterator

from squitterbench.api import Scenario
from squitterbench.check.requirements import TITLES
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import MESSAGES, STARTS_ON, SUSTAINED_BY
from squitterbench.suite.deadlines import NO_START, starters
from squitterbench.suite.procedure import (
    FULLY_EQUIPPED,
    IN_THE_AIR,
    ON_THE_SURFACE,
    ROLLING,
    TAXIING,
    Basis,
    Choice,
    Form,
    Step,
    ids,
    interval_s,
    procedure,
)

_FROM_POWER_UP = [message for message in MESSAGES if message not in STARTS_ON]
_WATCH_S = 6  # in which every message that runs is heard
_HAIR_S = 0.015  # just beyond the checker's tolerance
_TICKS_WRAP_S = 2**30 / 1e6
_NO_START_INPUTS = tuple(sent for _, sent in NO_START.values())


@procedure(
    "Inputs arrive late, and those that start nothing come first",
    *ids((*SUSTAINED_BY, *_FROM_POWER_UP), "start"),
)
def start_up(basis: Basis) -> Iterator[Scenario]:
    idle = (*_NO_START_INPUTS, "heading", "gnss_height", "gnss:110", "gnss:166", "air_ground")
    yield basis.scenario(2 * _WATCH_S + 1, idle, **FULLY_EQUIPPED).restore("everything", at=6.55)
    rolling = basis.scenario(5, ("air_ground", "movement", "track"), on_ground=True)
    yield rolling.restore("position", at=2.55)
    yield basis.scenario(5, ("air_ground", "position"), on_ground=True)


@procedure(
    "In the air, most inputs end: one is enough for a message, and the others stop alone",
    *ids(IN_THE_AIR, "stop"),
    *("airborne_position.type_0", "identification.content"),
)
def sustain(basis: Basis) -> Iterator[Step]:
    """That each other input is enough on its own shows in its deadline."""
    lasts = basis.rules.stop["operational_status"].lasts_while  # then it needs no input
    for form, left, status in (
        (Form.TESTER, ("altitude", "flight_id", "selected_altitude"), "integrity"),
        (Form.BOARD, ("position", "ground_velocity", "selected_heading"), "accuracy"),
    ):
        scenario = basis.scenario(2 + basis.stop_s(*IN_THE_AIR) + 2 * _WATCH_S, **FULLY_EQUIPPED)
        scenario.fail("everything", at=2).restore(*left, *([] if lasts else [status]), at=2)
        yield Step(scenario, idle_s=basis.stop_s(*IN_THE_AIR) - _WATCH_S, form=form)


@procedure(
    "On the ground, each input ends in turn, and returns",
    *ids((*ON_THE_SURFACE, *_FROM_POWER_UP), "stop", "restart"),
)
def surface_outages(basis: Basis) -> Iterator[Step]:
    inputs = [name for message in ON_THE_SURFACE for name in SUSTAINED_BY[message]]
    timed = [n for n in inputs if any(n in basis.rules.stop[m].ages_ms for m in ON_THE_SURFACE)]
    back_s = 2 + basis.stop_s(*ON_THE_SURFACE) + 3
    # Those that the rule ignores end together. The deadline of a lone input has all of them ended.
    ignored = [name for name in inputs if name not in timed]
    together = [inputs] if len(timed) > 1 else []
    for lost in filter(None, (*([name] for name in timed), ignored, *together)):
        scenario = basis.scenario(back_s + 5, TAXIING, on_ground=True)
        scenario.fail(*lost, at=2)
        if basis.rules.stop["operational_status"].lasts_while:
            scenario.restore("mode_a", at=0).fail("mode_a", at=1)
        # Position comes back last, so that movement alone has the chance to start the message.
        scenario.restore("movement", "track", at=back_s).restore("position", at=back_s + 2)
        yield Step(scenario, idle_s=back_s - 2 * _WATCH_S)


@procedure(
    "Everything stops; inputs that cannot start a message return before those that can",
    *ids(IN_THE_AIR, "restart"),
)
def restart(basis: Basis) -> Iterator[Step]:
    back_s = 2 + basis.stop_s(*IN_THE_AIR) + _WATCH_S
    scenario = basis.scenario(back_s + 2 * _WATCH_S, **FULLY_EQUIPPED).fail("everything", at=2)
    altitude_s = (basis.rules.stop["airborne_position"].age_us("altitude") or 0) / SECOND
    if (spare_s := round(basis.stop_s("airborne_position") - altitude_s)) > 0:
        scenario.restore("altitude", at=2).fail("altitude", at=2 + spare_s / 2)
    scenario.restore(*_NO_START_INPUTS, at=back_s).restore("everything", at=back_s + _WATCH_S)
    tied = [message for message in IN_THE_AIR if basis.leaders(message)]
    if tied:  # what lasts while position does must return with it
        scenario.restore("position", at=back_s + 2.5)
    choices = (
        Choice(
            f"{TITLES[message]} outlasts position and its own inputs",
            message,
            (back_s - _WATCH_S + 1, back_s),
        )
        for message in tied
    )
    yield Step(scenario, idle_s=back_s - _WATCH_S - 3, choices=tuple(choices))


@procedure(
    "The last input has a gap just short of its stop age, then one just beyond it",
    *ids(NO_START, "stop", "restart"),
)
def gaps(basis: Basis) -> Iterator[Scenario]:
    for message, (name, sent) in NO_START.items():
        age_us = basis.rules.stop[message].age_us(name)
        age_s = basis.stop_s(message) if age_us is None else age_us / SECOND
        starter = starters(message)[0]
        watch_s = 2 * interval_s(message) + 0.33
        short_s, long_s = max(age_s - _HAIR_S - basis.tick_s, 0), age_s + _HAIR_S + basis.tick_s
        # The gaps must end after the input that started the message has timed out.
        first_s = 2 + max(basis.stop_s(message) - short_s, 0)
        second_s = first_s + short_s + watch_s
        scenario = basis.scenario(second_s + long_s + watch_s, (starter, sent))
        scenario.fail(starter, at=1).restore(sent, at=1)
        scenario.fail(sent, at=first_s).restore(sent, at=first_s + short_s)
        yield scenario.fail(sent, at=second_s).restore(sent, at=second_s + long_s)


@procedure(
    "A vehicle and a non-transponder device lose everything; a fixed callsign stays",
    *ids(ON_THE_SURFACE, "stop", "clear"),
    *ids(_FROM_POWER_UP, "start"),
    *("identification.stop", "frame.header"),
)
def devices(basis: Basis) -> Iterator[Step]:
    duration_s = 4 + basis.stop_s(*ON_THE_SURFACE) + _WATCH_S
    idle_s = duration_s - 3 * _WATCH_S
    vehicle = basis.scenario(duration_s - 3, device="vehicle").fail("everything", at=2)
    yield Step(vehicle, idle_s=idle_s)
    glider = basis.scenario(duration_s, device="non-transponder").set(at=3, on_ground=True)
    yield Step(glider.set(at=3, groundspeed_kt=15).fail("everything", at=5), idle_s=idle_s)
    stop_s = 1 + basis.stop_s("identification")
    named = basis.scenario(stop_s + 2 * _WATCH_S, ["adc", "flight_id"], callsign="TUG 7")
    yield Step(named.fail("flight_id", at=1), idle_s=stop_s - 2)


@procedure("A take-off and a landing, and no air/ground input", "air_ground.switch", "frame.header")
def air_ground(basis: Basis) -> Iterator[Scenario]:
    scenario = basis.scenario(20, on_ground=True, **ROLLING)
    for number, at_s in enumerate((4.05, 8.3, 12.45, 16.1)):
        scenario.set(at=at_s, on_ground=number % 2 == 1)
    yield scenario
    yield basis.scenario(3).fail("air_ground", at=0)


@procedure(
    "Inputs stay stale for 18 minutes, until the microsecond ticks have wrapped",
    "velocity.restart",
)
def wrap(basis: Basis) -> Iterator[Step]:
    inputs = ("position", "altitude", "ground_velocity", "mode_a")
    scenario = basis.scenario(_TICKS_WRAP_S + 9, inputs).ident(at=1).set(at=2, squawk="4321")
    scenario.fail("position", "ground_velocity", at=3)
    # Half a wrap on, a difference of ticks changes its sign.
    scenario.restore("vertical_rate", at=round(_TICKS_WRAP_S * 0.9))
    yield Step(scenario, idle_s=int(_TICKS_WRAP_S) - 2)
