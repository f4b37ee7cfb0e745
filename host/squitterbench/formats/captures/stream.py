"""A running receiver's Beast or AVR port. Nothing is ever sent to it."""

import re
import socket
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from squitterbench.files.errors import BoardError, InputError
from squitterbench.files.notices import notice
from squitterbench.formats.captures.receiver import TICKS_PER_US, Record, records_in
from squitterbench.model.capture import ARRIVAL, Frame

_LOOK_S = 0.05
_ANEW_US = 10_000_000  # its counter has been restarted
_CONNECT_S = 5.0
_LONGEST_LEFTOVER = 4096
_MOST_WAITING = 1_000_000
_LAST_FRAMES_S = 0.25  # how long those that came in time may take to be handed on
_MOST_BYTES_PER_FRAME_BYTE = 50  # in noise, one byte in 3,000 looks like part of a frame
_MOST_NOISE_BYTES = 1_000_000
_NOT_FRAMES = "what this port sends is neither Beast nor AVR: use 30005 or 30002"
_SBS = re.compile(rb"^(MSG|STA|AIR|ID|SEL),", re.MULTILINE)


class Heard(NamedTuple):
    arrived_s: float  # on time.monotonic
    record: Record


class ReceiverStream:
    """A thread notes when each frame arrives, however busy the caller is."""

    def __init__(self, address: str) -> None:
        found = re.fullmatch(r"\[?([^\s\[\]]*?)\]?:(\d{1,5})", address.strip())
        if not found or not 0 < int(found[2]) < 65536:
            raise InputError(f"{address!r} is not HOST:PORT, as in localhost:30005")
        self.address = address
        try:
            self._socket = socket.create_connection(
                (found[1] or "localhost", int(found[2])), _CONNECT_S
            )
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or "no answer"
            raise BoardError(f"{address}: cannot reach the receiver: {cause.lower()}") from None
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        self._heard: deque[Heard] = deque(maxlen=_MOST_WAITING)
        self._trouble = ""
        self._is_noise = False
        threading.Thread(target=self._listen, daemon=True).start()

    def take(self) -> Iterator[Heard]:
        """What has come since the last call. Raises once a lost receiver's frames are all taken."""
        trouble = self._trouble
        for _ in range(len(self._heard)):  # a flood would never let it run empty
            yield self._heard.popleft()
        if trouble:
            raise BoardError(f"{self.address}: {trouble}")

    def frames(self, duration_us: int) -> Iterator[Frame]:
        """Timed from now: by the receiver's counter, or where it has none, as they arrive."""
        began_s, offset_us = time.monotonic(), None
        arrived_us = None
        for arrived_s, (_, ticks, data) in self._until(began_s + duration_us / 1e6):
            arrived_us = max(round((arrived_s - began_s) * 1e6), 0)
            stamp_us = ticks // TICKS_PER_US
            if ticks and (offset_us is None or abs(arrived_us - stamp_us - offset_us) > _ANEW_US):
                offset_us = arrived_us - stamp_us
            time_us = stamp_us + offset_us if ticks and offset_us is not None else arrived_us
            yield Frame(time_us, data, "beast" if ticks else ARRIVAL)
        if arrived_us is None:
            silence = f"no frame came in {duration_us / 1e6:g} s: is it a Beast or AVR port?"
            raise BoardError(f"{self.address}: {_NOT_FRAMES if self._is_noise else silence}")

    def _until(self, end_s: float) -> Iterator[Heard]:
        while (left_s := end_s - time.monotonic()) > 0:
            time.sleep(min(_LOOK_S, left_s))
            for heard in self.take():
                if heard.arrived_s > end_s:
                    return
                if time.monotonic() > end_s + _LAST_FRAMES_S:
                    notice("sent faster than frames can be taken; some are left out", self.address)
                    return
                yield heard

    def close(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RD)
        self._socket.close()

    def _listen(self) -> None:
        rest, all_bytes, frame_bytes, is_receiver = b"", 0, 0, False
        held: list[Heard] = []  # until it is clear that they are no chance finds in noise
        with suppress(OSError):
            while data := self._socket.recv(1 << 16):
                arrived_s = time.monotonic()
                if _SBS.match(data):
                    self._trouble = (
                        "this port has BaseStation text, with no frames: use 30005 or 30002"
                    )
                    return
                records, rest = records_in(rest[-_LONGEST_LEFTOVER:] + data)
                held += (Heard(arrived_s, record) for record in records)
                all_bytes += len(data)
                frame_bytes += sum(len(record.data) for record in records)
                is_receiver |= all_bytes <= frame_bytes * _MOST_BYTES_PER_FRAME_BYTE
                self._is_noise = not is_receiver
                if is_receiver:
                    self._heard += held
                    held.clear()
                elif all_bytes > _MOST_NOISE_BYTES:
                    break
        self._trouble = _NOT_FRAMES if self._is_noise else "the receiver has closed the connection"
