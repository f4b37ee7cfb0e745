"""A board's MicroPython prompt and files, reached through mpremote."""

import io
import struct
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, redirect_stdout
from functools import partial
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from squitterbench.board.discovery import open_port
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import printable

PATIENCE_S = 10.0

_STOPPING_S = 0.5
_CHUNK_BYTES = 1024

# Runs on the board, and on any release of MicroPython.
_HELPERS = """\
import hashlib, os, sys
def digests(paths):
    found = {}
    for path in paths:
        try:
            is_folder = os.stat(path)[0] & 0x4000
        except OSError:
            continue
        if is_folder:
            found[path] = None
            found.update(digests([path + '/' + name for name in os.listdir(path)]))
            continue
        sha = hashlib.sha256()
        with open(path, 'rb') as file:
            chunk = file.read(1024)
            while chunk:
                sha.update(chunk)
                chunk = file.read(1024)
        found[path] = sha.digest()
    return found
"""


class Prompt:
    def __init__(self, transport: Any) -> None:
        self._transport = transport
        transport.exec(_HELPERS)

    def evaluate(self, expression: str) -> Any:
        """The value of an expression, which may use `os` and `sys`."""
        try:
            return self._transport.eval(expression)
        except (SyntaxError, ValueError) as error:
            raise TransportError("other output got into the answer") from error

    def digests(self, paths: list[str]) -> dict[str, bytes | None]:
        """The SHA-256 of each file at or under these paths, and None for each folder."""
        return dict(self.evaluate(f"digests({paths!r})"))

    def read(self, path: str) -> bytes:
        return bytes(self._transport.fs_readfile(path, _CHUNK_BYTES))

    def write(self, path: str, content: bytes, on_written: Callable[[int], None]) -> None:
        self._transport.fs_writefile(path, content, _CHUNK_BYTES, lambda done, _: on_written(done))

    def call(self, function: str, *paths: str) -> Any:
        """Calls a function of `os`."""
        return self.evaluate(f"os.{function}(*{paths!r})")


@contextmanager
def open_prompt(port: str) -> Iterator[Prompt]:
    """Stops whatever the board is running. Any failure inside the block becomes a BoardError."""
    open_port(port).close()  # mpremote would not say why a port cannot be opened
    try:
        transport = SerialTransport(port)
        # mpremote's own 10 s are too few for an emulated board to hash all of the firmware.
        transport.exec_raw = partial(transport.exec_raw, timeout=6 * PATIENCE_S)
        with closing(transport.serial):
            _enter(transport, port)
            yield Prompt(transport)
            transport.exit_raw_repl()
    except (TransportError, OSError, struct.error) as error:  # the last is from a short read
        raise BoardError(f"{port}: {_explain(error)}") from error


def _enter(transport: Any, port: str) -> None:
    # mpremote does not wait after its Ctrl-C, so a program that reads USB can swallow what follows.
    line = transport.serial
    line.timeout, line.write_timeout = _STOPPING_S, PATIENCE_S
    line.reset_input_buffer()
    line.write(b"\x03\x02")
    line.read_until(b">>> ")
    line.timeout = PATIENCE_S
    try:
        with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
            transport.enter_raw_repl(timeout_overall=PATIENCE_S)
    except TransportError:
        raise BoardError(
            f"{port}: no MicroPython prompt: plug the board in again and repeat. If a program on "
            "it ignores Ctrl-C or its boot.py never ends, start afresh with `squitter flash --uf2`"
        ) from None


def _explain(error: Exception) -> str:
    # mpremote turns some of the board's errors into the host's, and leaves others as text.
    text = error.error_output if isinstance(error, TransportExecError) else str(error)
    cause = printable(text.strip().rpartition("\n")[2])
    if cause.startswith(("[Errno 28]", "OSError: 28", "OSError: [Errno 28]")):
        return "the board's filesystem is full: remove files with `mpremote rm`, then flash again"
    return f"flashing was cut short ({cause}): check the cable, then run `squitter flash` again"
