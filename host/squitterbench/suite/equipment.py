"""Procedures for TCAS, the autopilot, and what else not every installation has."""

from collections.abc import Iterator

from squitterbench.api import Scenario
from squitterbench.model.inputs import INPUTS
from squitterbench.model.limits import DISCRETES_GONE_US, SECOND
from squitterbench.model.settings import CAPABILITIES
from squitterbench.suite.procedure import (
    FULLY_EQUIPPED,
    PLACE,
    ROLLING,
    SELECTED,
    TAXIING,
    Basis,
    Choice,
    Step,
    interval_s,
    procedure,
)

ENCOUNTER_S = 53
_GONE_S = DISCRETES_GONE_US / SECOND
_STATUS_S = interval_s("operational_status") + 0.4  # in which a new value shows in that message
# Each half of each word differs from the others, so that any mix of them shows.
_MANY_THREATS = {"ara": 0x2A55, "rac": 9, "mte": 1, "tti": 1, "tid": 0x2B4_C3D4}
# With threats above and below, an advisory may be active with no ARA bit set.
ADVISORIES = ("climb", {"ara": 0, "mte": 1}, "descend", _MANY_THREATS)


def with_encounter(scenario: Scenario, from_s: int) -> Scenario:
    """The second advisory comes within the first one's 24 s, and the third after its own."""
    for after_s, kind in (
        *((3.05, "climb"), (7, _MANY_THREATS), (11, "clear")),
        *((17, "descend"), (21.3, "clear"), (50.55, "climb")),
    ):
        scenario.advisory(kind, at=from_s + after_s)
    return scenario


@procedure(
    "Advisories begin, change, end and follow one another, and one comes in an emergency",
    *("advisory.*", "status.advisory"),
)
def advisory(basis: Basis) -> Iterator[Step]:
    """Without target state, so that operational status must hurry, and far from the rate cap."""
    owns, needs = ("advisory", "mode_a"), ("advisory",)
    encounter = with_encounter(basis.scenario(62, (*PLACE, *owns)).advisory("none", at=0), 0)
    yield Step(encounter, needs=needs, owns=(*owns, *SELECTED, "velocity"), spares=PLACE)

    # The two ask for more than the event-driven rate. Then the advisory's words end.
    busy = basis.scenario(44, (*PLACE, *owns), squawk="7700").advisory("descend", at=7.3)
    yield Step(busy.fail("advisory", at=14), needs=needs, owns=owns, spares=PLACE)


@procedure("TCAS is switched on and off, and its word ends", "status.tcas")
def tcas(basis: Basis) -> Iterator[Step]:
    keys = FULLY_EQUIPPED | {"tcas": False}
    scenario = basis.scenario(45, (*PLACE, "mode_a", "tcas"), **keys).set(at=3, tcas=True)
    scenario.restore("selected_altitude", at=30).set(at=33, tcas=False).set(at=36, tcas=True)
    scenario.fail("tcas", at=45 - _GONE_S - _STATUS_S)
    yield Step(scenario, needs=("tcas",), owns=("tcas", *SELECTED), spares=PLACE)


@procedure("The TCAS bits change, without target state", "operational_status.rate")
def tcas_change(basis: Basis) -> Iterator[Scenario | Step]:
    if "tcas" in basis.rules.content.hurry_on:
        yield from (*tcas.steps(basis), *advisory.steps(basis))


@procedure("Each autopilot mode alone, then all of them, and their word ends", "*.autopilot")
def autopilot(basis: Basis) -> Iterator[Step]:
    modes = [part.listed_as for part in INPUTS["autopilot"].parts]
    hold_s, inputs = 2, (*PLACE, "selected_altitude", "autopilot")
    ends_s = hold_s * (len(modes) + 2)
    scenario = basis.scenario(ends_s + _GONE_S, inputs, autopilot=[], **FULLY_EQUIPPED)
    for number, engaged in enumerate((*([mode] for mode in modes), modes), start=1):
        scenario.set(at=number * hold_s, autopilot=engaged)
    scenario.fail("autopilot", at=ends_s)
    yield Step(scenario, needs=("autopilot",), owns=("autopilot",), spares=(*PLACE, *SELECTED))


@procedure(
    "Each capability is set in its own pattern of runs, in the air and on the ground",
    "unit.settings",
)
def capabilities(basis: Basis) -> Iterator[Step]:
    """Numbered from 1, a capability is on in the runs of its number's bits, so no two are alike."""
    stated = [key for key in CAPABILITIES if key in basis.profile.settings.stated]
    keys = stated or CAPABILITIES
    for bit in range(len(keys).bit_length() + (len(keys) == 1)):
        pattern = {key: bool(number >> bit & 1) for number, key in enumerate(keys, start=1)}
        scenario = basis.scenario(2 * _STATUS_S + 1, groundspeed_kt=90, **pattern)
        yield Step(scenario.set(at=_STATUS_S, on_ground=True))


@procedure("A registration stands in, and then a flight ID comes and goes", "*.registration")
def registration(basis: Basis) -> Iterator[Step]:
    seen_s = interval_s("identification") + 1
    keys = {} if basis.profile.settings.registration else {"registration": "D-EXYZ"}
    yield Step(
        basis.scenario(seen_s, PLACE, **keys),
        needs=("registration",),
        owns=("flight_id",),
        spares=PLACE,
    )
    # Long enough for a unit that falls back on the registration when the ID times out.
    scenario = basis.scenario(60 + 2 * seen_s + 1, PLACE, **keys)
    scenario.restore("flight_id", at=seen_s).fail("flight_id", at=seen_s + 1)
    yield Step(scenario, needs=("registration",), owns=("flight_id",), spares=PLACE)


@procedure("A satellite fault comes and goes, with each kind of position", "*.satellite_fault")
def satellite_fault(basis: Basis) -> Iterator[Step]:
    inputs = (*TAXIING, "altitude", "gnss_height", "integrity", "accuracy", "selected_altitude")
    # With an integrity limit whose NIC supplements are set, in the air and on the ground.
    scenario = basis.scenario(18, inputs, integrity_m=50, **ROLLING)
    scenario.set(at=2, satellite_fault=True).fail("altitude", at=3)
    scenario.set(at=6.5, satellite_fault=False).set(at=9.5, on_ground=True, integrity_m=300)
    yield Step(scenario.set(at=12, satellite_fault=True).set(at=15.5, satellite_fault=False))


@procedure("True and then magnetic heading differ from the track", "surface_position.motion")
def surface_heading(basis: Basis) -> Iterator[Step]:
    inputs = (*TAXIING, "heading", "mode_a")
    scenario = basis.scenario(14, inputs, on_ground=True, true_heading_deg=120)
    scenario.set(at=3, true_heading_deg="absent", magnetic_heading_deg=201).fail("heading", at=8)
    question = "Heading takes the place of the track on the surface"
    choice = Choice(question, "operational_status", (0.5, 8), "track_or_heading")
    yield Step(scenario, choices=(choice,), owns=("heading",))
