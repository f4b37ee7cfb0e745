"""Printing where the encoding lacks a sign, as in a pipe on Windows, which gets a code page."""

import codecs
import io
import sys

_HANDLER = "squitterbench.plain"
_PLAIN = {"≤": "<=", "≥": ">=", "±": "+/-", "†": "*", "µ": "u", "°": " deg", "─": "-", "…": "..."}


def spell_out_missing_signs() -> None:
    codecs.register_error(_HANDLER, _spelled_out)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=_HANDLER)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(
        _PLAIN.get(sign, "?") for sign in error.object[error.start : error.end]
    ), error.end
