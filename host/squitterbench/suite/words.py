"""Procedures for words that must refresh nothing, and for words that must be taken."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from squitterbench.api import Scenario
from squitterbench.feed.spoiling import WRONG_WAYS
from squitterbench.model.inputs import OWN_INPUTS
from squitterbench.suite import installations
from squitterbench.suite.installations import EVERYTHING, INSTALLATIONS, Installation, labels
from squitterbench.suite.procedure import IN_THE_AIR, PLACE, Basis, Form, Step, procedure

_STRAY_WAYS = ("other bus", "other label")
_MARKED_WAYS = tuple(way for way in WRONG_WAYS if way not in _STRAY_WAYS)
_TURN_S = 1.2  # in which the slowest bus speaks
_LONGEST_CLEAR_S = 5  # that the published rules allow
_HEARD_S = 5.5  # in which every message that runs is sent


def _spoil(
    scenario: Scenario, inputs: Sequence[str], ways: Sequence[str], from_s: float, to_s: float
) -> None:
    """The ways take turns, so that each is tried without an outage of its own."""
    for turn, way in zip(range(round((to_s - from_s) / _TURN_S)), cycle(ways)):
        scenario.fail(*inputs, at=round(from_s + turn * _TURN_S, 3), by=way)


def _in_rounds(
    basis: Basis, aircraft: Installation, ways: Sequence[str], rounds: Sequence[Sequence[str]]
) -> Scenario:
    """In each round some inputs are bad, while the others keep their messages going."""
    bad_s = len(ways) * _TURN_S
    round_s = _TURN_S + bad_s + _HEARD_S
    scenario = aircraft.scenario(basis, 1 + len(rounds) * round_s - 1)
    for number, inputs in enumerate(rounds):
        from_s = round(1 + number * round_s, 3)
        scenario.fail(*inputs, at=from_s)
        _spoil(scenario, inputs, ways, from_s + _TURN_S, from_s + _TURN_S + bad_s)
        scenario.restore(*inputs, at=round(from_s + round_s - 1, 3))
    return scenario


def _ways(basis: Basis) -> Sequence[str]:
    """A unit with labels of its own may mean something by a stray word."""
    return _MARKED_WAYS if set(basis.profile.labels) - set(OWN_INPUTS) else WRONG_WAYS


@procedure(
    "Each input goes on arriving with a wrong value: with each SSM, with a bit error, as an "
    "impossible value, on another bus and under another label",
    *("airborne_position.clear", "airborne_position.altitude_clear", "velocity.*clear"),
)
def bad_words(basis: Basis) -> Iterator[Step]:
    usual, ways = installations.USUAL, _ways(basis)
    rounds = [usual.riders, *map(labels, usual.carriers)]
    yield Step(_in_rounds(basis, usual, _MARKED_WAYS, rounds), form=Form.QUICK, has_extras=True)
    for aircraft in INSTALLATIONS[1:4]:
        scenario = _in_rounds(basis, aircraft, _MARKED_WAYS, [aircraft.riders])
        yield Step(scenario, form=Form.BOARD, has_extras=True)
    for aircraft in INSTALLATIONS:
        # A set is new only when it is whole, so one bad word of it is tried with the rest good.
        parts = [labels([f"flight_id_{n + 1}", f"advisory_{n % 3 + 1}"]) for n in (0, 1, 2, 3)]
        halves = [labels(half) for half in aircraft.carriers]
        rounds = [aircraft.riders, *halves, *(parts if aircraft is usual else ())]
        yield Step(_in_rounds(basis, aircraft, ways, rounds), form=Form.LONG, has_extras=True)

    # One way at a time, until even a slow message's field must have been cleared.
    for aircraft in (usual, installations.TAXIING):
        each_s = _LONGEST_CLEAR_S + _HEARD_S
        scenario = aircraft.scenario(basis, 1 + len(ways) * (each_s + 1))
        for number, way in enumerate(ways):
            scenario.fail(*aircraft.riders, at=1 + number * (each_s + 1), by=way)
            scenario.restore(*aircraft.riders, at=(number + 1) * (each_s + 1))
        yield Step(scenario, form=Form.LONG, has_extras=True)

    # A wrong flag shows only if it is set, and a wrong threat only while an advisory is sent.
    rounds = [labels(["tcas", "advisory_2"]), labels(["advisory_3"])]
    scenario = _in_rounds(basis, usual, ways, rounds).set(at=0, tcas=False, advisory="climb")
    yield Step(scenario, form=Form.LONG, has_extras=True)

    # Bad words start nothing, at power-up or later, and put off no stop.
    for aircraft in (EVERYTHING, installations.TAXIING):
        good_s = 2 * len(ways) * _TURN_S
        end_s = good_s + 2 + basis.stop_s(*IN_THE_AIR) + 2 * _HEARD_S
        scenario = aircraft.scenario(basis, end_s).fail("everything", at=0)
        _spoil(scenario, aircraft.inputs, ways, 0, good_s)
        scenario.restore(*aircraft.inputs, at=round(good_s, 3))
        _spoil(scenario, aircraft.inputs, ways, good_s + 2, end_s)
        yield Step(scenario, form=Form.LONG, has_extras=True)

    halved = basis.scenario(2 * (back_s := 4 + basis.navigation_clear_s), PLACE)
    halved.fail("gnss:110", at=2).restore("gnss:110", at=back_s).fail("gnss:111", at=back_s + 2)
    yield Step(halved, form=Form.LONG)  # latitude or longitude alone is no position


# The slowest and the fastest that each bus may be.
_PERIODS_S = {"gnss": (1, 0.2), "adc": (0.125, 0.03125), "fms": (1, 0.2), "control": (1, 0.1)}
_FIX_ORDERS = (("gnss:110", "gnss:120", "gnss:111"), ("gnss:110", "gnss:111", "gnss:120"))
_WORD_S = 0.003  # on a low-speed bus


def _dressed(basis: Basis, aircraft: Installation, each_s: int) -> Scenario:
    """New values come with each new habit, so that a word which is dropped is missed at once."""
    scenario = aircraft.scenario(basis, 4 * each_s, turn_rate_deg_s=1)
    for number, sdi in enumerate((1, 2, 3, 0)):
        at_s = number * each_s
        scenario.send("everything", at=at_s, sdi=sdi, junk=number % 3 == 0)
        for bus, periods_s in _PERIODS_S.items():
            scenario.send(bus, at=at_s, every=periods_s[number % 2])
        scenario.send(*_FIX_ORDERS[number // 2], "position", at=at_s, spread=_WORD_S)
        scenario.send("advisory", at=at_s, spread=_WORD_S)
        scenario.send("gnss:166", "gnss:174", "gnss:112", "gnss:103", at=at_s, spread=_WORD_S)
        scenario.set(
            at=at_s,
            flight_id=("SDI1 ABC", "K2LMNO 9", "3RD", "ZERO4567")[number],
            accuracy_m=(5, 50, 400, 20)[number],
            vertical_accuracy_m=(100, 30)[number % 2],
            velocity_accuracy_m_s=(0.5, 5)[number % 2],
            advisory={"ara": 0x3000 + number * 0x111, "rac": number, "tid": 0x101_0101 * number},
            selected_altitude_ft=9_000 + 1_000 * number,
            selected_heading_deg=80 * number + 10,
            baro_setting_hpa=990 + 8 * number,
            baro_setting_inhg=round((990 + 8 * number) / 33.8639, 2),
        )
    return scenario


@procedure(
    "Good words come with each SDI, with junk in their unused bits, at the slowest and fastest "
    "rates, and with the words of a set spread out",
    "airborne_position.content",
)
def good_words(basis: Basis) -> Iterator[Step]:
    yield Step(_dressed(basis, installations.USUAL, 7), form=Form.QUICK, has_extras=True)
    for aircraft in INSTALLATIONS[1:]:
        yield Step(_dressed(basis, aircraft, 7), form=Form.LONG, has_extras=True)

    # Words that are held show that they were taken only by a change.
    changing = basis.scenario(32, **installations.SLOWLY).send("control", junk=True)
    for sdi in range(4):
        changing.send("control", at=8 * sdi, sdi=sdi)
        changing.set(at=8 * sdi + 1, on_ground=sdi % 2 == 0, squawk=f"52{sdi}1")
        changing.standby(at=8 * sdi + 4, by="word").standby(False, at=8 * sdi + 5.5, by="word")
    yield Step(changing, form=Form.LONG)

    # Some frame falls between the words of a new flight ID, and of a new fix.
    spread = basis.scenario(150, ("flight_id", "position"))
    spread.send("flight_id", at=1, spread=0.15).send("position", spread=0.004)
    for at_s in range(3, 150, 3):
        north, east = ((-33.95, 151.18), (61.17, -150.0))[at_s % 2]
        spread.set(at=at_s, flight_id=("ABCDEFGH", "12345678")[at_s % 2])
        spread.set(at=at_s, latitude=north, longitude=east)
    yield Step(spread, form=Form.LONG)
