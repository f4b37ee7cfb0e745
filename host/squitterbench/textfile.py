"""The one place where a person's file becomes text."""

from pathlib import Path

from squitterbench.errors import InputError


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", path) from None
    except UnicodeDecodeError:
        raise InputError("not a text file", path) from None
