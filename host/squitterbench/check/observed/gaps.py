"""The time from each frame of a message to its next, and the window that holds it."""

from typing import NamedTuple

import numpy as np

from squitterbench.check.expected.series import Mask, Times
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.model.limits import SECOND, Window
from squitterbench.model.messages import AIRBORNE_ONLY, WINDOWS
from squitterbench.model.spans import FOREVER

_ALOFT_US = 3 * SECOND  # so near an airborne message, the low surface rate cannot apply


class Gaps(NamedTuple):
    """Of one message. Each array has an entry for each frame but the first."""

    frames: list[Sent]
    lengths_us: Times
    aloft: Mask  # so that no slower window is possible
    windows: Times  # the index of the one that holds it, or -1


def is_possible(message: str, window: Window, aloft: Mask) -> Mask:
    return ~aloft | (window <= WINDOWS[message][0] or message == "surface_position")


def find_gaps(messages: Messages, tolerance_us: int) -> dict[str, Gaps]:
    """Also marks each frame that follows the one before by one interval."""
    live = [frame for message in AIRBORNE_ONLY for frame in messages[message] if not frame.cleared]
    live_us = np.sort(times_of(live))
    # Each stretch of flight, from the start of the first's reach to the end of the last's.
    starts_us = np.append(
        -FOREVER, live_us[np.diff(live_us, prepend=-FOREVER) > 2 * _ALOFT_US] - _ALOFT_US
    )
    ends_us = np.append(
        -FOREVER, live_us[np.diff(live_us, append=FOREVER) > 2 * _ALOFT_US] + _ALOFT_US
    )
    gaps = {}
    for message, sent in messages.items():
        times_us = times_of(sent)
        lengths_us = np.diff(times_us)
        stretches = np.searchsorted(starts_us, times_us[:-1] - _ALOFT_US, "right") - 1
        aloft = times_us[1:] < ends_us[stretches]
        windows = np.full(len(lengths_us), -1)
        for number, window in reversed(list(enumerate(WINDOWS[message]))):
            holds = lengths_us >= window.shortest_us - tolerance_us
            holds &= lengths_us <= window.longest_us + tolerance_us
            windows[holds & is_possible(message, window, aloft)] = number
        for frame, follows in zip(sent[1:], (windows >= 0).tolist(), strict=True):
            frame.follows = follows
        gaps[message] = Gaps(sent, lengths_us, aloft, windows)
    return gaps
