"""The event-driven register: one load, exactly one frame, in its turn.

A rule set may put some kinds of message first, let a newer one replace a waiting one of its kind,
and drop one that has waited too long.
"""

from bisect import bisect_left
from collections import deque
from dataclasses import dataclass

from squitterbench.check.judges import rate
from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import Miss
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.decode.frame import MESSAGE
from squitterbench.decode.layouts import kind_of
from squitterbench.model import limits
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import CATALOGUE
from squitterbench.model.ruleset import EventRules
from squitterbench.model.spans import FOREVER, Spans
from squitterbench.model.stimulus import Load

_SHORTEST_QUEUE = 16  # a unit may refuse a load while this many wait
_PATIENCE_US = 5 * SECOND  # of room in which a waiting message must go
_MORTAL_PATIENCE_US = 1_500 * MS  # the same for one that will expire
_SHARING = {"event", *(row.name for row in CATALOGUE.values() if row.priority is not None)}


@dataclass(eq=False)
class Event:
    load: Load
    kind: tuple[int, int]  # TYPE and subtype
    turn: tuple[int, int]  # its priority, and its place among its equals
    may_be_refused: bool
    # From the first of each pair it may be gone, and by the second it must be.
    expiry_us: tuple[int, int] = FOREVER, FOREVER
    replaced_us: tuple[int, int] = FOREVER, FOREVER
    frame: Sent | None = None
    may_have_gone: bool = False  # as the frame of an equal load, which it replaced
    has_sure_place: bool = True  # among its equals

    @property
    def owed_until_us(self) -> int:
        return min(self.expiry_us[0], self.replaced_us[0])

    @property
    def gone_us(self) -> int:
        return min(self.expiry_us[1], self.replaced_us[1])


class _Queue:
    """The unit's queue, as far as its loads and frames show it."""

    def __init__(self, loads: list[Load], rules: EventRules, leeway: Leeway) -> None:
        self.events: list[Event] = []
        self._coming, self._rules, self._leeway = deque(loads), rules, leeway
        self._waiting: list[Event] = []
        self._unsent: dict[bytes, list[Event]] = {}
        self._sent_us: list[int] = []

    def take_loads(self, until_us: int) -> None:
        while self._coming and self._coming[0].time_us <= until_us:
            self._take(self._coming.popleft())

    def _take(self, load: Load) -> None:
        rules, leeway, now_us = self._rules, self._leeway, load.time_us
        kind = kind_of(int.from_bytes(load.message))
        self._waiting = [e for e in self._waiting if not e.frame and now_us < e.gone_us]
        staying = sum(event.replaced_us[0] > now_us for event in self._waiting)
        racing = sum(now_us - at_us <= leeway.skew_us for at_us in self._sent_us[-2:])
        may_be_refused = staying + racing >= _SHORTEST_QUEUE or now_us < leeway.profile.boot_us
        name = "{}/{}".format(*kind)
        priority = rules.order.index(name) if name in rules.order else len(rules.order)
        event = Event(load, kind, (priority, len(self.events)), may_be_refused)
        if lifetime_us := rules.lifetime_us(*kind):
            slack_us = limits.LIFETIME_SLACK_US + leeway.timer_us
            event.expiry_us = now_us + lifetime_us - slack_us, now_us + lifetime_us + slack_us
        for older in self._waiting if rules.replace else ():
            if older.kind == kind and older.replaced_us[1] == FOREVER:
                surely_us = FOREVER if may_be_refused else now_us + leeway.notice_us
                older.replaced_us = min(older.replaced_us[0], now_us - leeway.skew_us), surely_us
                event.turn = min(event.turn, older.turn)
                may_be_gone = older.may_be_refused or older.expiry_us[0] <= now_us
                event.has_sure_place &= older.has_sure_place and not may_be_gone
        self.events.append(event)
        self._waiting.append(event)
        self._unsent.setdefault(load.message, []).append(event)

    def claim(self, frame: Sent) -> bool:
        """Gives a frame to the oldest load of its content that was taken, and is not gone."""
        unsent = self._unsent.get(frame.data[MESSAGE]) if frame.is_long else None
        if not unsent:
            return unsent is not None and frame.message == "other"
        alive = [event for event in unsent if frame.time_us <= event.gone_us] or unsent[-1:]
        event = min(alive, key=lambda event: (event.may_have_gone, event.may_be_refused))
        unsent.remove(event)
        event.frame = frame
        for newer in self._waiting:  # it came too late to replace this one, and to take its place
            newer.has_sure_place &= newer is event or newer.turn != event.turn
        for other in alive if event.replaced_us[0] <= frame.time_us else ():
            other.may_have_gone, other.has_sure_place = True, False
        self._sent_us.append(frame.time_us)
        return True


def match_events(
    frames: list[Sent], loads: list[Load], rules: EventRules, leeway: Leeway
) -> list[Event]:
    """Finds each load's frame, and marks it and any second copy as an event.

    Loads and frames are gone through together, in time order, to know what waited at each load.
    """
    queue = _Queue(loads, rules, leeway)
    for frame in frames if loads else ():
        queue.take_loads(frame.time_us + leeway.skew_us)
        if queue.claim(frame):
            frame.message, frame.cleared = "event", False
    queue.take_loads(FOREVER)
    return queue.events


