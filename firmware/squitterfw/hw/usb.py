"""The USB serial port, as a stream that never blocks and leaves Ctrl-C alone."""

import io
import os
import select
import sys

from squitterfw.link.lines import CHUNK_BYTES


class UsbStream:
    def __init__(self) -> None:
        self._readinto = sys.stdin.buffer.readinto  # type: ignore[union-attr]
        self._write = sys.stdout.buffer.write
        self._spaces = io.BytesIO(b" " * CHUNK_BYTES)
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        for poll in (self._readable, self._writable):
            poll.ipoll(0)  # the first call allocates

    def wait(self, timeout_ms: int) -> bool:
        for _ in self._readable.ipoll(timeout_ms):
            return True
        return False

    def read(self, chunk: bytearray) -> None:
        # stdin cannot say how much has arrived, and asking before each byte is far too slow. But
        # whenever USB has nothing it turns to the second terminal, which here always has a space.
        self._spaces.seek(0)
        terminal = os.dupterm(self._spaces)
        try:
            self._readinto(chunk)
        finally:
            os.dupterm(terminal)

    def write(self, data: bytearray, start: int, length: int) -> bool:
        for _ in self._writable.ipoll(0):
            self._write(data, start, length)  # type: ignore[call-overload]
            return True
        return False
