"""What is on the bus in place of a good word: each way of failing, by the catalogue of inputs."""

from squitterbench.model.arinc import (
    MIRRORED,
    NO_COMPUTED_DATA,
    PARITY_BIT,
    SDI_SHIFT,
    SSM_BITS,
    SSM_MEANINGS,
    with_odd_parity,
    with_ssm,
)
from squitterbench.model.inputs import BY_LABEL, Input
from squitterbench.model.stimulus import BUSES

PLAIN_WAYS = ("silence", "ssm", "parity")  # the word keeps its value, if it comes at all
_MARKED = {"no data": "no computed data", "test": "functional test", "failure": "failure"}
# These carry a wrong value, so a unit that takes one shows it in its content and in its timers.
WRONG_WAYS = ("bit error", *_MARKED, "impossible", "other bus", "other label")
WAYS = (*PLAIN_WAYS, *WRONG_WAYS)

_BCD_MINUS = 0b11
_CHARACTER_SHIFTS = (10, 18)
# The neighbours of the legal ranges, lower case, and a control character.
_ILLEGAL_CHARACTERS = b"a@[/:!\x1f\x7f"


def _bits(lowest: int, highest: int) -> int:
    """A mask. The bits of a word count from 1."""
    return (1 << highest) - (1 << (lowest - 1)) if highest >= lowest else 0


_SIGN = _bits(29, 29)


def spoiled(word: int, way: str) -> int | None:
    """For the plain ways, which need not know what the word means."""
    if way == "silence":
        return None
    return word ^ PARITY_BIT if way == "parity" else with_ssm(word, NO_COMPUTED_DATA)


def in_place_of(word: int, row: Input, way: str, turn: int) -> tuple[str, int] | None:
    """A bus and a word, or nothing if this word cannot fail like that.

    Where a way has several forms, ``turn`` picks one.
    """
    bus, bad = row.bus, None
    if way in PLAIN_WAYS:
        bad = spoiled(word, way)
    elif way == "impossible":
        bad = _impossible(word, row, turn)
    elif way == "bit error":
        bad = _wrong(word, row) ^ PARITY_BIT
    elif way == "other bus":
        others = [each for each in BUSES if each != row.bus]
        bus = others[turn % len(others)]
        bad = None if (bus, row.label) in BY_LABEL else _wrong(word, row)
    elif way == "other label":
        near = [*(row.label ^ (1 << bit) for bit in range(8)), row.label + 1, MIRRORED[row.label]]
        unknown = [label for label in near if (bus, label) not in BY_LABEL]
        relabelled = (_wrong(word, row) & ~0xFF) | MIRRORED[unknown[turn % len(unknown)]]
        bad = with_odd_parity(relabelled)
    elif _MARKED[way] in SSM_MEANINGS[row.coding]:
        bad = with_ssm(_wrong(word, row), SSM_MEANINGS[row.coding].index(_MARKED[way]))
    return None if bad is None else (bus, bad)


def _wrong(word: int, row: Input) -> int:
    """With another value, which is still a possible one."""
    if row.coding == "text":
        for shift in _CHARACTER_SHIFTS:
            word = _with_character(word, shift, b"QZ"[(word >> shift) & 0x7F == ord("Q")])
    elif row.coding == "discrete":
        word ^= sum(part.mask for part in row.parts)
    elif row.coding == "bcd":
        word ^= _bits(19, 19)  # the middle digit changes by one
    elif "accuracy" in row.groups:  # a better one, since a much worse one reads as "no data"
        value = _bits(29 - row.bits, 28)
        word = (word & ~value) | (((word & value) >> 2) & value)
    else:  # by a sixteenth of the range, or by half of a fine part's 19 m
        word ^= _bits(28, 28) if row.is_fine_part else _bits(25, 25)
    return with_odd_parity(word)


def _impossible(word: int, row: Input, turn: int) -> int | None:
    if row.name == "latitude":  # past 95° north or south, in turn
        top = (_bits(28, 28) | _bits(24, 24), _SIGN | _bits(27, 27))[turn % 2]
        return with_odd_parity((word & ~_bits(25, 29)) | top)
    if "position" in row.groups:  # it goes on, so that a unit could make a fix of that latitude
        return word
    if row.coding == "text":
        character = _ILLEGAL_CHARACTERS[turn // 2 % len(_ILLEGAL_CHARACTERS)]
        shift = _CHARACTER_SHIFTS[turn % 2]
        return with_odd_parity(_with_character(_wrong(word, row), shift, character))
    if row.coding == "bcd":
        if not (place := turn % 5):
            return with_ssm(_wrong(word, row), _BCD_MINUS)
        shift = 6 + 4 * place
        return with_odd_parity((word & ~(0xF << shift)) | ((10 + turn % 6) << shift))
    if row.coding == "bnr" and not row.signed:
        return with_odd_parity(_wrong(word, row) | _SIGN)
    return None


def _with_character(word: int, shift: int, character: int) -> int:
    return (word & ~(0x7F << shift)) | (character << shift)


def dressed(word: int, row: Input, sdi: int, has_junk: bool) -> int:
    """The same good word from another source: only bits that say nothing are changed."""
    if row.bits <= 18:  # the longest values take the SDI's bits too
        word |= sdi << SDI_SHIFT
    if has_junk:
        word |= _unused_bits(row)
        if row.coding == "text":  # it has two normal statuses
            word &= ~SSM_BITS
    return with_odd_parity(word)


def _unused_bits(row: Input) -> int:
    used = sum(part.mask for part in row.parts)
    if row.coding == "text":
        used = sum(0x7F << shift for shift in _CHARACTER_SHIFTS)
    elif row.coding == "bcd":
        used = _bits(11, 29)
    elif row.coding == "bnr":
        used |= _bits(29 - row.bits, 29)
    return _bits(11, 29) & ~used
