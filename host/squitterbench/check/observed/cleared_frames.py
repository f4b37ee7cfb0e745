"""Whose are the frames of 56 zeros?

A cleared position and a cleared velocity are the same bits. This finds the way of dealing them
out to the two messages that breaks the fewest rules (a Viterbi search), so a unit fails only if
no way of dealing them is right.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.decode.codes import HIGHEST_FT, LOWEST_FT
from squitterbench.decode.frame import CA_AIRBORNE, CA_ON_GROUND
from squitterbench.model.limits import HALF_SECOND, SECOND
from squitterbench.model.spans import FOREVER, Spans

_PAIR = ("airborne_position", "velocity")
_LONG_AGO = -FOREVER
_CONTEXT_US = 2 * SECOND
# What each kind of wrong costs. One misdealt frame breaks two intervals.
_TOO_SOON, _OUT_OF_SILENCE, _UNEXPECTED, _MISSING = 3, 2, 1, 1
_BEYOND_LOSS = 100


class _Path(NamedTuple):
    cost: int
    stream: int = 0
    before: "_Path | None" = None


def deal_zeros(frames: Sequence[Sent], expected: Expectation | None, leeway: Leeway) -> None:
    """Sets ``message`` and ``guessed`` of one sender's frames of zeros."""
    _find_surface_zeros(frames, expected)
    pair = [frame for frame in frames if frame.message in _PAIR]
    zeros = [frame for frame in pair if not frame.me]
    if not zeros:
        return
    dealer = _Dealer(expected, leeway, frames[-1].time_us)
    times_us = [frame.time_us for frame in pair]
    for first_us, last_us in Spans(
        (f.time_us - _CONTEXT_US, f.time_us + _CONTEXT_US) for f in zeros
    ):
        dealer.deal(
            pair[bisect_left(times_us, first_us) : bisect_right(times_us, last_us)], last_us
        )
    for stream, other in (_PAIR, _PAIR[::-1]):
        near = Spans((f.time_us - SECOND, f.time_us + SECOND) for f in zeros if f.message == other)
        for frame in zeros:
            if frame.message == stream:
                frame.guessed = frame.time_us in near


def _find_surface_zeros(frames: Sequence[Sent], expected: Expectation | None) -> None:
    on_ground = by_speed = False  # the second: the unit may count as airborne, though it is not
    for frame in frames:
        if frame.message == "surface_position" or frame.message in _PAIR:
            if frame.me and frame.cleared and on_ground and _is_grounded(frame, expected):
                frame.message = "surface_position"  # cleared, but not to zeros
                continue
            if frame.me:
                on_ground = frame.message == "surface_position"
                continue
            df, capability = frame.header
            if expected:
                # No message begins with zeros, so at a switch they are the old state's.
                then_us = frame.time_us - expected.leeway.timer_us - 1
                states = {then_us in each.on_ground for each in expected.hearings.by_time}
                by_speed = len(states) > 1 and then_us in expected.hearings.by_time[-1].on_ground
                if not by_speed:
                    on_ground = then_us in expected.hearings.by_time[-1].on_ground
            if (
                (not expected or by_speed)
                and df == 17
                and capability in (CA_ON_GROUND, CA_AIRBORNE)
            ):
                on_ground = capability == CA_ON_GROUND
            frame.message = "surface_position" if on_ground else "airborne_position"


def _is_grounded(frame: Sent, expected: Expectation | None) -> bool:
    hearings = expected.hearings.by_time if expected else ()
    return bool(hearings) and all(frame.time_us in each.on_ground for each in hearings)


