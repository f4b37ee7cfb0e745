"""Track or heading, true or magnetic: what the frames carry, and what operational status calls it.

On the surface a unit may send a heading in place of its track. It may also call the track invalid
when it is slow, since a track then says little about where the nose points.
"""

from collections.abc import Iterator

import numpy as np

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.series import Mask
from squitterbench.check.judges.content.comparing import Findings, Judge, around, turn_deg
from squitterbench.check.judges.content.held_fields import is_on_surface
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.columns import Columns
from squitterbench.check.timeline import Sent
from squitterbench.decode.layouts import AIRSPEED_SUBTYPES
from squitterbench.model.limits import FIVE_SECONDS, RELIABLE_TRACK_KT, SECOND

_HEADINGS = ("true_heading", "magnetic_heading")  # by the code of the heading reference
_SURFACE_STEP_DEG, _AIRBORNE_STEP_DEG = 360 / 128, 360 / 1024
_NEAR_US = FIVE_SECONDS.longest_us + SECOND


class Directions:
    def __init__(self, messages: Messages, expected: Expectation) -> None:
        self._messages, self._expected = messages, expected
        self._surface = {n: expected.until_cleared(n, "track") for n in ("track", *_HEADINGS)}
        self._airborne = {name: expected.until_cleared(name, "velocity") for name in _HEADINGS}
        self._speed = expected.until_cleared("movement", "movement")

    def judges(self) -> Iterator[tuple[str, Judge]]:
        yield "operational_status", self._judge_status

    def surface_fault(self, frame: Sent) -> str | None:
        """Of a frame with a direction. Whether a track is too old is a matter of clearing."""
        time_us, sent_deg = frame.time_us, frame.code("track_deg") * _SURFACE_STEP_DEG
        tracks_deg = self._surface["track"].held(time_us)
        if turn_deg(sent_deg, tracks_deg) <= _SURFACE_STEP_DEG / 2 or self._fitting(frame):
            return None
        if tracks_deg:
            return f"track {sent_deg:.1f}° for {tracks_deg[0] % 360:.1f}°"
        headings_deg = [deg for name in _HEADINGS for deg in self._surface[name].fresh(time_us)]
        return f"heading {sent_deg:.1f}° for {headings_deg[0] % 360:.1f}°" if headings_deg else None

    def says_nothing_of_track(self, sent: Columns) -> Mask:
        """The surface positions that cannot show whether the unit still holds its track."""
        unusual = (sent.code("track_valid") == 0) | sent.within(self._surface["track"].may_lack)
        nothing = np.zeros(len(sent.frames), bool)
        for at in np.flatnonzero(unusual & ~sent.cleared).data:
            frame = sent.frames[at]
            if frame.code("track_valid"):
                nothing[at] = bool(self._fitting(frame) - {"track"})
            else:
                nothing[at] = self._may_be_slow(frame.time_us) or self._wants_heading(frame.time_us)
        return nothing

    def _may_be_slow(self, time_us: int) -> bool:
        speeds_kt = self._speed.held(time_us)
        return time_us in self._speed.may_lack or any(kt < RELIABLE_TRACK_KT for kt in speeds_kt)

    def _wants_heading(self, time_us: int) -> bool:
        """Whether the unit says that it sends a heading, which need not give way to a track."""
        statuses = filter(is_on_surface, self._around("operational_status", time_us))
        return any(
            name != "track" and time_us in self._surface[name].may_lack
            for name in map(_called, statuses)
        )

    def _fitting(self, frame: Sent) -> set[str]:
        """The fresh inputs that the direction in a surface position or a velocity can be."""
        if frame.message == "surface_position":
            sent_deg, readings = frame.code("track_deg") * _SURFACE_STEP_DEG, self._surface
            most_deg = _SURFACE_STEP_DEG / 2
        else:
            sent_deg, readings = frame.code("heading_deg") * _AIRBORNE_STEP_DEG, self._airborne
            most_deg = _AIRBORNE_STEP_DEG
        return {
            name
            for name, reading in readings.items()
            if turn_deg(sent_deg, reading.fresh(frame.time_us)) <= most_deg
        }

    def _around(self, message: str, time_us: int) -> list[Sent]:
        first_us = time_us - self._expected.leeway.notice_us
        frames = around(self._messages[message], first_us, time_us)
        return [frame for frame in frames if abs(frame.time_us - time_us) < _NEAR_US]

    def _judge_status(self, status: Sent) -> Findings:
        """It is held against the frames on either side, unless a source came or went meanwhile."""
        time_us, leeway, on_surface = status.time_us, self._expected.leeway, is_on_surface(status)
        has_come = self._expected.inputs["magnetic_heading"].next_us(0) <= time_us + leeway.skew_us
        frames = self._around("surface_position" if on_surface else "velocity", time_us)
        with_direction = list(filter(_has_direction, frames))
        # A unit may state its reference for headings while it sends none. A track is true.
        if on_surface and with_direction and status.code("heading_reference") and not has_come:
            yield "the heading reference is magnetic, and no magnetic heading has come"
        if not frames or (not on_surface and with_direction != frames):
            return
        readings, called = self._surface if on_surface else self._airborne, _called(status)
        first_us = min(frames[0].time_us, time_us) - leeway.notice_us
        last_us = max(frames[-1].time_us, time_us) + leeway.notice_us
        is_steady = all(
            each.must_lack.covers(first_us, last_us) or not each.may_lack.touches(first_us, last_us)
            for each in readings.values()
        )
        if not is_steady or any(frame.cleared for frame in frames):
            return
        if with_direction == frames:
            fitting = set[str]().union(*map(self._fitting, frames))
            if fitting and called not in fitting:
                yield f"it says {called}, where {min(fitting)} is sent".replace("_", " ")
        elif not with_direction and called != "track" and time_us not in readings[called].may_lack:
            yield f"it says {called}, which is fresh and is not sent".replace("_", " ")


def _called(status: Sent) -> str:
    if is_on_surface(status) and not status.code("track_or_heading"):
        return "track"
    return _HEADINGS[status.code("heading_reference")]


def _has_direction(frame: Sent) -> bool:
    if frame.message == "surface_position":
        return not frame.cleared and bool(frame.code("track_valid"))
    return frame.code("subtype") in AIRSPEED_SUBTYPES and bool(frame.code("heading_valid"))
