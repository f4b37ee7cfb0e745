"""A whole Mode S frame: its header, message and parity."""

from functools import cached_property
from typing import NamedTuple

from squitterbench.decode.layouts import (
    LAYOUTS,
    OTHERS,
    UNKNOWN,
    Field,
    Value,
    as_relayed,
    status_layout,
)

_GENERATOR = 0x1FFF409
_BEFORE_MESSAGE_BITS = 32
RELAYS = {2: "TIS-B", 3: "TIS-B", 5: "TIS-B", 6: "ADS-R"}  # by the control field of DF18
_WITH_MESSAGES = (0, 1, 2, 5, 6)  # the others have layouts of their own


def _remainder(byte: int) -> int:
    value = byte << 24
    for bit in range(31, 23, -1):
        if value >> bit & 1:
            value ^= _GENERATOR << bit - 24
    return value


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def crc24(data: bytes) -> int:
    """The parity of ``data``. Over a whole sound squitter, parity included, it is zero."""
    crc = 0
    for byte in data:
        crc = (crc & 0xFFFF) << 8 ^ _REMAINDERS[crc >> 16 ^ byte]
    return crc


class FieldValue(NamedTuple):
    """One field of one frame. ``first`` counts from 1 at the first bit of the frame."""

    name: str
    title: str
    first: int
    width: int
    raw: int
    value: Value  # None is "no data"
    unit: str


class Decoded:
    """A frame, read as far as it is asked.

    ``message`` is airborne_position, surface_position, velocity, identification, target_state,
    operational_status, aircraft_status, no_position (TYPE 0), acquisition (DF11), other (an
    extended squitter of another TYPE) or not_squitter (any other format, or a wrong length).
    """

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.df = data[0] >> 3
        self.capability = data[0] & 7  # CA, or CF in DF18
        self.address: int | None = None
        self.type_code: int | None = None
        self.me = 0
        self.message = "not_squitter"
        self.title = ""  # of an "other" that is known
        self.relay = RELAYS.get(self.capability, "") if self.df == 18 else ""
        self._layout: tuple[Field, ...] = ()
        if self.df == 11 and len(data) == 7:
            self.address = int.from_bytes(data[1:4])
            self.message = "acquisition"
        elif self.df in (17, 18) and len(data) == 14:
            self.address = int.from_bytes(data[1:4])
            self.me = int.from_bytes(data[4:11])
            self.type_code = data[4] >> 3
            known = LAYOUTS.get((self.type_code, None)) or LAYOUTS.get(
                (self.type_code, data[4] & 7)
            )
            self.message, self._layout = known or ("other", UNKNOWN)
            if self.df == 18 and self.capability not in _WITH_MESSAGES:
                self.message, self._layout = "other", UNKNOWN
            elif not known:
                self.title, self._layout = OTHERS.get((self.type_code, data[4] & 7), ("", UNKNOWN))
            elif self.type_code == 31:
                self._layout = status_layout(data[9] >> 5, data[4] & 7)
            if self.relay:
                self._layout = as_relayed(
                    self.message, self._layout, is_tis_b=self.relay == "TIS-B"
                )

    @cached_property
    def crc_ok(self) -> bool:
        """Meaningful for squitters only: other formats mix an address into their parity."""
        return crc24(self.data) == 0

    @cached_property
    def raw(self) -> dict[str, int]:
        """The code in each field of the message."""
        me = self.me
        return {f.name: me >> 57 - f.first - f.width & (1 << f.width) - 1 for f in self._layout}

    @cached_property
    def values(self) -> dict[str, Value]:
        """What each field of the message means. ``None`` is "no data"."""
        raw = self.raw
        return {f.name: f.read(raw[f.name], raw) if f.read else raw[f.name] for f in self._layout}

    @property
    def fields(self) -> list[FieldValue]:
        """Every bit of the frame, in the order sent."""
        bits = 8 * len(self.data)
        fields = [FieldValue("df", "downlink format (DF)", 1, 5, self.df, self.df, "")]
        if self.address is None:
            rest = int.from_bytes(self.data) & (1 << bits - 5) - 1
            return [*fields, FieldValue("content", "content", 6, bits - 5, rest, f"{rest:X}", "")]
        title = "control field (CF)" if self.df == 18 else "capability (CA)"
        fields.append(FieldValue("capability", title, 6, 3, self.capability, self.capability, ""))
        fields.append(
            FieldValue("address", "address", 9, 24, self.address, f"{self.address:06X}", "")
        )
        for name, title, first, width, unit, _ in self._layout:
            first += _BEFORE_MESSAGE_BITS
            fields.append(
                FieldValue(name, title, first, width, self.raw[name], self.values[name], unit)
            )
        parity = int.from_bytes(self.data[-3:])
        return [*fields, FieldValue("parity", "parity", bits - 23, 24, parity, f"{parity:06X}", "")]


def decode_frame(data: bytes) -> Decoded:
    """Read a frame of 7 or 14 bytes."""
    return Decoded(data)
