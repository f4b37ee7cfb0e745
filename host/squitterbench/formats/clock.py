"""Which column of a table is its clock, and in what unit it counts."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.formats.cells import BadCell, Numbers, plain
from squitterbench.formats.table import Table, is_time_name
from squitterbench.formats.times import UNITS_US, TimeColumn, is_count, unit_by_size

_SOME_TIME = re.compile(r"(?!.*(zone|out|offset|_to_|relative)).*(time|utc$|epoch).*|millis|micros")
_UNIT_NAMES = {
    "s": "s|secs?|seconds",
    "ms": "ms|msec|millis|milliseconds",
    "us": "us|usec|micros|microseconds",
    "ns": "ns|nsec|nanos|nanoseconds",
}
_UNIX_US = (0.9e15, 4.1e15)  # 1998 to 2099
_SERIAL_DAYS = (32_874, 73_051)  # 1990 to 2100, as a spreadsheet counts dates
_WRONG_UNIT = 30  # two clocks that differ by this factor do not merely drift
_FAR_TOO_SLOW = 150
_ENOUGH_GAPS = 10


class Beat(NamedTuple):
    """How often rows come in this kind of table, which shows a wrong unit of time."""

    closest_s: float  # on average, no rows are closer
    usual_s: float = 0  # between two rows of one series; 0 if the unit is never in doubt
    series: Callable[[list[str]], Hashable] = len
    units: tuple[str, ...] = ("s", "ms", "us", "ns")


class Clock(NamedTuple):
    at: int
    read_us: Callable[[str], int]


class _Candidate(NamedTuple):
    at: int
    unit: str | None  # if the column's name says it
    times_us: dict[int, int]  # by row of the sample
    is_absolute: bool  # dates, times of day or Unix times, whose unit is not in doubt


def time_columns(table: Table, *preferred: str) -> list[int]:
    """Those that are named like a time, the most trusted first."""
    usual = ("timestamp", "time", *filter(is_time_name, table.names), *preferred)
    table.column(*usual)  # refuses two of one name
    names = dict.fromkeys((*usual, *filter(_SOME_TIME.fullmatch, table.names)))
    return [table.names.index(name) for name in names if name in table.names]


def find_clock(
    table: Table, places: list[int], beat: Beat, numeric: tuple[int, ...] = (), finest: bool = False
) -> Clock:
    """Chooses among ``places``, and says so. The ``numeric`` columns help show the decimal mark."""
    rows = [[plain(cell) for cell in row] for row in table.sample(skipping=True)]
    if chosen := table.chosen("time"):
        places = [chosen[0]]
    if not places:
        cause = "no column is named time or timestamp; name one with --column time=NAME"
        raise InputError(cause, table.path, table.header_line)
    candidates = [_candidate(table, rows, at) for at in places]
    best = _best([each for each in candidates if each.times_us] or candidates, finest)
    table.learn_decimal_mark((best.at, *numeric))
    if chosen and chosen[1]:
        return Clock(best.at, TimeColumn(table.numbers, chosen[1]).read_us)
    cells = [row[best.at] for row in rows]
    _refuse_serial_dates(table, cells, beat.closest_s)
    guess = None if best.unit or best.is_absolute else _unit_by_beat(rows, best.at, beat)
    others = [table.names[each.at] for each in candidates if each.times_us and each is not best]
    if guess or others:
        name = table.names[best.at] or best.at + 1
        cause = f"time is taken from column {name}, {_form(best, cells, guess)}"
        if others:
            cause += f", and not from {' or '.join(others[:8])}"
        notice(f"{cause}; --column time=NAME:UNIT chooses", table.path)
    return Clock(best.at, TimeColumn(table.numbers, best.unit or guess).read_us)


def _candidate(table: Table, rows: list[list[str]], at: int) -> _Candidate:
    last_word = table.names[at].rpartition("_")[2]
    unit = next((u for u, names in _UNIT_NAMES.items() if re.fullmatch(names, last_word)), None)
    numbers = Numbers((row[at] for row in rows), table.delimiter)
    times, times_us, absolute = TimeColumn(numbers, unit), {}, 0
    for number, row in enumerate(rows):
        with suppress(BadCell):
            times_us[number] = time_us = times.read_us(row[at])
            is_unix = _UNIX_US[0] < time_us < _UNIX_US[1]
            absolute += is_unix or ":" in row[at]
    return _Candidate(at, unit, times_us, 2 * absolute > len(times_us))


def _best(candidates: list[_Candidate], finest: bool) -> _Candidate:
    """The first that keeps pace with an absolute clock, if the table has one."""
    running = [each for each in candidates if len(set(each.times_us.values())) > 1]
    reference = next((each for each in running if each.is_absolute), None)
    if reference is None:
        return (running or candidates)[0]
    sound = [each for each in running if each.is_absolute or _keeps_pace(each, reference)]
    if not finest:
        return sound[0]
    steps = [len(set(each.times_us.values())) for each in sound]
    return next(each for each, count in zip(sound, steps, strict=True) if 2 * count > max(steps))


def _keeps_pace(one: _Candidate, reference: _Candidate) -> bool:
    """From each step of the reference to its next, so that a coarse one serves too."""
    rows = {time_us: n for n, time_us in reference.times_us.items() if n in one.times_us}
    ratios = [
        (one.times_us[rows[end_us]] - one.times_us[rows[start_us]]) / (end_us - start_us)
        for start_us, end_us in pairwise(rows)
    ]
    return not ratios or 1 / _WRONG_UNIT < median(ratios) < _WRONG_UNIT


def _unit_by_beat(rows: list[list[str]], at: int, beat: Beat) -> str | None:
    """For a counter of whole numbers that, as seconds, would be absurdly slow."""
    counts: dict[Hashable, list[int]] = defaultdict(list)
    for row in rows:
        if re.fullmatch(r"[0-9]{1,19}", row[at]) and (series := beat.series(row)) is not None:
            counts[series].append(int(row[at]))
    gaps = [b - a for series in counts.values() for a, b in pairwise(series) if b > a]
    if len(gaps) < _ENOUGH_GAPS or not 0 < _FAR_TOO_SLOW * beat.usual_s <= median(gaps):
        return None
    usual_us = beat.usual_s * 1e6 / median(gaps)
    return min(beat.units, key=lambda unit: abs(math.log(float(UNITS_US[unit]) / usual_us)))


def _form(clock: _Candidate, cells: list[str], guess: str | None) -> str:
    if guess:
        return f"in {guess}, to judge by the rate of its rows"
    cell = cells[max(clock.times_us)]
    if not is_count(cell):
        return "as dates or times of day"
    return f"in {clock.unit or unit_by_size(10 ** (len(re.split('[.,]', cell)[0]) - 1))}"


def _refuse_serial_dates(table: Table, cells: list[str], closest_s: float) -> None:
    try:
        days = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return
    if len(days) < 3 or not _SERIAL_DAYS[0] < days[0] < _SERIAL_DAYS[1]:
        return
    if 0 < days[-1] - days[0] < closest_s * (len(days) - 1):
        cause = "the times look like a spreadsheet's day numbers; write seconds or ISO dates"
        raise InputError(cause, table.path, table.header_line + 1)
