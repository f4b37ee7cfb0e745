"""The hardest inputs that a board is meant to keep up with."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from heapq import merge
from pathlib import Path
from typing import Any

from squitterbench.board.boardfile import Board
from squitterbench.feed import scenario_from_dict
from squitterbench.model.stimulus import Stimulus, Word
from squitterfw.area.movement_map import MOST_VERTICES

WORD_US = 360  # 32 bits and a gap of 4, at 100 kbit/s
COG_RADIUS_DEG = 0.02
_BITS_PER_SECOND = {"high": 100_000, "low": 12_500}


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


def with_full_bus(stimulus: Stimulus) -> Stimulus:
    """The gnss bus repeats its latest words back to back. The other buses are as they were."""
    words = words_of(stimulus)

    def repeated() -> Iterator[Word]:
        coming = [word for word in reversed(words) if word.bus == "gnss"]
        latest: dict[int, int] = {}
        time_us = 0
        while time_us <= stimulus.duration_us:
            while coming and coming[-1].time_us <= time_us:
                word = coming.pop().word
                latest[word & 0xFF] = word
            for word in latest.values():
                yield Word(time_us, "gnss", word)
                time_us += WORD_US

    others = [word for word in words if word.bus != "gnss"]
    return replace(stimulus, source=lambda: merge(repeated(), others, key=lambda w: w.time_us))


def on_the_wires(words: list[Word], board: Board) -> Iterator[tuple[int, int, bool]]:
    """Pin changes for `Emulator.play`. A word waits until its bus is free."""
    for receiver in board.arinc:
        bit_ns = 1_000_000_000 // _BITS_PER_SECOND[receiver.speed]
        at_ns = 0
        for word in words:
            if word.bus == receiver.bus:
                at_ns = max(at_ns, word.time_us * 1000)
                for bit in range(32):
                    pin = receiver.a if word.word >> bit & 1 else receiver.b
                    yield at_ns + bit * bit_ns, pin, True
                    yield at_ns + bit * bit_ns + bit_ns // 2, pin, False
                at_ns += 36 * bit_ns
