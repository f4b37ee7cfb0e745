"""The event-driven register: one load, exactly one frame, in order."""

from collections import defaultdict, deque
from dataclasses import dataclass

from squitterbench.check.judges import rate
from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import Miss
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies
from squitterbench.decode.frame import MESSAGE
from squitterbench.model import limits
from squitterbench.model.limits import SECOND
from squitterbench.model.spans import FOREVER, Spans
from squitterbench.model.stimulus import Load

_SHORTEST_QUEUE = 16  # a unit may refuse a load while this many wait
_PATIENCE_US = 5 * SECOND  # of room in which a waiting message must go


@dataclass
class Event:
    load: Load
    may_be_refused: bool
    frame: Sent | None = None


def match_events(frames: list[Sent], loads: list[Load], leeway: Leeway) -> list[Event]:
    """Finds each load's frame, and marks it and any second copy as an event.

    Loads and frames are gone through together, in time order, to know how full the unit's queue
    was at each load. A frame goes to the oldest waiting load of its content that had to be taken.
    """
    events: list[Event] = []
    waiting: dict[bytes, deque[Event]] = defaultdict(deque)
    sent_us: list[int] = []
    coming, tolerance_us = deque(loads), leeway.skew_us

    def take_loads(until_us: int) -> None:
        while coming and coming[0].time_us <= until_us:
            load = coming.popleft()
            racing = sum(load.time_us - at_us <= tolerance_us for at_us in sent_us[-2:])
            is_full = len(events) - len(sent_us) + racing >= _SHORTEST_QUEUE
            events.append(Event(load, is_full or load.time_us < leeway.profile.boot_us))
            waiting[load.message].append(events[-1])

    for frame in frames if loads else ():
        take_loads(frame.time_us + tolerance_us)
        queue = waiting.get(frame.data[MESSAGE]) if frame.is_long else None
        if queue:
            event = next((event for event in queue if not event.may_be_refused), queue[0])
            queue.remove(event)
            event.frame, frame.message, frame.cleared = frame, "event", False
            sent_us.append(frame.time_us)
        elif queue is not None and frame.message in ("other", "advisory"):
            frame.message = "event"
    take_loads(FOREVER)
    return events


def judge_events(
    events: list[Event], frames: list[Sent], room: Spans, tolerance_us: int, tallies: Tallies
) -> None:
    """``room`` is while a unit has no excuse to hold an event back."""
    once, order = tallies["event.once"], tallies["event.order"]
    sent = [frame for frame in frames if frame.message == "event"]
    matched = {event.frame.number for event in events if event.frame}
    for frame in sent:
        if frame.number not in matched:
            once.judge(frame, "sent more often than it was loaded")
    busy = Spans((frame.time_us, frame.time_us + SECOND) for frame in sent)
    idle = (room - busy).moved(0, -_PATIENCE_US)
    last: Sent | None = None
    for event in events:
        if event.frame:
            once.ok()
            tallies.pools["event", "once"].came += 1
        elif not event.may_be_refused and idle.touches(event.load.time_us, FOREVER):
            reason = f"{event.load.message.hex().upper()} was loaded, and never sent"
            tallies.miss(("event", "once"), Miss("event.once", event.load.time_us, reason, None))
        if event.frame and not event.may_be_refused:
            if last:
                overtook = event.frame.time_us < last.time_us
                order.judge(event.frame, "sent before an earlier load" if overtook else None)
            last = event.frame
    rate.judge_per_second(sent, limits.MOST_EVENTS_PER_SECOND, tolerance_us, tallies["event.rate"])
