"""The checker on a day's run, and on a busy receiver's log."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench._figure import Figure, time_squitter
from squitterbench.decode import crc24
from squitterbench.feed import load_input
from squitterbench.model.rules import load_rules
from squitterbench.targets.sim import SimTarget

_DAY_S = 86_400
_AIRCRAFT, _FRAMES_EACH = 1_000, 5_000
_ARRIVING_EVERY_US = 20_000_000


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        capture = Path(name, "capture.csv")
        time_squitter("run", "cruise", "--duration", str(_DAY_S), "--out", capture)
        wall_s, peak_mb = time_squitter("check", capture, "--input", "cruise")
        yield Figure("24 hours against their input, time", wall_s, "s", at_most=45)
        yield Figure("24 hours against their input, memory", peak_mb, "MB", at_most=200)
        write_busy_log(capture, _AIRCRAFT)
        wall_s, peak_mb = time_squitter("check", capture, "--recording")
        yield Figure("5 million frames from 1,000 aircraft, time", wall_s, "s", at_most=120)
        yield Figure("5 million frames from 1,000 aircraft, memory", peak_mb, "MB", at_most=500)


def write_busy_log(path: Path, aircraft: int) -> None:
    """One simulated flight under many addresses. Parity is linear, so it changes by a constant."""
    stimulus = load_input("cruise", duration_s=1_000)
    flight = list(SimTarget().run(stimulus, load_rules()))[:_FRAMES_EACH]
    values = [(int.from_bytes(frame.data), 2 * len(frame.data)) for frame in flight]
    changes = [
        {
            2 * size: int.from_bytes(head) << 24 | crc24(head)
            for size in (7, 14)
            for head in [number.to_bytes(4) + bytes(size - 7)]
        }
        for number in range(aircraft)
    ]
    starts_us = np.arange(aircraft) * (_ARRIVING_EVERY_US + 137)
    times_us = (starts_us[:, None] + np.array([frame.time_us for frame in flight])).ravel()
    with path.open("w") as file:
        file.write("timestamp,frame\n")
        for at in np.argsort(times_us).data:
            (value, digits), change = values[at % len(flight)], changes[at // len(flight)]
            file.write(
                f"{1_900_000_000 + times_us[at] / 1e6:.6f},{value ^ change[digits]:0{digits}X}\n"
            )
