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
from squitterbench.formats.captures.receiver import TICKS_PER_US, Record, records_in
from squitterbench.model.capture import ARRIVAL, Frame

_LOOK_S = 0.05
_ANEW_US = 10_000_000  # its counter has been restarted
_CONNECT_S = 5.0
_LONGEST_LEFTOVER = 4096
_MOST_WAITING = 1_000_000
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
        threading.Thread(target=self._listen, daemon=True).start()

    def take(self) -> Iterator[Heard]:
        """What has come since the last call. Raises once a lost receiver's frames are all taken."""
        trouble = self._trouble
        while self._heard:
            yield self._heard.popleft()
        if trouble:
            raise BoardError(f"{self.address}: {trouble}")

    def frames(self, duration_us: int) -> Iterator[Frame]:
        """Timed from now: by the receiver's counter, or where it has none, as they arrive."""
        began_s, offset_us = time.monotonic(), None
        while (time.monotonic() - began_s) * 1e6 < duration_us:
            for arrived_s, (_, ticks, data) in self.take():
                arrived_us = max(round((arrived_s - began_s) * 1e6), 0)
                stamp_us = ticks // TICKS_PER_US
                if ticks and (
                    offset_us is None or abs(arrived_us - stamp_us - offset_us) > _ANEW_US
                ):
                    offset_us = arrived_us - stamp_us
                time_us = stamp_us + offset_us if ticks and offset_us is not None else arrived_us
                yield Frame(time_us, data, "beast" if ticks else ARRIVAL)
            time.sleep(_LOOK_S)

    def close(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RD)
        self._socket.close()

    def _listen(self) -> None:
        rest = b""
        with suppress(OSError):
            while data := self._socket.recv(1 << 16):
                arrived_s = time.monotonic()
                if _SBS.match(data):
                    self._trouble = (
                        "this port has BaseStation text, with no frames: use 30005 or 30002"
                    )
                    return
                records, rest = records_in(rest[-_LONGEST_LEFTOVER:] + data)
                self._heard += (Heard(arrived_s, record) for record in records)
        self._trouble = "the receiver has closed the connection"
