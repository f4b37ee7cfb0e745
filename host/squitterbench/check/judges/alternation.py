"""Even and odd positions take turns."""

from itertools import pairwise

from squitterbench.check.leeway import Leeway
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally
from squitterbench.model.limits import HALF_SECOND

_ENOUGH = 30
_MOSTLY, _HARDLY_EVER = 0.8, 0.05
_MIXED = (
    "Even and odd positions both come, but not in turn. Aircraft in service do this, so a"
    " recording is not failed for it."
)


def judge_alternation(frames: list[Sent], leeway: Leeway, tally: Tally) -> list[str]:
    """Returns notes. Even where they need not take turns, a receiver needs both formats."""
    live = [(a, b) for a, b in pairwise(frames) if b.follows and not (a.cleared or b.cleared)]
    if leeway.profile.loss:  # a long interval may hide a short one, whose frame was lost
        live = [(a, b) for a, b in live if b.time_us - a.time_us < 2 * HALF_SECOND.shortest_us]
    in_turn = sum(a.bits(22) != b.bits(22) for a, b in live)
    if leeway.profile.strict_alternation and not leeway.recording:
        for before, frame in live:
            odd = frame.bits(22)
            fault = f"a second {'odd' if odd else 'even'} frame in a row"
            tally.judge(frame, fault if odd == before.bits(22) else None)
    elif len(live) >= _ENOUGH and in_turn < _HARDLY_EVER * len(live):
        tally.judge(live[0][1], f"the CPR format changes {in_turn} times in {len(live)} frames")
    elif in_turn > _MOSTLY * len(live) or not leeway.profile.strict_alternation:
        tally.ok(
            exercises=in_turn > 0 and (len(live) >= _ENOUGH or not leeway.recording), count=in_turn
        )
    elif len(live) >= _ENOUGH:
        return [_MIXED]
    return []
