"""Is there enough of the capture to judge?"""

import numpy as np

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.judges.stream import Stream
from squitterbench.check.losses import BEYOND_CHANCE, Pool, most_in_a_row
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.log import Log
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally
from squitterbench.model.capture import SCOPE
from squitterbench.model.limits import LONGEST_LOSS_US
from squitterbench.model.messages import MESSAGES

_FEWEST_OF_ONE_MESSAGE = 5


def is_cut_off(frames: list[Sent], messages: Messages, expected: Expectation, end_us: int) -> bool:
    """Whether a frame fell due after the last in the capture, and more than loss can explain."""
    leeway, last_us = expected.leeway, frames[-1].time_us if frames else 0
    spare_us = LONGEST_LOSS_US if leeway.recording else leeway.tolerance_us
    missing = 0
    for stream in (Stream(message, messages, expected) for message in messages):
        pace, before_us = stream.pace, stream.frames[-1].time_us if stream.frames else 0
        for start_us, until_us in stream.must.clipped(0, end_us):
            due_us = pace.due_us(max(start_us, before_us))
            # A message that was overdue before the capture ended has a fault of its own.
            while last_us < due_us < until_us - spare_us:
                missing, due_us = missing + 1, pace.due_us(due_us)
                if missing > most_in_a_row(leeway.profile.loss):
                    return True
    return False


def judge_loss(end_us: int, tallies: Tallies) -> list[str]:
    """The frames that each message could put down to loss, all together. Returns a note."""
    whole = sum(tallies.pools.values(), Pool())
    if whole.chance(tallies.loss) < BEYOND_CHANCE:
        tallies["capture.complete"].fail(end_us, tallies.beyond_loss(whole), None)
    elif whole.missed:
        share = 100 * whole.missed / (whole.came + whole.missed)
        return [f"Frames taken to be lost, as the profile allows: {whole.missed} ({share:.1f} %)."]
    return []


def judge_substance(log: Log, timed: bool, tallies: Tallies) -> bool:
    """Returns whether the capture holds enough to judge."""
    extent = tallies["capture.complete"]
    lack = _lack_of_substance(log, timed, extent)
    if lack and not tallies["frame.crc"].failed:  # which is then the cause
        last = next(iter(log.sent(log.in_time_order()[-1:])), None)
        extent.fail(int(log.times_us.max(initial=0)), lack, last)
    elif not lack and not extent.checked:
        extent.ok()
    return not lack


def _lack_of_substance(log: Log, timed: bool, extent: Tally) -> str | None:
    if not len(log):
        return "the capture holds no frames"
    if extent.checked:  # against the length of the input
        return None
    judged = log.kinds < len(MESSAGES)
    if not judged.any():
        return "the capture holds no sound squitter"
    if log[0].source == SCOPE:
        return None
    streams = log.addresses[judged] * len(MESSAGES) + log.kinds[judged]  # by sender and message
    if timed and np.unique(streams, return_counts=True)[1].max() < _FEWEST_OF_ONE_MESSAGE:
        return f"too short: no message is seen {_FEWEST_OF_ONE_MESSAGE} times"
    return None
