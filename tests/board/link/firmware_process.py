"""The firmware's run loop as a process, on a pseudo-terminal that can be made to misbehave."""

import contextlib
import os
import random
import select
import socket
import sys
import time
import traceback
from functools import partial
from multiprocessing.connection import Connection
from types import SimpleNamespace

from squitterbench.formats.captures.receiver import encode_avr, encode_beast
from squitterbench.model.capture import Frame
from squitterfw import link
from squitterfw.link import server
from squitterfw.station import control
from squitterfw.station.loop import Station
from squitterfw.station.storage import Storage
from tests.board.link.runs import KLM1023
from tests.firmware.station import fake_hardware
from tests.firmware.station.fake_hardware import FakeHardware

_CREDIT_US = 100_000
_SLOWNESS = 4
_NOISE = bytes(range(4, 256)) + b"#\n" * 20  # anything but Ctrl-C


class Cable:
    """Time races while the host keeps answering, and crawls when it does not.

    So a long run is quick, and a host that is merely short of CPU does not fall behind.
    """

    def __init__(self, descriptor, hardware):
        os.set_blocking(descriptor, False)
        self.free_until_us = 0
        self.fault = None
        self.fault_rate = {"in": 0, "out": 0}
        self.deaf = False  # as when the host's buffers are full
        self._descriptor = descriptor
        self._hardware = hardware
        self._random = random.Random(1)
        self._arrived = bytearray()
        self._unwritten = b""
        self._real_offset_us = None

    def keep_real_time(self):
        self._real_offset_us = self._hardware.now_us - time.monotonic_ns() // 1000

    def wait(self, timeout_ms):
        if self._real_offset_us is not None:
            if (
                not self._arrived
                and select.select([self._descriptor], [], [], min(timeout_ms, 5) / 1000)[0]
            ):
                self._arrived += os.read(self._descriptor, 4096)
            now_us = time.monotonic_ns() // 1000 + self._real_offset_us
            self._hardware.sleep_us(now_us - self._hardware.now_us)
        elif not self._arrived:
            is_free = self._hardware.now_us < self.free_until_us
            patience_s = 0 if is_free else _SLOWNESS * timeout_ms / 1000
            if select.select([self._descriptor], [], [], patience_s)[0]:
                self._arrived += self._spoil(os.read(self._descriptor, 64), "in")
                self.free_until_us = max(self.free_until_us, self._hardware.now_us + _CREDIT_US)
            else:
                self._hardware.sleep_us(1000 * timeout_ms)
        if 3 in self._arrived:
            raise KeyboardInterrupt
        return bool(self._arrived)

    def read(self, chunk):
        chunk[:] = self._arrived[: len(chunk)].ljust(len(chunk))
        del self._arrived[: len(chunk)]

    def write(self, data, start, length):
        self._drain()
        if self.deaf or self._unwritten:
            return False
        cell = bytes(data[start : start + length])
        if self.fault == "echo":
            self._arrived += cell.replace(b"\n", b"\r\n")
        self._unwritten = self._spoil(cell, "out")
        self._drain()
        return True

    def _drain(self):
        if self._unwritten:
            with contextlib.suppress(BlockingIOError):
                self._unwritten = self._unwritten[os.write(self._descriptor, self._unwritten) :]

    def _spoil(self, data, direction):
        if self._random.random() >= self.fault_rate[direction]:
            return data
        at = self._random.randrange(len(data))
        if self.fault == "half":
            return data[:at]
        if self.fault == "flip":
            return data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]
        return data[:at] + bytes(self._random.choices(_NOISE, k=40)) + data[at:]


class Orders:
    """What a test can do to the board, apart from talking to it."""

    def __init__(self, hardware, station):
        self._hardware = hardware
        self._station = station

    def spoil(self, fault, rate_in=0, rate_out=0):
        self._hardware.stream.fault = fault
        self._hardware.stream.fault_rate = {"in": rate_in, "out": rate_out}

    def set_deaf(self, deaf):
        self._hardware.stream.deaf = deaf

    def hurry(self, until_us):
        self._hardware.stream.free_until_us = until_us

    def call_the_firmware(self, name):
        sys.modules["squitterfw.station.control"].NAME = name

    def now_us(self):
        return self._hardware.now_us

    def sent(self):
        return self._hardware.modulator.log

    def break_modulator(self):
        self._hardware.modulator.broken = True

    def seed_fault(self, name):
        """One that `squitter selftest` must find."""
        hardware, send, see = self._hardware, self._hardware.modulator.send, fake_hardware.edges_ns
        if name == "late":
            hardware.modulator.send = lambda frame, length, due_us: send(frame, length, due_us + 30)
        elif name == "wide":
            fake_hardware.edges_ns = lambda f: [at + n % 2 * 90 for n, at in enumerate(see(f))]
        elif name == "fast":
            fake_hardware.edges_ns = lambda frame: [at * 998 // 1000 for at in see(frame)]
        elif name == "short of heap":
            hardware.collect = lambda: 9_000
        elif name == "slow":
            read = hardware.stream.read
            hardware.stream.read = lambda chunk: (hardware.sleep_us(6_000), read(chunk))

    def fit_unit(self, options):
        self._hardware.wired.fit(**options)

    def wired(self):
        """All that has reached the unit's pins."""
        return self._hardware.wired.log

    def radiate_to(self, port, timed):
        """In real time, its frames go to a receiver on this machine, among another aircraft's."""
        receiver = socket.create_connection(("127.0.0.1", port), timeout=10)
        receiver.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        encode = encode_beast if timed else partial(encode_avr, timed=False)

        def radiate(at_us, data):
            with contextlib.suppress(OSError):
                receiver.sendall(encode(Frame(at_us, data)) + encode(Frame(at_us + 200, KLM1023)))

        self._hardware.wired.on_frame = radiate
        self._hardware.stream.keep_real_time()

    def run_out_of_memory(self, where):
        """Once: as a request comes in, or at one of `control`'s names."""

        def fail(*_):
            if where == "request":
                del server.bytearray
            else:
                setattr(control, where, before)
            raise MemoryError

        if where == "request":
            server.bytearray = type("Full", (bytearray,), {"extend": fail})
        else:
            before = getattr(control, where)
            json = SimpleNamespace(loads=fail)
            setattr(control, where, json if where == "json" else fail)

    def expect_packet(self, number):
        self._station._server._expected = number

    def crash(self):
        self._hardware.feed_watchdog = lambda: 1 // 0

    def pulse(self, gpio, frame):
        self._hardware.probe.see(gpio, frame)
        self._hardware.sleep_us(200)

    def speak_version(self, version):
        link.VERSION = version


def serve(descriptor, folder, orders=None, **board):
    """Runs the firmware until Ctrl-C arrives."""
    hardware = FakeHardware(**board)
    hardware.stream = Cable(descriptor, hardware)
    station = Station(hardware, Storage(str(folder)))
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            station.turn()
            if orders and select.select([orders], [], [], 0)[0]:
                name, arguments = orders.recv()
                orders.send(getattr(Orders(hardware, station), name)(*arguments))


def main():
    descriptor, orders = int(sys.argv[1]), Connection(int(sys.argv[2]))
    folder, board = orders.recv()
    try:
        serve(descriptor, folder, orders, **board)
    except EOFError:
        return
    except Exception:
        os.write(descriptor, traceback.format_exc().encode())
    os.write(descriptor, b'Type "help()" for more information.\r\n>>> ')
    orders.poll(None)


if __name__ == "__main__":
    main()
