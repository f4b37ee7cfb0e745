"""What happened when, as the checker understood it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from squitterbench.decode.frame import ADDRESS, HEADERS, LONG_BYTES, Header
from squitterbench.decode.layouts import code_in
from squitterbench.model.spans import NEVER, Span, Spans

if TYPE_CHECKING:
    from squitterbench.check.expected.inputs import Inputs

CLEARED, _GUESSED, _FOLLOWS = 1, 2, 4  # the flags of a frame


@dataclass(slots=True)
class Block:
    """Neighbouring rows of a capture, in columns."""

    first_number: int
    times_us: Sequence[int]
    data: Sequence[int]  # LONG_BYTES for each row
    lengths: Sequence[int]
    messages: Sequence[int]
    bad_parity: Sequence[int]


def _flag(bit: int) -> Any:
    def put(frame: "Sent", is_set: bool) -> None:
        frame.flags = (frame.flags | bit) if is_set else (frame.flags & ~bit)

    return property(lambda frame: (frame.flags & bit) != 0, put)


class Sent:
    """A captured frame, and the message that it was attributed to.

    ``message`` is one of ``MESSAGES``, or event, reply (DF11, to an interrogation), other (a sound
    frame of no message here, or of another sender), damaged or repeat (a receiver's duplicate).

    A day has half a million, so what was captured stays in the block, and only findings are here.
    """

    __slots__ = ("_at", "_block", "flags", "message")

    cleared = _flag(CLEARED)  # TYPE 0
    guessed = _flag(_GUESSED)  # another message has the same bits: told apart by timing alone
    follows = _flag(_FOLLOWS)  # the message ran without a break since its last frame

    def __init__(self, block: Block, at: int, message: str, flags: int) -> None:
        self._block, self._at, self.message, self.flags = block, at, message, flags

    @property
    def number(self) -> int:
        """Counted from 1 through the capture."""
        return self._block.first_number + self._at

    @property
    def time_us(self) -> int:
        return self._block.times_us[self._at]

    @property
    def data(self) -> bytes:
        start = LONG_BYTES * self._at
        return bytes(self._block.data[start : start + self._block.lengths[self._at]])

    @property
    def me(self) -> int:
        """The 56 bits of an extended squitter's message."""
        return self._block.messages[self._at]

    @property
    def header(self) -> Header:
        return HEADERS[self._block.data[LONG_BYTES * self._at]]

    @property
    def is_long(self) -> bool:
        return self._block.lengths[self._at] == LONG_BYTES

    @property
    def bad_parity(self) -> bool:
        return bool(self._block.bad_parity[self._at])

    @property
    def address(self) -> int:
        return int.from_bytes(self.data[ADDRESS])

    def code(self, name: str) -> int:
        """What it has in a field of its message, by the names in ``decode/layouts.py``."""
        return code_in(self._block.messages[self._at], self.message, name)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy takes its own row with it, and leaves the capture behind."""
        data = self.data
        row = Block(
            self.number, (self.time_us,), data, (len(data),), (self.me,), (self.bad_parity,)
        )
        return Sent, (row, 0, self.message, self.flags)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sent) and self.__reduce__() == other.__reduce__()

    def __repr__(self) -> str:
        return f"<{self.message} {self.data.hex().upper()}: frame {self.number}, {self.time_us} µs>"


class Deadline(NamedTuple):
    """The moment at which ``input`` reached the age ``limit_us``, and a rule took effect."""

    time_us: int
    requirement: str  # such as velocity.clear or airborne_position.stop
    input: str
    limit_us: int
    # Where the unit may choose, the limit is the earliest age and this the latest, or FOREVER.
    latest_us: int | None = None


@dataclass(frozen=True)
class Timeline:
    """Only ``frames`` is filled when there was no input."""

    start_us: int
    end_us: int
    frames: Sequence[Sent]
    inputs: "Inputs | None" = None
    running: dict[str, list[Span]] = field(default_factory=dict)  # by the rules, for each message
    on_ground: list[Span] = field(default_factory=list)
    standby: dict[str, list[Span]] = field(default_factory=dict)  # by source: host, word, map
    deadlines: list[Deadline] = field(default_factory=list)
    altitude_off: Spans = NEVER
    code_1000: Spans = NEVER
