"""Even and odd positions take turns. With the T bit set, the epoch picks the format instead."""

import numpy as np

from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.columns import Columns
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.model.limits import HALF_SECOND
from squitterbench.model.spans import FOREVER

_ENOUGH = 30
_MOSTLY, _HARDLY_EVER = 0.8, 0.05
_MIXED = (
    "Even and odd positions both come, but not in turn. Aircraft in service do this, so a"
    " recording is not failed for it."
)


def judge_alternation(frames: list[Sent], leeway: Leeway, tally: Tally) -> list[str]:
    """Returns notes. Even where they need not take turns, a receiver needs both formats."""
    # With loss, a long interval may hide a short one, whose frame was lost.
    longest_us = 2 * HALF_SECOND.shortest_us if leeway.profile.loss else FOREVER
    sent = Columns(frames)
    follows = np.array([frame.follows for frame in frames[1:]], bool)
    is_live = follows & ~(sent.cleared[:-1] | sent.cleared[1:])
    live = np.flatnonzero(is_live & (np.diff(sent.times_us) < longest_us)) + 1
    formats = sent.code("cpr_format")
    repeats = formats[live] == formats[live - 1]
    in_turn = len(live) - int(repeats.sum())

    def second_in_a_row(at: int) -> tuple[Sent, str]:
        return frames[live[at]], f"a second {'odd' if formats[live[at]] else 'even'} frame in a row"

    synchronised = sent.code("utc_synchronised") != 0
    by_epoch = synchronised[live] | synchronised[live - 1]
    mostly_by_epoch = 2 * int(by_epoch.sum()) > len(live)
    is_strict = leeway.profile.strict_alternation and not mostly_by_epoch
    if leeway.profile.strict_alternation and not leeway.recording:
        tally.judge_all(repeats & ~by_epoch, second_in_a_row, exercises=is_strict)
        if is_strict:
            return []
    if len(live) >= _ENOUGH and in_turn < _HARDLY_EVER * len(live):
        fault = f"the CPR format changes {in_turn} times in {len(live)} frames"
        tally.judge(frames[live[0]], fault)
    elif in_turn > _MOSTLY * len(live) or not is_strict:
        tally.ok(
            exercises=in_turn > 0 and (len(live) >= _ENOUGH or not leeway.recording), count=in_turn
        )
    elif len(live) >= _ENOUGH:
        return [_MIXED]
    return []
