"""A probe is one experiment on one message. Those that do not disturb each other share a run."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from squitterbench.api import Scenario
from squitterbench.api.scenario import Setting
from squitterbench.model.inputs import INPUTS, LABELS_OF, Label
from squitterbench.model.limits import SECOND
from squitterbench.suite.procedure import FULLY_EQUIPPED

Labels = frozenset[Label]
Bursts = tuple[tuple[int, int], ...]  # the times of the first and of the last word of each
NOTHING: Labels = frozenset()

# An integrity limit of 50 m has a NIC supplement that is not 0.
_FLIGHT: dict[str, Setting] = {**FULLY_EQUIPPED, "integrity_m": 50}


def labels(*names: str) -> Labels:
    """Of groups of inputs, or of single ones."""
    each = (LABELS_OF.get(name) or frozenset({INPUTS[name].word_label}) for name in names)
    return reduce(or_, each, NOTHING)


@dataclass(frozen=True)
class Probe:
    """It does not mind what happens on the labels that it does not name."""

    duration_us: int
    driven: Mapping[Label, Bursts] = field(default_factory=dict)
    steady: Labels = NOTHING
    silent: Labels = NOTHING  # unless they are driven or steady
    on_ground: bool = False
    device: str = ""  # if it needs another than the one that is installed
    flight: Mapping[str, Setting] = field(default_factory=dict)
    # The message that it may clear. Cleared position and velocity are the same bits.
    clears: str = ""
    is_alone: bool = False

    def goes_with(self, other: "Probe") -> bool:
        if (self.on_ground, self.device) != (other.on_ground, other.device):
            return False
        if self.is_alone or other.is_alone:
            return False
        if self.clears and other.clears and self.clears != other.clears:
            return False
        mine, theirs = self._demands(), other._demands()
        return all(mine[label] == theirs[label] for label in mine.keys() & theirs.keys())

    def _demands(self) -> dict[Label, Bursts | str]:
        quiet, steady = dict.fromkeys(self.silent, "silent"), dict.fromkeys(self.steady, "steady")
        return {**quiet, **steady, **self.driven}


def driving(driven: Labels, bursts: Iterable[tuple[int, int]]) -> dict[Label, Bursts]:
    return dict.fromkeys(driven, tuple(bursts))


def scenario_of(probes: Sequence[Probe], boot_us: int, seed: int) -> Scenario:
    """One run with all of them. Their times count from the end of the boot."""
    duration_us = max(probe.duration_us for probe in probes)
    keys = _FLIGHT | {key: value for probe in probes for key, value in probe.flight.items()}
    sent = {label: bursts for probe in probes for label, bursts in probe.driven.items()}
    # A steady input that ended before the run does would leave cleared frames of its own.
    has_zeros = any(probe.clears for probe in probes)
    for probe in sorted(probes, key=lambda each: each.duration_us):
        sent |= driving(probe.steady, [(0, duration_us if has_zeros else probe.duration_us)])
    if probes[0].on_ground:
        keys["on_ground"] = True
    if probes[0].device:
        keys["device"] = probes[0].device

    scenario = Scenario((boot_us + duration_us) / SECOND, seed=seed, **keys)
    scenario.fail("everything", at=0)
    if probes[0].on_ground:
        scenario.restore("air_ground", at=0)
    together: dict[Bursts, list[str]] = defaultdict(list)
    for (bus, label), bursts in sorted(sent.items()):
        together[bursts].append(f"{bus}:{label:03o}")
    for bursts, names in together.items():
        for first_us, last_us in bursts:
            scenario.restore(*names, at=(boot_us + first_us) / SECOND)
            scenario.fail(*names, at=(boot_us + last_us) / SECOND)
    return scenario
