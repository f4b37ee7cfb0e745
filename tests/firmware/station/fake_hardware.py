"""A board's hardware in virtual time, for the real run loop to run on."""

from array import array

from squitterbench.board.boardfile import load_board
from squitterfw.link.edges import RING_EDGES
from squitterfw.link.queue import QUEUE_BYTES
from squitterfw.timing import ticks
from squitterfw.timing.ticks import MASK
from tests.firmware.station.fake_wires import Outputs, WiredUnit

OUTPUT = 15
BOARD = load_board("pico").for_firmware() | {"name": "fake"}


def edges_ns(frame):
    """The pulses of a frame, from the standard's description."""
    bits = f"{int.from_bytes(frame):0{8 * len(frame)}b}"
    halves = "1010000101000000" + "".join("10" if bit == "1" else "01" for bit in bits) + "0"
    return [500 * n for n, level in enumerate(halves) if level != ("0" + halves)[n]]


class Probe:
    rate_hz = 62_500_000

    def __init__(self, hardware):
        self._hardware = hardware
        self.ring = array("I", [0] * RING_EDGES)
        self._gpio = None
        self._edges = 0

    def start(self, gpio):
        self._gpio = gpio
        self._edges = 0
        self._start_us = self._hardware.now_us
        self.started_us = self._hardware.ticks_us()

    def see(self, gpio, frame, at_us=None):
        if gpio == self._gpio:
            for edge_ns in edges_ns(frame):
                count = (((at_us or self._hardware.now_us) - self._start_us) * 1000 + edge_ns) // 16
                self.ring[self._edges % RING_EDGES] = -count % 2**32
                self._edges += 1

    def edges(self):
        return self._edges

    def stop(self):
        self._gpio = None


class Modulator:
    def __init__(self, hardware):
        self._hardware = hardware
        self.broken = False
        self.log = []
        self._waiting = []
        self._faults = self._sent = self._worst_us = 0

    def send(self, frame, length, due_us):
        assert len(self._waiting) < 8
        now_us = self._hardware.now_us
        early_us = ticks.diff(due_us, now_us & MASK)
        self._worst_us = max(self._worst_us, -early_us)
        self._waiting.append((now_us + max(early_us, 0), bytes(frame[:length])))

    def start_what_is_due(self):
        while self._waiting and self._waiting[0][0] <= self._hardware.now_us:
            at_us, frame = self._waiting.pop(0)
            if self.broken:
                self._faults += 1
            elif not self._hardware.panel.standby():
                self.log.append((at_us, frame))
                self._sent += 1
                self._hardware.probe.see(OUTPUT, frame, at_us)

    def waiting(self):
        return len(self._waiting)

    def cancel(self):
        self._waiting = []

    def restart_counts(self):
        self._sent = self._worst_us = 0

    def sent(self):
        return self._sent

    def faults(self):
        return self._faults

    def worst_lateness_us(self):
        return self._worst_us

    def set_standby(self, on):
        pass


class Receivers:
    def __init__(self):
        self.waiting = []

    def drain(self, take_word, origin_us):
        words, self.waiting = self.waiting[:8], self.waiting[8:]
        for at_us, bus, word in words:
            take_word(bus, word >> 16, word & 0xFFFF, at_us - origin_us & MASK)
        return bool(self.waiting)

    def counters(self):
        return {"gnss": {"broken": 0, "lost": 0}}


class Panel:
    def __init__(self):
        self.closed = set()
        self.lights = []

    def on_ground(self):
        return "on_ground" in self.closed

    def standby(self):
        return "standby" in self.closed

    def light(self, on):
        self.lights.append(on)


class Buffers:
    def __init__(self):
        self.events = bytearray(b"\xff" * QUEUE_BYTES)

    def area(self, cells):
        table = array("i", [-1] * cells)
        return table, memoryview(table).cast("B")


class NoHost:
    def __init__(self, hardware):
        self._hardware = hardware
        self.written = bytearray()

    def wait(self, timeout_ms):
        self._hardware.sleep_us(1000 * timeout_ms)
        return False

    def write(self, data, start, length):
        self.written += data[start : start + length]
        return True


class FakeHardware:
    micropython = "1.28.0"
    machine = "Raspberry Pi Pico with RP2040"

    def __init__(self, **board):
        self.board = BOARD | board
        self.now_us = MASK - 3_000_000  # every test crosses the wrap of the ticks
        self.stream = NoHost(self)
        self.buffers = Buffers()
        self.probe = Probe(self)
        self.modulator = Modulator(self)
        self.receivers = Receivers()
        self.panel = Panel()
        self.outputs, self.wired = None, WiredUnit(self)
        self.fed_us = []
        self.collection_us = 0
        self.collections = 0

    def ticks_us(self):
        return self.now_us & MASK

    def sleep_us(self, duration_us):
        self.now_us += duration_us
        self.modulator.start_what_is_due()
        self.wired.catch_up()

    def use_wires(self, on):
        self.receivers.waiting = []
        self.rest_outputs()

    def use_outputs(self, buses, levels, probe):
        self.outputs = Outputs(self, buses, levels)

    def rest_outputs(self):
        if self.outputs:
            self.outputs.close()
            self.outputs = None

    def use_switches(self):
        pass

    def feed_watchdog(self):
        self.fed_us.append(self.now_us)

    def lock_heap(self, locked):
        pass

    def collect(self):
        self.sleep_us(self.collection_us)
        self.collections += 1
        return 123_456