def judge_events(
    frames: list[Sent],
    loads: list[Load],
    rules: EventRules,
    room: Spans,
    leeway: Leeway,
    tallies: Tallies,
) -> None:
    """``room`` is while a unit has no excuse to hold an event back."""
    sent = [frame for frame in frames if frame.message == "event"]
    events = match_events(sent, loads, rules, leeway)
    matched = {event.frame.number for event in events if event.frame}
    for frame in sent:
        if frame.number not in matched:
            tallies["event.once"].judge(frame, "sent more often than it was loaded")
    ahead = [frame for frame in frames if frame.message in _SHARING] if rules.order else sent
    idle = room - Spans((frame.time_us, frame.time_us + SECOND) for frame in ahead)
    for event in events:
        if event.frame:
            _judge_sent(event, event.frame, tallies)
        elif not event.may_be_refused and not event.may_have_gone:
            _judge_unsent(event, events, idle, leeway, tallies)
    _judge_turns(events, leeway, tallies)
    most = limits.MOST_EVENTS_PER_SECOND
    rate.judge_per_second(sent, most, leeway.tolerance_us, tallies["event.rate"])
    loaded_us = sorted(event.load.time_us for event in events if event.frame)
    is_pressed = any(
        us - frame.time_us < SECOND for us, frame in zip(loaded_us[most:], sent, strict=False)
    )
    tallies["event.rate"].needs(f"{most + 1} loads that could go in one second", is_pressed)


def _judge_sent(event: Event, frame: Sent, tallies: Tallies) -> None:
    tallies["event.once"].ok()
    tallies.pools["event", "once"].came += 1
    if frame.time_us > event.replaced_us[1]:
        tallies["event.replace"].judge(frame, "sent after a newer one of its kind was loaded")
    elif frame.time_us > event.expiry_us[1]:
        waited = seconds(frame.time_us - event.load.time_us)
        tallies["event.lifetime"].judge(frame, f"sent after it had waited for {waited}")


def _judge_unsent(
    event: Event, events: list[Event], idle: Spans, leeway: Leeway, tallies: Tallies
) -> None:
    """It was owed if the unit stood idle, or sent one whose turn came later."""
    loaded_us, until_us = event.load.time_us, event.owed_until_us
    is_mortal = event.expiry_us[0] < FOREVER
    patience_us = _MORTAL_PATIENCE_US if is_mortal else _PATIENCE_US
    spells = idle.clipped(loaded_us, until_us)
    was_owed = any(end_us - start_us > patience_us for start_us, end_us in spells) or (
        is_mortal and any(_overtook(other, event, until_us, leeway) for other in events)
    )
    if was_owed:
        reason = f"{event.load.message.hex().upper()} was loaded, and never sent"
        tallies.miss(("event", "once"), Miss("event.once", loaded_us, reason, None))
    elif event.replaced_us[1] < event.expiry_us[0]:
        tallies["event.replace"].ok()
    elif any(other.frame and other.frame.time_us > event.expiry_us[1] for other in events) or (
        idle.touches(event.expiry_us[1], FOREVER)
    ):
        tallies["event.lifetime"].ok()


def _overtook(other: Event, event: Event, until_us: int, leeway: Leeway) -> bool:
    """Whether ``other`` went out of turn, while ``event`` surely waited."""
    if not other.frame or other.may_be_refused or other.turn <= event.turn:
        return False
    are_equals = other.turn[0] == event.turn[0]
    if are_equals and not (other.has_sure_place and event.has_sure_place):
        return False
    was_first = are_equals and event.load.time_us <= other.load.time_us
    from_us = event.load.time_us + (-leeway.skew_us if was_first else leeway.notice_us)
    return from_us <= other.frame.time_us < until_us


def _judge_turns(events: list[Event], leeway: Leeway, tallies: Tallies) -> None:
    """Each frame against the frames that left while it waited."""
    sent = sorted(((e.frame, e) for e in events if e.frame), key=lambda pair: pair[0].time_us)
    for at, (frame, event) in enumerate(sent):
        if event.may_be_refused or event.may_have_gone:
            continue
        first = bisect_left(sent, event.load.time_us, key=lambda pair: pair[0].time_us)
        for its_frame, other in sent[first:at]:
            if other.turn[0] == event.turn[0]:
                if _overtook(other, event, frame.time_us, leeway):
                    tallies["event.order"].judge(its_frame, "sent before an earlier load")
            elif _overtook(other, event, frame.time_us, leeway):
                tallies["event.priority"].judge(its_frame, "sent before a more urgent one")
            elif other.turn[0] < event.turn[0] and other.load.time_us >= event.load.time_us:
                tallies["event.priority"].ok()
        # Only one that waited beside another could have gone before it.
        if any(other.turn[0] == event.turn[0] for _, other in sent[first:at]):
            tallies["event.order"].ok()
