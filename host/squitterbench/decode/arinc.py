"""What an ARINC 429 word in wire order says."""

from string import ascii_uppercase, digits
from typing import Any, NamedTuple

from squitterbench.model.arinc import SDI_SHIFT, SSM_MEANINGS, SSM_SHIFT, has_good_parity, label_of
from squitterbench.model.inputs import BY_LABEL, GROUPS, PARTS, Bits, Input

_SIGN_SHIFT = 28
_BCD_MINUS = 0b11
_LEGAL_CHARACTERS = frozenset(f"{ascii_uppercase}{digits} ")


def ssm(word: Any) -> Any:
    """Of one word, or of an array of them. So are ``part`` and ``bnr``."""
    return (word >> SSM_SHIFT) & 0b11


def part(word: Any, bits: Bits) -> Any:
    return (word & bits.mask) >> (bits.lowest - 1)


def bnr(word: Any, row: Input) -> Any:
    steps = (word >> (_SIGN_SHIFT - row.bits)) & ((1 << row.bits) - 1)
    if not row.is_fine_part:
        steps -= ((word >> _SIGN_SHIFT) & 1) << row.bits
    return steps * row.range / (1 << row.bits)


def bcd(word: int, row: Input) -> float | None:
    written = f"{(word >> 10) & 0x7FFFF:05x}"
    if not written.isdigit():
        return None
    size = round(int(written) * row.range, 6)
    return -size if ssm(word) == _BCD_MINUS else size


def characters(word: int) -> str:
    return (chr((word >> 10) & 0x7F) + chr((word >> 18) & 0x7F)).replace("\0", " ")


def is_possible(value: Any, row: Input) -> Any:
    """Whether a source could mean it. Takes an array of numbers too."""
    if row.coding == "discrete":
        return True
    if row.coding == "text":
        return _LEGAL_CHARACTERS.issuperset(value)
    if value is None:
        return False
    if row.name == "latitude":
        return abs(value) <= 90
    return row.signed | (value >= 0)


class DecodedWord(NamedTuple):
    label: int  # print it in octal
    sdi: int
    ssm: int
    parity_ok: bool
    meaning: Input | None  # None for a label that the unit ignores on this bus
    status: str  # the SSM in words; empty for an unknown label
    value: float | str | None  # None if unknown, or not decimal digits
    flags: tuple[str, ...] = ()  # the discrete bits that are set


def decode_word(bus: str, word: int) -> DecodedWord:
    head = (label_of(word), (word >> SDI_SHIFT) & 0b11, ssm(word), has_good_parity(word))
    row = BY_LABEL.get((bus, label_of(word)))
    if row is None:
        return DecodedWord(*head, None, "", None)
    flags = tuple(bits.title for bits in row.parts if bits.width == 1 and word & bits.mask)
    return DecodedWord(*head, row, SSM_MEANINGS[row.coding][ssm(word)], _value(word, row), flags)


def _value(word: int, row: Input) -> float | str | None:
    if row.coding == "bnr":
        return float(bnr(word, row))
    if row.coding == "bcd":
        return bcd(word, row)
    if row.coding == "text":
        return characters(word)
    if row in GROUPS["advisory"]:
        return f"{part(word, row.parts[0]):04X}"
    return f"{part(word, PARTS['squawk']):04o}" if PARTS["squawk"] in row.parts else None
