"""Procedures for standby and event-driven messages."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import cycle, islice

from squitterbench.model.limits import SECOND
from squitterbench.suite.procedure import FULLY_EQUIPPED, IN_THE_AIR, Basis, Form, Step, procedure
from squitterbench.suite.readings import accounts_for_loads, reads_standby

_SPARE_KINDS = range(0xB8, 0xC8)  # the first bytes of TYPEs 23 and 24, with each subtype


@procedure("Standby comes and goes, from the host and by word, while inputs age", "standby.*")
def standby(basis: Basis) -> Iterator[Step]:
    # Many spells on a busy unit, so that some frame falls due early in one of them.
    busy = basis.scenario(42, squawk="7700", **FULLY_EQUIPPED)
    for number in range(12):
        at_s = round(2 + 3.31 * number, 2)
        busy.standby(at=at_s, by="word" if number % 2 else "host")
        busy.standby(False, at=at_s + 1.5, by="word" if number % 2 else "host")
    yield Step(busy, reads_standby)

    both = basis.scenario(29, device="vehicle").standby(at=2).standby(at=4, by="word")
    both.standby(False, at=6).standby(at=9).standby(False, at=11, by="word").standby(False, at=14)
    both.standby(at=26).standby(at=27, by="word")
    yield Step(both, partial(reads_standby, sources=["host", "word"]))

    running = [name for name in IN_THE_AIR if name != "target_state"]  # nothing is selected
    cleared_s = 3 + basis.navigation_clear_s + 1
    stopped_s = 3 + basis.stop_s(*running) + 1
    for back_s in (cleared_s, stopped_s):
        ageing = basis.scenario(back_s + 6).fail("everything", at=3).restore("air_ground", at=3)
        # By word, which any unit can be given.
        ageing.standby(at=2, by="word").standby(False, at=back_s, by="word")
        if back_s > cleared_s:
            yield Step(ageing, reads_standby, idle_s=back_s - 1, form=Form.BOARD)
        else:
            yield Step(ageing, reads_standby)


def _loads(batch: int, first_bytes: Iterable[int]) -> list[str]:
    return [f"{first:02X}{batch:02X}{number:010X}" for number, first in enumerate(first_bytes)]


@procedure(
    "Loads come singly, twice over, in standby, and too many at once",
    *("event.once", "event.order", "event.rate", "event.refusal"),
)
def events(basis: Basis) -> Iterator[Step]:
    def messages(batch: int, count: int) -> list[str]:
        kinds = _SPARE_KINDS if basis.rules.events.replace else _SPARE_KINDS[:1]
        return _loads(batch, islice(cycle(kinds), count))

    flying = basis.scenario(26).load(*messages(1, 1), at=1).load(*messages(2, 1) * 2, at=4)
    flying.load(*messages(3, 5), at=8).standby(at=10.2).load(*messages(4, 2), at=11)
    yield Step(flying.standby(False, at=13), accounts_for_loads, needs=("loads",))
    flooded = basis.scenario(30, device="vehicle").load(*messages(5, 40), at=1)
    yield Step(flooded.load(*messages(6, 3), at=15), accounts_for_loads, needs=("loads",))


@procedure(
    "Loads that wait are overtaken, are replaced, and grow too old",
    *("event.priority", "event.replace", "event.lifetime"),
)
def queue(basis: Basis) -> Iterator[Step]:
    rules, spare = basis.rules.events, _SPARE_KINDS[1:]
    urgent = [int(code) << 3 | int(sub) for code, sub in (k.split("/") for k in rules.order)]
    scenario = basis.scenario(14, ("position",))
    scenario.load(*_loads(1, [*spare[:4], *reversed(urgent)]), at=1)
    scenario.load(*_loads(2, spare[:5]), at=7).load(*_loads(3, spare[2:4]), at=7.3)
    yield Step(scenario, accounts_for_loads, needs=("loads",))
    # In standby nothing leaves, so a load can be kept waiting for just as long as is wanted.
    for first in _SPARE_KINDS[:2]:
        if lifetime_us := rules.lifetime_us(first >> 3, first & 7):
            at_s, lifetime_s = 1.0, lifetime_us / SECOND
            scenario = basis.scenario(2 * lifetime_s + 8, ("position",))
            for batch, wait_s in enumerate((max(lifetime_s - 1, 0), lifetime_s + 0.3)):
                scenario.standby(at=at_s).load(*_loads(batch, [first]), at=at_s + 0.2)
                scenario.standby(False, at=round(at_s + 0.2 + wait_s, 3))
                at_s = round(at_s + wait_s + 3, 3)
            yield Step(scenario, accounts_for_loads, needs=("loads",))
