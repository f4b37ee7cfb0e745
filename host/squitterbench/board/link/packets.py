"""Packets as lines of text, and the layouts of what they carry."""

import base64
import binascii
import re
import struct
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from squitterbench.model.stimulus import BUSES, Event, Standby, Word
from squitterfw import link

_HEADER = struct.Struct("<BH")
_EVENT = struct.Struct(">H4s")
_EDGES_HEADER = struct.Struct("<iiI")
_LINE = re.compile(rb"#([A-Za-z0-9+/]{7,})\s*\Z")
_LONGEST_LINE = 1024


class Packet(NamedTuple):
    kind: int
    sequence: int
    payload: bytes = b""

    def line(self) -> bytes:
        """To the MicroPython prompt this is a comment."""
        body = _HEADER.pack(self.kind, self.sequence) + self.payload
        body += binascii.crc_hqx(body, 0xFFFF).to_bytes(2)
        return b"#" + base64.b64encode(body).rstrip(b"=") + b"\r\n"


class LineReader:
    """Sorts a stream into good packets and everything else."""

    def __init__(self) -> None:
        self._unfinished = b""

    def read(self, data: bytes) -> Iterator[Packet | bytes]:
        *lines, unfinished = (self._unfinished + data).split(b"\n")
        self._unfinished = unfinished[-_LONGEST_LINE:]
        for line in lines:
            yield _packet(line) or line.strip()

    def at_prompt(self) -> bool:
        return self._unfinished.lstrip().startswith(b">>> ")


def _packet(line: bytes) -> Packet | None:
    found = _LINE.search(line)
    if not found or len(found[1]) % 4 == 1:
        return None
    body = base64.b64decode(found[1] + b"==")
    if binascii.crc_hqx(body, 0xFFFF):
        return None
    kind, sequence = _HEADER.unpack_from(body)
    return Packet(kind, sequence, body[_HEADER.size : -2])


class Levels(NamedTuple):
    """Which of a tester's discretes are high, by GPIO."""

    time_us: int
    mask: int


def pack_event(event: Event | Levels, before_us: int) -> bytes:
    """`before_us` is the time of the event before, or 0."""
    if isinstance(event, Levels):
        return _pack(link.LEVELS, event.time_us, before_us, event.mask.to_bytes(4))
    if isinstance(event, Word):
        return _pack(BUSES.index(event.bus), event.time_us, before_us, event.word.to_bytes(4))
    if isinstance(event, Standby):
        return _pack(link.STANDBY, event.time_us, before_us, int(event.on).to_bytes(4))
    first = _pack(link.LOAD_FIRST, event.time_us, before_us, event.message[:4])
    return first + _pack(link.LOAD_REST, event.time_us, event.time_us, event.message[4:])


def pack_end(time_us: int, before_us: int) -> bytes:
    return _pack(link.END, time_us, before_us, b"")


def _pack(kind: int, time_us: int, before_us: int, data: bytes) -> bytes:
    step_us, leap = time_us - before_us, b""
    if step_us >> link.STEP_BITS:
        whole = (time_us & link.COUNT_MASK).to_bytes(4)
        step_us, leap = 0, _EVENT.pack(link.TIME << link.STEP_BITS, whole)
    return leap + _EVENT.pack(kind << link.STEP_BITS | step_us, data)


def in_runs(events: bytes) -> Iterator[bytes]:
    """Payloads. Events of one kind and step share those two bytes: USB costs a board dearly."""
    payload = bytearray()
    count_at, before = 0, None
    for head, data in _EVENT.iter_unpack(events):
        if len(payload) + 1 + _EVENT.size > link.LARGEST_PAYLOAD:
            yield bytes(payload)
            payload, before = bytearray(), None
        if head != before:
            count_at, before = len(payload), head
            payload += b"\0" + head.to_bytes(2)
        payload[count_at] += 1
        payload += data
    if payload:
        yield bytes(payload)


class Edges(NamedTuple):
    sent_us: int  # on the input's time axis, to a tenth of a second
    first: int  # the number of the first edge; even ones rise
    counts: list[int]  # the probe's clock at each edge; the first is modulo 2**30


def unpack_edges(payload: bytes) -> Edges:
    tenths, first, count = _EDGES_HEADER.unpack_from(payload)
    counts = list(accumulate(payload[_EDGES_HEADER.size :], initial=count))
    return Edges(tenths * link.REPORT_US, first, counts)
