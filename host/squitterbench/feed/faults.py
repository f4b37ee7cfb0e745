"""The inputs that a scenario can fail and restore, and the ways in which they fail."""

from squitterbench.feed.labels import PARITY_BIT, SIGNALS, Signal, without_computed_data
from squitterbench.model.stimulus import BUSES

WAYS = ("silence", "ssm", "parity")


def _labels(bus: str, *labels: int) -> frozenset[tuple[str, int]]:
    return frozenset((bus, label) for label in labels)


def _where(*buses: str) -> frozenset[tuple[str, int]]:
    return frozenset((signal.bus, signal.label) for signal in SIGNALS if signal.bus in buses)


_GROUND_VELOCITY = _labels("gnss", 0o103, 0o112, 0o166, 0o174)
_AIRSPEED = _labels("adc", 0o206, 0o210)
_HEADING = _labels("fms", 0o314, 0o320)
_VERTICAL_RATE = _labels("gnss", 0o165) | _labels("adc", 0o212)

NAMED_INPUTS = {
    "position": _labels("gnss", 0o110, 0o111, 0o120, 0o121),
    "altitude": _labels("adc", 0o203),
    "gnss_height": _labels("gnss", 0o076, 0o370),
    "velocity": _GROUND_VELOCITY | _AIRSPEED | _HEADING | _VERTICAL_RATE,
    "ground_velocity": _GROUND_VELOCITY,
    "airspeed": _AIRSPEED,
    "heading": _HEADING,
    "vertical_rate": _VERTICAL_RATE,
    "movement": _labels("gnss", 0o112),
    "track": _labels("gnss", 0o103),
    "flight_id": _labels("fms", 0o233, 0o234, 0o235, 0o236),
    "selected_altitude": _labels("fms", 0o102),
    "selected_heading": _labels("fms", 0o101),
    "baro_setting": _labels("adc", 0o234, 0o235),
    "integrity": _labels("gnss", 0o130),
    "accuracy": _labels("gnss", 0o247, 0o136, 0o145),
    "mode_a": _labels("control", 0o031),
    "air_ground": _labels("control", 0o271),
    **{bus: _where(bus) for bus in BUSES},
    "everything": _where(*BUSES),
}
# Any single label can be named too, as in "gnss:110".
INPUTS = NAMED_INPUTS | {signal.name: _labels(signal.bus, signal.label) for signal in SIGNALS}


def signals_of(names: tuple[str, ...]) -> tuple[Signal, ...]:
    wanted = frozenset().union(*(INPUTS[name] for name in names))
    return tuple(signal for signal in SIGNALS if (signal.bus, signal.label) in wanted)


def spoiled(word: int, way: str) -> int | None:
    """What is on the bus in place of a good word, if anything."""
    if way == "silence":
        return None
    return word ^ PARITY_BIT if way == "parity" else without_computed_data(word)
