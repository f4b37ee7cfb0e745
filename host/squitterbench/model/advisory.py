"""A TCAS resolution advisory: ME 9-56 of its message, as one number. Three words carry it."""

from typing import Any

WORD_BITS = 16
_WIDTHS = {"ara": 14, "rac": 4, "rat": 1, "mte": 1, "tti": 2, "tid": 26}  # in the order sent
LARGEST = {name: (1 << width) - 1 for name, width in _WIDTHS.items()}
_SHIFTS = {name: sum(list(_WIDTHS.values())[at + 1 :]) for at, name in enumerate(_WIDTHS)}


def advisory_of(**fields: int) -> int:
    return sum(value << _SHIFTS[name] for name, value in fields.items())


def joined(first: Any, second: Any, third: Any) -> Any:
    """From what the three words carry."""
    return (first << WORD_BITS | second) << WORD_BITS | third


def field_of(advisory: Any, name: str) -> Any:
    """Of one advisory, or of an array of them. So is ``is_active``."""
    return (advisory >> _SHIFTS[name]) & LARGEST[name]


def is_active(advisory: Any) -> Any:
    advises = (field_of(advisory, "ara") | field_of(advisory, "mte")) != 0
    return advises & (field_of(advisory, "rat") == 0)


TERMINATED = advisory_of(rat=1)


def terminated(advisory: int) -> int:
    return advisory | TERMINATED


# Corrective and positive, against one threat. The third bit is the sense.
NAMED = {
    "climb": advisory_of(ara=0b1100001_0000000),
    "descend": advisory_of(ara=0b1110001_0000000),
    "none": 0,
}
