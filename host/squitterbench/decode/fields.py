"""The fields of a version 2 message, each with what it takes to hold it against an input."""

from collections import defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

from squitterbench.decode.layouts import (
    LAYOUTS,
    Field,
    Raw,
    Value,
    layout_key,
    version_2_layout,
    with_parts,
)


class Shown(NamedTuple):
    field: Field
    code: int
    value: Value
    has_data: bool  # a field with no code for "no data" shows 0 instead
    siblings: Raw

    @property
    def is_top_code(self) -> bool:
        return self.code == (1 << self.field.width) - 1

    @property
    def step(self) -> float:
        """What the value gains from this code to the next, or from the last but one to the top."""
        lower = self.code - 1 if self.is_top_code else self.code
        below, above = (self.field.value_of(code, self.siblings) for code in (lower, lower + 1))
        if not isinstance(below, int | float) or not isinstance(above, int | float):
            raise TypeError(f"{self.field.name} is not a number with steps")
        return above - below


@lru_cache(maxsize=64)  # the slow messages repeat themselves
def fields_of(me: int) -> dict[str, Shown]:
    """Those that the message's subtype has."""
    layout = version_2_layout(me)
    raw = {field.name: field.code_in(me) for field in layout}
    return {field.name: _shown(field, raw) for field in layout}


def has_reserved_bits(message: str) -> bool:
    layouts = (layout for name, layout in LAYOUTS.values() if name == message)
    return any(field.is_reserved for layout in layouts for field in layout)


def stray_fields(me: int) -> list[Field]:
    """The reserved fields that are not 0."""
    return [field for field in _reserved(*layout_key(me)) if field.code_in(me)]


@cache
def _reserved(type_code: int, subtype: int) -> list[Field]:
    _, layout = LAYOUTS.get((type_code, subtype), ("", ()))
    return [field for field in with_parts(layout) if field.is_reserved]


def _shown(field: Field, raw: Raw) -> Shown:
    code = raw[field.name]
    value = field.value_of(code, raw)
    can_say_no_data = field.value_of(0, defaultdict(int)) is None
    return Shown(field, code, value, value is not None if can_say_no_data else code != 0, raw)
