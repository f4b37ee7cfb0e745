"""What was typed or pasted: bare hex, an AVR line, or a row of a capture or a word log."""

import re
from typing import NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.formats.cells import BadCell, hex_digits, plain
from squitterbench.model.arinc import has_good_parity
from squitterbench.model.stimulus import BUSES

_AVR = re.compile(r"(?:[*:]|[@%][0-9A-F]{12}|<[0-9A-F]{14})([^;]*);?", re.IGNORECASE)
_WRAPPED = re.compile(r"\*((?:[0-9A-F]{14}){1,2});", re.IGNORECASE)
# A word without its leading zeros, unless it looks like the start of an extended squitter.
_SHORT_WORD = re.compile(r"(?!8D.{3,4}$)[0-9A-F]{5,7}", re.IGNORECASE)
_WORD_DIGITS = 8
_FRAME_DIGITS = (14, 28)


class GivenWord(NamedTuple):
    written: int  # in whichever label order the user has
    bus: str | None


def read_given(text: str) -> bytes | GivenWord:
    text = plain(text)
    try:
        if avr := _AVR.fullmatch(text):
            return _frame(avr[1])
        if wrapped := _WRAPPED.search(text):
            return _frame(wrapped[1])
        separator = "[;\t]" if re.search("[;\t]", text) else ","
        cells = [plain(cell) for cell in re.split(separator, text)]
        if len(cells) > 2 and cells[1].lower() in BUSES:
            digits = hex_digits(cells[2], "word", (_WORD_DIGITS,))
            return GivenWord(int(digits, 16), cells[1].lower())
        if len(cells) > 1 and cells[1]:
            return _frame(next((cell for cell in cells if len(cell) == 28), cells[1]))
        if _SHORT_WORD.fullmatch(cells[0]) and has_good_parity(int(cells[0], 16)):
            return GivenWord(int(cells[0], 16), None)
        digits = hex_digits(cells[0], "word or frame", (_WORD_DIGITS, *_FRAME_DIGITS))
    except BadCell as error:
        raise InputError(str(error)) from None
    is_word = len(digits) == _WORD_DIGITS
    return GivenWord(int(digits, 16), None) if is_word else bytes.fromhex(digits)


def _frame(cell: str) -> bytes:
    return bytes.fromhex(hex_digits(cell, "frame", _FRAME_DIGITS))
