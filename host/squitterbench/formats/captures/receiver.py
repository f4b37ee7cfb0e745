"""What receivers write: AVR text and Beast binary, both timed by a 12 MHz counter."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.textfile import open_bytes, read_lines
from squitterbench.formats.cells import BadCell, plain, shown
from squitterbench.formats.times import Timeline, past_midnight_us
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.stimulus import LONGEST_RUN_S

_TICKS_PER_US = 12
_COUNTER_TICKS = 1 << 48
_LONGEST_RUN_TICKS = LONGEST_RUN_S * 1_000_000 * _TICKS_PER_US
_MULTILATERATED = int.from_bytes(b"\xff\x00MLAT")  # in place of the time of a computed frame

_AVR = re.compile(
    r"(?:[*:]|[@%]([0-9A-F]{12})|<([0-9A-F]{12})[0-9A-F]{2})"
    r"([0-9A-F]{28}|[0-9A-F]{14}|[0-9A-F]{4})"
)
_AVR_START = re.compile(r"[*@%<:](0X)?[0-9A-F]{4}")

_ESCAPE = b"\x1a"
_BEAST = re.compile(rb"\x1a([^\x1a])((?:[^\x1a]|\x1a\x1a){0,64})")
_BEAST_FRAME = re.compile(rb"\x1a(?:2(?:[^\x1a]|\x1a\x1a){14}|3(?:[^\x1a]|\x1a\x1a){21})\x1a[1-5]")
_EITHER = re.compile(
    rb"\x1a\x1a|\x1a3(?P<long>(?:[^\x1a]|\x1a\x1a){21})|\x1a2(?P<short>(?:[^\x1a]|\x1a\x1a){14})"
    rb"|(?:\*|[@%<](?P<ticks>[0-9A-Fa-f]{12})(?:[0-9A-Fa-f]{2})??)(?P<hex>(?:[0-9A-Fa-f]{14}){1,2});"
)
_BEAST_BYTES = {b"1": 2, b"2": 7, b"3": 14}  # Mode A/C, short and long
_BEAST_HEAD_BYTES = 7  # the counter and the signal level
_BEAST_STATUS, _GPS_CLOCK_BIT = b"4", 0x10
_LONGEST_RECORD = 132
_SIGNAL_LEVEL = b"\x80"


class Record(NamedTuple):
    place: int | str
    ticks: int
    data: bytes


def encode_avr(frame: Frame, *, timed: bool = True) -> bytes:
    start = f"@{_ticks(frame):012X}" if timed and frame.source != UNTIMED else "*"
    return f"{start}{frame.data.hex().upper()};\n".encode()


def encode_beast(frame: Frame) -> bytes:
    body = _ticks(frame).to_bytes(6) + _SIGNAL_LEVEL + frame.data
    return _ESCAPE + (b"3" if len(frame.data) == 14 else b"2") + body.replace(_ESCAPE, _ESCAPE * 2)


def _ticks(frame: Frame) -> int:
    """A count of 0 means "no time", so time 0 is written as one tick, which rounds back to it."""
    return 0 if frame.source == UNTIMED else frame.time_us * _TICKS_PER_US % _COUNTER_TICKS or 1


def is_avr(lines: list[str]) -> bool:
    return any(_AVR_START.match(_avr_text(line)) for line in lines)


def is_beast(path: Path) -> bool:
    with open_bytes(path) as file:
        start = file.read(256)
    return bool(re.match(rb"\x1a[1-5\xe3]", start) or _BEAST_FRAME.search(start))


def read_avr(path: Path) -> Iterator[Frame]:
    return _frames(_avr_records(path), path, "avr", gps_clock=False)


def read_beast(path: Path) -> Iterator[Frame]:
    # A Radarcape says once a second whether its counter is the GPS time of day.
    gps_clock = any(
        kind == _BEAST_STATUS and len(body) > 7 and body[_BEAST_HEAD_BYTES] & _GPS_CLOCK_BIT
        for _, kind, body in islice(_beast_messages(path), 5_000)
    )
    return _frames(_beast_records(path), path, "beast", gps_clock=gps_clock)


def records_in(data: bytes) -> tuple[list[Record], bytes]:
    """The whole Mode S frames in a piece of either stream, and what follows the last."""
    records, end = [], 0
    for found in _EITHER.finditer(data):
        if body := (found["long"] or found["short"] or b"").replace(_ESCAPE * 2, _ESCAPE):
            records.append(Record(0, int.from_bytes(body[:6]), body[_BEAST_HEAD_BYTES:]))
        elif found["hex"]:
            records.append(
                Record(0, int(found["ticks"] or b"0", 16), bytes.fromhex(found["hex"].decode()))
            )
        if found.lastgroup:
            end = found.end()
    return [each for each in records if each.ticks != _MULTILATERATED], data[end:]


def _frames(
    records: Iterable[Record], path: Path, source: str, *, gps_clock: bool
) -> Iterator[Frame]:
    mode_s = (r for r in records if len(r.data) >= 7 and r.ticks != _MULTILATERATED)
    first = list(islice(mode_s, 2))  # a counter may start at 0
    timed = any(record.ticks for record in first)
    timeline = Timeline("was the receiver restarted? Split the file here")
    for count, (place, ticks, data) in enumerate(chain(first, mode_s)):
        if bool(ticks) != timed and count:
            raise InputError("some frames have a timestamp and others have none", path, place)
        if gps_clock:
            time_of_day_us = (ticks >> 30) * 1_000_000 + (ticks & (1 << 30) - 1) // 1000
            time_us = past_midnight_us(time_of_day_us, timeline.last_us)
        else:
            is_past_wrap = first[0].ticks - ticks > _COUNTER_TICKS - _LONGEST_RUN_TICKS
            time_us = (ticks + is_past_wrap * _COUNTER_TICKS + _TICKS_PER_US // 2) // _TICKS_PER_US
        try:
            timeline.admit(time_us)
        except BadCell as error:
            raise InputError(str(error), path, place) from None
        yield Frame(time_us, data, source if timed else UNTIMED)


def _avr_text(line: str) -> str:
    return "".join(plain(line).split()).upper()


def _avr_records(path: Path) -> Iterator[Record]:
    started = False
    damage: InputError | None = None
    for line, written in enumerate(read_lines(path), start=1):
        text = _avr_text(written)
        started = started or bool(_AVR_START.match(text))
        if not started or text.startswith("#"):
            continue
        for part in filter(None, text.replace("0X", "").strip(",").split(";")):
            if damage:
                raise damage
            found = _AVR.fullmatch(part)
            if found and (len(found[3]) == 28 or ";" in text):
                yield Record(line, int(found[1] or found[2] or "0", 16), bytes.fromhex(found[3]))
                continue
            cause = f"not *FRAME; or @TIMEFRAME; with a frame of 14 or 28 digits: {shown(written)}"
            damage = InputError(cause, path, line)
            if text.endswith(";"):
                raise damage
    if damage:
        notice("the last frame is cut short, and is left out", path, damage.place)


def _beast_records(path: Path) -> Iterator[Record]:
    damage: InputError | None = None
    for offset, kind, body in _beast_messages(path):
        if damage:
            raise damage
        if kind not in _BEAST_BYTES:
            continue
        expected = _BEAST_HEAD_BYTES + _BEAST_BYTES[kind]
        if len(body) == expected:
            yield Record(f"byte {offset}", int.from_bytes(body[:6]), body[_BEAST_HEAD_BYTES:])
            continue
        cause = f"damaged Beast frame of {len(body)} bytes, not {expected}; was it saved as text?"
        damage = InputError(cause, path, f"byte {offset}")
        if len(body) > expected:
            raise damage
    if damage:
        notice("the last frame is cut short, and is left out", path, damage.place)


def _beast_messages(path: Path) -> Iterator[tuple[int, bytes, bytes]]:
    """The offset, kind and unescaped body of each message."""
    with open_bytes(path) as file:
        start = file.read(256)
        whole = None if re.match(rb"\x1a[1-5\xe3]", start) else _BEAST_FRAME.search(start)
        offset = whole.start() if whole else 0
        if offset:
            notice("starts in the middle of a frame, which is left out", path)
        file.seek(offset)
        data = b""
        for block in chain(iter(partial(file.read, 1 << 16), b""), [b""]):
            data += block
            at = 0
            while at < len(data) - (_LONGEST_RECORD if block else 1):
                found = _BEAST.match(data, at)
                if not found or found[1] not in b"12345\xe3":
                    raise InputError("damaged Beast data", path, f"byte {offset + at}")
                yield offset + at, found[1], found[2].replace(_ESCAPE * 2, _ESCAPE)
                at = found.end()
            data, offset = data[at:], offset + at
