"""An aircraft's figures of quality over time, as steps."""

from collections.abc import Iterator
from typing import NamedTuple

from squitterbench.check import LEAST, Aircraft, Result

_BEST = {"NACp": 11, "NACv": 4, "NIC": 11, "SDA": 3, "SIL": 3}
_LEFT, _WIDTH, _BOTTOM, _HEIGHT = 22, 214, 82, 70


class Plot(NamedTuple):
    name: str
    least: int
    least_y: float  # the shaded part lies above
    path: str
    marks: list[tuple[int, float]]
    start_us: int
    end_us: int


def plots(aircraft: Aircraft, result: Result) -> Iterator[Plot]:
    times_us = [us for spells in aircraft.quality.values() for spell in spells for us in spell[:2]]
    start_us, end_us = min(times_us, default=0), max(times_us, default=0)
    if end_us <= start_us:
        return
    for name, spells in aircraft.quality.items():
        least, best = LEAST[name][0], max(_BEST[name], *(code for *_, code in spells))
        ys = [round(_BOTTOM - _HEIGHT * code / best, 1) for code in range(best + 1)]
        points = (
            f"{_LEFT + _WIDTH * (us - start_us) / (end_us - start_us):.1f},{ys[code]}"
            for *ends_us, code in spells
            for us in ends_us
        )
        yield Plot(
            *(name, least, (ys[least] + ys[least - 1]) / 2, "M" + "L".join(dict.fromkeys(points))),
            [(code, ys[code]) for code in sorted({0, least, best})],
            *(start_us - result.origin_us, end_us - result.origin_us),
        )
