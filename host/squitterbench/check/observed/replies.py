"""Which DF11 frames are acquisition squitters, and which are replies?

A reply to an interrogator of code 0 has a squitter's very bits. Squitters keep to their window,
while replies come at any time and often in bursts, so only timing can tell them apart.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import chance_of
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.model.limits import MS
from squitterbench.model.messages import WINDOWS
from squitterbench.model.spans import Spans

_WINDOW = WINDOWS["acquisition"][0]
_BURST_US = 100 * MS
_RANDOM_SHARE = 0.15  # the most that replies at random can fall a whole interval apart
_ONE_PERIOD_US = 20 * MS
_MISFIT = 3  # what a gap of no whole number of intervals costs, in missing frames
_LOOK_BACK_US = 6 * _WINDOW.longest_us
_FEW = 4


class AllCalls:
    """One transponder's DF11 frames of code 0."""

    def __init__(self, frames: Sequence[Sent], leeway: Leeway) -> None:
        self._frames = [frame for frame in frames if frame.message == "acquisition"]
        self._times_us = times_of(self._frames).data
        self._recording, self._is_lossy = leeway.recording, bool(leeway.profile.loss)
        self._tolerance_us = leeway.tolerance_us
        self._shortest_us = _WINDOW.shortest_us - leeway.tolerance_us
        self._longest_us = _WINDOW.longest_us + leeway.tolerance_us
        self._is_interrogated = self._is_crowded(self._frames) or any(
            frame.message == "reply" for frame in frames
        )

    def sort(self, due: Spans, withheld: Spans) -> list[Sent]:
        """Returns the squitters. Those that are ``guessed`` have a reply that could be them."""
        replies = [] if self.keep_coming(withheld) else self._within(withheld)
        extra = [frame for span in due for frame in self._extra(*span)]
        if not self._are_too_regular(extra, due):
            # With frames lost as well, any of them could be anything.
            replies += self._within(due) if self._recording and len(extra) >= _FEW else extra
        numbers = {frame.number for frame in replies}
        reach_us = self._longest_us - self._shortest_us
        near = Spans((frame.time_us - reach_us, frame.time_us + reach_us) for frame in replies)
        for frame in self._frames:
            frame.message = "reply" if frame.number in numbers else "acquisition"
            frame.guessed = frame.time_us in near
        return [frame for frame in self._frames if frame.number not in numbers]

    def keep_coming(self, spans: Spans) -> bool:
        """Whether more of them fall an interval apart, at that time, than replies would."""
        gaps_us = [
            later.time_us - frame.time_us
            for span in spans
            for frame, later in pairwise(_lone(self._within(Spans([span]))))
        ]
        fitting_us = [us for us in gaps_us if self._shortest_us <= us <= self._longest_us]
        if not fitting_us or max(fitting_us) - min(fitting_us) < _ONE_PERIOD_US:
            return False  # an interrogator may have such a period, but a fixed one
        chance = chance_of(len(fitting_us), len(gaps_us), _RANDOM_SHARE)
        return chance < (1e-7 if self._is_interrogated else 5e-3)

    def _within(self, spans: Spans) -> list[Sent]:
        edges = ([bisect_left(self._times_us, edge_us) for edge_us in span] for span in spans)
        return [frame for first, last in edges for frame in self._frames[first:last]]

    def _is_crowded(self, frames: list[Sent]) -> bool:
        return any(b.time_us - a.time_us < self._shortest_us for a, b in pairwise(frames))

    def _extra(self, start_us: int, end_us: int) -> list[Sent]:
        """What is left beside the longest chain of squitters with the fewest missing.

        For each frame in turn, this finds the best chain that ends in it, from the chains that end
        in earlier frames. Then it walks back along the one that best reaches ``end_us``.
        """
        frames = self._within(Spans([(start_us, end_us)]))
        # Where a squitter was lost, a reply may have room to itself.
        if not (self._is_crowded(frames) or (frames and self._is_interrogated and self._is_lossy)):
            return []
        times_us = [frame.time_us for frame in frames]
        best: list[tuple[int, int, int]] = []  # missing, minus the length, the one before
        for time_us in times_us:
            first = max(bisect_left(times_us, time_us - _LOOK_BACK_US) - 1, 0)
            chains = [
                (best[at][0] + self._cost(time_us - times_us[at]), best[at][1] - 1, at)
                for at in range(first, bisect_right(times_us, time_us - self._shortest_us))
            ]
            best.append(min([(self._missing(time_us - start_us), -1, -1), *chains]))
        at = min(
            range(len(best)),
            key=lambda n: (best[n][0] + self._missing(end_us - times_us[n]), best[n][1]),
        )
        kept = set()
        while at >= 0:
            kept.add(at)
            at = best[at][2]
        return [frame for at, frame in enumerate(frames) if at not in kept]

    def _missing(self, gap_us: int) -> int:
        """The tolerance is of the gap's two ends, however many intervals it holds."""
        return max(gap_us - self._tolerance_us - 1, 0) // _WINDOW.longest_us

    def _cost(self, gap_us: int) -> int:
        missing = self._missing(gap_us)
        fits = gap_us + self._tolerance_us >= (missing + 1) * _WINDOW.shortest_us
        return missing if fits else missing + _MISFIT

    def _are_too_regular(self, extra: list[Sent], due: Spans) -> bool:
        """Some reply would come close to a squitter. If none does, the squitters are too fast."""
        if len(extra) < _FEW:
            return False
        closest_us = min(b.time_us - a.time_us for a, b in pairwise(self._within(due)))
        return max(1 - 2 * closest_us / _WINDOW.longest_us, 0) ** len(extra) < 1e-6


def _lone(frames: list[Sent]) -> list[Sent]:
    pairs = (pair for pair in pairwise(frames) if pair[1].time_us - pair[0].time_us < _BURST_US)
    in_bursts = {frame.number for pair in pairs for frame in pair}
    return [frame for frame in frames if frame.number not in in_bursts]