class _Dealer:
    def __init__(self, expected: Expectation | None, leeway: Leeway, end_us: int) -> None:
        self._shortest_us = HALF_SECOND.shortest_us - leeway.tolerance_us
        self._longest_us = HALF_SECOND.longest_us + leeway.tolerance_us
        self._end_us = end_us
        self._gaps_count = not (leeway.recording and expected)  # then the input is the better guide
        # Where frames may be lost, a gap of whole intervals is far less wrong than any other.
        self._wrong = _BEYOND_LOSS if leeway.profile.loss else 1
        two_us = HALF_SECOND.shortest_us + self._shortest_us
        self._memory_us = two_us if leeway.profile.loss else self._longest_us
        self._sending = [expected.sending(message) for message in _PAIR] if expected else None
        self._may_be_zeros = list(_may_be_zeros(expected)) if expected else []

    def deal(self, frames: Sequence[Sent], until_us: int) -> None:
        """Tries each frame of zeros as either message, and keeps the cheapest path to each state.

        A state is the time of each message's last frame, which is all that later costs depend on.
        A time too old to matter is forgotten, so that paths merge and stay few.
        """
        paths = {(_LONG_AGO, _LONG_AGO): _Path(0)}
        before_us = frames[0].time_us
        for frame in frames:
            time_us = frame.time_us
            streams = (_PAIR.index(frame.message),) if frame.me else (0, 1)
            grown: dict[tuple[int, int], _Path] = {}
            for lasts_us, path in paths.items():
                cost = path.cost + self._missing(lasts_us, before_us, time_us)
                for stream in streams:
                    other_us = lasts_us[1 - stream]
                    if time_us - other_us > self._memory_us:
                        other_us = _LONG_AGO
                    state = (other_us, time_us) if stream else (time_us, other_us)
                    total = cost + self._taking(stream, lasts_us[stream], frame)
                    if state not in grown or total < grown[state].cost:
                        grown[state] = _Path(total, stream, path)
            paths, before_us = grown, time_us
        until_us = min(until_us, self._end_us)
        best = min(paths, key=lambda s: paths[s].cost + self._missing(s, before_us, until_us))
        path = paths[best]
        for frame in reversed(frames):
            frame.message = _PAIR[path.stream]
            path = path.before or path

    def _missing(self, lasts_us: tuple[int, int], before_us: int, time_us: int) -> int:
        """The cost of each message that had to be sent between two moments, and is overdue."""
        if not self._gaps_count or self._sending is None:
            return 0
        return sum(
            _MISSING
            for last_us, sending in zip(lasts_us, self._sending, strict=True)
            for start_us, end_us in sending.must.within(before_us, time_us)
            if min(time_us, end_us) - max(last_us, start_us) > self._longest_us
        )

    def _taking(self, stream: int, last_us: int, frame: Sent) -> int:
        """The cost of giving a frame to a message whose last frame was at ``last_us``."""
        time_us = frame.time_us
        gap_us = time_us - last_us
        too_soon = gap_us < self._shortest_us or self._longest_us < gap_us < self._memory_us
        silent = gap_us > self._longest_us and self._gaps_count
        cost, out_of_silence = 0, _OUT_OF_SILENCE
        if self._sending is not None:
            may, must = self._sending[stream]
            if not frame.me and time_us not in self._may_be_zeros[stream]:
                cost += _UNEXPECTED
            if not may.touches(0, time_us + 1):  # less likely than one that should have stopped
                cost += _UNEXPECTED
            if span := must.at(time_us):  # intervals count from where it had to run
                too_soon = too_soon and last_us >= span[0]
                silent = silent and time_us - span[0] > self._longest_us
            elif time_us in may:
                too_soon = silent = False
            else:
                cost += _UNEXPECTED
            if not may.touches(0, time_us + 1):  # less likely than one that should have stopped
                cost += _UNEXPECTED
        elif frame.me:
            out_of_silence = _UNEXPECTED
        if too_soon:
            cost += _TOO_SOON
        return cost * self._wrong + (out_of_silence if silent else 0)


def _may_be_zeros(expected: Expectation) -> Iterator[Spans]:
    alerts, altitude = expected.alerts, expected.until_cleared("altitude", "altitude")
    feet = altitude.series.values
    beyond = altitude.series.holding((feet < LOWEST_FT) | (feet > HIGHEST_FT))
    no_altitude = altitude.may_lack | alerts.altitude_off.may | beyond.moved(-SECOND, SECOND)
    no_position = expected.until_cleared("position", "airborne_position").may_lack
    yield (no_position & no_altitude) - (alerts.emergency | alerts.alert | alerts.ident).must
    no_velocity = expected.until_cleared("velocity", "velocity").may_lack
    yield no_velocity & expected.lives["velocity"].may_be_cleared
