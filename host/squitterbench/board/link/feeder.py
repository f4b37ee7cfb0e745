"""Keeps the board's queue a little ahead of the board's clock."""

from collections import deque
from collections.abc import Iterable, Iterator

from squitterbench.board.link.packets import Levels, in_runs, pack_end, pack_event
from squitterbench.board.link.session import Session
from squitterbench.model.stimulus import Event
from squitterfw import link
from squitterfw.link.queue import QUEUE_EVENTS

# Long enough to send a lost packet again several times, and short enough for a live input.
LOOK_AHEAD_US = 600_000
_LEAP_US = 40_000_000


class Feeder:
    def __init__(self, session: Session, events: Iterable[Event | Levels], end_us: int) -> None:
        self._session = session
        self._events = _packed(events, end_us)
        self._next = next(self._events, None)
        self._queued_us: deque[int] = deque()
        self._leapt_us = 0

    def leap(self, to_us: int) -> None:
        """Has the board work through the input up to there at once. Its clock then counts on."""
        while self._leapt_us < to_us:
            until_us = min(self._leapt_us + _LEAP_US, to_us)
            self.top_up(until_us - self._leapt_us)
            self._leapt_us = min(until_us, self._next[0] - 1) if self._next else until_us
            self._session.ask("leap", until_us=self._leapt_us & link.COUNT_MASK)

    def top_up(self, ahead_us: int = LOOK_AHEAD_US) -> None:
        now_us = self._leapt_us + self._session.time_us
        while self._queued_us and self._queued_us[0] < now_us:
            self._queued_us.popleft()
        data = bytearray()
        while self._next and self._next[0] <= now_us + ahead_us:
            due_us, packed = self._next
            entries = len(packed) // link.EVENT_BYTES
            if len(self._queued_us) + entries >= QUEUE_EVENTS:
                break
            self._queued_us += [max(due_us, now_us)] * entries
            data += packed
            self._next = next(self._events, None)
        for payload in in_runs(bytes(data)):
            self._session.send(link.EVENTS, payload)


def _packed(events: Iterable[Event | Levels], end_us: int) -> Iterator[tuple[int, bytes]]:
    before_us = 0
    for event in events:
        yield event.time_us, pack_event(event, before_us)
        before_us = event.time_us
    # One later, so that a frame due at the very end still goes out.
    yield end_us + 1, pack_end(end_us + 1, before_us)
