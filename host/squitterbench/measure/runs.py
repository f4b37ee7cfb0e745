"""Makes a run on a target, and sorts what was fed and heard."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from squitterbench.decode import Decoded
from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.errors import NothingWritten
from squitterbench.measure.probes import Labels, Probe, scenario_of
from squitterbench.model.arinc import label_of
from squitterbench.model.capture import ARRIVAL, Frame
from squitterbench.model.inputs import Label
from squitterbench.model.limits import MS, RECEIVER_JITTER_US, SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Event, Word
from squitterbench.suite.record import Store
from squitterbench.suite.record.runs import Made, Played
from squitterbench.targets import Target

_TYPE_0 = "no_position"
_ON_THE_WIRE_US = 90 * MS  # a word may wait this long for its turn on a tester's bus

_decoded = lru_cache(maxsize=256)(Decoded)  # the slow messages repeat themselves


class Seen(NamedTuple):
    time_us: int
    frame: Decoded


class Heard:
    """The frames and the words of one run. Times count from the end of the boot."""

    def __init__(self, frames: Sequence[Frame], fed: Iterable[Event], boot_us: int) -> None:
        self.jitter_us = RECEIVER_JITTER_US if frames and frames[0].source == ARRIVAL else MS
        self._seen: dict[str, list[Seen]] = defaultdict(list)
        for frame in frames:
            decoded = _decoded(frame.data)
            if decoded.type_code is not None and decoded.crc_ok:
                self._seen[decoded.message].append(Seen(frame.time_us - boot_us, decoded))
        self._words_us: dict[Label, list[int]] = defaultdict(list)
        for event in fed:
            if isinstance(event, Word):
                self._words_us[event.bus, label_of(event.word)].append(event.time_us - boot_us)

    def of(self, message: str, probe: Probe, since_us: int = 0, until_us: int = 0) -> list[Seen]:
        """Up to the end of the probe, by default. TYPE 0 counts if the probe may clear it."""
        found: list[Seen] = []
        for name in (message, _TYPE_0) if probe.clears == message else (message,):
            seen = self._seen[name]
            first = bisect_left(seen, since_us, key=_time_us)
            found += seen[first : bisect_right(seen, until_us or probe.duration_us, key=_time_us)]
        if message == "velocity":  # only a position keeps anything when it is cleared
            found = [each for each in found if each.frame.type_code or not each.frame.me]
        return sorted(found, key=_time_us)

    def ended_us(self, labels: Labels, planned_us: int) -> tuple[int, int]:
        """The earliest and the latest that the last words of a burst can have come."""
        return self._around(labels, planned_us, max)

    def began_us(self, labels: Labels, planned_us: int) -> tuple[int, int]:
        """The same of its first words."""
        return self._around(labels, planned_us, min)

    def _around(
        self, labels: Labels, planned_us: int, pick: Callable[[list[int]], int]
    ) -> tuple[int, int]:
        came_us = []
        for times_us in map(self._words_us.__getitem__, labels):
            end = bisect_right(times_us, planned_us + _ON_THE_WIRE_US)
            if near_us := times_us[bisect_left(times_us, planned_us) : end]:
                came_us.append(pick(near_us))
        first_us, last_us = min(came_us, default=planned_us), max(came_us, default=planned_us)
        return first_us - self.jitter_us, last_us + self.jitter_us


def _time_us(seen: Seen) -> int:
    return seen.time_us


class Runner:
    """Our own firmware runs under ``rules``. Nothing is measured by them."""

    def __init__(
        self,
        target: Target,
        rules: RuleSet,
        profile: Profile,
        seed: int = 0,
        store: Store | None = None,
    ) -> None:
        self.target, self.profile, self.seed = target, profile, seed
        self._rules, self._store = rules, store
        self._boot_us = ceil(profile.boot_us / SECOND) * SECOND  # whole seconds keep buses in phase
        self.runs, self.fed_s = 0, 0.0

    def can_be(self, device: str) -> bool:
        other = Settings(device, written=frozenset({"device"}))
        return not self.target.cannot_be(other.over(self.profile.settings))

    def takes(self, name: str) -> bool:
        """Whether the unit is fed this input. Our own firmware takes them all."""
        return self.target.has_status or UnitWords(self.profile).takes(name)

    def cost_s(self, duration_us: int) -> float:
        """Of one run, in real time, as the target forecasts it."""
        input_s = (self._boot_us + duration_us) / SECOND
        return (input_s + self.target.between_runs_s) * self.target.wall_s_per_s

    def hear(self, probes: Sequence[Probe], on_share: Callable[[float], None]) -> Heard:
        self.runs += 1
        target = self.target
        scenario = scenario_of(probes, self._boot_us, (self.seed + self.runs) % 2**32)
        stimulus = target.playable(scenario.stimulus(self.profile.settings))
        stimulus = replace(stimulus, source=list(stimulus.events()).__iter__)  # it is read often

        def play() -> Played:
            frames: list[Frame] = []
            with suppress(NothingWritten):  # silence is a finding
                frames += target.run(
                    stimulus, self._rules, lambda time_us: on_share(time_us / stimulus.duration_us)
                )
            return frames, {}

        if self._store:
            made = self._store.run(f"run-{self.runs}", stimulus, play, scenario.to_toml())
        else:
            made = Made(target.as_fed(stimulus), *play())
        self.fed_s += stimulus.duration_us / SECOND
        return Heard(made.frames, made.stimulus.events(), self._boot_us)
