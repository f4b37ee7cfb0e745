"""How fast the checker is, and whether it ever blames a correct unit."""

import csv
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench._figure import Figure, shared_data, time_squitter
from bench._random_runs import false_alarms

_SEEDS = range(10_000, 10_500)  # apart from those of the tests
_FLIGHTS = 10
_TURNAROUND_S = 100


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from _false_alarms(folder)
        yield from _speed(folder)


def _false_alarms(folder: Path) -> Iterator[Figure]:
    alarms = [alarm for seed in _SEEDS for alarm in false_alarms(seed, folder)]
    for alarm in alarms:
        print(f"    {alarm}")
    yield Figure(f"false alarms in {len(_SEEDS)} random scenarios", len(alarms), "", at_most=0)


def _speed(folder: Path) -> Iterator[Figure]:
    track, log = shared_data("tracks/baw3ak_track.csv"), shared_data("frames/baw3ak_df17.csv")
    log_s, _ = time_squitter("check", log, "--recording")
    yield Figure("the real flight's receiver log", log_s, "s", at_most=10)
    once_s, once_cpu_s, once_mb = _check_a_run_of(track, folder)
    yield Figure("the two-hour flight against its input, time", once_s, "s", at_most=10)
    yield Figure("the two-hour flight against its input, memory", once_mb, "MB")
    long_s, long_cpu_s, long_mb = _check_a_run_of(_flown_again(track, folder / "again.csv"), folder)
    yield Figure(f"{_FLIGHTS} times its length, time", long_s, "s")
    # In CPU time, since a change of load between the two runs would skew a ratio of wall times.
    yield Figure(f"{_FLIGHTS} times its length, cost", long_cpu_s / once_cpu_s, "times", at_most=12)
    yield Figure(f"{_FLIGHTS} times its length, memory", long_mb, "MB")


def _check_a_run_of(track: Path, folder: Path) -> tuple[float, float, float]:
    """Wall time, CPU time and peak memory."""
    capture = folder / f"{track.stem}.capture.csv"
    time_squitter("run", track, "--out", capture)
    before_s = _children_cpu_s()
    wall_s, peak_mb = time_squitter("check", capture, "--input", track)
    return wall_s, _children_cpu_s() - before_s, peak_mb


def _children_cpu_s() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _flown_again(track: Path, path: Path) -> Path:
    with track.open(newline="") as file:
        header, *rows = csv.reader(file)
    period_s = float(rows[-1][0]) - float(rows[0][0]) + _TURNAROUND_S
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for flight in range(_FLIGHTS):
            writer.writerows([f"{float(row[0]) + flight * period_s:.6f}", *row[1:]] for row in rows)
    return path
