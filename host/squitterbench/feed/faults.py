"""The inputs that a scenario can fail and restore."""

from squitterbench.feed.labels import SIGNALS, Signal
from squitterbench.model.inputs import LABELS_OF
from squitterbench.model.stimulus import BUSES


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
    """In the order of the names, and within a name in the order sent."""
    named = (s for name in names for s in SIGNALS if (s.bus, s.label) in INPUTS[name])
    return tuple(dict.fromkeys(named))
