"""One decoded frame a line, as JSON."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from squitterbench.capture import Frame, seconds_text
from squitterbench.decode import Decoded, decode_frame, decode_local, decode_pair
from squitterbench.decode.cpr import Code, Position
from squitterbench.formats.receiver import UNTIMED

FORMAT_VERSION = 1

_PAIR_WITHIN_US = 10_000_000
_FOLLOW_WITHIN_US = 120_000_000  # nothing crosses half a zone in this time


def json_lines(frames: Iterable[Frame], near: Position | None = None) -> Iterator[str]:
    senders: dict[int | None, _Locator] = defaultdict(lambda: _Locator(near))
    for frame in frames:
        decoded = decode_frame(frame.data)
        record = _record(decoded)
        if "cpr_format" in record:
            position = senders[decoded.address].locate(decoded, frame.time_us)
            record["latitude"], record["longitude"] = (
                (round(position[0], 7), round(position[1], 7)) if position else (None, None)
            )
        # A float could not hold every microsecond, so the time is written as it stands.
        time = "null" if frame.source == UNTIMED else seconds_text(frame.time_us)
        yield f'{{"timestamp": {time}, {json.dumps(record)[1:]}\n'


def _record(decoded: Decoded) -> dict[str, Any]:
    record = {"frame": decoded.data.hex().upper(), "format": FORMAT_VERSION, "df": decoded.df}
    if decoded.address is None:
        return record | {"message": decoded.message}
    if not decoded.crc_ok:  # its fields would be guesses
        return record | {"crc_ok": False}
    record |= {"crc_ok": True, "address": f"{decoded.address:06X}"}
    record |= {"capability": decoded.capability, "message": decoded.message}
    return record | {k: v for k, v in decoded.values.items() if not k.startswith("reserved")}


class _Locator:
    """One sender's position, found as a receiver finds it: from a pair, then frame by frame."""

    def __init__(self, near: Position | None) -> None:
        self._near = near
        self._located_us: int | None = None
        self._codes: dict[tuple[bool, int], tuple[int, Code]] = {}

    def locate(self, decoded: Decoded, time_us: int) -> Position | None:
        surface, odd = decoded.message == "surface_position", decoded.raw["cpr_format"]
        code = decoded.raw["cpr_latitude"], decoded.raw["cpr_longitude"]
        self._codes[surface, odd] = time_us, code
        other_us, other = self._codes.get((surface, 1 - odd), (0, None))
        position = None
        if other and time_us - other_us <= _PAIR_WITHIN_US and (self._near or not surface):
            pair = (other, code) if odd else (code, other)
            position = decode_pair(*pair, bool(odd), self._near if surface else None)
        is_recent = self._located_us is not None and time_us - self._located_us <= _FOLLOW_WITHIN_US
        if position is None and self._near and is_recent:
            position = decode_local(code, odd, self._near, surface)
        if position:
            self._near, self._located_us = position, time_us
        return position
