"""Writing an output file so that a failure never damages what was there before."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from squitterbench.files.errors import InputError


@contextmanager
def replacing(path: Path, mode: str = "w", *, inputs: tuple[Path, ...] = ()) -> Iterator[Any]:
    """A file that takes the place of ``path`` only if the block ends without an exception.

    ``path`` is refused if it is one of ``inputs``.
    """
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError("is also an input; choose another name for the output", path)
    if path.is_dir():
        raise InputError("is a folder; name a file to write", path)
    if path.exists() and not path.is_file():  # a pipe or /dev/stdout cannot be swapped
        with _open(path, mode, path) as file:
            yield file
        return
    final = path.resolve()
    draft = final.with_name(f".{final.name}.{os.getpid()}.part")
    try:
        with _open(draft, mode, path) as file:
            yield file
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    finally:
        if draft.exists():
            draft.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", folder) from None


def _open(path: Path, mode: str, shown: Path) -> IO[Any]:
    try:
        return path.open(mode) if "b" in mode else path.open(mode, encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", shown) from None
