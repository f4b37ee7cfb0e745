"""Plays words to the unit. This file runs on MicroPython, not on the host."""

import json
from binascii import hexlify

from squitterfw import Callable, status
from squitterfw.unit import Unit

_MASK, _HALF = (1 << 30) - 1, 1 << 29
_FIRST_TICK_US = _MASK - 3_000_000


def replay(path: str, lock: "Callable[[], None]", unlock: "Callable[[], None]") -> None:
    """Between ``lock`` and ``unlock`` the firmware must allocate nothing.

    Each row has the time since the last. A frame's time is how long before a row it left.
    """
    with open(path) as file:
        settings, rules = json.loads(file.readline())
        unit, tick_us = Unit(settings, rules, _FIRST_TICK_US), _FIRST_TICK_US
        for row, line in enumerate(file):
            left_us, bus, high, low = json.loads(line)
            while True:
                wait_us = unit.next_us - tick_us & _MASK
                wait_us = min(wait_us * (wait_us < _HALF), left_us)
                tick_us, left_us = (tick_us - _HALF + wait_us & _MASK) ^ _HALF, left_us - wait_us
                if not left_us:
                    break
                lock()
                length = unit.poll(tick_us)
                unlock()
                if length:
                    print("\n\x1eframe", row, left_us, hexlify(unit.frame[:length]).decode())
            if bus is not None:
                lock()
                unit.take_word(bus, high, low, tick_us)
                unlock()
    print("\n\x1eregisters", json.dumps(status.snapshot(unit, tick_us)["registers"]))
