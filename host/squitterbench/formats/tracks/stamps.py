"""Loggers that write several rows a second, and stamp them in whole seconds."""

from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path

from squitterbench.files.notices import notice
from squitterbench.formats.tracks.fixes import Fix
from squitterbench.model.limits import SECOND

_MOST_PER_SECOND = 1_000


def spread(fixes: Iterator[Fix], path: Path) -> Iterator[Fix]:
    """Rows that share a second but not a position are spaced evenly over it."""
    has_noted, before = False, 0
    for time_us, same in groupby(fixes, lambda fix: fix.point.time_us):
        group = list(islice(same, _MOST_PER_SECOND))
        places = {(point.latitude, point.longitude) for _, point in group}
        if time_us % SECOND or len(places) == 1 or len(group) == _MOST_PER_SECOND:
            yield from group
            yield from same  # noqa: B031 - whatever is left of it
        else:
            if not has_noted:
                notice("rows share a time, so they are spread over its second", path, group[0].line)
            has_noted = True
            step_us = SECOND // max(len(group), before)  # the last second may be incomplete
            for number, (line, point) in enumerate(group):
                yield Fix(line, point._replace(time_us=time_us + number * step_us))
        before = len(group)
