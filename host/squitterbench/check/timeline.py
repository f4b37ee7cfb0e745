"""What happened when, as the checker understood it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from squitterbench.model.spans import NEVER, Span, Spans

if TYPE_CHECKING:
    from squitterbench.check.expected.inputs import Inputs


@dataclass(slots=True)
class Sent:
    """A captured frame, and the message that it was attributed to.

    ``message`` is one of ``MESSAGES``, or event, reply (DF11, to an interrogation), other (a sound
    frame of no message here, or of another sender), damaged or repeat (a receiver's duplicate).
    """

    number: int  # counted from 1 through the capture
    time_us: int
    data: bytes
    message: str
    cleared: bool = False  # TYPE 0
    guessed: bool = False  # another message has the same bits: told apart by timing alone
    follows: bool = False  # the message ran without a break since its last frame
    bad_parity: bool = False
    me: int = field(default=0, repr=False)  # the 56 bits of an extended squitter's message

    @property
    def address(self) -> int:
        return int.from_bytes(self.data[1:4])

    def bits(self, first: int, width: int = 1) -> int:
        """A field of the message, counted from 1 at the first bit sent."""
        return self.me >> 57 - first - width & (1 << width) - 1


class Deadline(NamedTuple):
    """The moment at which ``input`` reached the age ``limit_us``, and a rule took effect."""

    time_us: int
    requirement: str  # such as velocity.clear or airborne_position.stop
    input: str
    limit_us: int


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
