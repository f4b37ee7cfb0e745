"""When each frame is due: at a random moment in its window, counted from its last frame."""

from array import array

from squitterfw import const, ptr32, viper
from squitterfw.squitters import (
    ACQUISITION,
    ADVISORY,
    EVENT,
    EVENT_DRIVEN,
    HALF_SECOND,
    POSITIONS,
    SURFACE_POSITION,
)
from squitterfw.timing import ticks
from squitterfw.timing.caps import MOST_PER_SECOND, Caps
from squitterfw.timing.chance import Chance

TYPE_CHECKING = False
if TYPE_CHECKING:
    Window = tuple[int, int]

NOT_DUE = const(-1)

_MASK_30 = const(0x3FFFFFFF)
_HALF_30 = const(0x20000000)
_MESSAGES = EVENT + 1
_MARGIN_MS = const(5)  # kept at both ends of a window, so that a late frame is still inside it
_APART_US = const(3_000)  # the board builds one frame at a time
_FIRST_ADVISORY = (300, 450)  # within half a second, whenever its last frame was
_REDRAWS = const(8)
_EVENT_RETRY_US = const(100_000)


class Schedule:
    """``next_message`` is due at ``next_us``, or is ``None``.

    A frame is planned no sooner than ``not_before_us``, if that is set and its window allows.
    With ``shares_event_rate``, loads get only what the other event-driven messages leave.
    """

    def __init__(self, seed: int, now_us: int, shares_event_rate: bool = False) -> None:
        self.caps = Caps(now_us)
        self.next_message: int | None = None
        self.next_us = now_us
        self.not_before_us: int | None = None
        self.windows: list[Window | None] = [None] * EVENT
        self._dues_us = array("i", [NOT_DUE] * _MESSAGES)
        self._last_us: list[int | None] = [None] * _MESSAGES
        self._chance = Chance(seed)
        self._sharing = EVENT_DRIVEN if shares_event_rate else ()

    def set_window(self, message: int, window: "Window | None", now_us: int) -> None:
        """Start a message, change its rate, or with ``None`` stop it."""
        before = self.windows[message]
        self.windows[message] = window
        if window is None:
            self._dues_us[message] = NOT_DUE
        elif before is None and message == SURFACE_POSITION:
            self._plan(message, HALF_SECOND, now_us)  # even a parked vehicle is heard at once
        elif before is None and message == ADVISORY:
            self._plan(message, _FIRST_ADVISORY, now_us)
        else:
            self._plan(message, window, now_us)
        self._find_next(now_us)

    def set_event_waiting(self, waiting: bool, now_us: int) -> None:
        if waiting == (self._dues_us[EVENT] != NOT_DUE):
            return
        self._dues_us[EVENT] = NOT_DUE
        if waiting:
            self._plan_event(self._event_gap_ms() - self._since_last_ms(EVENT, now_us), now_us)
        self._find_next(now_us)

    def take_due(self, now_us: int, has_whole_fix: bool) -> "int | None":
        """The message to send now, if there is one. Its next frame is then planned."""
        message = self.next_message
        if message is None or ticks.diff(now_us, self.next_us) < 0:
            return None
        wait_us = 0 if message == ACQUISITION else self.caps.wait_us(now_us)
        if message == EVENT and not self.caps.has_room_for_event():
            wait_us = _EVENT_RETRY_US
        elif not has_whole_fix and message in POSITIONS:
            # A message that has just started waits, and one that is running stays cleared.
            has_just_started = self._since_last_ms(message, now_us) > HALF_SECOND[1]
            if has_just_started:
                wait_us += _APART_US
        if wait_us:  # delayed, never dropped
            self._dues_us[message] = self._clear_of_others(ticks.add(now_us, wait_us))
            self._find_next(now_us)
            return None

        self._last_us[message] = now_us
        self._dues_us[message] = NOT_DUE
        if message != ACQUISITION:
            self.caps.count(now_us)
        window = None if message == EVENT else self.windows[message]
        if window:
            self._plan(message, window, now_us)
        self._find_next(now_us)
        return message

    def _plan(self, message: int, window: "Window", now_us: int) -> None:
        """Draws the time of a message's next frame.

        The window counts from its last frame. If that was too long ago, the next comes within one
        shortest interval. Near the rate cap, only the slowest tenth of the window is used. A time
        too close to another frame's is drawn again, since moving it would favour some intervals.
        """
        shortest_ms, longest_ms = window[0] + _MARGIN_MS, window[1] - _MARGIN_MS
        if message != ACQUISITION and self.caps.is_nearly_full():
            shortest_ms = longest_ms - (longest_ms - shortest_ms) // 10
        since_ms = self._since_last_ms(message, now_us)
        soonest_ms = shortest_ms - since_ms if since_ms < shortest_ms - _MARGIN_MS else _MARGIN_MS
        latest_ms = longest_ms - since_ms
        if since_ms > 0:  # it was rounded down
            latest_ms -= 1
        if latest_ms < soonest_ms:  # no frame to count from
            soonest_ms, latest_ms = _MARGIN_MS, window[0] - _MARGIN_MS
            planned_us = self._dues_us[message]
            if planned_us != NOT_DUE and ticks.diff(planned_us, now_us) <= latest_ms * 1000:
                return
        if self.not_before_us is not None:
            ready_ms = ticks.diff(self.not_before_us, now_us) // 1000
            soonest_ms = max(soonest_ms, min(ready_ms, latest_ms))
        self._dues_us[message] = NOT_DUE
        for _ in range(_REDRAWS):
            drawn_us = ticks.add(now_us, self._chance.between(soonest_ms, latest_ms) * 1000)
            due_us = self._clear_of_others(drawn_us)
            if due_us == drawn_us:
                break
        self._dues_us[message] = due_us

    def _plan_event(self, wait_ms: int, now_us: int) -> None:
        due_us = ticks.add(now_us, max(wait_ms * 1000, _APART_US))
        self._dues_us[EVENT] = self._clear_of_others(due_us)

    def _event_gap_ms(self) -> int:
        """Two events a second, or one if the other messages could leave no room for two."""
        most, spare_in_1000_s = 0, 2_000
        for message in range(ACQUISITION):
            window = self.windows[message]
            if window:
                most += 1000 // window[0] + 1
                if message in self._sharing:
                    spare_in_1000_s -= 2_000_000 // (window[0] + window[1])
        gap_ms = 500 if most + 2 <= MOST_PER_SECOND else 1000
        return _MARGIN_MS + max(gap_ms, 1_000_000 // max(spare_in_1000_s, 100))

    def _since_last_ms(self, message: int, now_us: int) -> int:
        # A frame of one wrap ago may pass for a recent one. That costs at most one interval.
        last_us = self._last_us[message]
        return ticks.LONG_AGO_MS if last_us is None else ((now_us - last_us) & ticks.MASK) // 1000

    def _clear_of_others(self, moment_us: int) -> int:
        return _first_clear(self._dues_us, _MESSAGES, moment_us, _APART_US)

    def _find_next(self, now_us: int) -> None:
        message = _soonest(self._dues_us, _MESSAGES, now_us)
        if message == NOT_DUE:
            self.next_message = None
        else:
            self.next_message, self.next_us = message, self._dues_us[message]


@viper
def _soonest(dues_us: ptr32, count: int, now_us: int) -> int:
    """The index of the earliest due time, which may be past, or NOT_DUE.

    Times are measured from a quarter of a wrap ago, so that an overdue one is the smallest.
    """
    found = NOT_DUE
    least_us = _MASK_30
    while count:
        count -= 1
        wait_us: int = (dues_us[count] - now_us + (_HALF_30 >> 1)) & _MASK_30
        if dues_us[count] != NOT_DUE and wait_us <= least_us:
            found = count
            least_us = wait_us
    return found


@viper
def _first_clear(dues_us: ptr32, count: int, moment_us: int, apart_us: int) -> int:
    """``moment_us``, put off by whole milliseconds until it is ``apart_us`` from each due time."""
    index = 0
    while index < count:
        # One comparison tests both sides: a difference below zero wraps to a large number.
        offset_us: int = (dues_us[index] - moment_us + apart_us - 1) & _MASK_30
        if dues_us[index] != NOT_DUE and offset_us < 2 * apart_us - 1:
            moment_us = (moment_us + 1000) & _MASK_30
            index = 0
        else:
            index += 1
    return moment_us
