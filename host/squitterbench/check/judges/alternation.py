"""Even and odd positions take turns."""

from itertools import pairwise

from squitterbench.check.leeway import Leeway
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
    live = [
        (b, a.bits(22) != b.bits(22))
        for a, b in pairwise(frames)
        if b.follows and not (a.cleared or b.cleared) and b.time_us - a.time_us < longest_us
    ]
    in_turn = sum(changed for _, changed in live)
    if leeway.profile.strict_alternation and not leeway.recording:
        for frame, changed in live:
            tally.judge(
                frame,
                None
                if changed
                else f"a second {'odd' if frame.bits(22) else 'even'} frame in a row",
            )
    elif len(live) >= _ENOUGH and in_turn < _HARDLY_EVER * len(live):
        tally.judge(live[0][0], f"the CPR format changes {in_turn} times in {len(live)} frames")
    elif in_turn > _MOSTLY * len(live) or not leeway.profile.strict_alternation:
        tally.ok(
            exercises=in_turn > 0 and (len(live) >= _ENOUGH or not leeway.recording), count=in_turn
        )
    elif len(live) >= _ENOUGH:
        return [_MIXED]
    return []
