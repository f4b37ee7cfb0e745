"""The emulator's own process: runs a chip, carries its serial port and takes orders."""

import contextlib
import os
import select
import sys
import time
import tty
from multiprocessing.connection import Connection
from pathlib import Path

from squitterbench.board.emulator.chip import Chip
from squitterbench.files.errors import BoardError

_SLICE_NS = 2_000_000  # how much emulated time may pass before the port is looked at again
_CHUNK_BYTES = 4096


class _Port:
    """A pseudo-terminal under a fixed name that comes and goes, as a board's port does."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._master: int | None = None

    def appear(self) -> None:
        if self._master is None:
            self._master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(self._master, False)
            self._path.symlink_to(os.ttyname(slave))
            os.close(slave)

    def vanish(self) -> None:
        if self._master is not None:
            self._path.unlink(missing_ok=True)
            os.close(self._master)
            self._master = None

    def carry(self, chip: Chip) -> None:
        usb = chip.usb
        is_open = False
        if self._master is not None:
            poller = select.poll()
            poller.register(self._master, select.POLLIN)
            events = sum(event for _, event in poller.poll(0))
            is_open = not events & select.POLLHUP
            # Either call fails when the other end is full, or has just closed.
            with contextlib.suppress(OSError):
                if events & select.POLLIN and len(usb.to_board) < _CHUNK_BYTES:
                    usb.write(os.read(self._master, _CHUNK_BYTES))
                if is_open and usb.from_board:
                    usb.read(os.write(self._master, usb.from_board))
        if not is_open:
            usb.read()
        if usb.attached:
            usb.set_open(is_open)


class _Server:
    def __init__(self, orders: Connection) -> None:
        self._orders = orders
        flash, path, self._top_speed = orders.recv()
        self._chip = Chip(flash)
        self._port = _Port(path)
        self._plugged = True

    def set_plugged(self, plugged: bool) -> None:
        self._plugged = plugged

    def serve(self) -> None:
        chip = self._chip
        while True:
            started_s, started_ns, resets = time.monotonic(), chip.time_ns(), chip.resets
            chip.run_briefly(started_ns + _SLICE_NS)
            early_s = (chip.time_ns() - started_ns) / 1e9 / self._top_speed
            early_s -= time.monotonic() - started_s
            if early_s > 0:
                select.select([self._orders], [], [], early_s)
            if self._orders.poll():
                name, arguments = self._orders.recv()
                method = getattr(self, name, None) or getattr(chip, name)
                self._orders.send(method(*arguments))
            if self._plugged and chip.usb.attached and chip.resets == resets:
                self._port.appear()
            else:
                self._port.vanish()
            self._port.carry(chip)


def main() -> None:
    orders = Connection(int(sys.argv[1]))
    # The other end closing, for whatever reason, is the order to stop.
    with contextlib.suppress(EOFError, ConnectionError):
        try:
            _Server(orders).serve()
        except BoardError as error:
            orders.send(error)


if __name__ == "__main__":
    main()
