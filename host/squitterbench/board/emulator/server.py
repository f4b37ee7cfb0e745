"""The emulator's own process: runs a chip, carries its serial port and takes orders."""

import contextlib
import os
import pickle
import queue
import socket
import sys
import threading
import time
from typing import Any

from squitterbench.board.emulator.chip import Chip, new_chip
from squitterbench.board.emulator.second_chip import SecondChip
from squitterbench.board.emulator.usb import UsbSerial
from squitterbench.files.errors import BoardError

_SLICE_NS = 2_000_000  # how much emulated time may pass before the port is looked at again
_CHUNK_BYTES = 4096


class _Port:
    """A socket on this machine alone. Like a board's port, it is closed at each reset."""

    def __init__(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        self.number: int = self._listener.getsockname()[1]
        self._client: socket.socket | None = None

    def hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def carry(self, chip: Chip, is_there: bool) -> None:
        usb = chip.usb
        if not self._client:
            with contextlib.suppress(BlockingIOError):
                self._client, _ = self._listener.accept()
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _CHUNK_BYTES)
        try:
            if self._client and is_there:
                self._exchange(self._client, usb)
        except OSError:
            is_there = False
        if not is_there:
            self.hang_up()
        if not self._client:
            usb.read()
        if usb.attached:
            usb.set_open(bool(self._client))

    def _exchange(self, client: socket.socket, usb: UsbSerial) -> None:
        with contextlib.suppress(BlockingIOError):
            if usb.from_board:
                usb.read(client.send(usb.from_board))
        with contextlib.suppress(BlockingIOError):
            if len(usb.to_board) < _CHUNK_BYTES:
                if not (data := client.recv(_CHUNK_BYTES)):
                    raise ConnectionResetError
                usb.write(data)


class _Server:
    def __init__(self, orders: "queue.Queue[Any]") -> None:
        self._orders = orders
        flash, self._top_speed = orders.get()
        self._chip = new_chip(flash)
        self._port = _Port()
        self._plugged = True
        self._second: SecondChip | None = None
        _answer(self._port.number)

    def is_there(self) -> bool:
        return self._plugged and self._chip.usb.attached

    def set_plugged(self, plugged: bool) -> None:
        self._plugged = plugged

    def wire_second_chip(self, *details: Any) -> None:
        self._second = SecondChip(self._chip, *details)

    def serve(self) -> None:
        chip = self._chip
        while True:
            started_s, started_ns, resets = time.monotonic(), chip.time_ns(), chip.resets
            chip.run_briefly(started_ns + _SLICE_NS)
            if self._second:
                self._second.catch_up()
            early_s = (chip.time_ns() - started_ns) / 1e9 / self._top_speed
            early_s -= time.monotonic() - started_s
            with contextlib.suppress(queue.Empty):
                name, arguments = self._orders.get(timeout=max(early_s, 0))
                _answer((getattr(self, name, None) or getattr(chip, name))(*arguments))
            self._port.carry(chip, self.is_there() and chip.resets == resets)


def _answer(value: object) -> None:
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _take_orders(orders: "queue.Queue[Any]") -> None:
    """The other end closing, for whatever reason, is the order to stop."""
    with contextlib.suppress(EOFError, OSError):
        while True:
            orders.put(pickle.load(sys.stdin.buffer))
    os._exit(0)


def main() -> None:
    orders: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_take_orders, args=(orders,), daemon=True).start()
    try:
        _Server(orders).serve()
    except BoardError as error:
        _answer(error)
        os._exit(1)


if __name__ == "__main__":
    main()
