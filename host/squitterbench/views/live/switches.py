"""Failing and restoring inputs while a run is under way."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from squitterbench.feed.faults import NAMED_INPUTS
from squitterbench.feed.spoiling import spoiled
from squitterbench.model.arinc import has_good_parity, label_of
from squitterbench.model.stimulus import Event, Standby, Stimulus, Word

_BEAT_US = 100_000

Faults = Mapping[str, str]  # the way that each failed input fails, by its name in NAMED_INPUTS


class Switches:
    """Sits between an input and a target. A switch acts on whatever the target has yet to take."""

    def __init__(self, stimulus: Stimulus) -> None:
        self.changes: list[tuple[int, Faults]] = []
        self._stimulus = stimulus
        self._taken: deque[Event] = deque()
        self._decided_us = -1

    @property
    def faults(self) -> Faults:
        return self.changes[-1][1] if self.changes else {}

    def set(self, faults: Faults) -> None:
        # Words of one moment share a fate, so that no fix is cut in half.
        if faults != self.faults:
            self.changes.append((self._decided_us + 1, faults))

    def for_target(self) -> Stimulus:
        """For one run."""
        return replace(self._stimulus, source=self._live_events)

    def taken_until(self, time_us: int) -> Iterator[Event]:
        """What the target has taken, once each."""
        while self._taken and self._taken[0].time_us <= time_us:
            yield self._taken.popleft()

    def as_played(self, duration_us: int) -> Stimulus:
        """The input again, with what the switches did to it."""
        return replace(
            self._stimulus,
            duration_us=duration_us,
            source=lambda: self._switched(self._stimulus.events()),
        )

    def _live_events(self) -> Iterator[Event]:
        for event in self._switched(_with_beats(self._stimulus)):
            self._decided_us = event.time_us
            self._taken.append(event)
            yield event

    def _switched(self, events: Iterable[Event]) -> Iterator[Event]:
        ways: dict[tuple[str, int], str] = {}
        applied = 0
        for event in events:
            while applied < len(self.changes) and self.changes[applied][0] <= event.time_us:
                faults = self.changes[applied][1]
                ways = {label: way for name, way in faults.items() for label in NAMED_INPUTS[name]}
                applied += 1
            if not isinstance(event, Word):
                yield event
                continue
            way = ways.get((event.bus, label_of(event.word)))
            # Spoiling a word with bad parity would mend its parity.
            is_bad = way != "silence" and not has_good_parity(event.word)
            word = spoiled(event.word, way) if way and not is_bad else event.word
            if word is not None:
                yield event._replace(word=word)


def way_of(name: str, faults: Faults) -> str | None:
    """How an input fails, by its own switch or by a wider one. The latest counts."""
    ways = [way for failed, way in faults.items() if NAMED_INPUTS[name] <= NAMED_INPUTS[failed]]
    return ways[-1] if ways else None


def _with_beats(stimulus: Stimulus) -> Iterator[Event]:
    """A target reads one event ahead, which in a silence could be minutes beyond the keys' reach.

    So each beat repeats the standby request as it stands, which changes nothing.
    """
    beat_us, standby = 0, False
    for event in stimulus.events():
        while beat_us < event.time_us:
            yield Standby(beat_us, standby)
            beat_us += _BEAT_US
        standby = event.on if isinstance(event, Standby) else standby
        yield event
    for late_beat_us in range(beat_us, stimulus.duration_us, _BEAT_US):
        yield Standby(late_beat_us, standby)
