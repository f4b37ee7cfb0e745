"""Which labels carry each named input, and on which bus."""

Label = tuple[str, int]


def _labels(bus: str, *labels: int) -> frozenset[Label]:
    return frozenset((bus, label) for label in labels)


def mirrored(label: int) -> int:
    """A label is sent highest bit first, and the rest of its word lowest first."""
    return int(f"{label:08b}"[::-1], 2)


def with_odd_parity(word: int) -> int:
    return word if word.bit_count() & 1 else word ^ 1 << 31


_GROUND_VELOCITY = _labels("gnss", 0o103, 0o112, 0o166, 0o174)
_AIRSPEED = _labels("adc", 0o206, 0o210)
_HEADING = _labels("fms", 0o314, 0o320)
_VERTICAL_RATE = _labels("gnss", 0o165) | _labels("adc", 0o212)

LABELS_OF = {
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
}
