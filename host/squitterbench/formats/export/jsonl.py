"""One decoded frame a line, as JSON."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from squitterbench.decode import Decoded, decode_frame
from squitterbench.decode.cpr import Position
from squitterbench.decode.locate import Locator
from squitterbench.model.capture import UNTIMED, Frame, seconds_text

FORMAT_VERSION = 1


def json_lines(frames: Iterable[Frame], near: Position | None = None) -> Iterator[str]:
    senders: dict[int | None, Locator] = defaultdict(lambda: Locator(near))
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
