"""Printing to a file or a pipe, which has no width and on Windows lacks many signs."""

import codecs
import io
import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_HANDLER = "squitterbench.plain"
_PLAIN = {"≤": "<=", "≥": ">=", "±": "+/-", "†": "*", "µ": "u", "°": " deg", "─": "-", "…": "..."}
_PLAIN |= {"█": "#", "▁": "_"}
_WIDTH_IN_A_FILE = 100


def console() -> "Console":
    from rich.console import Console  # it loads slowly, and every command imports this module

    has_width = Console().is_terminal or "COLUMNS" in os.environ
    return Console(width=None if has_width else _WIDTH_IN_A_FILE, highlight=False)


def encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, _HANDLER).decode(encoding)


def spell_out_missing_signs() -> None:
    codecs.register_error(_HANDLER, _spelled_out)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=_HANDLER)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    signs = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign, "?") for sign in signs), error.end
