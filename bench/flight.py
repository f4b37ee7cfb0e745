"""A real flight in the simulator, gate to gate: speed, memory, and where its positions lie."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyModeS
from geographiclib.geodesic import Geodesic

from bench._figure import Figure, shared_data, time_squitter


def measure() -> Iterator[Figure]:
    track_path = shared_data("tracks/baw3ak_track.csv")
    track = np.loadtxt(track_path, delimiter=",", skiprows=1, usecols=(0, 1, 2))
    track[:, 0] -= track[0, 0]
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder, "flight.csv")
        wall_s, peak_mb = time_squitter("run", track_path, "--out", capture)
        times_s, latitudes, longitudes = zip(*_airborne_positions(capture), strict=True)
    yield Figure("speed", track[-1, 0] / wall_s, "times real time", at_least=200)
    yield Figure("peak memory", peak_mb, "MB", at_most=150)

    due_latitudes, due_longitudes = (np.interp(times_s, track[:, 0], track[:, n]) for n in (1, 2))
    legs = map(Geodesic.WGS84.Inverse, due_latitudes, due_longitudes, latitudes, longitudes)
    errors_m = np.array([leg["s12"] for leg in legs])
    yield Figure("airborne positions", len(errors_m), "frames")
    yield Figure("within 50 m of the track", 100 * np.mean(errors_m <= 50), "%", at_least=95)
    yield Figure("95th percentile", np.percentile(errors_m, 95), "m")


def _airborne_positions(capture: Path) -> Iterator[tuple[float, float, float]]:
    """As pyModeS reads them, each from the one before, starting at the departure airport."""
    near = (43.6, 1.4)
    with capture.open() as file:
        for row in csv.DictReader(file):
            decoded = pyModeS.decode(row["frame"], reference=near)
            if decoded.get("bds") == "0,5":
                near = (decoded["latitude"], decoded["longitude"])
                yield float(row["timestamp"]), *near
