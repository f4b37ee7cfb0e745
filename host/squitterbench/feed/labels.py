"""From a flight's values to ARINC 429 words, by the catalogue of inputs."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from squitterbench.model.advisory import WORD_BITS
from squitterbench.model.arinc import (
    MIRRORED,
    NO_COMPUTED_DATA,
    SSM_SHIFT,
    bcd_field,
    bnr_field,
    with_odd_parity,
)
from squitterbench.model.inputs import GROUPS, INPUTS, Input

NO_DATA = None  # a value that is sent as "no computed data". One that is not there is not sent.
Values = Mapping[str, Any]
Encoder = Callable[..., int]

_BNR_NORMAL = 0b11 << SSM_SHIFT
_FINE_STEPS = 1 << INPUTS["latitude_fine"].bits
_VELOCITY_KEYS = (INPUTS["movement"].key, INPUTS["track"].key)
_PROJECTIONS = {"north": math.cos, "east": math.sin}


def is_still(speed_kt: float | None) -> bool:
    """Then the velocity is known to be zero, though the course is not known."""
    return speed_kt is not None and speed_kt < 1


class Signal(NamedTuple):
    """One label on one bus. ``encode`` gets the values of ``keys``, and gives bits 31 to 9."""

    bus: str
    label: int
    keys: tuple[str, ...]
    encode: Encoder

    @property
    def name(self) -> str:
        return f"{self.bus}:{self.label:03o}"

    def word(self, values: tuple[Any, ...]) -> int:
        if self.keys == _VELOCITY_KEYS and values[1] is NO_DATA and is_still(values[0]):
            values = (0, 0)
        content = NO_COMPUTED_DATA << SSM_SHIFT if NO_DATA in values else self.encode(*values)
        return with_odd_parity(content | MIRRORED[self.label])


def _bnr(steps: int, bits: int) -> int:
    return _BNR_NORMAL | bnr_field(steps, bits)


# Each of these makes a row's encoder, so that its constants are worked out only once.


def _saturating(row: Input) -> Encoder:
    bits, most = row.bits, (1 << row.bits) - 1
    scale = (1 << bits) / (row.range * row.key_units)
    return lambda value: _bnr(max(-most - 1, min(round(value * scale), most)), bits)


def _wrapping(row: Input) -> Encoder:
    return lambda degrees: _bnr(round(degrees / row.range * (1 << row.bits)), row.bits)


def _position(row: Input) -> Encoder:
    """The coarse and the fine word are the two ends of one 32-bit fraction of a turn."""
    bits, is_fine = row.bits, row.is_fine_part

    def encode(degrees: float) -> int:
        coarse, fine = divmod(round(degrees / 180 * 2.0**31), _FINE_STEPS)
        return _bnr(fine if is_fine else coarse, bits)

    return encode


def _component(row: Input) -> Encoder:
    speed, project = _saturating(row), _PROJECTIONS[row.name]
    return lambda speed_kt, track_deg: speed(speed_kt * project(math.radians(track_deg)))


def _bcd(row: Input) -> Encoder:
    return lambda value: bcd_field(round(value / row.range))


def _characters(row: Input) -> Encoder:
    first = 2 * GROUPS[row.groups[0]].index(row)

    def encode(text: str) -> int:
        one, other = text.ljust(8).encode()[first : first + 2]
        return _BNR_NORMAL | (other << 18) | (one << 10)

    return encode


def _discrete(row: Input) -> Encoder:
    def encode(*values: Any) -> int:
        word = 0
        for part, value in zip(row.parts, values, strict=True):
            if part.listed_as:
                code = int(part.listed_as in value)
            else:
                code = int(value, 8) if isinstance(value, str) else int(value != part.inverted)
            word |= code << (part.lowest - 1)
        return word

    return encode


def _advisory(row: Input) -> Encoder:
    shift = WORD_BITS * GROUPS["advisory"][::-1].index(row)
    return lambda advisory: (advisory >> shift << (row.parts[0].lowest - 1)) & row.parts[0].mask


def _with_flags(row: Input) -> Encoder:
    value_of, flags_of = _saturating(row), _discrete(row)
    return lambda value, *flags: value_of(value) | flags_of(*flags)


def _signal(row: Input) -> Signal:
    keys: tuple[str, ...] = (row.key,)
    if row.coding == "discrete":
        keys, encoder = tuple(part.key for part in row.parts), _discrete
        encoder = _advisory if "advisory" in row.groups else encoder
    elif row.parts:
        keys, encoder = (row.key, *(part.key for part in row.parts)), _with_flags
    elif row.name in _PROJECTIONS:
        keys, encoder = _VELOCITY_KEYS, _component
    elif "position" in row.groups:
        encoder = _position
    elif row.unit == "°":
        encoder = _wrapping
    else:
        encoder = {"bnr": _saturating, "bcd": _bcd, "text": _characters}[row.coding]
    return Signal(row.bus, row.label, keys, encoder(row))


SIGNALS = tuple(map(_signal, INPUTS.values()))
