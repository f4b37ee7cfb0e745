"""Timing, judged from frames alone: in a capture that has lost none."""

from itertools import pairwise

from squitterbench.check.judges.stream import may_be_a_reply, unbroken
from squitterbench.check.losses import BEYOND_CHANCE, chance_of
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.gaps import Gaps
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model.limits import HALF_SECOND, SECOND, Window
from squitterbench.model.messages import CATALOGUE, WINDOWS
from squitterbench.model.spans import Spans

_STANDBY_GAP_US = 1_300_000  # longer than the acquisition squitter's interval
_FEW = 4
_ODD_SHARE = 0.1


def judge_whole(
    frames: list[Sent], gaps: dict[str, Gaps], tolerance_us: int, tallies: Tallies
) -> None:
    """With no input known, a long gap may be a stop or standby. So long gaps fail only when they
    are frequent, while a short one always does.
    """
    times_us = [frame.time_us for frame in frames]
    hushed = Spans((a + 1, b) for a, b in pairwise(times_us) if b - a > _STANDBY_GAP_US)
    advising = Spans((f.time_us - SECOND, f.time_us + 2 * SECOND) for f in gaps["advisory"].frames)
    for message, found in gaps.items():
        windows, places = WINDOWS[message], found.windows.tolist()
        shortest_us = min(windows).shortest_us - tolerance_us
        pairs = list(zip(pairwise(found.frames), places, strict=True))
        pairs = [(pair, at) for pair, at in pairs if at >= 0 or not _is_excused(*pair, advising)]
        odd = [(a.time_us, b.time_us) for (a, b), place in pairs if place < 0]
        short = [(a, b) for a, b in odd if b - a < 2 * shortest_us]  # no lost frame fits in
        if chance_of(len(odd) - len(short), len(pairs), tallies.loss) > BEYOND_CHANCE:
            odd = short
        unexplained = [gap for gap in odd if not hushed.touches(*gap)]
        share = _ODD_SHARE if len(windows) == 1 else 3 * _ODD_SHARE  # each change of rate is odd
        are_frequent = (
            len(unexplained) >= max(2 * _FEW, share * len(pairs))
            or len(odd) >= max(2 * _FEW, len(pairs) / 2)
            or len(odd) == len(pairs) >= _FEW
        )
        for (before, frame), place in pairs:
            length_us = frame.time_us - before.time_us
            # The same advisory may also be given anew, between two frames.
            is_sure = not (before.guessed or frame.guessed) and CATALOGUE[message].priority != 0
            if place >= 0:
                tally = record(message, windows[place], length_us, tallies)
                tally.ok(exercises=not may_be_a_reply(before, frame))
            elif are_frequent or (length_us < shortest_us and is_sure):
                fault = f"{seconds(length_us)} after the one before, not {windows[0]}"
                record(message, windows[0], length_us, tallies).judge(frame, fault)


def _is_excused(before: Sent, frame: Sent, advising: Spans) -> bool:
    """A new advisory may go out at once, and aircraft status gives way to any."""
    priority = CATALOGUE[frame.message].priority
    if priority == 0:
        return before.me != frame.me
    return priority is not None and advising.touches(before.time_us, frame.time_us)


def record(message: str, window: Window, interval_us: int, tallies: Tallies) -> Tally:
    """Without the input nothing says when another rate is due, so all count as intervals."""
    tally = tallies[f"{message}.interval"]
    margin_us = min(interval_us - window.shortest_us, window.longest_us - interval_us)
    tally.measure(interval_us / SECOND, margin_us / SECOND)
    return tally


def judge_acquisition(messages: Messages, tally: Tally) -> None:
    running = unbroken(messages["surface_position"], HALF_SECOND.longest_us)
    for before, frame in pairwise(messages["acquisition"]):
        span = running.at(frame.time_us)
        if span and before.time_us >= span[0]:
            tally.judge(frame, "sent among surface positions")
