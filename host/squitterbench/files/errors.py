"""The errors that the command line turns into one line and exit status 2."""

import re
from os import PathLike

# What a terminal would obey, and what would turn the text around.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def visible(text: object, *, keep: str = "") -> str:
    """With each control character spelled out, as in ``\\x1b``, but for those in ``keep``."""
    return _CONTROL.sub(lambda c: c[0] if c[0] in keep else ascii(c[0])[1:-1], str(text))


class SquitterError(Exception):
    """Something the user can put right. The message says what, on one line."""


class InputError(SquitterError):
    """A bad file or value. Reads as ``file: line 3: cause`` or ``file: unit.address: cause``."""

    def __init__(
        self, cause: str, path: str | PathLike[str] | None = None, place: int | str | None = None
    ) -> None:
        self.cause = cause
        self.path = path
        self.place = place
        where = f"line {place}" if isinstance(place, int) else place
        super().__init__(": ".join(visible(part) for part in (path, where, cause) if part))


class OutputError(InputError):
    """A file that cannot be written. The message says where the work is kept, if there is any."""


class BoardError(SquitterError):
    """No board, or one that cannot be used. The message says what to do."""


class ProgramError(SquitterError):
    """A program that stands for the unit failed. Its own error output follows the message."""


class NothingWritten(ProgramError):
    """It ended well, and left no capture."""
