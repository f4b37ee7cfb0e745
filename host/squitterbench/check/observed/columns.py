"""One message's frames as arrays, for the judges that only count most of them."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from squitterbench.check.expected.series import Mask, Times
from squitterbench.check.timeline import Sent
from squitterbench.decode.layouts import code_in
from squitterbench.model.spans import Spans


def times_of(frames: Sequence[Sent]) -> Times:
    return np.fromiter(map(attrgetter("time_us"), frames), np.int64, len(frames))


class Columns:
    def __init__(self, frames: Sequence[Sent]) -> None:
        self.frames, self.times_us = frames, times_of(frames)
        self.every = np.ones(len(frames), bool)
        self.cleared: Mask = np.fromiter(map(attrgetter("cleared"), frames), bool, len(frames))
        self.messages = np.fromiter(map(attrgetter("me"), frames), np.int64, len(frames))

    def code(self, name: str) -> Times:
        """What each frame has in the field of this name."""
        if not self.frames:
            return self.messages
        return np.asarray(code_in(self.messages, self.frames[0].message, name))

    def within(self, spans: Spans) -> Mask:
        """A moment is inside when an odd number of edges lies before it."""
        edges_us = np.array(spans.edges_us(), np.int64)
        return np.asarray(np.searchsorted(edges_us, self.times_us, "right") % 2 == 1)
