"""When the surface rate is low.

"Moved no more than 10 m in 30 s" can be measured from an anchor or over a sliding window, and
"that spot" can be either end of it. The bounds here hold for all of these.
"""

from collections.abc import Iterator
from math import hypot

from squitterbench.check.expected.inputs import Inputs
from squitterbench.check.expected.series import shifted
from squitterbench.check.leeway import Leeway
from squitterbench.decode.cpr import Position, distance_m, offset_m
from squitterbench.model.limits import MS, STILL_M, STILL_US, TIMER_SLACK_US, as_us
from squitterbench.model.rules import RuleSet
from squitterbench.model.spans import FOREVER, Bounds, Span, Spans

_ROUGHLY_M = 0.5  # a unit measures in integers
_ROUGHLY_US = 500 * MS
_FRESH_US = 2_000 * MS


def low_rate(inputs: Inputs, rules: RuleSet, surface: Bounds, leeway: Leeway) -> Bounds:
    track = _Track(inputs)
    fresh_us = min(as_us(rules.clear_ms["surface_position"]) or FOREVER, _FRESH_US)
    known_us = as_us(rules.clear_ms["register_07"])
    sure = surface.must - inputs["position"].lacking(shifted(fresh_us, -leeway.timer_us))
    sure -= inputs["position"].lacking(shifted(known_us, -leeway.timer_us))
    must = Spans(span for run in sure for span in track.surely_still(*run))
    trusted_us = max(as_us(rules.clear_ms["surface_position"]) or FOREVER, _FRESH_US)
    may = Spans(
        span for stay in inputs.on_ground for span in track.perhaps_still(*stay, must, trusted_us)
    )
    may = (may & inputs.on_ground) - inputs["position"].lacking(known_us)
    return Bounds(
        (may | must).moved(-leeway.timer_us, leeway.notice_us),
        must.moved(leeway.start_us, -leeway.skew_us),
    )


class _Track:
    def __init__(self, inputs: Inputs) -> None:
        self._fixes = inputs["position"]
        self._times_us = self._fixes.times_us.data
        self._latitudes, self._longitudes = inputs.latitudes_deg.data, inputs.longitudes_deg.data

    def _place(self, index: int) -> Position:
        return self._latitudes[index], self._longitudes[index]

    def _stays(self, start_us: int, end_us: int) -> Iterator[tuple[int, int, Position]]:
        """Each fix, with the time of the next."""
        for index in reversed(self._fixes.current(start_us, end_us)):
            until_us = self._times_us[index + 1] if index + 1 < len(self._fixes) else FOREVER
            yield self._times_us[index], min(until_us, end_us), self._place(index)

    def surely_still(self, start_us: int, end_us: int) -> Iterator[Span]:
        """Not moving at all, or within 10 m ever since the message started."""
        wait_us = STILL_US + TIMER_SLACK_US
        origin = parked_at = None
        parked_us, north_m, east_m = start_us, [0.0], [0.0]
        # An anchor from before the start can be left behind at any moment.
        unanchored = self._fixes.last_us(start_us - TIMER_SLACK_US) is None
        for time_us, until_us, place in self._stays(start_us, end_us):
            origin = origin or place
            if place != parked_at:
                parked_at, parked_us = place, max(time_us, start_us)
            if unanchored:
                north, east = offset_m(origin, place)
                north_m = [min(*north_m, north), max(*north_m, north)]
                east_m = [min(*east_m, east), max(*east_m, east)]
                size_m = hypot(north_m[1] - north_m[0], east_m[1] - east_m[0])
                unanchored = size_m < STILL_M - _ROUGHLY_M
            yield max(time_us, (start_us if unanchored else parked_us) + wait_us), until_us

    def perhaps_still(
        self, start_us: int, end_us: int, surely: Spans, trusted_us: int
    ) -> Iterator[Span]:
        """While some spot of 30 s ago, or one that a unit chose earlier, is still within 10 m."""
        spots: list[Position] = []  # from which some correct unit now measures
        for time_us, until_us, place in self._stays(start_us, end_us):
            spots = [spot for spot in spots if distance_m(spot, place) <= STILL_M + 3 * _ROUGHLY_M]
            low_from_us = time_us
            # A unit that was surely at the low rate needs 30 s more to choose another spot.
            if not (spots and surely.touches(time_us - STILL_US + TIMER_SLACK_US, time_us)):
                first_us = time_us - STILL_US - _ROUGHLY_US
                last_us = min(until_us, time_us + trusted_us) - STILL_US + _ROUGHLY_US
                earlier = self._fixes.current(first_us, last_us)
                outage = last_us - first_us > 2 * _FRESH_US
                for index in reversed(earlier) if outage else (*earlier[-1:], *earlier[:1]):
                    if distance_m(self._place(index), place) <= STILL_M + _ROUGHLY_M:
                        if not spots:
                            low_from_us = self._times_us[index] + STILL_US - _ROUGHLY_US
                        _add(spots, self._place(index))
                        _add(spots, place)
            if spots:
                yield max(time_us, low_from_us), until_us


def _add(spots: list[Position], place: Position) -> None:
    if all(distance_m(spot, place) > 2 * _ROUGHLY_M for spot in reversed(spots)):
        spots.append(place)
