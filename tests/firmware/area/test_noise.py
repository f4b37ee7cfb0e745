"""A vehicle parked on the edge, and an area that is too detailed for a board."""

import json
import re
from itertools import pairwise
from random import Random

import pytest

from bench._board_inputs import cog
from squitterbench import Bench, Scenario

SQUARE = {
    "type": "Polygon",
    "coordinates": [[[-0.01, -0.01], [0.01, -0.01], [0.01, 0], [-0.01, 0], [-0.01, -0.01]]],
}
EXACT = {"device": "vehicle", "accuracy_m": "absent", "integrity_m": "absent", "area_buffer_ft": 0}
M_PER_DEGREE = 110_574


@pytest.mark.parametrize("seed", range(3))
def test_gps_noise_on_the_edge_ends_standby_once_and_driving_off_starts_it(saved, seed):
    random, north_m = Random(seed), 0
    area = saved(json.dumps(SQUARE), "area.geojson")
    scenario = Scenario(200, area=area, latitude=0, longitude=0, groundspeed_kt=0, **EXACT)
    for second in range(180):
        north_m = 0.8 * north_m + random.gauss(0, 1.2)  # it wanders by 2 m, for seconds at a time
        scenario.set(at=second, latitude=north_m / M_PER_DEGREE, longitude=second % 2 * 1e-5)
    with Bench() as bench:
        run = bench.run(scenario.set(at=180, groundspeed_kt=15, track_deg=0))
    run.assert_passes("map.silence")
    times_s = [frame.time for frame in run.sent("surface_position")]
    assert (
        sum(not 0.39 < b - a < 0.61 and not 4.79 < b - a < 5.21 for a, b in pairwise(times_s)) <= 2
    )
    assert 175 < times_s[-1] < 187


def test_a_moment_of_great_uncertainty_does_not_leave_a_parked_vehicle_sending(saved):
    area = saved(json.dumps(SQUARE), "area.geojson")
    keys = EXACT | {"accuracy_m": 5, "latitude": 300 / M_PER_DEGREE, "longitude": 0}
    scenario = Scenario(30, area=area, groundspeed_kt=0, **keys)
    with Bench() as bench:
        run = bench.run(scenario.set(at=10, accuracy_m=400).set(at=12, accuracy_m=5))
    assert 12 < run.sent("surface_position")[-1].time < 16


def test_a_coarser_fit_is_offered_and_only_enlarges(squitter, saved, tmp_path):
    area = saved(json.dumps(cog(2_000, 0.99, 50.9, 4.48)), "area.geojson")
    flags = ["--area", area, "--area-buffer", 0, "--device", "vehicle", "--duration", 200]
    # From the middle, out through the tip of a tooth.
    flags += [
        f"--set={each}"
        for each in ("latitude=50.9", "longitude=4.48", "track_deg=90", "groundspeed_kt=20")
    ]
    flags += ["--set=accuracy_m=absent", "--set=integrity_m=absent", "--set=turn_rate_deg_s=0"]
    flags += re.search(r"--area-tolerance \d+", squitter("run", "taxi", *flags).stderr)[0].split()
    assert squitter("run", "taxi", *flags, "--out", tmp_path / "a.csv").exit_code == 0
    report = json.loads(
        squitter("check", tmp_path / "a.csv", "--input", "taxi", *flags, "--json").stdout
    )
    statuses = {verdict["id"]: verdict["status"] for verdict in report["verdicts"]}
    assert (report["passed"], statuses["map.inside"], statuses["map.silence"]) == (
        True,
        "pass",
        "pass",
    )
