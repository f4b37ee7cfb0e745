"""Writing an output file so that a failure loses neither the old file nor the new work."""

import errno
import io
import os
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from squitterbench.files.errors import InputError, OutputError
from squitterbench.files.ledger import refuse_if_input
from squitterbench.files.notices import notice


@contextmanager
def replacing(
    path: Path,
    mode: str = "w",
    *,
    inputs: tuple[Path, ...] = (),
    is_worth_keeping: Callable[[], bool] = lambda: False,
) -> Iterator[Any]:
    """A file that takes the place of ``path`` only if the block ends without an exception.

    ``path`` is refused if it is one of ``inputs``, or of those in the ledger. What was written is
    kept under another name if any output fails, or if the block does and it ``is_worth_keeping``.
    """
    refuse_if_input(path, inputs)
    with _refusing(path):
        draft = _Draft(path)
    buffered = io.BufferedWriter(draft)
    file = buffered if "b" in mode else io.TextIOWrapper(buffered, "utf-8", newline="")
    try:
        yield file
    except BaseException as error:
        with suppress(OutputError):
            file.close()
        if isinstance(error, OutputError) and draft.failure:
            raise draft.failed() from None
        if not (isinstance(error, OutputError) or is_worth_keeping()):
            draft.discard()
        elif kept := draft.set_aside():
            notice(f"is left as it was; the work so far is kept as {kept}", path)
        raise
    with suppress(OutputError):  # the draft remembers it
        file.close()
    draft.put_in_place()


def try_writing(path: Path) -> None:
    """Refuses now what ``replacing`` would fail to write later, and changes nothing."""
    with _refusing(path):
        if path.is_fifo():  # opening would wait for its reader, and closing would end that
            return
        draft = _Draft(path)
        try:
            # A full disk shows with the first byte, and a full device even with none.
            draft.file.write(b"\n" if draft.place else b"")
        finally:
            draft.close()
            draft.discard()


def try_folder(folder: Path) -> None:
    """The same for a folder of outputs, which need not be there yet."""
    nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
    with (
        _refusing(folder, "cannot be made a folder"),
        tempfile.TemporaryDirectory(dir=nearest) as t,
    ):
        for name in folder.relative_to(nearest).parts:
            Path(t, name).mkdir(exist_ok=True)


def make_folder(folder: Path) -> None:
    with _refusing(folder, "cannot be made a folder"):
        folder.mkdir(parents=True, exist_ok=True)


@contextmanager
def _refusing(path: Path, what: str = "cannot be written") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{what}: {error.strerror}", path) from None


class _Draft(io.RawIOBase):
    """A hidden file beside the output. If its disk fails, it moves to the temporary folder."""

    def __init__(self, path: Path) -> None:
        self._path, self._final = path, Path(os.path.realpath(path))
        self.failure: OSError | None = None
        self.place: Path | None = None  # a pipe or a device cannot be swapped, so it has no draft
        self.file: io.FileIO = None  # type: ignore[assignment]
        self._has_moved = False
        try:
            kind = path.stat().st_mode
        except FileNotFoundError:
            kind = stat.S_IFREG
        else:
            if stat.S_ISDIR(kind):
                raise InputError("is a folder; name a file to write", path)
            if not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if stat.S_ISREG(kind):
            self.place = self._final.with_name(f".{self._final.name}.{os.getpid()}.part")
        self.file = io.FileIO(self.place or path, "w")

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        try:
            return self.file.write(data)
        except OSError as error:
            is_first, self.failure = not self.failure, self.failure or error
        with _refusing(self._path):
            if not (is_first and self.place):
                raise self.failure
            self._move(self.place)
            return self.file.write(data)

    def close(self) -> None:
        try:
            if self.file:
                self.file.close()
        except OSError as error:  # a network drive may tell only now
            self.failure = self.failure or error
        super().close()

    def put_in_place(self) -> None:
        if self.place and not self.failure:
            with suppress(OSError):  # there is no old file, or the disk has no modes
                shutil.copymode(self._final, self.place)
            try:
                self.place.replace(self._final)
            except OSError as error:
                self.failure = error
        if self.failure:
            raise self.failed()

    def failed(self) -> OutputError:
        assert self.failure
        cause = f"cannot be written: {self.failure.strerror}"
        if kept := self.set_aside():
            cause += f"; the work so far is kept as {kept}"
        return OutputError(cause, self._path)

    def set_aside(self) -> Path | None:
        """Where the work is now, if there is any."""
        if not (self.place and os.path.isfile(self.place) and self.place.stat().st_size):
            self.discard()
            return None
        if not self._has_moved:
            with suppress(OSError):  # it then keeps the name that it has
                return self.place.rename(free_name(self._final, "kept", self._final.suffix))
        return self.place

    def discard(self) -> None:
        if self.place:
            with suppress(OSError):
                self.place.unlink()

    def _move(self, old: Path) -> None:
        handle, name = tempfile.mkstemp(self._final.suffix, f"{self._final.stem}-kept-")
        spare = io.FileIO(handle, "w")
        try:
            shutil.copyfile(old, name)
            spare.seek(0, os.SEEK_END)
        except OSError:
            spare.close()
            os.unlink(name)
            raise
        with suppress(OSError):
            self.file.close()
        self.discard()
        self.file, self.place, self._has_moved = spare, Path(name), True


def free_name(beside: Path, word: str, suffix: str) -> Path:
    """For ``run.csv``: ``run-word.csv``, or if that is taken ``run-word-2.csv``, and so on."""
    names = (f"{beside.stem}-{word}{f'-{n}' if n > 1 else ''}{suffix}" for n in count(1))
    return next(path for path in map(beside.with_name, names) if not os.path.lexists(path))
