"""The state of each message from moment to moment: by the rules, or as the frames show it."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

from squitterbench.check import Result, Sent, held_us
from squitterbench.model.inputs import GROUPS
from squitterbench.model.limits import SECOND, as_us
from squitterbench.model.messages import CATALOGUE, HELD_FIELDS, SUSTAINED_BY, WINDOWS
from squitterbench.model.rules import RuleSet
from squitterbench.model.spans import NEVER, Spans
from squitterbench.views import wording

State = Literal["live", "cleared", "stopped", "idle"]

_LOST_IN_A_ROW_US = 10 * SECOND  # a receiver often misses this much


class Condition(NamedTuple):
    state: State
    label: str


class Phase(NamedTuple):
    start_us: int
    end_us: int
    state: State
    label: str


LIVE = Condition("live", "live")
STOPPED = Condition("stopped", "stopped")
MAY_STOP = Condition("stopped", "may stop")  # the unit chooses
NOT_STARTED = Condition("idle", "not started")
_WITHHELD = Condition("idle", "withheld for surface position")
ALTITUDE_ONLY = Condition("cleared", "cleared: TYPE 0, altitude only")
ZEROS = Condition("cleared", "cleared: zeros")


class Course:
    """What the rules ask of one message, over a run whose input is known."""

    def __init__(self, result: Result, message: str) -> None:
        timeline, inputs = result.timeline, result.timeline.inputs
        assert inputs is not None
        self.message = message
        self.running = Spans(timeline.running[message])
        self.end_us = timeline.end_us
        row, on_ground = CATALOGUE[message], inputs.on_ground
        ages_ms = clear_ages_ms(message, result.rule_set)
        self._stale = {key: inputs[key].lacking(as_us(ms)) for key, ms in ages_ms.items()}
        for key, age_us in held_ages_us(message, result.rule_set).items():
            if stale := inputs[key].timed_out(age_us):
                self._stale[key] = stale
        if "altitude" in self._stale:
            self._stale["altitude"] |= timeline.altitude_off
        stops_us = [d.time_us for d in timeline.deadlines if d.requirement == f"{message}.stop"]
        rule = result.rule_set.stop.get(message)
        if row.starts_on and row.state == "any" and (rule is None or rule.lasts_while):
            # It ends with another message, or in the middle of a range, and so at no deadline.
            stops_us = [end_us for _, end_us in self.running]
        stopped = Spans((time_us, self.running.next_start(time_us)) for time_us in stops_us)
        code_1000 = timeline.code_1000 if message == "aircraft_status" else NEVER
        standby = timeline.standby
        # Why it is not sent. The first reason that holds is the one given.
        self._silences = [
            (on_ground if row.state == "airborne" else NEVER, _idle("not sent on the ground")),
            (~on_ground if row.state == "surface" else NEVER, _idle("not sent in the air")),
            (stopped, MAY_STOP if rule and rule.latest_ms else STOPPED),
            (~self.running, NOT_STARTED if row.starts_on else _WITHHELD),
            (Spans(standby["host"] + standby["word"]), _idle("standby")),
            (Spans(standby["map"]), _idle("outside the area")),
            (code_1000, _idle("not sent for code 1000")),
        ]

    def at(self, time_us: int) -> Condition:
        silences = (condition for spans, condition in self._silences if time_us in spans)
        return next(silences, None) or self.content_at(time_us)

    def content_at(self, time_us: int) -> Condition:
        """What a frame would hold, if one were sent."""
        stale = [key for key, spans in self._stale.items() if time_us in spans]
        if "position" in stale or self.message in stale:
            with_altitude = "altitude" in self._stale and "altitude" not in stale
            return ALTITUDE_ONLY if with_altitude else ZEROS
        instead = {
            "altitude": "no pressure altitude",
            "ground_velocity": "no speed" if "airspeed" in stale else "by airspeed",
        }
        parts = [instead.get(key, f"no {wording.name(key)}") for key in stale if key != "airspeed"]
        if self.message in HELD_FIELDS and len(parts) > 1:
            parts = [f"no data from {len(parts)} inputs"]
        return Condition("live", ", ".join(["live", *parts]))

    def waited_us(self) -> int:
        """How long it could have been sent, but had not started."""
        return sum(p.end_us - p.start_us for p in self.phases() if p.label == NOT_STARTED.label)

    def phases(self) -> list[Phase]:
        everything = (*self._stale.values(), *(spans for spans, _ in self._silences))
        edges_us = {edge_us for spans in everything for edge_us in spans.edges_us()}
        inside_us = sorted(edge_us for edge_us in edges_us if 0 < edge_us < self.end_us)
        spans = pairwise([0, *inside_us, self.end_us])
        return _merged(Phase(start_us, end_us, *self.at(start_us)) for start_us, end_us in spans)


def clear_ages_ms(message: str, rules: RuleSet) -> dict[str, int | None]:
    """Of the inputs whose age shows in a message's frames: each one's own, or else the message's.

    A group that has the message's name stands for all of its inputs together.
    """
    if message not in rules.clear_ms:
        return {}
    keys = [key for key in (message, *SUSTAINED_BY[message]) if key in GROUPS]
    return {key: rules.clear_ms.get(key, rules.clear_ms[message]) for key in keys}


def held_ages_us(message: str, rules: RuleSet) -> dict[str, int | None]:
    """Of a message that is never cleared whole: how long it must show each input."""
    held = (fed for fed in CATALOGUE[message].fields if fed.held_as)
    return {fed.word: held_us(rules, f"{message}.{fed.held_as}") for fed in held}


def _idle(label: str) -> Condition:
    return Condition("idle", label)


def shown_by(frame: Sent) -> Condition:
    if not frame.cleared:
        return LIVE
    return ALTITUDE_ONLY if frame.me and frame.code("altitude_ft") else ZEROS


def observed_phases(result: Result, message: str, frames: list[Sent]) -> list[Phase]:
    """Without the input, a stop cannot be told from standby, nor either from poor reception."""
    longest_us = max(window.longest_us for window in WINDOWS[message]) + result.tolerance_us
    patience_us = max(3 * longest_us, _LOST_IN_A_ROW_US) if result.recording else longest_us
    silent = Condition("stopped", "not heard" if result.recording else "silent")
    phases = []
    times_us = [*(frame.time_us for frame in frames), result.timeline.end_us]
    for frame, end_us in zip(frames, times_us[1:], strict=True):
        if end_us - frame.time_us <= patience_us:
            phases.append(Phase(frame.time_us, end_us, *shown_by(frame)))
        else:
            phases.append(Phase(frame.time_us, frame.time_us, *shown_by(frame)))
            phases.append(Phase(frame.time_us, end_us, *silent))
    return _merged(phases)


def _merged(phases: Iterable[Phase]) -> list[Phase]:
    merged: list[Phase] = []
    for phase in phases:
        if merged and merged[-1].label == phase.label:
            merged[-1] = merged[-1]._replace(end_us=phase.end_us)
        else:
            merged.append(phase)
    return merged
