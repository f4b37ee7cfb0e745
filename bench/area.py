"""What a movement area of 512 vertices costs on the board."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bench._board_inputs import COG_RADIUS_DEG, cog
from bench._figure import Figure, uf2_image
from squitterbench.board.emulator.console import Console
from squitterbench.board.unit_settings import for_firmware
from squitterbench.model.settings import Settings
from squitterfw.area.movement_map import MOST_VERTICES

_SLICE_US = 2_000  # of the 3 ms that a review is given between frames

_ON_BOARD = """
import gc, json
from time import ticks_diff, ticks_us
from squitterfw.inputs import labels
from squitterfw.area.movement_map import MovementMap
from squitterfw.inputs.latest import Inputs
inputs = Inputs(0)
inputs.fix_age_ms, inputs.fix_is_fine = 0, True
inputs.ages_ms[labels.POSITION_ACCURACY] = 0
gc.collect()
heap_before = gc.mem_alloc()
began_us = ticks_us()
area = MovementMap(json.load(open('area.json')), inputs, 0)
load_us = ticks_diff(ticks_us(), began_us)
gc.collect()
heap_bytes = gc.mem_alloc() - heap_before
def steps_us(latitude, longitude, accuracy):
    inputs.fix.latitude, inputs.fix.longitude = latitude, longitude
    inputs.table[labels.POSITION_ACCURACY] = accuracy
    costs_us = []
    while True:
        began_us = ticks_us()
        if not area.step(0):
            return costs_us
        costs_us.append(ticks_diff(ticks_us(), began_us))
"""


def measure() -> Iterator[Figure]:
    _fitted(cog(3, 1))  # loads the geometry libraries
    circle, started_s = cog(100_000, 1), time.process_time()
    _fitted(circle)
    yield Figure("fitting 100,000 vertices", time.process_time() - started_s, "s", at_most=10)

    console = _board_with(cog(MOST_VERTICES, 0.9))
    yield Figure("loading 512 vertices (emulator)", console.evaluate("load_us") / 1000, "ms")
    yield Figure("their heap (emulator)", console.evaluate("heap_bytes") / 1000, "KB")
    yield Figure(
        "a verdict from inside (emulator)", console.evaluate("sum(steps_us(0, 0, 0))"), "µs"
    )

    # Seen from 27 km north and east with the largest uncertainty, no edge can be ruled out early.
    zigzag = [[COG_RADIUS_DEG * (n % 2), n * 2e-5] for n in range(MOST_VERTICES)]
    console = _board_with({"type": "LineString", "coordinates": zigzag})
    worst_us = console.evaluate("steps_us(1_400, 1_400, 262_143)")
    yield Figure("a verdict at worst (emulator)", sum(worst_us), "µs")
    yield Figure("its longest slice (emulator)", max(worst_us), "µs", at_most=_SLICE_US)


def _fitted(geometry: dict[str, Any]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "area.geojson")
        feature = {"type": "Feature", "properties": {"width_m": 1}, "geometry": geometry}
        path.write_text(json.dumps(feature))
        return for_firmware(Settings(device="vehicle", area=path))["area"]


def _board_with(geometry: dict[str, Any]) -> Console:
    files = {"/area.json": json.dumps(_fitted(geometry)).encode()}
    console = Console.with_firmware(uf2_image(), files)
    console.execute(_ON_BOARD)
    return console
