"""JSON Lines with a ``timestamp`` and a ``frame`` in each object, as ``export`` writes them."""

import json
from collections.abc import Iterator
from pathlib import Path

from squitterbench.files.errors import InputError
from squitterbench.files.textfile import read_lines
from squitterbench.formats.captures.table import FRAME_DIGITS
from squitterbench.formats.cells import BadCell, Numbers, hex_digits
from squitterbench.formats.times import TimeColumn, Timeline
from squitterbench.model.capture import UNTIMED, Frame


def read_json_lines(path: Path) -> Iterator[Frame]:
    times, timeline = TimeColumn(Numbers()), Timeline()
    is_timed: bool | None = None
    for line, text in enumerate(read_lines(path), start=1):
        if not text.strip():
            continue
        try:
            time, digits = _time_and_frame(text)
            if is_timed == (time is None):
                raise BadCell("some frames have a timestamp and others have none")
            is_timed = time is not None
            time_us = 0 if time is None else times.read_us(str(time))
            timeline.admit(time_us)
            data = bytes.fromhex(hex_digits(str(digits), "frame", FRAME_DIGITS))
        except BadCell as error:
            raise InputError(str(error), path, line) from None
        yield Frame(time_us, data, UNTIMED if time is None else "jsonl")


def _time_and_frame(text: str) -> tuple[object, object]:
    try:
        record = {key.strip().lower(): v for key, v in json.loads(text, parse_float=str).items()}
        return record["timestamp"], record["frame"]
    except (ValueError, RecursionError, AttributeError, KeyError):
        raise BadCell('not a JSON object with "timestamp" and "frame"') from None
