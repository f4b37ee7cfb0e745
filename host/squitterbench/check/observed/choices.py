"""What a unit chose where the rules leave it free, as far as that changes what else it owes."""

from collections.abc import Sequence

from squitterbench.check.expected.series import Series
from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import most_in_a_row
from squitterbench.check.observed.columns import times_of
from squitterbench.check.timeline import Sent
from squitterbench.decode.frame import CA_AIRBORNE
from squitterbench.model.limits import LONGEST_LOSS_US
from squitterbench.model.messages import AIRBORNE_ONLY, WINDOWS
from squitterbench.model.spans import Bounds, Spans


def on_the_air(message: str, frames: Sequence[Sent], leeway: Leeway) -> Bounds:
    """While the message may have been running, and while its frames kept coming."""
    interval_us = WINDOWS[message][0].longest_us + leeway.tolerance_us
    reach_us = (1 + most_in_a_row(leeway.profile.loss)) * interval_us + leeway.notice_us
    reach_us = LONGEST_LOSS_US if leeway.recording else reach_us
    times_us = [frame.time_us for frame in frames if frame.message == message]
    running = Spans((us, us + interval_us) for us in times_us).moved(0, -interval_us)
    return Bounds(Spans((us - reach_us, us + reach_us) for us in times_us), running)


def when_sent(message: str, frames: Sequence[Sent]) -> Series:
    """Cleared frames are left out, since they may be another message's."""
    return Series(times_of([f for f in frames if f.message == message and not f.cleared]))


def says_airborne(frames: Sequence[Sent], on_ground: Spans, fast: Spans, leeway: Leeway) -> bool:
    """After a landing its messages must change at once, while its CA may take a moment."""
    by_message = on_ground.moved(leeway.timer_us + 1, -leeway.skew_us) & fast
    by_header = leeway.following(on_ground).must
    return bool(by_message) and any(
        (frame.message in AIRBORNE_ONLY and frame.me)
        or (frame.header == (17, CA_AIRBORNE) and frame.time_us in by_header)
        for frame in frames
        if frame.time_us in by_message
    )
