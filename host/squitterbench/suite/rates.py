"""Procedures for intervals, their changes of rate, and the caps."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from squitterbench.api import Scenario
from squitterbench.api.scenario import Setting
from squitterbench.model.messages import MESSAGES, WINDOWS
from squitterbench.suite.procedure import (
    FULLY_EQUIPPED,
    ON_THE_SURFACE,
    PLACE,
    SELECTED,
    Basis,
    Form,
    Step,
    ids,
    procedure,
)
from squitterbench.suite.readings import HIGH_RATE, LOW_RATE, reads_surface_rate

_AIRBORNE = [message for message in MESSAGES if message not in (*ON_THE_SURFACE, "advisory")]
_NAVIGATION = (*PLACE, "velocity")
_SLOWING = [message for message, windows in WINDOWS.items() if max(windows) > windows[0]]


@procedure(
    "Every airborne message at once, in a climbing turn",
    *ids(_AIRBORNE, "interval", "random"),
    *("capture.complete", "frame.crc", "frame.spacing", "schedule.independent", "rate.*"),
)
def cruise(basis: Basis) -> Iterator[Scenario | Step]:
    yield basis.scenario(30, turn_rate_deg_s=3, vertical_rate_fpm=1_500, **FULLY_EQUIPPED)
    # Near the rate cap a unit may lean to long intervals, so randomness needs a quieter run.
    quiet = basis.scenario(72, ("position", "ground_velocity", "flight_id", "mode_a"))
    yield Step(quiet, owns=("flight_id", "mode_a", *SELECTED), spares=_NAVIGATION)
    # It takes some three dozen intervals to show that their steps are too coarse.
    inputs = ("position", "flight_id", "mode_a", "selected_altitude")
    yield Step(basis.scenario(240, inputs, **FULLY_EQUIPPED), form=Form.LONG)


@procedure(
    "A unit creeps for a minute, and one stands still and then moves off",
    *ids(ON_THE_SURFACE, "interval", "random"),
    *ids(_SLOWING, "rate"),
    "unit.register_07",
)
def parked(basis: Basis) -> Iterator[Step]:
    pausing = basis.scenario(41, on_ground=True, groundspeed_kt=0).set(at=37, groundspeed_kt=20)
    yield Step(pausing, idle_s=27, form=Form.QUICK)
    creeping = basis.scenario(40, on_ground=True, groundspeed_kt=0.875)  # 13.5 m in 30 s
    yield Step(creeping, partial(reads_surface_rate, HIGH_RATE), form=Form.BOARD)
    still = basis.scenario(85, on_ground=True, groundspeed_kt=0)
    still.set(at=42, accuracy_m=200)  # no reason to hurry at the low rate
    still.set(at=52, groundspeed_kt=4).set(at=55, groundspeed_kt=0)  # 6 m
    yield Step(still.set(at=72, groundspeed_kt=10), partial(reads_surface_rate, HIGH_RATE))
    drifting = basis.scenario(40, device="vehicle", groundspeed_kt=0.25)  # 3.9 m in 30 s
    yield Step(drifting, partial(reads_surface_rate, LOW_RATE))
    # It takes minutes to show whether the slowest intervals are random.
    yield Step(basis.scenario(420, on_ground=True, groundspeed_kt=0), form=Form.LONG)
    # The 10 m are a circle at every latitude: 11.6 m in 30 s is beyond it, and 7.7 m is within.
    for number, knots in product(range(8), (0.75, 0.5)):
        way: dict[str, Setting] = {"track_deg": 45 * number, "latitude": 21 * number - 75}
        slow = basis.scenario(45, on_ground=True, groundspeed_kt=knots, **way)
        yield Step(slow.set(at=37, groundspeed_kt=20), form=Form.LONG)


@procedure(
    "NACp and a NIC supplement change, without target state and with it", "operational_status.rate"
)
def quality_change(basis: Basis) -> Iterator[Scenario | Step]:
    yield from mode_a.steps(basis)  # the two hurry different messages, so one run serves for both


@procedure(
    "A new Mode A code, IDENT, and the two together",
    *("status.alert", "status.ident", "aircraft_status.rate", "aircraft_status.content"),
)
def mode_a(basis: Basis) -> Iterator[Step]:
    inputs = ("position", "altitude", "mode_a", "integrity", "accuracy")
    scenario = basis.scenario(64, inputs, squawk="0421", selected_altitude_ft=37_000)
    scenario.set(at=6, squawk="7356").ident(at=28).ident(at=52).set(at=56, squawk="1642")
    scenario.set(at=3, accuracy_m=200).set(at=33, integrity_m=50)
    scenario.restore("selected_altitude", at=55).set(at=58, accuracy_m=5)
    yield Step(scenario, owns=("mode_a", "integrity", "accuracy", "tcas", "advisory", *SELECTED))


@procedure(
    "Each emergency code, and code 1000",
    *("status.emergency", "aircraft_status.rate", "aircraft_status.code_1000"),
)
def emergency(basis: Basis) -> Iterator[Step]:
    scenario = basis.scenario(71, **FULLY_EQUIPPED)
    scenario.set(at=2, squawk="7500").set(at=4, squawk="7600")
    scenario.ident(at=5).set(at=6, squawk="7700")  # held for longer than a cap is averaged
    scenario.set(at=62, squawk="1000").set(at=69, squawk="2000")
    yield _with_events(scenario)._replace(form=Form.QUICK)


@procedure("Events crowd a full schedule, without an emergency and in one", "rate.*")
def crowded(basis: Basis) -> Iterator[Scenario | Step]:
    scenario = basis.scenario(62, **FULLY_EQUIPPED)
    for number in range(1, 4):
        scenario.set(at=20 * number - 10, squawk=f"200{number}")
    yield _with_events(scenario)
    yield from emergency.steps(basis)
    if not basis.rules.events.order:  # else they share a rate, and no second can get 12 frames
        rush = basis.scenario(600, squawk="7700", advisory="climb", **FULLY_EQUIPPED)
        yield Step(rush, needs=("advisory",), form=Form.LONG)


def _with_events(scenario: Scenario) -> Step:
    scenario.load(*(f"B9{number:012X}" for number in range(12)), at=0.5)
    for at_s in range(1, 62):
        scenario.load(f"B8{at_s:06X}000001", f"B8{at_s:06X}000002", at=at_s)
    return Step(scenario, owns=("mode_a", "advisory"), spares=("everything",))
