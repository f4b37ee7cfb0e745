"""The inputs that a scenario can fail and restore, and the ways in which they fail."""

from squitterbench.feed.labels import NO_COMPUTED_DATA, SIGNALS, Signal
from squitterbench.model.arinc import PARITY_BIT, with_ssm
from squitterbench.model.inputs import LABELS_OF
from squitterbench.model.stimulus import BUSES

WAYS = ("silence", "ssm", "parity")


def _where(*buses: str) -> frozenset[tuple[str, int]]:
    return frozenset((signal.bus, signal.label) for signal in SIGNALS if signal.bus in buses)


NAMED_INPUTS = {
    **LABELS_OF,
    **{bus: _where(bus) for bus in BUSES},
    "everything": _where(*BUSES),
}
# Any single label can be named too, as in "gnss:110".
INPUTS = NAMED_INPUTS | {signal.name: frozenset({(signal.bus, signal.label)}) for signal in SIGNALS}


def signals_of(names: tuple[str, ...]) -> tuple[Signal, ...]:
    wanted = frozenset().union(*(INPUTS[name] for name in names))
    return tuple(signal for signal in SIGNALS if (signal.bus, signal.label) in wanted)


def spoiled(word: int, way: str) -> int | None:
    """What is on the bus in place of a good word, if anything."""
    if way == "silence":
        return None
    return word ^ PARITY_BIT if way == "parity" else with_ssm(word, NO_COMPUTED_DATA)
