"""Plays a list of events to the unit. It runs unchanged on CPython and on MicroPython."""

import json
from binascii import hexlify

from squitterfw import status
from squitterfw.timing import ticks
from squitterfw.unit import Unit


def replay(path, lock, unlock):
    """Between ``lock`` and ``unlock`` the firmware must allocate nothing."""
    with open(path) as file:
        settings, rules, now_us = json.loads(file.readline())
        unit = Unit(settings, rules, now_us)
        for line in file:
            at_us, bus, high, low = json.loads(line)
            while ticks.diff(unit.next_us, at_us) < 0:
                now_us = unit.next_us
                lock()
                length = unit.poll(now_us)
                unlock()
                if length:
                    print(now_us, hexlify(unit.frame[:length]).decode())
            lock()
            unit.take_word(bus, high, low, at_us)
            unlock()
    print(sorted(status.snapshot(unit, at_us)["registers"].items()))
