"""Between our words and a unit's own, by its profile's ``[labels]`` and ``[wiring]``.

The rest of the host knows only our words. They are translated as they go out to a unit or into a
word log, and back as a word log is read. A bad word stays bad in the same way.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial

from squitterbench.decode import arinc
from squitterbench.model.arinc import (
    BCD_DIGITS,
    LARGEST_BCD,
    MIRRORED,
    MOST_BITS_WITH_SDI,
    NO_COMPUTED_DATA,
    PARITY_BIT,
    SDI_SHIFT,
    SSM_MEANINGS,
    SSM_SHIFT,
    bcd_field,
    bnr_field,
    has_good_parity,
    label_of,
    with_odd_parity,
)
from squitterbench.model.inputs import BY_LABEL, GROUPS, INPUTS, OWN_INPUTS, Input
from squitterbench.model.messages import STARTS_ON
from squitterbench.model.profile import Profile
from squitterbench.model.stimulus import Event, Stimulus, Word
from squitterbench.model.unit_labels import Place, places, rows_of_entry

_SDI_BITS = 0b11 << SDI_SHIFT
_BOTH_BITS = 0b11
_JUDGED_BY = {
    "tcas": ("status.tcas",),
    "autopilot": ("target_state.autopilot",),
    "advisory": ("advisory.*", "status.advisory"),
}


class UnitWords:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        every = places(profile.labels, profile.unused, profile.wiring)
        self._by_ours = {place.ours.word_label: place for place in every}
        self._by_theirs = {(*place.theirs.word_label, place.sdi): place for place in every}
        # [wiring] came first, and a word log for a tester has always been in our own words.
        named = {row for name in profile.labels for row in rows_of_entry(name)}
        for place in (place for place in every if place.ours not in named):
            self._by_theirs.setdefault(
                (*place.ours.word_label, None), Place(place.ours, place.ours)
            )

    def as_heard(self, stimulus: Stimulus) -> Stimulus:
        """Our words, but only those that the unit gets, at its rates and to its resolution."""
        periods_us = self._profile.wiring.periods_us
        if stimulus.at_periods and periods_us:
            stimulus = replace(stimulus, source=partial(stimulus.at_periods, periods_us))
        untested = {**stimulus.untested, **dict(self._untested())}
        # Only up to its end: the source may go on for ever with words that are left out.
        return replace(stimulus, source=lambda: self._heard(stimulus.events()), untested=untested)

    def to_unit(self, word: Word) -> Word | None:
        """``None`` if it is not sent. A word that is none of our inputs goes as it is."""
        label = word.bus, label_of(word.word)
        if place := self._by_ours.get(label):
            return _translated(word, place.ours, place.theirs, 1 / place.scale, place.sdi)
        return None if label in BY_LABEL or self._place_of(word) else word

    def from_unit(self, words: Iterable[Word]) -> Iterator[Word]:
        """Leaves out what the unit ignores, but we would take for an input."""
        for word in words:
            if place := self._place_of(word):
                yield _translated(word, place.theirs, place.ours, place.scale, None)
            elif (word.bus, label_of(word.word)) not in BY_LABEL:
                yield word

    def _place_of(self, word: Word) -> Place | None:
        label, sdi = label_of(word.word), (word.word & _SDI_BITS) >> SDI_SHIFT
        theirs = self._by_theirs
        return theirs.get((word.bus, label, sdi)) or theirs.get((word.bus, label, None))

    def _heard(self, events: Iterable[Event]) -> Iterator[Event]:
        # By the word's low byte, since most words need nothing done and there are millions.
        changed = {
            (bus, MIRRORED[label])
            for bus, label in {*BY_LABEL, *(key[:2] for key in self._by_theirs)}
            if (place := self._by_ours.get((bus, label))) is None or place.is_recoded
        }
        for event in events:
            if not isinstance(event, Word) or (event.bus, event.word & 0xFF) not in changed:
                yield event
            elif sent := self.to_unit(event):
                yield from self.from_unit([sent])

    def _untested(self) -> Iterator[tuple[str, str]]:
        for name in OWN_INPUTS:
            if name not in self._profile.labels:
                reason = f"the profile's [labels] does not map {name}"
                yield from ((pattern, reason) for pattern in _JUDGED_BY[name])
        for message, names in STARTS_ON.items():
            if self._profile.unused and not any(map(self.takes, names)):
                yield f"{message}.*", "the unit uses none of the inputs that start it"

    def takes(self, name: str) -> bool:
        """Whether the unit is fed any word of this input."""
        name = name.removeprefix("whole_")
        return any(row.word_label in self._by_ours for row in GROUPS.get(name) or [INPUTS[name]])


def _translated(word: Word, old: Input, new: Input, scale: float, sdi: int | None) -> Word:
    if old is new or (old == new and sdi is None):
        return word
    return Word(word.time_us, new.bus, _bits(word.word, old, new, scale, sdi))


@lru_cache(maxsize=1024)
def _bits(word: int, old: Input, new: Input, scale: float, sdi: int | None) -> int:
    bits = word & ~0xFF
    if (old.coding, old.range, old.bits, scale) != (new.coding, new.range, new.bits, 1):
        bits = _recoded(word, old, new, scale)
    if sdi is not None:
        bits = (bits & ~_SDI_BITS) | (sdi << SDI_SHIFT)
    bits = with_odd_parity(bits | MIRRORED[new.label])
    return bits if has_good_parity(word) else bits ^ PARITY_BIT


def _recoded(word: int, old: Input, new: Input, scale: float) -> int:
    """Bits 31 to 9. A fault that the new coding has no way to say becomes "no computed data"."""
    value = arinc.bnr(word, old) if old.coding == "bnr" else arinc.bcd(word, old)
    if value is None:
        return NO_COMPUTED_DATA << SSM_SHIFT
    status, meanings = SSM_MEANINGS[old.coding][arinc.ssm(word)], SSM_MEANINGS[new.coding]
    value *= scale
    is_bearing = INPUTS[old.name].unit == "°" and "position" not in old.groups
    if new.coding == "bnr":
        data, ssm = _as_bnr(value, new, wraps=is_bearing), _BOTH_BITS
        if old.coding == "bnr" and max(old.bits, new.bits) < MOST_BITS_WITH_SDI:
            data |= word & sum(part.mask for part in old.parts)
    else:
        if is_bearing:
            value %= 2 * old.range * scale if old.coding == "bnr" else 360
        data, ssm = _as_bcd(abs(value), new), _BOTH_BITS if value < 0 else 0
    if status != "valid":
        ssm = meanings.index(status) if status in meanings else NO_COMPUTED_DATA
    return data | (ssm << SSM_SHIFT)


def _as_bnr(value: float, row: Input, *, wraps: bool) -> int:
    full_scale = 1 << row.bits
    steps = round(value / row.range * full_scale)
    if not wraps:
        steps = max(-full_scale, min(steps, full_scale - 1))
    return bnr_field(steps, row.bits)


def _as_bcd(size: float, row: Input) -> int:
    """Digits that are not significant are sent as zeros."""
    padding = 10 ** (BCD_DIGITS - (row.bits or BCD_DIGITS))
    digits = min(round(size / row.range / padding), LARGEST_BCD // padding) * padding
    return bcd_field(digits)
