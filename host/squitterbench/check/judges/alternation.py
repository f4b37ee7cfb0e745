"""Even and odd positions take turns."""

from itertools import pairwise

from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tally


def judge_alternation(frames: list[Sent], tally: Tally) -> None:
    for before, frame in pairwise(frames):
        if frame.follows and not (before.cleared or frame.cleared):
            odd = frame.bits(22)
            fault = f"a second {'odd' if odd else 'even'} frame in a row"
            tally.judge(frame, fault if odd == before.bits(22) else None)
