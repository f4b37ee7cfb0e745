"""The map on 32-bit MicroPython: as bytecode with the heap locked, and as machine code."""

import json

import numpy as np
import pytest

from squitterbench.board.emulator.console import Console
from squitterbench.board.unit_settings import for_firmware
from squitterbench.targets import open_target
from squitterfw.area import geometry
from squitterfw.unit import Unit
from tests.firmware.area.rig import RULES, run, silences
from tests.firmware.area.tour import tour
from tests.firmware.test_micropython import same_on_both
from tests.sampling import sampled


@pytest.mark.parametrize(
    ("place", "size_m", "accuracy_m"),
    sampled(
        [((0, -70), 49_000, 29_000), ((-16.7, 179.999), 1_500, 0), ((84.5, 10), 9_000, 300)], 3
    ),
)
def test_the_same_frames_with_the_heap_locked(tmp_path, place, size_m, accuracy_m):
    stimulus = tour(tmp_path, place, size_m, accuracy_m, stops=10)
    assert len(silences(run(stimulus)[0], 0)) >= 3
    same_on_both(stimulus, RULES)


@pytest.mark.emulator
def test_machine_code_decides_as_cpython_does(tmp_path, uf2_image):
    settings = for_firmware(tour(tmp_path, (50, 4), 45_000, 0, stops=1).settings)
    edges = Unit(settings, RULES.for_firmware(), 0).map._table
    rng = np.random.default_rng(7)
    asked = []
    for start in rng.integers(0, 500, 300).tolist():
        margin = int(rng.choice([0, 3_000, 3_000_000]))
        at = start * geometry.ROW_CELLS
        x, y = (
            (edges[at : at + 2] + rng.uniform(-1.5, 1.5, 2) * (margin + 2_000)).astype(int).tolist()
        )
        asked.append((at, at + 12 * geometry.ROW_CELLS, x, y, margin))
    expected = [geometry.scan(edges, *question) for question in asked]
    assert {found if found == geometry.NEAR else found & 1 for found in expected} == {-1, 0, 1}

    files = {"/edges": edges.tobytes(), "/asked": json.dumps(asked).encode()}
    console = Console.with_firmware(uf2_image, files)
    console.execute("import json; from squitterfw.area.geometry import *")
    console.execute("edges = open('edges', 'rb').read(); asked = json.load(open('asked'))")
    assert console.evaluate("[scan(edges, *question) for question in asked]") == expected


@pytest.mark.emulator
def test_a_full_area_in_the_emulator(tmp_path, uf2_image):
    stimulus = tour(tmp_path, (-16.7, 179.999), 1_500, 0, stops=1)
    expected, _ = run(stimulus)
    assert silences(expected, 0)
    with open_target("emulator", image=uf2_image) as target:
        frames = list(target.run(stimulus, RULES))
    assert [frame.data for frame in frames] == [data for _, data in expected]
    lateness_s = [
        frame.time_us / 1e6 - due_s for frame, (due_s, _) in zip(frames, expected, strict=True)
    ]
    assert 0 <= min(lateness_s) <= max(lateness_s) <= 0.002
