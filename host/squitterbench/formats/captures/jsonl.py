"""JSON Lines with a ``timestamp`` and a ``frame`` in each object, as ``export`` writes them."""

import json
from collections.abc import Iterator
from pathlib import Path

from squitterbench.files.textfile import read_lines
from squitterbench.formats.captures.dirt import Dirt, Placed
from squitterbench.formats.captures.table import FRAME, FRAME_DIGITS
from squitterbench.formats.cells import BadCell, Numbers, hex_digits
from squitterbench.formats.times import IF_BACKWARDS, TimeColumn
from squitterbench.model.capture import UNTIMED, Frame

_TIME_KEYS = ("timestamp", "time", "ts", "t", "now")
_FRAME_KEYS = ("frame", "raw", "rawmsg", "raw_msg", "msg", "message", "data", "payload", "hex")


def read_json_lines(path: Path, dirt: Dirt) -> Iterator[Frame]:
    return dirt.frames(_records(path, dirt), IF_BACKWARDS)


def _records(path: Path, dirt: Dirt) -> Iterator[Placed]:
    times = TimeColumn(Numbers())
    for line, text in enumerate(read_lines(path, amid_binary=dirt.is_expected), start=1):
        if not text.strip():
            continue
        try:
            time, digits = _time_and_frame(text)
            time_us = 0 if time is None else times.read_us(str(time))
            data = bytes.fromhex(hex_digits(digits.strip("*; "), "frame", FRAME_DIGITS))
        except BadCell as error:
            dirt.add(str(error), line)
        else:
            yield line, Frame(time_us, data, UNTIMED if time is None else "jsonl")


def _time_and_frame(text: str) -> tuple[object, str]:
    try:
        record = {key.strip().lower(): v for key, v in json.loads(text, parse_float=str).items()}
        frames = (str(record[key]) for key in _FRAME_KEYS if key in record)
        digits = (
            str(record["frame"]) if "frame" in record else next(filter(FRAME.fullmatch, frames))
        )
        return next((record[key] for key in _TIME_KEYS if key in record), None), digits
    except (ValueError, RecursionError, AttributeError, StopIteration):
        raise BadCell('not a JSON object with "timestamp" and "frame"') from None
