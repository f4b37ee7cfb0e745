"""Each message's intervals, counted against the windows that they should lie in."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from squitterbench.check import Result
from squitterbench.model.limits import SECOND, Window
from squitterbench.model.messages import WINDOWS
from squitterbench.model.spans import NEVER, Spans
from squitterbench.views import wording
from squitterbench.views.report.story import Story

BINS_INSIDE = 20
BINS_BESIDE = 5


class Histogram(NamedTuple):
    title: str
    window: Window
    counts: list[int]  # BINS_BESIDE, then BINS_INSIDE, then BINS_BESIDE again
    shorter: int  # these two are outside the window, on the chart or beyond it
    longer: int
    total: int
    extremes: str


def histograms(result: Result, story: Story | None) -> Iterator[Histogram]:
    """Each interval goes to the nearest of the windows that the message was seen to use."""
    if not result.timed:
        return
    for message, windows in WINDOWS.items():
        intervals_us = list(_intervals_us(result, story, message))
        # In a recording a slow window would fill with the sums of usual intervals.
        used = windows[:1] if result.recording and message != "surface_position" else windows
        used = tuple(w for w in used if any(w.holds(us, 0) for us in intervals_us)) or windows[:1]
        nearest = defaultdict(list)
        for interval_us in intervals_us:
            nearest[min(used, key=lambda w: abs(sum(w) / 2 - interval_us))].append(interval_us)
        for window in used:
            if nearest[window]:
                yield _histogram(wording.title(message), window, nearest[window])


def _intervals_us(result: Result, story: Story | None, message: str) -> Iterator[int]:
    """A pause that the rules ask for is no interval."""
    pauses = NEVER
    if story:
        phases = story.courses[message].phases()
        pauses = Spans((p.start_us, p.end_us) for p in phases if p.state in ("stopped", "idle"))
    for sender in result.addresses:
        for before, frame in pairwise(result.streams.get((sender, message), ())):
            if frame.follows or not pauses.touches(before.time_us, frame.time_us):
                yield frame.time_us - before.time_us


def _histogram(title: str, window: Window, intervals_us: list[int]) -> Histogram:
    shortest_us, longest_us = window
    # The window's upper edge belongs to its last bin.
    offsets_us = ((us - 1 if us == longest_us else us) - shortest_us for us in intervals_us)
    bins = Counter(us * BINS_INSIDE // (longest_us - shortest_us) for us in offsets_us)
    return Histogram(
        title,
        window,
        [bins[index] for index in range(-BINS_BESIDE, BINS_INSIDE + BINS_BESIDE)],
        sum(us < shortest_us for us in intervals_us),
        sum(us > longest_us for us in intervals_us),
        len(intervals_us),
        f"{min(intervals_us) / SECOND:.3f} to {max(intervals_us) / SECOND:.3f} s",
    )
