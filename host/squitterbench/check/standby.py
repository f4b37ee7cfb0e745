"""Silence on request, and silence outside the movement area."""

from bisect import bisect_left

from squitterbench.check import limits
from squitterbench.check.expectation import Expectation
from squitterbench.check.limits import MESSAGES, MS, SECOND
from squitterbench.check.spans import Spans
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally, seconds

_BURST_US = 10 * MS


def judge_standby(frames: list[Sent], expected: Expectation, end_us: int, tallies: Tallies) -> None:
    times_us = [frame.time_us for frame in frames]
    silence = tallies["standby.silence"]
    judge_silence(
        frames, expected.requested, limits.STANDBY_US, expected.tolerance_us, end_us, silence
    )
    for _, resumed_us in expected.requested.clipped(0, end_us):
        first = bisect_left(times_us, resumed_us)
        soon = frames[first : bisect_left(times_us, resumed_us + _BURST_US)]
        running = sum(resumed_us in life.nominal for life in expected.lives.values())
        if sum(frame.message in MESSAGES for frame in soon) >= (4 if running > 4 else 3):
            reason = f"{len(soon)} frames within {seconds(_BURST_US)} of leaving standby"
            tallies["standby.resume"].judge(soon[0], reason)


def judge_silence(
    frames: list[Sent], spans: Spans, allowed_us: int, tolerance_us: int, end_us: int, tally: Tally
) -> None:
    """Measures how long after each span began the last frame came."""
    times_us = [frame.time_us for frame in frames]
    for start_us, until_us in spans.clipped(0, end_us + 1):
        first, last = (
            bisect_left(times_us, start_us),
            bisect_left(times_us, until_us - tolerance_us),
        )
        late = [f for f in frames[first:last] if f.time_us > start_us + allowed_us + tolerance_us]
        for frame in late:
            tally.judge(
                frame, f"sent {seconds(frame.time_us - start_us)} after silence was due to begin"
            )
        if late or until_us - start_us > allowed_us + SECOND:
            took_us = times_us[last - 1] - start_us if last > first else 0
            tally.measure(took_us / SECOND, (allowed_us - took_us) / SECOND)
            if not late:
                tally.ok()
