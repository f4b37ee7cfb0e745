"""Requirements that no frame can show. They are read from the unit's status as a run ends."""

from collections.abc import Iterable, Iterator
from functools import partial

from squitterbench.api import Run
from squitterbench.check import Deadline, Requirement
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.prose import age
from squitterbench.model.rules import RuleSet
from squitterbench.suite.procedure import Basis, Step, procedure

HIGH_RATE, LOW_RATE = "high", "low"
_RATES = ("cannot determine", HIGH_RATE, LOW_RATE, "reserved")
_HAIR_US = 20 * MS


def requirements(rules: RuleSet) -> list[Requirement]:
    return [
        Requirement(
            "unit.register_07", "Register 07 holds the surface rate and altitude type", "exact"
        ),
        Requirement(
            "unit.register_07_clear",
            'Without position, register 07 reads "cannot determine"',
            age(rules.clear_ms["register_07"]),
            "s",
        ),
        Requirement("standby.source", "Status names every source of standby", "exact"),
        Requirement("event.refusal", "A load is sent, waits, or is counted as dropped", "no loss"),
    ]


def _compare(run: Run, tally: Tally, what: str, found: object, wanted: object) -> None:
    if found == wanted:
        tally.ok()
    else:
        tally.fail(run.stimulus.duration_us, f"{what} reads {found}, not {wanted}", None)


def _register_07(run: Run) -> int:
    """Its first byte, from the highest bit: two of surface rate, then one of altitude type."""
    return int(run.status["registers"]["07"][:2], 16)


def reads_surface_rate(wanted: str, run: Run, tallies: Tallies) -> None:
    found = _RATES[_register_07(run) >> 6]
    _compare(run, tallies["unit.register_07"], "the surface rate", found, wanted)


def _reads_altitude_type(wanted: str, run: Run, tallies: Tallies) -> None:
    found = "gnss_height" if (_register_07(run) >> 5) & 1 else "altitude"
    _compare(run, tallies["unit.register_07"], "the altitude type", found, wanted)


def _reads_age(deadline: Deadline, run: Run, tallies: Tallies) -> None:
    tally, end_us = tallies[deadline.requirement], run.stimulus.duration_us
    found = _RATES[_register_07(run) >> 6]
    wanted = HIGH_RATE if end_us < deadline.time_us else _RATES[0]
    _compare(run, tally, "the surface rate", found, wanted)
    since_us = deadline.time_us - deadline.limit_us
    tally.bracket(deadline, *((since_us, end_us) if found == _RATES[0] else (end_us, None)))


def reads_standby(run: Run, tallies: Tallies, sources: Iterable[str] = ()) -> None:
    found = sorted(run.status["standby"])
    _compare(run, tallies["standby.source"], "standby", found, sorted(sources))


def accounts_for_loads(run: Run, tallies: Tallies) -> None:
    fates = ("refused", "waiting", "replaced", "expired")
    found = sum(run.status["counters"].get(f"events_{fate}", 0) for fate in fates)
    what = "the count of loads that were not sent"
    _compare(run, tallies["event.refusal"], what, found, len(run.unsent_loads))


@procedure("Register 07 is read with each altitude, and about its deadline", "unit.register_07*")
def register_07(basis: Basis) -> Iterator[Step]:
    for name in ("altitude", "gnss_height"):
        scenario = basis.scenario(2, ("position", name), gnss_height_ft=35_000)
        yield Step(scenario, partial(_reads_altitude_type, name), needs=("status",))
    if age_ms := basis.rules.clear_ms["register_07"]:
        deadline = Deadline(
            2 * SECOND + age_ms * MS, "unit.register_07_clear", "position", age_ms * MS
        )
        idle_s = max(deadline.time_us // SECOND - 2, 0)
        for end_us in (deadline.time_us - min(_HAIR_US, age_ms * MS), deadline.time_us + _HAIR_US):
            scenario = basis.scenario(end_us / SECOND, ("position",), device="vehicle")
            scenario.fail("position", at=2)
            yield Step(scenario, partial(_reads_age, deadline), idle_s=idle_s, needs=("status",))
