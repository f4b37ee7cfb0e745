"""One unit's frames from a receiver, put on a tester's clock.

Nothing arrives before it is sent. So of two clocks, the offset is the least of arrival less
timestamp, and is wrong only by the shortest delay on the way.
"""

import time
from collections import deque
from collections.abc import Iterator

from squitterbench.formats.captures.receiver import TICKS_PER_US
from squitterbench.formats.captures.stream import Heard, ReceiverStream
from squitterbench.model.capture import ARRIVAL, RECEIVER, Frame
from squitterbench.model.limits import SECOND

_HELD_US = 1_500_000  # at the start, so that the first offset rests on several frames
_MEMORY_US = 30 * SECOND  # short enough to follow the drift of two crystals
_MOST_SLEW = 0.0005  # which is 5 ms in the longest interval
_MOST_SURPRISE_US = 2 * SECOND  # beyond this, the timestamps are no 12 MHz counter
_SQUITTER_FORMATS = (11, 17, 18)


class _Offset:
    def __init__(self) -> None:
        self._least: deque[tuple[float, float]] = deque()  # when, and what; rising in both

    def add(self, at_us: float, offset_us: float) -> None:
        while self._least and self._least[-1][1] >= offset_us:
            self._least.pop()
        self._least.append((at_us, offset_us))
        while self._least[0][0] < at_us - _MEMORY_US:
            self._least.popleft()

    @property
    def us(self) -> float:
        return self._least[0][1]

    def __bool__(self) -> bool:
        return bool(self._least)


class Receiving:
    """For one run."""

    def __init__(self, stream: ReceiverStream, address: int) -> None:
        self._stream, self._address = stream, address.to_bytes(3)
        self._of_board, self._of_receiver = _Offset(), _Offset()  # to the host's clock
        self._held: deque[Heard] = deque()
        self._is_stamped = True
        self._offset_us: float | None = None
        self._last_us = self._board_us = 0
        self._began_s = time.monotonic()

    def take(self, board_us: int, *, is_last: bool = False) -> Iterator[Frame]:
        """Call it as each report of the board's time comes in."""
        if board_us != self._board_us:
            self._board_us, now_us = board_us, time.monotonic() * SECOND
            self._of_board.add(now_us, now_us - board_us)
        if not is_last:
            for heard in self._stream.take():
                self._note(heard)
        while self._held and self._of_board and (is_last or board_us > _HELD_US):
            yield self._timed(self._held.popleft())

    def _note(self, heard: Heard) -> None:
        arrived_us, (_, ticks, data) = heard.arrived_s * SECOND, heard.record
        if data[0] >> 3 in _SQUITTER_FORMATS and data[1:4] == self._address:
            offset_us = arrived_us - ticks / TICKS_PER_US
            surprise_us = offset_us - self._of_receiver.us if self._of_receiver else 0
            self._is_stamped &= bool(ticks) and abs(surprise_us) < _MOST_SURPRISE_US
            self._of_receiver.add(arrived_us, offset_us)
            self._held += [heard] if heard.arrived_s > self._began_s else []

    def _timed(self, heard: Heard) -> Frame:
        if not self._is_stamped:
            time_us = round(heard.arrived_s * SECOND - self._of_board.us)
            self._last_us = max(time_us, self._last_us + 1) if time_us >= 0 else self._last_us
            return Frame(self._last_us if time_us >= 0 else time_us, heard.record.data, ARRIVAL)
        stamp_us = heard.record.ticks / TICKS_PER_US
        best_us = self._of_receiver.us - self._of_board.us
        if self._offset_us is None:
            self._offset_us = best_us
        most_us = _MOST_SLEW * max(stamp_us + self._offset_us - self._last_us, 0)
        self._offset_us += min(max(best_us - self._offset_us, -most_us), most_us)
        self._last_us = round(stamp_us + self._offset_us)
        return Frame(self._last_us, heard.record.data, RECEIVER)
