"""This project's own labels, which somebody else's unit gets only where its profile maps them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from squitterbench.model.arinc import MIRRORED, PARITY_BIT, label_of
from squitterbench.model.inputs import GROUPS, LABELS_OF, OWN_INPUTS, Label
from squitterbench.model.stimulus import Event, Stimulus, Word

_JUDGED_BY = {
    "tcas": ("status.tcas",),
    "autopilot": ("target_state.autopilot",),
    "advisory": ("advisory.*", "status.advisory"),
}


class OwnLabels:
    def __init__(self, mapped: Mapping[str, Label]) -> None:
        self._unmapped = [name for name in OWN_INPUTS if name not in mapped]
        self._moves = {
            row.word_label: (bus, label)
            for name, (bus, first) in mapped.items()
            for label, row in enumerate(GROUPS[name], start=first)
        }

    def only_mapped(self, stimulus: Stimulus) -> Stimulus:
        dropped = {(bus, MIRRORED[n]) for name in self._unmapped for bus, n in LABELS_OF[name]}

        def source() -> Iterator[Event]:
            for event in stimulus.source():
                if not isinstance(event, Word) or (event.bus, event.word & 0xFF) not in dropped:
                    yield event

        untested = {
            pattern: f"the profile's [labels] does not map {name}"
            for name in self._unmapped
            for pattern in _JUDGED_BY[name]
        }
        return replace(stimulus, source=source, untested={**stimulus.untested, **untested})

    def placed(self, word: Word) -> Word:
        """On the unit's own bus and label. Its parity stays as good or as bad as it was."""
        if not self._moves or not (place := self._moves.get((word.bus, label_of(word.word)))):
            return word
        flips = (word.word & 0xFF) ^ MIRRORED[place[1]]
        return Word(
            word.time_us, place[0], word.word ^ flips ^ (flips.bit_count() % 2 * PARITY_BIT)
        )
