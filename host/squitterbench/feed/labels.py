"""From a flight's values to ARINC 429 words, by the catalogue of inputs."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from squitterbench.model.arinc import MIRRORED, SSM_SHIFT, with_odd_parity
from squitterbench.model.inputs import GROUPS, INPUTS, Input

NO_DATA = None  # a value that is sent as "no computed data". One that is not there is not sent.
Values = Mapping[str, Any]

NO_COMPUTED_DATA = 0b01
_BNR_NORMAL = 0b11 << SSM_SHIFT
_FINE_BITS = INPUTS["latitude_fine"].bits
_PROJECTIONS = {"north": math.cos, "east": math.sin}


class Signal(NamedTuple):
    """One label on one bus. ``encode`` gets the values of ``keys``, and gives bits 31 to 9."""

    bus: str
    label: int
    keys: tuple[str, ...]
    encode: Callable[..., int]

    @property
    def name(self) -> str:
        return f"{self.bus}:{self.label:03o}"

    def word(self, values: tuple[Any, ...]) -> int:
        content = NO_COMPUTED_DATA << SSM_SHIFT if NO_DATA in values else self.encode(*values)
        return with_odd_parity(content | MIRRORED[self.label])


def _bnr(row: Input, steps: int) -> int:
    """Two's complement, with the sign in bit 29."""
    return _BNR_NORMAL | (((steps << (20 - row.bits)) & 0x1FFFFF) << 8)


def _saturating(row: Input, value: float) -> int:
    full_scale = 1 << row.bits
    steps = round(value * (full_scale / (row.range * row.key_units)))
    return _bnr(row, max(-full_scale, min(steps, full_scale - 1)))


def _wrapping(row: Input, degrees: float) -> int:
    return _bnr(row, round(degrees / row.range * (1 << row.bits)))


def _position(row: Input, degrees: float) -> int:
    """The coarse and the fine word are the two ends of one 32-bit fraction of a turn."""
    coarse, fine = divmod(round(degrees / 180 * 2.0**31), 1 << _FINE_BITS)
    return _bnr(row, fine if row.is_fine_part else coarse)


def _component(row: Input, speed_kt: float, track_deg: float) -> int:
    return _saturating(row, speed_kt * _PROJECTIONS[row.name](math.radians(track_deg)))


def _bcd(row: Input, value: float) -> int:
    return int(str(round(value / row.range)), 16) << 10


def _characters(row: Input, text: str) -> int:
    first = 2 * GROUPS[row.groups[0]].index(row)
    one, other = text.ljust(8).encode()[first : first + 2]
    return _BNR_NORMAL | (other << 18) | (one << 10)


def _discrete(row: Input, *values: bool | str) -> int:
    word = 0
    for part, value in zip(row.parts, values, strict=True):
        code = int(value, 8) if isinstance(value, str) else int(value != part.inverted)
        word |= code << (part.lowest - 1)
    return word


_BY_CODING: dict[str, Callable[..., int]] = {"bnr": _saturating, "bcd": _bcd, "text": _characters}


def _signal(row: Input) -> Signal:
    keys: tuple[str, ...] = (row.key,)
    encode: Callable[..., int]
    if row.coding == "discrete":
        keys, encode = tuple(part.key for part in row.parts), _discrete
    elif row.name in _PROJECTIONS:
        keys, encode = (INPUTS["movement"].key, INPUTS["track"].key), _component
    elif "position" in row.groups:
        encode = _position
    elif row.unit == "°":
        encode = _wrapping
    else:
        encode = _BY_CODING[row.coding]
    return Signal(row.bus, row.label, keys, partial(encode, row))


SIGNALS = tuple(map(_signal, INPUTS.values()))
