"""What benchmarks share: a figure with its target, and measuring a whole command."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts from its parent's, so the command gets a small parent of its own.
_LAUNCHER = """
import resource, subprocess, sys, time
started_s = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started_s, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Unavailable(Exception):
    """The benchmark needs a file or an image that is not here."""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )

    def __str__(self) -> str:
        limits = (("at most", self.at_most), ("at least", self.at_least))
        target = ", ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)
        verdict = f"  ({target}: {'met' if self.met else 'MISSED'})" if target else ""
        return f"{self.name}: {self.value:.5g} {self.unit}{verdict}"


def shared_data(name: str) -> Path:
    path = Path(__file__).parents[2] / "shared" / "data" / name
    if not path.exists():
        raise Unavailable(f"{path} is absent")
    return path


def uf2_image() -> Path:
    if not os.environ.get("SQUITTER_UF2"):
        raise Unavailable("SQUITTER_UF2 does not name a MicroPython image")
    return Path(os.environ["SQUITTER_UF2"])


def time_squitter(*arguments: str | Path) -> tuple[float, float]:
    """Run ``squitter`` as a process. Returns its wall time in seconds and peak memory in MB."""
    command = [sys.executable, "-m", "squitterbench", *map(str, arguments)]
    launcher = [sys.executable, "-S", "-c", _LAUNCHER, *command]
    done = subprocess.run(launcher, stdout=subprocess.PIPE, check=True)
    wall_s, peak = map(float, done.stdout.split())
    return wall_s, peak / (1e6 if sys.platform == "darwin" else 1e3)
