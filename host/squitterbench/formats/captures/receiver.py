"""What receivers write: AVR text and Beast binary, both timed by a 12 MHz counter."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from squitterbench.files.notices import notice
from squitterbench.files.progress import reached
from squitterbench.files.textfile import open_bytes, read_lines
from squitterbench.formats.captures.dirt import Dirt, Placed
from squitterbench.formats.cells import BadCell, Numbers, plain, shown
from squitterbench.formats.times import TimeColumn, past_midnight_us
from squitterbench.model.capture import UNTIMED, Frame
from squitterbench.model.stimulus import LONGEST_RUN_S

TICKS_PER_US = 12
_COUNTER_TICKS = 1 << 48
_LONGEST_RUN_TICKS = LONGEST_RUN_S * 1_000_000 * TICKS_PER_US
# With one more letter, in place of the time of a frame that was computed, or converted from UAT.
_NOT_RECEIVED = int.from_bytes(b"\xff\x00MLA")

_AVR = re.compile(
    r"(?:[*:]|[@%]([0-9A-F]{12})|<([0-9A-F]{12})[0-9A-F]{2})"
    r"([0-9A-F]{28}|[0-9A-F]{14}|[0-9A-F]{4})(?![0-9A-Z])"
)
# With no mark before it, a frame is known by its length, which must fit its format.
_BARE = re.compile(r"(?<![0-9A-Z.])()()([89A-F][0-9A-F]{27}|[0-5][0-9A-F]{13})(?![0-9A-Z.])")
_OWN_TIME = re.compile(
    r"(?<![\d.])(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?"
    r"|\d\d:\d\d:\d\d\.\d+|1\d{9}(?:\.\d+|\d{3})|^20\d{12})(?![\d.])"
)

_ESCAPE = b"\x1a"
_BEAST_MARK = re.compile(rb"\x1a[1-5\xe3\xe4\xe8]")  # the last are readsb's ids and its own clock
_BEAST = re.compile(rb"\x1a([^\x1a])((?:[^\x1a]|\x1a\x1a){0,64})")
_BEAST_FRAME = re.compile(
    rb"\x1a(?:2(?:[^\x1a]|\x1a\x1a){14}|3(?:[^\x1a]|\x1a\x1a){21})\x1a[1-5\xe3\xe8]"
)
_EITHER = re.compile(
    rb"\x1a\x1a|\x1a3(?P<long>(?:[^\x1a]|\x1a\x1a){21})|\x1a2(?P<short>(?:[^\x1a]|\x1a\x1a){14})"
    rb"|(?:\*|[@%<](?P<ticks>[0-9A-Fa-f]{12})(?:[0-9A-Fa-f]{2})??)(?P<hex>(?:[0-9A-Fa-f]{14}){1,2});"
)
_BEAST_BYTES = {b"1": 2, b"2": 7, b"3": 14}  # Mode A/C, short and long
_BEAST_HEAD_BYTES = 7  # the counter and the signal level
_BEAST_STATUS, _GPS_CLOCK_BIT = b"4", 0x10
_LONGEST_RECORD = 132
_SNIFFED_BYTES = 1024
_SOON_TICKS = 60_000_000 * TICKS_PER_US
_IF_BACKWARDS = "was the receiver restarted? Split the file here, or add --recording"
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
    return 0 if frame.source == UNTIMED else frame.time_us * TICKS_PER_US % _COUNTER_TICKS or 1


def is_avr(lines: list[str]) -> bool:
    """Whether these are lines of frames, perhaps among a receiver's own text."""
    texts = [text for text in map(_avr_text, lines) if text and not text.startswith(("# ", "//"))]
    marked = sum(
        bool((found := _AVR.search(text)) and (len(found[3]) > 4 or not found.start()))
        for text in texts
    )
    bare = sum(bool((found := _BARE.search(text)) and not found[3].isdecimal()) for text in texts)
    return bool(marked) or 0 < len(texts) <= 4 * bare


def is_beast(path: Path) -> bool:
    with open_bytes(path) as file:
        start = file.read(_SNIFFED_BYTES)
    return bool(_BEAST_MARK.match(start) or _BEAST_FRAME.search(start))


def read_avr(path: Path, dirt: Dirt) -> Iterator[Frame]:
    return dirt.frames(_timed(_avr_records(path, dirt), "avr", gps_clock=False), _IF_BACKWARDS)


def read_beast(path: Path, dirt: Dirt) -> Iterator[Frame]:
    # A Radarcape says once a second whether its counter is the GPS time of day.
    gps_clock = any(
        kind == _BEAST_STATUS and len(body) > 7 and body[_BEAST_HEAD_BYTES] & _GPS_CLOCK_BIT
        for _, kind, body in islice(_beast_messages(path), 5_000)
    )
    return dirt.frames(
        _timed(_beast_records(path, dirt), "beast", gps_clock=gps_clock), _IF_BACKWARDS
    )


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
    return [each for each in records if each.ticks >> 8 != _NOT_RECEIVED], data[end:]


