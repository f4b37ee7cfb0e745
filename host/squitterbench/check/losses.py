"""Frames that a capture lacks: lost by chance, as its profile allows, or never sent?

One missing frame cannot tell. So misses are pooled by message and occasion, and a pool fails
once chance cannot explain it. Losses are taken to be independent of each other.
"""

from dataclasses import dataclass, field
from math import ceil, exp, lgamma, log
from typing import NamedTuple

from squitterbench.check.timeline import Sent

BEYOND_CHANCE = 1e-8
ROUTINE = "usual"  # the occasion of most frames: the usual rate, far from any start or stop


class Miss(NamedTuple):
    """What ``requirement`` would fail for, if these ``frames`` were never sent."""

    requirement: str
    time_us: int
    reason: str
    frame: Sent | None
    lasting_us: int = 0
    frames: int = 1


@dataclass
class Pool:
    came: int = 0
    misses: list[Miss] = field(default_factory=list)

    def __add__(self, other: "Pool") -> "Pool":
        return Pool(self.came + other.came, self.misses + other.misses)

    @property
    def missed(self) -> int:
        return sum(miss.frames for miss in self.misses)

    def chance(self, loss: float) -> float:
        return chance_of(self.missed, self.came + self.missed, loss)


Pools = dict[tuple[str, str], Pool]  # by message and occasion


def chance_of(count: int, tries: int, share: float) -> float:
    """Of ``count`` or more, when each try has the chance ``share``. 1 for no more than usual."""
    if count <= tries * share:
        return 1.0
    if not share:
        return 0.0
    total = 0.0
    for n in range(count, min(tries, count + 200) + 1):  # binomial terms, by their logarithms
        ways = lgamma(tries + 1) - lgamma(n + 1) - lgamma(tries - n + 1)
        total += exp(ways + n * log(share) + (tries - n) * log(1 - share))
    return total


def most_in_a_row(loss: float) -> int:
    return ceil(log(BEYOND_CHANCE) / log(loss)) - 1 if loss else 0


def most_lost(tries: int, loss: float) -> int:
    return next(n for n in range(tries + 1) if n == tries or chance_of(n + 1, tries, loss) < 1e-6)
