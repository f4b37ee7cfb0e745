"""A conversation with a board: greeting, delivery in order, requests and reports."""

import json
import os
import re
import struct
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from serial import SerialTimeoutException

from squitterbench.board.discovery import open_port
from squitterbench.board.link.packets import Edges, LineReader, Packet, unpack_edges
from squitterbench.files.errors import BoardError, InputError
from squitterbench.files.notices import printable
from squitterfw import link
from squitterfw.link.lines import CHUNK_BYTES

PATIENCE_S = 5.0
OLDEST_VERSION = 2  # of the link: users' firmware folders from the first release speak it

_READ_S = 0.05
_HELLO_EVERY_S = 0.5
_WINDOW = 48  # packets on their way; a full bus needs 7 for each report
_REPORTS_TO_ASK_AGAIN = 5
_REPORTS_TO_GIVE_UP = 200
_NUDGES_IN_PATIENCE = 5  # at a fixed rate, they would swamp a board whose time is slow
_LOOK_AT_CLOCK_S = 1.0
_OWN_PATIENCE_S = 1.0  # its longest job, taking in a movement area, needs half of that
_LEAVE_RAW_PROMPT = b"\x02"
_FREE_SOME = ": reset it, and see that its boot.py loads nothing large"
_SOFT_RESET = b"\r\x04"
_PLACE = re.compile(rb'File "([ -!#-~]{1,200})", line (\d{1,6})')
_EXCEPTION = re.compile(rb"\w*(Error|Exception|Interrupt)\b[ -~]{0,120}")