def _timed(records: Iterable[Record], source: str, *, gps_clock: bool) -> Iterator[Placed]:
    mode_s = (r for r in records if len(r.data) >= 7 and r.ticks >> 8 != _NOT_RECEIVED)
    first = list(islice(mode_s, 2))
    starts_at_0 = len(first) == 2 and 0 == first[0].ticks < first[1].ticks < _SOON_TICKS
    first_ticks = time_us = 0
    for count, (place, ticks, data) in enumerate(chain(first, mode_s)):
        if not ticks and (count or not starts_at_0):
            yield place, Frame(0, data, UNTIMED)
            continue
        if gps_clock:
            time_of_day_us = (ticks >> 30) * 1_000_000 + (ticks & (1 << 30) - 1) // 1000
            time_us = past_midnight_us(time_of_day_us, time_us)
        else:
            first_ticks = first_ticks or ticks
            is_past_wrap = first_ticks - ticks > _COUNTER_TICKS - _LONGEST_RUN_TICKS
            time_us = (ticks + is_past_wrap * _COUNTER_TICKS + TICKS_PER_US // 2) // TICKS_PER_US
        yield place, Frame(time_us, data, source)


def _avr_text(line: str) -> str:
    text = plain(line).upper().replace("0X", "")
    is_spaced_out = " " in text and re.fullmatch(r"[*@%<:]?[0-9A-F ]+;?,*", text)
    return text.replace(" ", "") if is_spaced_out and not _BARE.search(text) else text


def _avr_records(path: Path, dirt: Dirt) -> Iterator[Record]:
    """A time that the recorder has put before a frame serves where the receiver gives none."""
    started, times = False, TimeColumn(Numbers())
    cut_short: tuple[str, int] | None = None
    is_marked = any(
        _AVR.search(text)
        for text in map(_avr_text, islice(read_lines(path, amid_binary=True), 200))
        if ";" in text
    )
    for line, written in enumerate(read_lines(path, amid_binary=dirt.is_expected), start=1):
        text = _avr_text(written)
        if not text.strip(",;") or (text[0] == "#" and not re.match(r"#\w+[*@]", text)):
            continue
        if cut_short:
            dirt.add(*cut_short)
        found = list(_AVR.finditer(text)) or ([] if is_marked else list(_BARE.finditer(text))[-1:])
        # A short frame with nothing to end it may be the start of a long one.
        whole = [f for f in found if len(f[3]) == 28 or not is_marked or f.end() < len(text)]
        started, cut_short = started or bool(found) or text[0] in "*@", None
        if started and not whole:
            cause = f"not *FRAME; or @TIMEFRAME; with a frame of 14 or 28 digits: {shown(written)}"
            if text.endswith(";") or not re.fullmatch(r"[*@%<:]?[0-9A-F]*", text):
                dirt.add(cause, line)
            else:
                cut_short = cause, line
        for each in whole:
            ticks = int(each[1] or each[2] or "0", 16)
            if not ticks and each.start() and (own := _OWN_TIME.search(text, 0, each.start())):
                with suppress(BadCell):
                    ticks = times.read_us(own[1]) * TICKS_PER_US
            yield Record(line, ticks, bytes.fromhex(each[3]))
    if cut_short:
        notice("the last frame is cut short, and is left out", path, cut_short[1])


def _beast_records(path: Path, dirt: Dirt) -> Iterator[Record]:
    cut_short: tuple[str, str] | None = None
    for offset, kind, body in _beast_messages(path):
        if cut_short:
            dirt.add(*cut_short)
            cut_short = None
        expected = _BEAST_HEAD_BYTES + _BEAST_BYTES.get(kind, 0)
        if not kind and any(body):  # zeros are the padding that a power cut leaves
            dirt.add("damaged Beast data", f"byte {offset}")
        elif kind in _BEAST_BYTES and len(body) >= expected and not any(body[expected:]):
            data = body[_BEAST_HEAD_BYTES:expected]
            yield Record(f"byte {offset}", int.from_bytes(body[:6]), data)
        elif kind in _BEAST_BYTES:
            cause = (
                f"damaged Beast frame of {len(body)} bytes, not {expected}; was it saved as text?"
            )
            if len(body) > expected:
                dirt.add(cause, f"byte {offset}")
            else:
                cut_short = cause, f"byte {offset}"
    if cut_short:
        notice("the last frame is cut short, and is left out", path, cut_short[1])


def _beast_messages(path: Path) -> Iterator[tuple[int, bytes, bytes]]:
    """The offset, kind and unescaped body of each message. What is none has no kind."""
    with open_bytes(path) as file:
        start, size = file.read(_SNIFFED_BYTES), path.stat().st_size
        whole = None if _BEAST_MARK.match(start) else _BEAST_FRAME.search(start)
        offset = whole.start() if whole else 0
        if offset:
            notice("starts in the middle of a frame, which is left out", path)
        file.seek(offset)
        data = b""
        for block in chain(iter(partial(file.read, 1 << 16), b""), [b""]):
            reached(f"reading {path.name}", offset / size)
            data += block
            at, end = 0, len(data) - (_LONGEST_RECORD if block else 1)
            while at < end:
                found = _BEAST.match(data, at)
                if found and _BEAST_MARK.match(data, at):
                    yield offset + at, found[1], found[2].replace(b"\x1a\x1a", _ESCAPE)
                    at = found.end()
                else:
                    following = data.find(_ESCAPE, at + 1) % (len(data) + 1)
                    yield offset + at, b"", data[at:following]
                    at = following
            data, offset = data[at:], offset + at
