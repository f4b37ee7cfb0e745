# mypy: ignore-errors
"""Runs on MicroPython: replays a word file into a unit, and times every call."""

import gc
import json
from array import array
from time import ticks_diff, ticks_us

from squitterfw.unit import Unit


def replay(name: str) -> dict[str, list[int]]:
    """Returns each call's time in microseconds, by kind, and the bytes that all allocated."""
    with open(name + ".json") as file:
        given = json.load(file)
    with open(name + ".words", "rb") as file:
        words = array("i", file.read())  # time, bus, high half, low half
    unit = Unit(given["settings"], given["rules"], 0)
    take_word, poll = unit.take_word, unit.poll
    kinds = bytearray(len(words))
    costs_us = array("H", bytes(2 * len(words)))
    calls = 0
    gc.collect()
    gc.disable()
    heap_before = gc.mem_alloc()
    for index in range(len(words) // 4):
        at_us, bus = words[4 * index], words[4 * index + 1]
        high, low = words[4 * index + 2], words[4 * index + 3]
        while (now_us := unit.next_us) < at_us:
            began_us = ticks_us()
            length = poll(now_us)
            ended_us = ticks_us()
            kinds[calls], costs_us[calls] = 1 if length else 2, ticks_diff(ended_us, began_us)
            calls += 1
        began_us = ticks_us()
        took_long = take_word(bus, high, low, at_us)
        ended_us = ticks_us()
        kinds[calls], costs_us[calls] = 3 if took_long else 0, ticks_diff(ended_us, began_us)
        calls += 1
    allocated = gc.mem_alloc() - heap_before
    gc.enable()
    found = {"word": [], "frame": [], "review": [], "start": [], "allocated": [allocated]}
    for call in range(calls):
        found[("word", "frame", "review", "start")[kinds[call]]].append(costs_us[call])
    return found
