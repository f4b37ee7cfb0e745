"""How each input reaches somebody else's unit: the ``[labels]`` table of a profile."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from squitterbench.files.tomlfile import Table
from squitterbench.model.arinc import BCD_DIGITS, LARGEST_BCD, MOST_BITS, MOST_BITS_WITH_SDI
from squitterbench.model.inputs import GROUPS, INPUTS, OWN_INPUTS, Coding, Input
from squitterbench.model.stimulus import BUSES
from squitterbench.model.wiring import Wiring

UNUSED = "unused"
_PRESENT_POSITION = {"latitude": 0o310, "longitude": 0o311}
# Units that measure the same thing, each with its size.
_UNITS: tuple[dict[str, float], ...] = (
    {"ft": 0.3048, "m": 1, "km": 1000, "NM": 1852},
    {"kt": 1852 / 3600, "m/s": 1, "km/h": 1 / 3.6, "ft/min": 0.3048 / 60, "ft/s": 0.3048},
    {"°": 1, "deg": 1, "rad": 180 / math.pi, "semicircles": 180},
    {"hPa": 1, "mb": 1, "inHg": 33.8639},
)


class Entry(NamedTuple):
    """Whatever is ``None`` is as in the catalogue."""

    bus: str | None = None
    label: int | None = None  # of a group's first word; the others keep their distance
    sdi: int | None = None
    coding: Coding | None = None
    range: float | None = None
    bits: int | None = None  # of BCD, the digits
    unit: str | None = None


class Place(NamedTuple):
    """An input as the unit takes it. ``theirs`` is like a row of the catalogue."""

    ours: Input
    theirs: Input
    sdi: int | None = None
    scale: float = 1  # how many of our units make one of theirs

    @property
    def is_recoded(self) -> bool:
        return replace(self.theirs, bus=self.ours.bus, label=self.ours.label) != self.ours

    def shares_a_word_with(self, other: "Place") -> bool:
        has_own_sdi = self.sdi != other.sdi and None not in (self.sdi, other.sdi)
        return self.theirs.word_label == other.theirs.word_label and not has_own_sdi


def places(entries: Mapping[str, Entry], unused: tuple[str, ...], wiring: Wiring) -> list[Place]:
    """Of every input that the unit is fed."""
    found = {}
    for name, row in INPUTS.items():
        label = _PRESENT_POSITION.get(name, row.label) if wiring.position == "310" else row.label
        bus = wiring.bus.get(row.word_label, row.bus)
        found[name] = Place(row, replace(row, bus=bus, label=label))
    for name, entry in entries.items():
        rows = rows_of_entry(name)
        for row in rows:
            found[row.name] = _place(found[row.name], Entry(*entry), row.label - rows[0].label)
    without = [*unused, *(name for name in OWN_INPUTS if name not in entries)]
    dropped = {row.name for name in without for row in GROUPS.get(name) or rows_of_entry(name)}
    # Fine words belong to our own latitude and longitude, and to no other.
    if wiring.position == "310" or any(found[name].is_recoded for name in _PRESENT_POSITION):
        dropped |= {row.name for row in INPUTS.values() if row.is_fine_part}
    return [place for name, place in found.items() if name not in dropped]


def rows_of_entry(name: str) -> tuple[Input, ...]:
    """The words that an entry moves: one, if both a word and a group have its name."""
    return (INPUTS[name],) if name in INPUTS else GROUPS[name]


def _place(place: Place, entry: Entry, distance: int) -> Place:
    ours, unit = place.ours, entry.unit or place.ours.unit
    label = place.theirs.label if entry.label is None else entry.label + distance
    theirs = replace(ours, bus=entry.bus or place.theirs.bus, label=label)
    if not any((entry.coding, entry.range, entry.bits, entry.unit)):
        return Place(ours, theirs, entry.sdi)
    sizes = _sizes(ours)
    scale = sizes[unit] / sizes[ours.unit]
    largest = entry.range or ours.range * (LARGEST_BCD if ours.coding == "bcd" else 1) / scale
    if (entry.coding or ours.coding) == "bnr":
        theirs = replace(theirs, coding="bnr", range=largest, bits=entry.bits or ours.bits)
    else:  # the first digit goes up to 7, and the point is where the largest value just fits
        last_digit = 10.0 ** math.ceil(round(math.log10(largest / LARGEST_BCD), 9))
        theirs = replace(theirs, coding="bcd", range=last_digit, bits=entry.bits or BCD_DIGITS)
    return Place(ours, replace(theirs, unit=unit), entry.sdi, scale)


def _sizes(row: Input) -> dict[str, float]:
    return next(sizes for sizes in _UNITS if row.unit in sizes)


def read_labels(table: Table, wiring: Wiring) -> tuple[dict[str, Entry], tuple[str, ...]]:
    """The entries, and the names of the inputs that the unit does not use."""
    table.allow_only({**GROUPS, **INPUTS})
    unused = tuple(name for name, value in table.items.items() if isinstance(value, str))
    for name in unused:
        table.choice(name, [UNUSED])
    entries = {name: _entry(table.table(name), name) for name in table.items if name not in unused}
    taken = places(entries, unused, wiring)
    for name in reversed(entries):
        for place in (place for place in taken if place.ours in rows_of_entry(name)):
            for key, cause in _faults(place, taken):
                raise table.table(name).error(key, cause)
    return entries, unused


def _entry(table: Table, name: str) -> Entry:
    table.allow_only(Entry._fields)
    (row, *others), given = rows_of_entry(name), Entry()
    if "bus" in table:
        given = given._replace(bus=table.choice("bus", BUSES))
    if "label" in table:
        written = str(table.value("label")).strip()
        if not re.fullmatch("[0-3]?[0-7]{1,2}", written):
            raise table.error("label", f'{written!r} must be an octal label, as in "203"')
        given = given._replace(label=int(written, 8))
    if "sdi" in table:
        given = given._replace(sdi=table.integer("sdi", 0, 3))
    about_numbers = [key for key in ("coding", "range", "bits", "unit") if key in table]
    if not about_numbers:
        return given
    if others:
        names = ", ".join(each.name for each in (row, *others))
        raise table.error(about_numbers[0], f"{name} is several words; give it for {names}")
    if row.coding not in ("bnr", "bcd") or row.is_fine_part:
        raise table.error(about_numbers[0], f"{row.title} can only have another bus, label or SDI")
    is_bcd = (table.choice("coding", ("bnr", "bcd")) if "coding" in table else row.coding) == "bcd"
    if row.coding == "bcd" and not is_bcd and not ("range" in table and "bits" in table):
        raise table.error("coding", f"{row.title} in BNR needs its range and bits")
    return given._replace(
        coding="bcd" if is_bcd else "bnr",
        range=table.number("range", 1e-6, 1e9) if "range" in table else None,
        bits=table.integer("bits", 1, BCD_DIGITS if is_bcd else MOST_BITS)
        if "bits" in table
        else None,
        unit=table.choice("unit", _sizes(row)) if "unit" in table else None,
    )


def _faults(place: Place, taken: list[Place]) -> Iterator[tuple[str, str]]:
    theirs = place.theirs
    if not 0 <= theirs.label <= 0o377:
        yield "label", f"that leaves no label for {theirs.title}"
    if place.sdi is not None and theirs.bits > MOST_BITS_WITH_SDI:
        yield "sdi", f"{theirs.title} has {theirs.bits} bits, which leave no room for an SDI"
    for other in taken:
        if other is not place and place.shares_a_word_with(other):
            word = f"{theirs.bus} {theirs.label:03o}"
            yield (
                "label",
                f"{word} carries {other.ours.title} already; move that, or make it unused",
            )
