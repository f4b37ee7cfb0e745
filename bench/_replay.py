# mypy: ignore-errors
"""Runs on MicroPython: replays a word file into a unit, and times every call."""

import gc
import json
from array import array
from time import ticks_diff, ticks_us

import micropython

from squitterfw.unit import Unit

_KINDS = ("word", "start", "review", "frame", "build")
_WORD, _START, _REVIEW, _FRAME, _BUILD = range(5)


def replay(name: str) -> dict[str, list[int]]:
    """Returns each call's time in microseconds, by kind, and the bytes that all allocated."""
    with open(name + ".json") as file:
        given = json.load(file)
    with open(name + ".words", "rb") as file:
        words = array("i", file.read())  # time, bus, high half, low half
    unit = Unit(given["settings"], given["rules"], 0)
    take_word, poll, take_due = unit.take_word, unit.poll, unit.schedule.take_due
    kinds, costs_us = bytearray(len(words)), array("H", bytes(2 * len(words)))
    calls = planning_us = 0

    def note(kind: int, cost_us: int) -> None:
        nonlocal calls
        kinds[calls], costs_us[calls] = kind, cost_us
        calls += 1

    def timed_take_due(now_us: int, has_whole_fix: bool) -> int | None:
        nonlocal planning_us
        began_us = ticks_us()
        message = take_due(now_us, has_whole_fix)
        planning_us = ticks_diff(ticks_us(), began_us)
        return message

    unit.schedule.take_due = timed_take_due
    gc.collect()
    gc.disable()
    heap_before = gc.mem_alloc()
    micropython.heap_lock()  # as the run loop has it
    for index in range(len(words) // 4):
        at_us, bus = words[4 * index], words[4 * index + 1]
        high, low = words[4 * index + 2], words[4 * index + 3]
        while (now_us := unit.next_us) < at_us:
            began_us = ticks_us()
            length = poll(now_us)
            ended_us = ticks_us()
            note(_FRAME if length else _REVIEW, ticks_diff(ended_us, began_us))
            if length:
                note(_BUILD, ticks_diff(ended_us, began_us) - planning_us)
        began_us = ticks_us()
        took_long = take_word(bus, high, low, at_us)
        ended_us = ticks_us()
        note(_START if took_long else _WORD, ticks_diff(ended_us, began_us))
    micropython.heap_unlock()
    allocated = gc.mem_alloc() - heap_before
    gc.enable()
    found = {kind: [] for kind in _KINDS}
    for call in range(calls):
        found[_KINDS[kinds[call]]].append(costs_us[call])
    found["allocated"] = [allocated]
    return found
