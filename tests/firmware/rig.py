"""Runs the firmware in the simulator, and sorts its frames by their bits alone."""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import pyModeS

from squitterbench.feed import load_input, scenario_from_dict
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets.sim import SimTarget

RULE_SETS = ("proposed", "option1", "baseline")

_KINDS = {
    **dict.fromkeys(range(1, 5), "identification"),
    **dict.fromkeys(range(5, 9), "surface"),
    **dict.fromkeys([*range(9, 19), 20, 21, 22], "position"),
    19: "velocity",
    28: "aircraft_status",
    29: "target_state",
    31: "operational_status",
}


class Heard(NamedTuple):
    time_us: int
    data: bytes

    @property
    def time_s(self):
        return self.time_us / 1e6

    def bits(self, first, last=None):
        """ME bits, counted from 1."""
        last = last or first
        return int.from_bytes(self.data[4:11]) >> 56 - last & (1 << last - first + 1) - 1

    @property
    def kind(self):
        if len(self.data) == 7:
            return "acquisition"
        if self.bits(1, 5) == 0:
            return "type_0" if self.bits(1, 56) else "zeros"
        if self.bits(1, 8) == 28 << 3 | 2:
            return "advisory"
        return _KINDS.get(self.bits(1, 5), "other")

    def by_pymodes(self, **references):
        return dict(pyModeS.decode(self.data.hex(), **references))


def hear(stimulus, rules="proposed", target=None):
    rules = rules if isinstance(rules, RuleSet) else load_rules(rules)
    return [Heard(f.time_us, f.data) for f in (target or SimTarget()).run(stimulus, rules)]


def built_in(name, rules, **overrides):
    return hear(load_input(name, overrides=overrides), rules)


def fly(duration, *events, unit=None, rules="proposed", **flight):
    scenario = {"duration": duration, "unit": unit or {}, "flight": flight, "event": list(events)}
    return hear(scenario_from_dict(scenario), rules)


def from_words(words, duration_s, **settings):
    in_order = sorted(words, key=lambda word: word.time_us)
    return Stimulus("words", Settings(**settings), round(duration_s * 1e6), lambda: iter(in_order))


def only(frames, *kinds, after=0, before=float("inf")):
    return [f for f in frames if f.kind in kinds and after <= f.time_s < before]


def intervals_s(frames):
    return [(b.time_us - a.time_us) / 1e6 for a, b in pairwise(frames)]


def assert_phases(frames, phases, end_s, describe=lambda frame: frame.kind, longest_s=0.6):
    """``phases`` maps each start in seconds to what must be sent from then on, or to None."""
    starts = list(phases)
    for frame in frames:
        expected = phases[starts[bisect_left(starts, frame.time_s + 1e-9) - 1]]
        assert describe(frame) == expected, f"at {frame.time_s} s"
    sending_from = None
    for start, expected in [*phases.items(), (end_s, None)]:
        if expected is None and sending_from is not None:
            times = [sending_from, *(f.time_s for f in frames if sending_from <= f.time_s < start)]
            for one, following in pairwise([*times, start]):
                assert following - one <= longest_s, f"silent after {one} s"
            sending_from = None
        elif expected is not None and sending_from is None:
            sending_from = start
