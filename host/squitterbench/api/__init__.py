"""The Python API: write a scenario, run it on a bench, and ask the run what was sent."""

from squitterbench.api.bench import Bench
from squitterbench.api.run import Run, Squitter
from squitterbench.api.scenario import Scenario
from squitterbench.files.errors import SquitterError

__all__ = ["Bench", "Run", "Scenario", "Squitter", "SquitterError"]
