"""A capture, with all that is known about it."""

from dataclasses import dataclass
from functools import cached_property

from squitterbench.capture import Frame
from squitterbench.check import Result, Sent
from squitterbench.formats import UNTIMED
from squitterbench.formats.times import CALENDAR_FROM_US
from squitterbench.rules import RuleSet
from squitterbench.stimulus import Stimulus

_OF_NO_SENDER = ("other", "damaged", "repeat")


@dataclass(frozen=True)
class Run:
    frames: list[Frame]
    stimulus: Stimulus | None
    rules: RuleSet
    result: Result
    recording: bool = False

    @cached_property
    def timed(self) -> bool:
        return not any(frame.source == UNTIMED for frame in self.frames)

    @property
    def origin_us(self) -> int:
        """What is shown as 0 s. Calendar times count from the first frame's whole second."""
        start_us = self.result.timeline.start_us
        return start_us - start_us % 1_000_000 if start_us >= CALENDAR_FROM_US else 0

    def sender_of(self, frame: Sent) -> int | None:
        """``None`` for a frame that was not judged as one of a sender's messages."""
        return None if frame.message in _OF_NO_SENDER else frame.address

    @cached_property
    def streams(self) -> dict[tuple[int | None, str], list[Sent]]:
        """The frames in time order, by sender and message."""
        streams: dict[tuple[int | None, str], list[Sent]] = {}
        for frame in self.result.timeline.frames:
            streams.setdefault((self.sender_of(frame), frame.message), []).append(frame)
        return streams

    @property
    def sender(self) -> int | None:
        """The one that was fed the input, or else the busiest."""
        return next(iter(self.result.addresses), None)

    def sent(self, message: str) -> list[Sent]:
        return self.streams.get((self.sender, message), [])
