"""An aircraft's figures of quality over time: steps, with a break wherever none was heard."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from squitterbench.check import LEAST, LONGEST_UNHEARD_US, Aircraft, Result, Spell

_BEST = {"NACp": 11, "NACv": 4, "NIC": 11, "SDA": 3, "SIL": 3}
_LEFT, _WIDTH, _BOTTOM, _HEIGHT = 26, 206, 82, 70
_NARROWEST_LINE = 2  # anything shorter is drawn as a dot

Point = tuple[float, float]


class Plot(NamedTuple):
    name: str
    least: int
    least_y: float  # the shaded part lies above
    path: str
    dots: list[Point]
    marks: list[tuple[int, float]]
    start_us: int
    end_us: int


def plots(aircraft: Aircraft, result: Result) -> Iterator[Plot]:
    """All span the time for which the aircraft was heard."""
    start_us, end_us = aircraft.heard_us

    def x_of(time_us: int) -> float:
        share = (time_us - start_us) / (end_us - start_us) if end_us > start_us else 0.5
        return round(_LEFT + _WIDTH * share, 1)

    for name, spells in aircraft.quality.items():
        least, best = LEAST[name][0], max(_BEST[name], *(spell.code for spell in spells))
        ys = [round(_BOTTOM - _HEIGHT * code / best, 1) for code in range(best + 1)]
        path, dots = "", []
        for stretch in _stretches(spells):
            corners = ((x_of(time_us), ys[code]) for time_us, code in _corners(stretch))
            points = [point for point, _ in groupby(corners)]
            if len(points) > 1:
                path += "M" + "L".join(f"{x},{y}" for x, y in points)
            if points[-1][0] - points[0][0] < _NARROWEST_LINE:
                dots += points
        yield Plot(
            *(name, least, (ys[least] + ys[least - 1]) / 2, path, list(dict.fromkeys(dots))),
            [(code, ys[code]) for code in sorted({0, least, best})],
            *(start_us - result.origin_us, end_us - result.origin_us),
        )


def _stretches(spells: list[Spell]) -> list[list[Spell]]:
    """Spells that follow each other without a long gap."""
    stretches: list[list[Spell]] = []
    for spell in spells:
        if not stretches or spell.first_us - stretches[-1][-1].last_us > LONGEST_UNHEARD_US:
            stretches.append([])
        stretches[-1].append(spell)
    return stretches


def _corners(stretch: list[Spell]) -> Iterator[tuple[int, int]]:
    """Times and codes. A code holds until the next is heard."""
    ends_us = [*(spell.first_us for spell in stretch[1:]), stretch[-1].last_us]
    for spell, end_us in zip(stretch, ends_us, strict=True):
        yield from ((spell.first_us, spell.code), (end_us, spell.code))
