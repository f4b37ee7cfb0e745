"""A board's hardware in virtual time, for the real run loop to run on."""

from array import array

from squitterfw.link.edges import RING_EDGES
from squitterfw.timing.ticks import MASK

OUTPUT = 15
BOARD = {"name": "fake", "modulator": "pio", "output": OUTPUT, "probe": OUTPUT}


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

    def see(self, gpio, frame):
        if gpio == self._gpio:
            for edge_ns in edges_ns(frame):
                count = ((self._hardware.now_us - self._start_us) * 1000 + edge_ns) // 16
                self.ring[self._edges % RING_EDGES] = -count % 2**32
                self._edges += 1

    def edges(self):
        return self._edges

    def stop(self):
        self._gpio = None


class Modulator:
    def __init__(self, hardware):
        self._hardware = hardware
        self.faults = 0
        self.broken = False
        self.sent = []

    def send(self, frame, length):
        if self.broken:
            self.faults += 1
            return
        self.sent.append((self._hardware.now_us, bytes(frame[:length])))
        self._hardware.probe.see(OUTPUT, bytes(frame[:length]))

    def set_standby(self, on):
        pass


class Receivers:
    def __init__(self):
        self.waiting = []

    def drain(self, take_word, now_us):
        words, self.waiting = self.waiting[:8], self.waiting[8:]
        for bus, word in words:
            take_word(bus, word >> 16, word & 0xFFFF, now_us)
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

    def __init__(self, **board):
        self.board = BOARD | board
        self.now_us = MASK - 3_000_000  # every test crosses the wrap of the ticks
        self.stream = NoHost(self)
        self.probe = Probe(self)
        self.modulator = Modulator(self)
        self.receivers = Receivers()
        self.panel = Panel()
        self.fed_us = []
        self.collection_us = 0
        self.collections = 0

    def ticks_us(self):
        return self.now_us & MASK

    def sleep_us(self, duration_us):
        self.now_us += duration_us

    def use_wires(self, on):
        self.receivers.waiting = []

    def feed_watchdog(self):
        self.fed_us.append(self.now_us)

    def disable_irq(self):
        return 0

    def enable_irq(self, state):
        pass

    def lock_heap(self, locked):
        pass

    def collect(self):
        self.sleep_us(self.collection_us)
        self.collections += 1
        return 123_456
