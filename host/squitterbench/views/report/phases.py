"""The state of each message from moment to moment: by the rules, or as the frames show it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from squitterbench.check import Result, Sent
from squitterbench.model.limits import SECOND, as_us
from squitterbench.model.messages import AIRBORNE_ONLY, WINDOWS
from squitterbench.model.spans import NEVER, Spans

State = Literal["live", "cleared", "stopped", "idle"]

# The inputs whose age shows in a message's frames, and the name of each one's clear time.
_CLEARED_BY = {
    "airborne_position": {"position": "airborne_position", "altitude": "altitude"},
    "surface_position": {"position": "surface_position", "movement": "movement", "track": "track"},
    "velocity": dict.fromkeys(
        ("velocity", "ground_velocity", "airspeed", "vertical_rate"), "velocity"
    ),
}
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
        self._end_us = timeline.end_us
        on_ground = inputs.on_ground
        self._stale = {
            key: inputs[key].lacking(as_us(result.rule_set.clear_ms[clear]))
            for key, clear in _CLEARED_BY.get(message, {}).items()
        }
        if message == "airborne_position":
            self._stale["altitude"] |= timeline.altitude_off
        stops_us = [d.time_us for d in timeline.deadlines if d.requirement == f"{message}.stop"]
        stopped = Spans((time_us, self.running.next_start(time_us)) for time_us in stops_us)
        code_1000 = timeline.code_1000 if message == "aircraft_status" else NEVER
        standby = timeline.standby
        # Why it is not sent. The first reason that holds is the one given.
        self._silences = [
            (on_ground if message in AIRBORNE_ONLY else NEVER, _idle("not sent on the ground")),
            (~on_ground if message == "surface_position" else NEVER, _idle("not sent in the air")),
            (stopped, STOPPED),
            (~self.running, _WITHHELD if message == "acquisition" else NOT_STARTED),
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
        if "position" in stale or "velocity" in stale:
            with_altitude = self.message == "airborne_position" and "altitude" not in stale
            return ALTITUDE_ONLY if with_altitude else ZEROS
        parts = [f"no {key}" for key in stale if key in ("movement", "track")]
        if "altitude" in stale:
            parts.append("no pressure altitude")
        if "ground_velocity" in stale:
            parts.append("no speed" if "airspeed" in stale else "by airspeed")
        if "vertical_rate" in stale:
            parts.append("no vertical rate")
        return Condition("live", ", ".join(["live", *parts]))

    def waited_us(self) -> int:
        """How long it could have been sent, but had not started."""
        return sum(p.end_us - p.start_us for p in self.phases() if p.label == NOT_STARTED.label)

    def phases(self) -> list[Phase]:
        everything = (*self._stale.values(), *(spans for spans, _ in self._silences))
        edges_us = {edge_us for spans in everything for edge_us in spans.edges_us()}
        inside_us = sorted(edge_us for edge_us in edges_us if 0 < edge_us < self._end_us)
        spans = pairwise([0, *inside_us, self._end_us])
        return _merged(Phase(start_us, end_us, *self.at(start_us)) for start_us, end_us in spans)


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

    def each() -> Iterator[Phase]:
        times_us = [*(frame.time_us for frame in frames), result.timeline.end_us]
        for frame, end_us in zip(frames, times_us[1:], strict=True):
            if end_us - frame.time_us <= patience_us:
                yield Phase(frame.time_us, end_us, *shown_by(frame))
            else:
                yield Phase(frame.time_us, frame.time_us, *shown_by(frame))
                yield Phase(frame.time_us, end_us, *silent)

    return _merged(each())


def _merged(phases: Iterable[Phase]) -> list[Phase]:
    merged: list[Phase] = []
    for phase in phases:
        if merged and merged[-1].label == phase.label:
            merged[-1] = merged[-1]._replace(end_us=phase.end_us)
        else:
            merged.append(phase)
    return merged
