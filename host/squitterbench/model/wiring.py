"""How a unit is wired to a tester: the ``[wiring]`` table of a profile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from squitterbench.files.tomlfile import Table
from squitterbench.model.inputs import LABELS_OF, Label
from squitterbench.model.stimulus import BUSES

BIT_HZ = {"high": 100_000, "low": 12_500}
_POSITION_LABELS = ("110", "310")
_WAYS = ("word", "pin", "both")
KEYS = ("position", "on_ground", "standby", "speed", "bus", "rate")


@dataclass(frozen=True)
class Wiring:
    position: str = "110"  # the label of latitude
    on_ground: str = "both"  # by word, unless a run is about the pin
    standby: str = "both"
    speed: Mapping[str, str] = field(default_factory=dict)  # by bus, if not the board file's
    bus: Mapping[Label, str] = field(default_factory=dict)
    periods_us: Mapping[Label | str, int] = field(default_factory=dict)  # by label, else by bus
    # The suite changes these two.
    bit_hz: Mapping[str, int] = field(default_factory=BIT_HZ.copy)
    is_filled: bool = False  # with words of no meaning, so that no bus is ever idle


def read_wiring(table: Table) -> Wiring:
    table.allow_only(KEYS)
    speeds, buses, rates = table.table("speed"), table.table("bus"), table.table("rate")
    speeds.allow_only(BUSES)
    buses.allow_only(LABELS_OF)
    rates.allow_only((*BUSES, *LABELS_OF))
    position = str(table.items.get("position", _POSITION_LABELS[0])).partition("/")[0].strip()
    if position not in _POSITION_LABELS:
        raise table.error("position", 'must be "110/111" or "310/311"')
    return Wiring(
        position,
        table.choice("on_ground", _WAYS) if "on_ground" in table else "both",
        table.choice("standby", _WAYS) if "standby" in table else "both",
        {bus: speeds.choice(bus, BIT_HZ) for bus in speeds.items},
        {label: buses.choice(name, BUSES) for name in buses.items for label in LABELS_OF[name]},
        {
            key: round(1e6 / rates.number(name, 0.2, 100))
            for name in rates.items
            for key in LABELS_OF.get(name) or (name,)
        },
    )
