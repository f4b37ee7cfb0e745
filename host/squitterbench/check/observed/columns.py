"""One message's frames as arrays, for the judges that only count most of them."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from squitterbench.check.expected.series import Mask, Times
from squitterbench.check.timeline import Sent
from squitterbench.model.spans import Spans


def times_of(frames: Sequence[Sent]) -> Times:
    return np.fromiter(map(attrgetter("time_us"), frames), np.int64, len(frames))


class Columns:
    def __init__(self, frames: Sequence[Sent]) -> None:
        self.frames, self.times_us = frames, times_of(frames)
        self.every = np.ones(len(frames), bool)
        self.cleared: Mask = np.fromiter(map(attrgetter("cleared"), frames), bool, len(frames))
        self._messages = np.fromiter(map(attrgetter("me"), frames), np.int64, len(frames))

    def bits(self, first: int, width: int = 1) -> Times:
        """As those of ``Sent``."""
        return self._messages >> 57 - first - width & (1 << width) - 1

    def within(self, spans: Spans) -> Mask:
        edges_us = np.array(spans.edges_us(), np.int64)
        return np.asarray(np.searchsorted(edges_us, self.times_us, "right") & 1, bool)
