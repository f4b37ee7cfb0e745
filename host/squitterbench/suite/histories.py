"""Procedures in which the past must not matter: the second time, changes of state, long ages."""

from collections.abc import Iterator
from itertools import product

from squitterbench.api import Scenario
from squitterbench.model.inputs import GROUPS
from squitterbench.suite import installations
from squitterbench.suite.equipment import ENCOUNTER_S, with_encounter
from squitterbench.suite.installations import (
    EVERY_INPUT,
    INSTALLATIONS,
    SLOWLY,
    Installation,
    labels,
)
from squitterbench.suite.procedure import (
    FULLY_EQUIPPED,
    IN_THE_AIR,
    ON_THE_SURFACE,
    Basis,
    Form,
    Step,
    procedure,
)

_HEARD_S = 6  # in which every message that runs is sent
_ALERTS_S = 31  # until an alert is over, and a slow interval after it
_NO_STARTERS = ("altitude", "vertical_rate", "fms:234", "heading", "gnss_height")
# Counters of 16 bits, with ticks of 1, 10, 20 and 50 ms. Microseconds in 30, 31 and 32 bits.
_WRAPS_S = (65, 131, 655, 1_074, 1_311, 2_147, 3_277, 4_295)


def _stop_s(basis: Basis) -> int:
    return round(basis.stop_s(*IN_THE_AIR, *ON_THE_SURFACE))


def _outages(basis: Basis, aircraft: Installation, lost: list[str], times: int) -> Scenario:
    """The same inputs end and return, again and again. Those that start nothing return first."""
    each_s = 3 + _stop_s(basis) + _HEARD_S + 3
    scenario = aircraft.scenario(basis, times * each_s + _HEARD_S)
    early = [each for each in labels(_NO_STARTERS) if each in lost]
    for number in range(times):
        scenario.fail(*lost, at=number * each_s + 3)
        if early:
            scenario.restore(*early, at=(number + 1) * each_s - 3)
        scenario.restore(*lost, at=(number + 1) * each_s)
    return scenario


def _alerts(basis: Basis, aircraft: Installation) -> Scenario:
    """Without target state, so that operational status must hurry."""
    scenario = aircraft.scenario(basis, 8 * _ALERTS_S + 3)
    scenario.fail("selected_altitude", "selected_heading", "baro_setting", at=0)
    for number in range(2):
        at_s = 3 + 4 * _ALERTS_S * number
        scenario.set(at=at_s, squawk=f"453{number}")
        scenario.ident(at=at_s + _ALERTS_S).set(at=at_s + _ALERTS_S, accuracy_m=200 / 40**number)
        scenario.set(at=at_s + 2 * _ALERTS_S, squawk="7700")
        scenario.set(at=at_s + 2 * _ALERTS_S + 5, squawk="1000")
        scenario.advisory("climb", at=at_s + 3 * _ALERTS_S - 2)
        scenario.advisory("clear", at=at_s + 3 * _ALERTS_S + 1)
    return scenario


@procedure(
    "Every start, clear, stop and alert happens twice or more in one power cycle",
    "airborne_position.restart",
)
def again(basis: Basis) -> Iterator[Step]:
    usual, taxiing = installations.USUAL, installations.TAXIING
    twice = _outages(basis, usual, usual.inputs, 2)
    for at_s in (1, 4 + _stop_s(basis) + _HEARD_S + 3):
        twice.ident(at=at_s).set(at=at_s + 1, squawk=f"{at_s % 8}123")
    # The second wait has room for something else.
    second_s = _stop_s(basis) + 2 * _HEARD_S + 4
    if _stop_s(basis) >= ENCOUNTER_S:
        with_encounter(twice.restore("advisory", at=second_s), second_s)
        twice.fail("advisory", at=second_s + ENCOUNTER_S)
    yield Step(twice, idle_s=_stop_s(basis), form=Form.QUICK, has_extras=True)
    yield Step(_outages(basis, taxiing, taxiing.inputs, 2), form=Form.LONG, has_extras=True)
    for aircraft in INSTALLATIONS:
        yield Step(_outages(basis, aircraft, aircraft.riders, 2), form=Form.LONG, has_extras=True)
    for aircraft in (usual, taxiing):
        carriers = labels(("position", "ground_velocity"))
        lost = [each for each in aircraft.inputs if each in carriers]
        yield Step(_outages(basis, aircraft, lost, 3), form=Form.LONG, has_extras=True)
        yield Step(_alerts(basis, aircraft), form=Form.LONG, has_extras=True)

    parking = basis.scenario(200, on_ground=True, groundspeed_kt=0, accuracy_m=5)
    for at_s, track_deg in ((45, 0), (95, 90), (145, 225)):
        parking.set(at=at_s, groundspeed_kt=8, track_deg=track_deg)
        parking.set(at=at_s + 4, groundspeed_kt=0)
    yield Step(parking.fail("position", at=190), form=Form.LONG)


