"""One message's frames, beside what is expected of them."""

from bisect import bisect_left
from functools import cached_property
from itertools import pairwise

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.lifecycle import POWERED, Life, is_endless, powered
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.model.limits import FIVE_SECONDS, SECOND
from squitterbench.model.spans import NEVER, Bounds, Spans


class Stream:
    def __init__(self, message: str, messages: Messages, expected: Expectation) -> None:
        self.message, self.frames, self.expected = message, messages[message], expected
        surface_frames = messages["surface_position"]
        self.life = expected.lives.get(message) or acquisition(surface_frames, expected)
        self.pace, self.withheld = expected.paces[message], expected.withheld(message)
        self.must = self.life.bounds.must - expected.silent.may - self.withheld.may

    @cached_property
    def times_us(self) -> memoryview:
        return times_of(self.frames).data

    @property
    def is_bound_to_stop(self) -> bool:
        """Whether the rules give it a time by which it must, once its inputs are gone."""
        rule = self.expected.rules.stop.get(self.message)
        if rule is None:
            return self.message == "advisory"
        is_free = rule.latest.never_stops or rule.lasts_while
        return not (is_free or is_endless(self.message, self.expected.settings.device))

    def between(self, start_us: int, end_us: int) -> range:
        """The indexes of the frames from one time up to the other."""
        return range(bisect_left(self.times_us, start_us), bisect_left(self.times_us, end_us))

    def overdue_us(self, after_us: int) -> int:
        """The latest timestamp that the next frame may have."""
        return self.pace.due_us(after_us) + self.expected.leeway.tolerance_us


def may_be_a_reply(before: Sent, frame: Sent) -> bool:
    """Then the time between the two says nothing of the acquisition squitter's window."""
    return frame.message == "acquisition" and (before.guessed or frame.guessed)


def unbroken(frames: list[Sent], longest_us: int) -> Spans:
    """While these frames kept coming, no further apart than this."""
    pairs = pairwise(frame.time_us for frame in frames)
    return Spans((a_us, b_us) for a_us, b_us in pairs if b_us - a_us <= longest_us)


def acquisition(surface_frames: list[Sent], expected: Expectation) -> Life:
    """It yields to surface position as sent, so that one wrong timeout is not blamed twice."""
    if expected.settings.device != "transponder" or "acquisition" in expected.absent:
        return Life(NEVER, Bounds())
    surface = expected.lives["surface_position"]
    may, must = surface.bounds
    longest_us = FIVE_SECONDS.longest_us + expected.leeway.tolerance_us
    strays_us = (frame.time_us for frame in surface_frames if frame.time_us not in may)
    overrun = Spans((us - SECOND, us + longest_us) for us in strays_us)
    withheld = Bounds(may | overrun, must & unbroken(surface_frames, longest_us))
    return Life(POWERED - surface.nominal, powered(expected.leeway) - withheld)
