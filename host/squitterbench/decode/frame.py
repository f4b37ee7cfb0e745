"""A whole Mode S frame: its header, message and parity."""

from functools import cached_property
from typing import NamedTuple

from squitterbench.decode.layouts import (
    UNKNOWN,
    Field,
    Value,
    as_relayed,
    identify,
    layout_key,
    with_parts,
)

SHORT_BYTES, LONG_BYTES, PARITY_BYTES = 7, 14, 3
ADDRESS, MESSAGE = slice(1, 4), slice(4, 11)  # the bytes of a frame that hold them
# A transponder's capability. It asks for attention in an alert, for IDENT, or to send data.
CA_ON_GROUND, CA_AIRBORNE, CA_EITHER, CA_ATTENTION = 4, 5, 6, 7
CF_NO_ICAO_ADDRESS = 1
RELAYS = {2: "TIS-B", 3: "TIS-B", 5: "TIS-B", 6: "ADS-R"}  # by the control field of DF18
_WITH_MESSAGES = (0, 1, 2, 5, 6)  # the others have layouts of their own
_GENERATOR = 0x1FFF409


class Header(NamedTuple):
    df: int  # the downlink format
    capability: int  # CA, or CF in DF18


HEADERS = [Header(byte >> 3, byte & 7) for byte in range(256)]  # by a frame's first byte


def _remainder(byte: int) -> int:
    """Of one byte, by long division. ``crc24`` looks these up, and so takes a byte at a step."""
    value = byte << 24
    for bit in range(31, 23, -1):
        if (value >> bit) & 1:
            value ^= _GENERATOR << (bit - 24)
    return value


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def crc24(data: bytes) -> int:
    """The parity of ``data``. Over a whole sound squitter, parity included, it is zero."""
    crc = 0
    for byte in data:
        crc = ((crc & 0xFFFF) << 8) ^ _REMAINDERS[(crc >> 16) ^ byte]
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

    ``message`` is a name from the catalogue of messages, or no_position (TYPE 0), other (an
    extended squitter of another TYPE) or not_squitter (any other format, or a wrong length).
    """

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.df, self.capability = HEADERS[data[0]]
        self.address: int | None = None
        self.type_code: int | None = None
        self.me = 0
        self.message = "not_squitter"
        self.title = ""  # of an "other" that is known
        self.relay = RELAYS.get(self.capability, "") if self.df == 18 else ""
        self._layout: tuple[Field, ...] = ()
        if self.df == 11 and len(data) == SHORT_BYTES:
            self.address = int.from_bytes(data[ADDRESS])
            self.message = "acquisition"
        elif self.df in (17, 18) and len(data) == LONG_BYTES:
            self.address = int.from_bytes(data[ADDRESS])
            self.me = int.from_bytes(data[MESSAGE])
            self.type_code, _ = layout_key(self.me)
            if self.df == 18 and self.capability not in _WITH_MESSAGES:
                self.message, self._layout = "other", UNKNOWN
            else:
                self.message, self.title, self._layout = identify(self.me)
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
        return {field.name: field.code_in(self.me) for field in with_parts(self._layout)}

    @cached_property
    def values(self) -> dict[str, Value]:
        """What each field of the message means. ``None`` is "no data"."""
        raw, layout = self.raw, with_parts(self._layout)
        return {field.name: field.value_of(raw[field.name], raw) for field in layout}

    @property
    def fields(self) -> list[FieldValue]:
        """Every bit of the frame, in the order sent."""
        bits = 8 * len(self.data)
        fields = [FieldValue("df", "downlink format (DF)", 1, 5, self.df, self.df, "")]
        if self.address is None:
            rest = int.from_bytes(self.data) % (1 << (bits - 5))
            return [*fields, FieldValue("content", "content", 6, bits - 5, rest, f"{rest:X}", "")]
        title = "control field (CF)" if self.df == 18 else "capability (CA)"
        fields.append(FieldValue("capability", title, 6, 3, self.capability, self.capability, ""))
        fields.append(
            FieldValue("address", "address", 9, 24, self.address, f"{self.address:06X}", "")
        )
        finest = (part for field in self._layout for part in field.parts or (field,))
        for name, title, first, width, unit, *_ in finest:
            first += 8 * MESSAGE.start
            fields.append(
                FieldValue(name, title, first, width, self.raw[name], self.values[name], unit)
            )
        parity = int.from_bytes(self.data[-PARITY_BYTES:])
        return [*fields, FieldValue("parity", "parity", bits - 23, 24, parity, f"{parity:06X}", "")]


def decode_frame(data: bytes) -> Decoded:
    """Read a frame of 7 or 14 bytes."""
    return Decoded(data)