@procedure(
    "Some inputs end while the others go on: none may share a timer, or be used when stale",
    "velocity.field_clear",
)
def apart(basis: Basis) -> Iterator[Step]:
    everything = installations.EVERYTHING
    rolling = everything._replace(on_ground=True)
    names = [name for name in GROUPS if name != "air_ground"]
    each_s = _HEARD_S + 1
    for aircraft in (everything, rolling):
        scenario = aircraft.scenario(basis, 1 + len(names) * each_s)
        for number, name in enumerate(names):
            scenario.fail(name, at=1 + number * each_s).restore(name, at=(number + 1) * each_s)
        yield Step(scenario, form=Form.LONG, has_extras=True)

    # So does each word alone, after which its stand-in must show as what it is.
    for aircraft in (everything, rolling, everything._replace(lacks=("ground_velocity",))):
        scenario = aircraft.scenario(basis, 1 + len(aircraft.inputs) * each_s)
        for number, label in enumerate(aircraft.inputs):
            scenario.fail(label, at=1 + number * each_s).restore(label, at=(number + 1) * each_s)
        yield Step(scenario, form=Form.LONG, has_extras=True)

    # Each input ends in the runs of its number's bits, and then in the others. So of any two,
    # each is stale in some run while the other is fresh.
    carriers = ("air_ground", "position", "ground_velocity", "velocity", "movement", "track")
    riders = [name for name in GROUPS if name not in carriers]
    for bit, side in product(range((len(riders) - 1).bit_length()), (0, 1)):
        lost = [name for number, name in enumerate(riders) if (number >> bit) & 1 == side]
        scenario = everything.scenario(basis, 1 + _stop_s(basis) + each_s).fail(*lost, at=1)
        yield Step(scenario, form=Form.LONG, has_extras=True)

    # It halts unseen, so a unit that carries a fix forward on the old speed is far off.
    for on_ground, knots in ((False, 900), (True, 90)):
        halting = basis.scenario(14, groundspeed_kt=knots, on_ground=on_ground)
        halting.send("gnss", every=1).fail("gnss:166", "gnss:174", "track", at=2)
        yield Step(halting.set(at=6, groundspeed_kt=0, track_deg=250), form=Form.LONG)


def _change(scenario: Scenario, change: str, at_s: float) -> None:
    if change == "standby":
        scenario.standby(at=at_s - 2, by="word").standby(False, at=at_s, by="word")
    else:
        scenario.set(at=at_s, on_ground=change == "landing")


@procedure(
    "Deadlines, alerts and rates just before and after a take-off, a landing and standby",
    "air_ground.switch",
)
def changes(basis: Basis) -> Iterator[Step]:
    stop_s, keys = _stop_s(basis), EVERY_INPUT | SLOWLY
    sources = [each for each in labels(["everything"]) if each not in labels(["air_ground"])]
    for change in ("take-off", "landing", "standby"):
        state = keys | {"on_ground": change == "take-off"}
        # The inputs end after the change, then just before it, and then well before it.
        for ends_s in (9, 5.5, 2):
            scenario = basis.scenario(ends_s + stop_s + 2 * _HEARD_S, **state)
            _change(scenario.set(at=1.5, squawk="3456").ident(at=ends_s - 1), change, 6.3)
            scenario.fail(*sources, at=ends_s).restore(*sources, at=ends_s + stop_s + _HEARD_S)
            yield Step(scenario, form=Form.LONG, has_extras=True)

    # The low surface rate must not outlast a take-off, nor be there after the next landing.
    hop = basis.scenario(130, **keys | {"on_ground": True, "groundspeed_kt": 0})
    hop.set(at=40, on_ground=False).set(at=56, on_ground=True, groundspeed_kt=20)
    hop.set(at=64, groundspeed_kt=0).standby(at=104, by="word").set(at=106, groundspeed_kt=20)
    yield Step(hop.standby(False, at=112, by="word"), form=Form.LONG, has_extras=True)

    brief = basis.scenario(44, **keys | {"on_ground": True})
    for at_s, change in ((2.3, "take-off"), (16.3, "landing"), (30.3, "take-off")):
        _change(brief, change, at_s)
        brief.fail(*sources, at=at_s + 2.7).restore(*sources, at=at_s + 6.7)
        _change(brief, "standby", at_s + 8)
    yield Step(brief, form=Form.LONG, has_extras=True)


@procedure(
    "Every input stays stale while counters of 16 bits wrap, and microseconds of 32",
    "velocity.restart",
)
def long_ages(basis: Basis) -> Iterator[Step]:
    """The messages run only about each wrap, on a few inputs, to show the fields of the others."""
    usual = installations.USUAL
    for aircraft, returning in (
        (installations.EVERYTHING, ()),
        (usual, ("position", "ground_velocity", "selected_heading", "mode_a")),
        (installations.BY_AIRSPEED, ("position", "airspeed", "selected_altitude", "integrity")),
        (installations.TAXIING, ("position",)),
        (installations.TAXIING, ("position", "movement")),
    ):
        scenario = aircraft.scenario(basis, _WRAPS_S[-1] + 12).fail("everything", at=3)
        scenario.ident(at=1).set(at=2, squawk="4321")
        inputs = [each for each in labels(returning) if each in aircraft.inputs]
        for wrap_s in _WRAPS_S if inputs else ():
            scenario.restore(*inputs, at=wrap_s - 2).fail(*inputs, at=wrap_s + 10)
        yield Step(scenario, form=Form.LONG, has_extras=True)
    # Only a message that has never stopped can show an old position or an old speed.
    kept = basis.scenario(_WRAPS_S[-2] + 8, ("position", "altitude", "velocity"), **FULLY_EQUIPPED)
    kept.send("altitude", every=0.125).send("vertical_rate", every=1)
    yield Step(
        kept.fail("position", "ground_velocity", "airspeed", "heading", at=3), form=Form.LONG
    )
