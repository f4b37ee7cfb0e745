"""The errors that the command line turns into one line and exit status 2."""

from os import PathLike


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
        super().__init__(": ".join(str(part) for part in (path, where, cause) if part))


class BoardError(SquitterError):
    """No board, or one that cannot be used. The message says what to do."""


class ProgramError(SquitterError):
    """A program that stands for the unit failed. Its own error output follows the message."""


class NothingWritten(ProgramError):
    """It ended well, and left no capture."""