class Session:
    """Gives up on a board that says nothing for `patience_s`.

    A board found at the MicroPython prompt, where mpremote leaves it, is restarted if `restart`.
    An emulator's time is slow and uneven, so its silence is judged by `own_clock_s`.
    """

    def __init__(
        self,
        port: str,
        patience_s: float = PATIENCE_S,
        restart: bool = True,
        own_clock_s: Callable[[], float] | None = None,
    ) -> None:
        self.port = port
        self.version = link.VERSION  # the board's
        self.time_us = 0  # the board's, on the input's axis, at its latest report
        self.lost = 0  # packets from the board that never arrived whole
        self.edges: deque[Edges] | None = None  # they are kept only while this is set
        self._patience_s = patience_s
        self._own_clock_s = own_clock_s
        self._silent_from_s: float | None = None  # on that clock
        self._reader = LineReader()
        self._exception = self._place = ""
        self._failure: BoardError | None = None
        self._heard_s = self._spoke_s = time.monotonic()
        self._their_sequence = 0
        self._sequence = 0
        self._unsent: deque[Packet] = deque()
        self._unconfirmed: deque[Packet] = deque()
        self._oldest_at_last_report: Packet | None = None
        self._reports = self._reports_answered = 0
        self._report_flags = 0
        self._reply_parts: list[bytes] = []
        self._reply: dict[str, Any] = {}
        self._serial = open_port(port)
        try:
            self._serial.timeout = _READ_S
            self._serial.write_timeout = patience_s
            self._greet(restart)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._serial.close()

    def send(self, kind: int, data: bytes, last_kind: int | None = None) -> None:
        """Queues `data`, in as many packets as it needs, for the next `exchange`."""
        for start in range(0, len(data) or 1, link.LARGEST_PAYLOAD):
            end = start + link.LARGEST_PAYLOAD
            this_kind = last_kind if last_kind and end >= len(data) else kind
            self._unsent.append(Packet(this_kind, self._sequence, data[start:end]))
            self._sequence = (self._sequence + 1) & link.SEQUENCE_MASK

    def exchange(self) -> None:
        """Sends what is queued, then takes in what has arrived, waiting briefly for it."""
        if self._failure:
            raise self._failure
        self._transmit()
        for packet in self._receive():
            self._take(packet)
        if self._reader.at_prompt() or (self._exception and self._place):
            raise self._error(f"the firmware has stopped{self._exception}: reset the board")
        if self._is_silent(_OWN_PATIENCE_S):
            raise self._error("the board has stopped answering: reset it")

    def _is_silent(self, own_patience_s: float) -> bool:
        silent_s = time.monotonic() - self._heard_s
        if not self._own_clock_s or silent_s < _LOOK_AT_CLOCK_S:
            self._silent_from_s = None
            return silent_s > self._patience_s
        try:
            now_s = self._own_clock_s()
        except BoardError as error:
            self._failure = error
            raise
        self._silent_from_s = now_s if self._silent_from_s is None else self._silent_from_s
        return now_s - self._silent_from_s > own_patience_s

    def ask(self, do: str, meanwhile: Callable[[], None] | None = None, **details: Any) -> Any:
        """Makes a request and returns its result, calling `meanwhile` as it waits."""
        number = self._sequence
        text = json.dumps({"id": number, "do": do, **details}, separators=(",", ":")).encode()
        if len(text) > link.LARGEST_REQUEST:
            raise InputError(f"the settings and rules take {len(text)} bytes: too many for a board")
        self._heard_s = time.monotonic()
        self.send(link.REQUEST_PART, text, link.REQUEST)
        began = asked = self._reports
        while self._reply.get("id") != number:
            if meanwhile:
                meanwhile()
            self.exchange()
            if self._reports - began > _REPORTS_TO_GIVE_UP:
                raise self._error("too little gets through to the board: try another cable")
            if self._reports - asked > _REPORTS_TO_ASK_AGAIN:
                asked = self._reports
                self.send(link.REPEAT, b"")
        reply, self._reply = self._reply, {}
        if "error" in reply:
            cause = printable(reply["error"])
            raise BoardError(f"{self.port}: {cause}{_FREE_SOME if 'memory' in cause else ''}")
        return reply["result"]

    def _greet(self, restart: bool) -> None:
        restarted = False
        while not self._is_silent(PATIENCE_S):
            # Each hello has its own token, so a late answer cannot pass for the latest's.
            token = os.urandom(4)
            self._write(Packet(link.HELLO, 0, token).line())
            again_s = time.monotonic() + min(_HELLO_EVERY_S * self._patience_s / PATIENCE_S, 4)
            while time.monotonic() < again_s and (restarted or not self._reader.at_prompt()):
                if self._find_greeting(token):
                    return
            if restart and not restarted and self._reader.at_prompt():
                self._write(_SOFT_RESET)
                restarted = True
            elif self._reader.at_prompt():
                raise self._error(
                    f"the firmware is not running{self._exception}: run `squitter flash`"
                )
            elif restart and not restarted:
                self._write(_LEAVE_RAW_PROMPT)
        raise self._error("no answer from the firmware: run `squitter flash`")

    def _find_greeting(self, token: bytes) -> bool:
        greeted = False
        for packet in self._receive():
            if greeted:
                self._take(packet)
            elif packet.kind == link.GREETING and packet.payload[:4] == token:
                self.version = version = int.from_bytes(packet.payload[4:5])
                if not OLDEST_VERSION <= version <= link.VERSION:
                    raise self._error(
                        f"the firmware speaks version {version} of the link and this program "
                        f"version {link.VERSION}: run `squitter flash` again"
                    )
                self._their_sequence = packet.sequence + 1
                self._exception = self._place = ""
                self._heard_s = time.monotonic()
                greeted = True
        return greeted

    def _transmit(self) -> None:
        packets: list[Packet] = []
        # A board that hears nothing stops reporting, so silence on both sides must not last.
        is_report = self._reports != self._reports_answered
        if is_report or time.monotonic() - self._spoke_s > self._patience_s / _NUDGES_IN_PATIENCE:
            self._reports_answered = self._reports
            oldest = self._unconfirmed[0] if self._unconfirmed else None
            if oldest and not is_report:
                packets.append(oldest)
            elif oldest and self._is_stuck_at(oldest):
                packets += self._unconfirmed  # the board takes nothing that follows a gap
            elif not self._unsent and not oldest:
                self.send(link.EVENTS, b"")
            if is_report:
                self._oldest_at_last_report = oldest or self._unsent[0]
        while self._unsent and len(self._unconfirmed) < _WINDOW:
            packets.append(self._unsent.popleft())
            self._unconfirmed.append(packets[-1])
        if packets:
            text = b"".join(packet.line() for packet in packets).removesuffix(b"\r\n")
            # The board reads in whole chunks, and is slow to make up a short one itself.
            self._write(text + b" " * (-(len(text) + 2) % CHUNK_BYTES) + b"\r\n")

    def _is_stuck_at(self, oldest: Packet) -> bool:
        if self._report_flags:
            return self._report_flags == link.GAP
        return oldest is self._oldest_at_last_report

    def _take(self, packet: Packet) -> None:
        self._heard_s = time.monotonic()
        if missed := (packet.sequence - self._their_sequence) & link.SEQUENCE_MASK:
            self.lost += missed
        self._their_sequence = packet.sequence + 1
        if packet.kind == link.REPORT:
            tenths, expected, self._report_flags = struct.unpack(link.REPORT_LAYOUT, packet.payload)
            self.time_us = tenths * link.REPORT_US
            self._reports += 1
            while self._unconfirmed and self._unconfirmed[0].sequence != expected:
                self._unconfirmed.popleft()
        elif packet.kind == link.EDGES and self.edges is not None:
            self.edges.append(unpack_edges(packet.payload))
        elif packet.kind in (link.REPLY_PART, link.REPLY):
            self._take_reply_part(packet)

    def _take_reply_part(self, packet: Packet) -> None:
        """A reply is the same each time it is repeated, so its parts may come from any."""
        if packet.payload[0] == 0 and self._reply_parts[:1] != [packet.payload[1:]]:
            self._reply_parts = []  # they were of a repetition that a new request cut short
        if packet.payload[0] == len(self._reply_parts):
            self._reply_parts.append(packet.payload[1:])
            if packet.kind == link.REPLY:
                parts, self._reply_parts = self._reply_parts, []
                with suppress(ValueError):  # a mix with the reply to an abandoned request
                    self._reply = json.loads(b"".join(parts))

    def _receive(self) -> list[Packet]:
        try:
            data = self._serial.read(1)
            data += self._serial.read(self._serial.in_waiting)
        except OSError:
            raise self._unplugged() from None
        packets = []
        for item in self._reader.read(data):
            if isinstance(item, Packet):
                if chr(item.kind).isupper():
                    packets.append(item)
            elif found := _PLACE.search(item):  # a traceback's last is where it happened
                self._place = f", in {found[1].decode()} at line {found[2].decode()}"
            elif not self._exception and (found := _EXCEPTION.match(item)):
                self._exception = f" ({found[0].decode().rstrip(': ')}{self._place})"
        return packets

    def _write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
            self._spoke_s = time.monotonic()
        except SerialTimeoutException:
            raise self._error("the board has stopped listening: reset it") from None
        except OSError:
            raise self._unplugged() from None

    def _unplugged(self) -> BoardError:
        return self._error("the board was unplugged or has reset")

    def _error(self, cause: str) -> BoardError:
        """The conversation is over, so clearing up after it need not wait for answers."""
        self._failure = BoardError(f"{self.port}: {cause}")
        return self._failure


@dataclass(frozen=True)
class Greeting:
    board: str
    micropython: str
    mode: str
    version: int = link.VERSION


def greet(port: str, patience_s: float = PATIENCE_S, restart: bool = True) -> Greeting:
    """Asks who is there, and leaves a running board as it is."""
    with closing(Session(port, patience_s, restart)) as session:
        board = session.ask("status")["board"]
    return Greeting(board["name"], board["micropython"], board["mode"], session.version)
