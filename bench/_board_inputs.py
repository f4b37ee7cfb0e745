"""The hardest inputs that a board is meant to keep up with."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from squitterbench.board.boardfile import Board, Receiver
from squitterbench.feed import scenario_from_dict
from squitterbench.model.stimulus import Stimulus, Word
from squitterfw.area.movement_map import MOST_VERTICES

COG_RADIUS_DEG = 0.02
_BIT_US = {"high": 10, "low": 80}


def flight(duration_s: float) -> Stimulus:
    """Every message is running, and each field takes its longest path: Gillham code, and sines."""
    return scenario_from_dict(
        {
            "duration": duration_s,
            "flight": {"altitude_ft": 60_000, "squawk": "7700", "selected_altitude_ft": 60_000},
            "event": [{"at": 0, "fail": ["gnss:166", "gnss:174"]}],
        }
    )


def cog(vertices: int, inner: float, latitude: float = 0, longitude: float = 0) -> dict[str, Any]:
    """A polygon in which every other vertex is at ``inner`` of the radius."""
    ring = []
    for number in range(vertices):
        radius_deg, angle = COG_RADIUS_DEG * inner ** (number % 2), math.tau * number / vertices
        east_deg, north_deg = radius_deg * math.cos(angle), radius_deg * math.sin(angle)
        ring.append([longitude + east_deg, latitude + north_deg])
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}


def vehicle(duration_s: float, folder: Path) -> Stimulus:
    """In the middle of the largest movement area, so that every edge is looked at."""
    area = folder / "area.geojson"
    area.write_text(json.dumps(cog(MOST_VERTICES, 0.9, 50.9, 4.48)))
    return scenario_from_dict(
        {
            "duration": duration_s,
            "unit": {"device": "vehicle", "area": str(area)},
            "flight": {"on_ground": True, "latitude": 50.9, "longitude": 4.48},
        }
    )


def words_of(stimulus: Stimulus) -> list[Word]:
    return [event for event in stimulus.events() if isinstance(event, Word)]


def one_after_another(words: list[Word], board: Board) -> Iterator[tuple[Word, Receiver]]:
    """Each with the time of its first bit. A word waits until its bus is free."""
    for receiver in board.arinc:
        free_us = 0
        for word in words:
            if word.bus == receiver.bus:
                free_us = max(free_us, word.time_us)
                yield word._replace(time_us=free_us), receiver
                free_us += 36 * _BIT_US[receiver.speed]


def on_the_wires(words: list[Word], board: Board) -> Iterator[tuple[int, int, bool]]:
    """Pin changes for `Emulator.play`."""
    for word, receiver in one_after_another(words, board):
        bit_ns = 1000 * _BIT_US[receiver.speed]
        for bit in range(32):
            pin = receiver.a if word.word >> bit & 1 else receiver.b
            yield 1000 * word.time_us + bit * bit_ns, pin, True
            yield 1000 * word.time_us + bit * bit_ns + bit_ns // 2, pin, False
