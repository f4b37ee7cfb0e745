"""The rows of the timeline, in the form that the page's script draws. Times are in seconds."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from math import floor
from typing import Any

from squitterbench.check import Result, Sent
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import MESSAGES, SUSTAINED_BY
from squitterbench.model.spans import Spans
from squitterbench.views import wording
from squitterbench.views.report.details import BLOCK_FRAMES
from squitterbench.views.report.phases import Phase, observed_phases
from squitterbench.views.report.steps import Step
from squitterbench.views.report.story import Story

Lane = dict[str, Any]

_UNSCHEDULED = ("event", "reply", "other", "repeat", "damaged")
_STATES = {"host": "Standby, by the host", "word": "Standby, by word", "map": "Outside the area"}


class Lanes:
    """Groups of lanes. Each message's inputs lie above it, as in a timing diagram."""

    def __init__(self, result: Result) -> None:
        self.groups: list[dict[str, Any]] = []
        self.frames: list[tuple[Result, Sent]] = []  # lane after lane; the index is a frame's id
        self._result = result
        self._ids: dict[int, int] = {}
        self._lane_of: dict[str, int] = {}  # the first that shows an input or a message
        self._count = 0

    def frame_id(self, frame: Sent | None) -> int | None:
        return self._ids.get(frame.number) if frame else None

    def time(self, time_us: int) -> float:
        return (time_us - self._result.origin_us) / SECOND

    def add_states(self) -> None:
        timeline = self._result.timeline
        rows = {"On the ground": timeline.on_ground}
        rows |= {_STATES[source]: spans for source, spans in timeline.standby.items()}
        self._group([self._input(title, title, spans) for title, spans in rows.items() if spans])

    def add_message(self, message: str, stories: Mapping[str, Story], title: str = "") -> None:
        """One lane for each story, named by its key, below the inputs that they share."""
        lanes, timers = [], []
        for name, story in stories.items():
            phases = [_as_shown(story, message, each) for each in story.courses[message].phases()]
            lanes.append(
                self._frames(message, name, story.result, story.result.sent(message), phases)
            )
            steps = (step for step in story.steps if step.message == message)
            timers += [(timer, step, lanes[-1]["id"]) for step in steps for timer in step.timers]
        story = next(iter(stories.values()))
        inputs = []
        for key in SUSTAINED_BY.get(message, ()):
            if len(story.inputs[key]) or key == SUSTAINED_BY[message][0]:
                lane = self._input(key, wording.title(key), _valid(story, key))
                lane["ages"] = True  # unlike a state, such as standby
                lane["timers"] = [
                    {
                        "at": self.time(step.time_us),
                        "age": wording.seconds(timer.limit_us),
                        "kind": step.kind,
                        "lane": target,
                    }
                    for timer, step, target in sorted(timers, key=lambda each: each[1].time_us)
                    if timer.input == key
                ]
                inputs.append(lane)
        self._group(inputs + lanes, title=title)

    def add_observed(self) -> None:
        result = self._result
        for sender in result.addresses:
            for message in MESSAGES:
                if frames := result.streams.get((sender, message)):
                    phases = observed_phases(result, message, frames) if result.timed else []
                    lane = self._frames(message, wording.title(message), result, frames, phases)
                    self._group([lane], sender=f"{sender:06X}")

    def add_unscheduled(self) -> None:
        for message in _UNSCHEDULED:
            for sender in (None, *self._result.addresses):
                if frames := self._result.streams.get((sender, message)):
                    lane = self._frames(message, wording.title(message), self._result, frames, [])
                    is_one_of_many = sender is not None and len(self._result.addresses) > 1
                    self._group([lane], **({"sender": f"{sender:06X}"} if is_one_of_many else {}))

    def as_data(
        self, name: str, heading: Sequence[str], steps: Sequence[Step] = ()
    ) -> dict[str, Any]:
        """``heading`` is the lines that head a saved picture."""
        timeline, timed = self._result.timeline, self._result.timed
        faults_first = sorted(steps, key=lambda step: step.kind != "fault")
        first = next((step.frame for step in faults_first if step.frame), None)
        pins = [
            {
                "time": self.time(step.time_us),
                "lane": self._lane_of.get(step.message or next(iter(step.inputs), "")),
                "sender": self._sender_of(step),
                "fault": step.kind == "fault",
                "title": step.title,
                "text": step.text,
            }
            for step in steps
        ]
        return {
            "start": floor(self.time(timeline.start_us)) if timed else 0,
            "end": self.time(timeline.end_us) if timed else len(timeline.frames) + 1,
            "timed": timed,
            "groups": self.groups,
            "pins": pins,
            "name": name,
            "heading": heading,
            "by_rules": self._result.stimulus is not None,
            "chosen": self.frame_id(first) or 0,
            "block_frames": BLOCK_FRAMES,
        }

    def _sender_of(self, step: Step) -> str | None:
        sender = self._result.sender_of(step.frame) if step.frame else None
        return None if sender is None else f"{sender:06X}"

    def _group(self, lanes: list[Lane], **more: str) -> None:
        if lanes:
            self.groups.append({"lanes": lanes, **more})

    def _lane(self, key: str, title: str) -> Lane:
        self._count += 1
        self._lane_of.setdefault(key, self._count)
        return {"id": self._count, "title": title}

    def _input(self, key: str, title: str, spans: Iterable[tuple[int, int]]) -> Lane:
        valid = [[self.time(start_us), self.time(end_us)] for start_us, end_us in spans]
        return self._lane(key, title) | {"valid": valid, "timers": []}

    def _frames(
        self, message: str, title: str, result: Result, frames: list[Sent], phases: list[Phase]
    ) -> Lane:
        first = len(self.frames)
        self.frames += [(result, frame) for frame in frames]
        if result is self._result:
            self._ids |= {frame.number: first + index for index, frame in enumerate(frames)}
        times_us = [
            f.time_us - result.origin_us if result.timed else f.number * SECOND for f in frames
        ]
        return self._lane(message, title) | {
            "phases": [[self.time(a), self.time(b), state, label] for a, b, state, label in phases],
            "first": first,
            "steps_us": [b - a for a, b in pairwise([0, *times_us])],
            "cleared": "".join("1" if frame.cleared else "0" for frame in frames),
        }


def takes_part(story: Story, message: str) -> bool:
    """Whether the message ran, was sent, or had an input and yet did not start."""
    course = story.courses[message]
    if course.running or story.result.sent(message):
        return True
    fed = any(len(story.inputs[key]) for key in SUSTAINED_BY.get(message, ()))
    return fed and course.waited_us() > SECOND


def _as_shown(story: Story, message: str, phase: Phase) -> Phase:
    if phase.state == "idle" or story.shows(message, phase.start_us + SECOND):
        return phase
    return phase._replace(label=f"should be {phase.label}")


def _valid(story: Story, key: str) -> list[tuple[int, int]]:
    missing = Spans((outage.last_us + 1, outage.back_us) for outage in story.outages[key])
    return (~(story.inputs[key].lacking(None) | missing)).clipped(0, story.end_us)
