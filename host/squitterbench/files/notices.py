"""Remarks about input that was usable, but not exactly as it stood."""

import os
import shlex
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

from squitterbench.files.errors import InputError


class InputNotice(UserWarning):
    """Something was assumed or left out. Reads like an ``InputError``."""


def printable(value: object) -> str:
    """Text from a board or a file, made safe for a terminal."""
    return "".join(filter(str.isprintable, str(value)))


def notice(
    cause: str, path: str | PathLike[str] | None = None, place: int | str | None = None
) -> None:
    warnings.warn(str(InputError(cause, path, place)), InputNotice, stacklevel=2)


@contextmanager
def printing_notices() -> Iterator[None]:
    """Print each notice to stderr once, however often its file is read."""
    printed: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputNotice):
            show_other(message, category, *where, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            print(f"Note: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputNotice)
        warnings.showwarning = show
        yield


def quoted(*arguments: object) -> str:
    """As they would be typed in this system's shell."""
    texts = list(map(str, arguments))
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)
