"""What a capture shows of each message, gathered frame by frame in constant memory."""

from collections import deque
from dataclasses import dataclass, field

from squitterbench.decode import decode_frame
from squitterbench.model.capture import Frame
from squitterbench.model.limits import HALF_SECOND
from squitterbench.model.messages import WINDOWS
from squitterbench.model.rules import CLEARED

_SLACK_US = 20_000
_KEPT_MOMENTS = 3
_CAN_BE_ZEROS = [message for message in WINDOWS if message in CLEARED]
_ZEROS = "zeros"
_OTHER = "event"  # whatever has no schedule


@dataclass
class Moments:
    """The first few times at which something happened, and how many there were."""

    first_us: list[int] = field(default_factory=list)
    count: int = 0

    def add(self, time_us: int) -> None:
        self.count += 1
        if self.count <= _KEPT_MOMENTS:
            self.first_us.append(time_us)


@dataclass
class Seen:
    """One message. ``stopped`` holds the last frame before each silence."""

    longest_allowed_us: int | None
    frames: int = 0
    shortest_us: int | None = None
    longest_us: int | None = None
    started: Moments = field(default_factory=Moments)
    cleared: Moments = field(default_factory=Moments)
    stopped: Moments = field(default_factory=Moments)
    last_us: int | None = None
    is_cleared: bool = False
    guessed: bool = False  # some of its frames could as well have been another message's

    def add(self, time_us: int, cleared: bool) -> None:
        self.close_if_silent(time_us)
        if self.last_us is None:
            self.started.add(time_us)
        else:
            interval_us = time_us - self.last_us
            self.shortest_us = min(interval_us, self.shortest_us or interval_us)
            self.longest_us = max(interval_us, self.longest_us or interval_us)
        if cleared and not self.is_cleared:
            self.cleared.add(time_us)
        self.frames += 1
        self.last_us, self.is_cleared = time_us, cleared

    def close_if_silent(self, now_us: int) -> None:
        if self.last_us is None or self.longest_allowed_us is None:
            return
        if now_us - self.last_us > self.longest_allowed_us + _SLACK_US:
            self.stopped.add(self.last_us)
            self.last_us = None


class Summary:
    """A cleared position and a cleared velocity are the same bits, so timing must tell them apart.

    Each frame is held back for one interval, to see which messages go on without it.
    """

    def __init__(self) -> None:
        self.messages = {
            name: Seen(max(window.longest_us for window in windows))
            for name, windows in WINDOWS.items()
        }
        self.messages[_OTHER] = Seen(None)
        self._held: deque[tuple[int, str, bool]] = deque()

    def add(self, frame: Frame) -> None:
        decoded = decode_frame(frame.data)
        name, cleared = decoded.message, decoded.message == "no_position"
        if cleared:
            name = "airborne_position" if decoded.me else _ZEROS
        self._held.append((frame.time_us, name, cleared))
        while frame.time_us - self._held[0][0] > HALF_SECOND.longest_us:
            self._file_oldest()

    def finished(self, end_us: int) -> dict[str, Seen]:
        while self._held:
            self._file_oldest()
        for seen in self.messages.values():
            seen.close_if_silent(end_us)
        return self.messages

    def _file_oldest(self) -> None:
        time_us, name, cleared = self._held.popleft()
        if name == _ZEROS:
            name = self._owner_of_zeros(time_us)
        self.messages.get(name, self.messages[_OTHER]).add(time_us, cleared)

    def _owner_of_zeros(self, time_us: int) -> str:
        """Of the messages that could be due, the one that has waited longest."""
        too_soon_us = time_us + HALF_SECOND.shortest_us - _SLACK_US
        busy = {name for next_us, name, _ in self._held if next_us < too_soon_us}
        waited_us = {}
        for name in _CAN_BE_ZEROS:
            seen = self.messages[name]
            seen.close_if_silent(time_us)
            if seen.last_us is not None and name not in busy:
                waited_us[name] = time_us - seen.last_us
        due = [name for name, us in waited_us.items() if HALF_SECOND.holds(us, _SLACK_US)]
        for name in due:
            self.messages[name].guessed |= len(due) > 1
        # After a silence, such as standby, nothing is due: it goes to one that was cleared before.
        idle = [n for n in _CAN_BE_ZEROS if self.messages[n].is_cleared and n not in waited_us]
        if not due and idle:
            return idle[0]
        return max(due or waited_us, key=waited_us.__getitem__, default=_OTHER)
