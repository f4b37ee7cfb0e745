"""The time from each frame of a message to its next, and the window that holds it."""

from itertools import pairwise
from typing import NamedTuple

from squitterbench.check.observed.attribution import Messages
from squitterbench.check.timeline import Sent
from squitterbench.model.limits import AIRBORNE_ONLY, SECOND, WINDOWS, Window
from squitterbench.model.spans import Spans

_ALOFT_US = 3 * SECOND  # so near an airborne message, the low surface rate cannot apply


class Gap(NamedTuple):
    """From one frame of a message to its next."""

    before: Sent
    frame: Sent
    length_us: int
    possible: tuple[Window, ...]
    window: Window | None  # the one that holds it


Gaps = dict[str, list[Gap]]  # by message


def find_gaps(messages: Messages, tolerance_us: int) -> Gaps:
    """Also marks each frame that follows the one before by one interval."""
    live = (f for message in AIRBORNE_ONLY for f in messages[message] if not f.cleared)
    aloft = Spans((f.time_us - _ALOFT_US, f.time_us + _ALOFT_US) for f in live)
    gaps: Gaps = {message: [] for message in messages}
    for message, sent in messages.items():
        every = WINDOWS[message]
        in_the_air = tuple(w for w in every if w <= every[0] or message == "surface_position")
        for before, frame in pairwise(sent):
            length_us = frame.time_us - before.time_us
            flying = aloft.covers(before.time_us - _ALOFT_US, frame.time_us)
            possible = in_the_air if flying else every
            window = next((w for w in possible if w.holds(length_us, tolerance_us)), None)
            frame.follows = window is not None
            gaps[message].append(Gap(before, frame, length_us, possible, window))
    return gaps
