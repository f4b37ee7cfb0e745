"""Sound captures from the simulator, and ways to doctor them."""

import tomllib
import warnings
from dataclasses import dataclass, replace
from functools import cache
from random import Random

from squitterbench.check import BenchCapture, Recording, check, check_with_advice
from squitterbench.decode import Decoded, crc24
from squitterbench.feed import load_input, scenario_from_dict
from squitterbench.model.capture import Frame
from squitterbench.model.profile import NO_PROFILE
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets.sim import SimTarget

EVERYTHING = None


def us(seconds):
    return round(seconds * 1e6)


def sealed(head):
    return head + crc24(head).to_bytes(3)


def message_of(frame):
    return Decoded(frame.data).message.replace("no_position", "airborne_position")


def scenario(duration, *events, flight="", unit=""):
    """Each event is the inside of an inline table, as in ``at=5, fail='position'``."""
    tables = ", ".join(f"{{{event}}}" for event in events)
    return f"duration={duration}\nflight={{{flight}}}\nunit={{{unit}}}\nevent=[{tables}]"


def stimulus_of(name_or_text):
    return (
        scenario_from_dict(tomllib.loads(name_or_text))
        if "=" in name_or_text
        else load_input(name_or_text)
    )


def simulate(stimulus, rules):
    with warnings.catch_warnings(action="ignore"):
        return Capture(tuple(SimTarget().run(stimulus, rules)), stimulus)


@cache
def run(name_or_text, rules="proposed"):
    return simulate(stimulus_of(name_or_text), load_rules(rules))


def failed(result):
    return {verdict.id for verdict in result.failures}


@dataclass(frozen=True)
class Capture:
    """Each way of doctoring gives a new capture. Times are in seconds."""

    frames: tuple[Frame, ...]
    stimulus: Stimulus | None = None

    def check(self, rules="proposed", *, recording=False, advise=False, profile=NO_PROFILE):
        capture = (Recording if recording else BenchCapture)(self.frames)
        judge = check_with_advice if advise else check
        rules = rules if isinstance(rules, RuleSet) else load_rules(rules)
        return judge(capture, self.stimulus, rules, profile=profile)

    def blind(self):
        return Capture(self.frames)

    def against(self, name_or_text):
        """As if the unit had been fed something else."""
        return Capture(self.frames, stimulus_of(name_or_text))

    def of(self, message, start=0, end=1e12):
        return [
            frame
            for frame in self.frames
            if us(start) <= frame.time_us < us(end) and message in (EVERYTHING, message_of(frame))
        ]

    def swap(self, old, new=()):
        frames = [*(set(self.frames) - set(old)), *new]
        return replace(self, frames=tuple(sorted(frames)))

    def without(self, message, start=0, end=1e12):
        return self.swap(self.of(message, start, end))

    def adding(self, data, *times):
        return self.swap((), [Frame(us(time), data) for time in times])

    def repeating(self, message, *times):
        return self.adding(self.of(message)[0].data, *times)

    def rewriting(self, message, change, start=0, end=1e12):
        """``change`` gets a frame's bytes without parity."""
        old = self.of(message, start, end)
        return self.swap(old, [f._replace(data=sealed(change(f.data[:-3]))) for f in old])

    def setting(self, message, first, width, value, start=0, end=1e12):
        """Overwrites a field of ME, whose bits count from 1."""
        shift = 57 - first - width

        def change(head):
            return (int.from_bytes(head) & ~((1 << width) - 1 << shift) | value << shift).to_bytes(
                11
            )

        return self.rewriting(message, change, start, end)

    def paced(self, message, draw):
        """The same frames, at intervals that ``draw`` picks with a seeded ``Random``."""
        old, random, new = self.of(message), Random(1), []
        time_us = old[0].time_us + 300  # between the whole milliseconds of the others
        while time_us <= self.frames[-1].time_us:
            new.append(Frame(time_us, old[len(new) % len(old)].data))
            time_us += round(draw(random) * 1000) * 1000
        return self.swap(old, new)
