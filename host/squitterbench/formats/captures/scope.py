"""Oscilloscopes' tables of volts, turned into levels at half the height of the pulses.

Makers differ in what stands above and beside the samples. So the samples are found first, as the
columns that hold numbers far down the file, and the rest is searched only for names and the rate.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice, pairwise
from pathlib import Path
from statistics import median

from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice
from squitterbench.files.textfile import first_lines, read_lines
from squitterbench.formats.captures.logic import Change, Trace
from squitterbench.formats.cells import plain, shown
from squitterbench.formats.options import ReadOptions
from squitterbench.model.capture import SCOPE

_NUMBER = re.compile(
    r"[-+]?(\d{1,20}([.,]\d{0,30})?|[.,]\d{1,30})(e[-+]?0?\d{1,2})?", re.IGNORECASE
)
_LEVEL = re.compile(r"[01]([.,]0)?")
_VOLTS = re.compile(r"volt|[(\[]m?V[)\]]", re.IGNORECASE)
_INTERVAL = re.compile(
    r"(x.?)?increment|(sampl\w+|time).?(interval|period)|tinc|dt$", re.IGNORECASE
)
_RATE = re.compile(r"sampl\w+.?(rate|freq)", re.IGNORECASE)
_START = re.compile(r"start$|t0$", re.IGNORECASE)
_TIME_UNIT = re.compile(r"(?:^|[(\[_ ])([mu\u03bcn])s(?:ec)?[)\]]?$", re.IGNORECASE)
_NS_PER_UNIT = {"m": 1e6, "u": 1e3, "\u03bc": 1e3, "n": 1.0}
_HEAD_LINES = 400
_FEWEST_ROWS = 40
_SPIKE_SAMPLES = 20  # so many of the highest and of the lowest do not set the range
_HYSTERESIS = 0.1  # of the pulses' height, on each side of the threshold


def find_scope_table(path: Path, options: ReadOptions) -> Trace | None:
    lines = first_lines(path, _HEAD_LINES)
    filled = [text for text in lines if re.search(r"\d", text)]
    if len(filled) < _FEWEST_ROWS:
        return None
    model = filled[-2].strip()  # the last may be cut short
    spaces_or_commas = None if re.search(r"\d +[-+]?\d", model) else ","
    delimiter = next((mark for mark in "\t;|" if mark in model), spaces_or_commas)
    columns = _numeric([plain(cell) for cell in model.split(delimiter)])
    rows = [[plain(cell) for cell in text.split(delimiter)] for text in lines]
    is_sample = [bool(columns) and set(columns) <= set(_numeric(row)) for row in rows]
    # A setting may look like a sample, but not many in a row.
    first = next((n for n in range(len(rows)) if _starts_samples(rows, is_sample, n)), None)
    if first is None:
        return None
    samples = [row for row, fits in zip(rows[first:], is_sample[first:], strict=True) if fits]
    values = {at: [_real(row[at]) for row in samples] for at in columns}
    clocks = [at for at in columns if _rises_evenly(values[at])]
    channels = [at for at in columns if at not in clocks]
    head = "\n".join(lines[:first])
    says_volts = bool(_VOLTS.search(head)) and "sigrok" not in head
    has_levels = any(sum(not _LEVEL.fullmatch(row[at]) for row in samples) < 3 for at in channels)
    if not channels or (not says_volts and (has_levels or not (clocks or options.sample_rate_hz))):
        return None
    table = _ScopeTable(path, delimiter, rows, first, channels)
    return table.trace(clocks[0] if clocks else None, values, options)


def _numeric(row: list[str]) -> list[int]:
    return [at for at, cell in enumerate(row) if _NUMBER.fullmatch(cell)]


def _starts_samples(rows: list[list[str]], is_sample: list[bool], first: int) -> bool:
    following = (
        fits for row, fits in zip(rows[first:], is_sample[first:], strict=True) if any(row)
    )
    return is_sample[first] and sum(islice(following, 20)) == 20


def _real(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(plain(cell).replace(",", "."))


def _rises_evenly(values: list[float]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    usual = median(steps)
    return usual > 0 and sum(abs(step - usual) < usual / 2 for step in steps) > 0.9 * len(steps)


class _ScopeTable:
    def __init__(
        self,
        path: Path,
        delimiter: str | None,
        rows: list[list[str]],
        first: int,
        channels: list[int],
    ) -> None:
        self._path, self._delimiter = path, delimiter
        self._rows, self._first, self._channels = rows, first, channels
        self._time_at: int | None = None  # None: count the rows
        self._ns_per_count, self._start_ns = 1e9, 0.0
        self._levels: list[tuple[float, float]] = []  # each channel's low and high

    def trace(
        self, time_at: int | None, values: dict[int, list[float]], options: ReadOptions
    ) -> Trace:
        self._time_at = time_at
        times = [0.0, 1.0] if time_at is None else values[time_at]
        step = median(after - before for before, after in pairwise(times))
        units = (
            []
            if time_at is None
            else list(filter(None, map(_TIME_UNIT.search, self._above(time_at))))
        )
        if units:
            self._ns_per_count = _NS_PER_UNIT[units[0][1].lower()]
        elif step == 1:  # the samples are only numbered
            self._ns_per_count = self._stated_step_ns(options)
            self._start_ns = (self._stated(_START) or 0) * 1e9
        step_ns = float(f"{step * self._ns_per_count:.4g}")
        names = [self._name(at, number) for number, at in enumerate(self._channels, start=1)]
        return Trace(self._path, SCOPE, names, 1e9 / step_ns, self._changes, self._describe)

    def _above(self, at: int) -> list[str]:
        """A column's headings, the nearest last."""
        rows = [row for row in self._rows[: self._first] if any(row)][-2:]
        return [row[at] for row in rows if at < len(row) and row[at]]

    def _name(self, at: int, number: int) -> str:
        names = (cell for cell in self._above(at) if re.match(r"(?i)ch|[A-D]$|\d$", cell))
        return next(names, str(number))

    def _stated(self, name: re.Pattern[str]) -> float | None:
        """A setting, whose value stands after its name or below it."""
        for row, below in pairwise(self._rows[: self._first + 20]):
            for at, cell in enumerate(row):
                if name.match(cell):
                    near = (re.split("[=:]", cell)[-1], *row[at + 1 : at + 2], *below[at : at + 1])
                    texts = (text.rpartition(":")[2].strip() for text in near)
                    if value := next(filter(_NUMBER.fullmatch, texts), None):
                        return _real(value)
        return None

    def _stated_step_ns(self, options: ReadOptions) -> float:
        rate_hz = options.sample_rate_hz or self._stated(_RATE)
        step_s = 1 / rate_hz if rate_hz else self._stated(_INTERVAL)
        if not step_s or step_s < 0:
            cause = "has volts, but no times and no sample rate; give the rate with --sample-rate"
            raise InputError(cause, self._path)
        return step_s * 1e9

    def _samples(self) -> Iterator[tuple[float, list[float]]]:
        count, last_ns, bad = 0, -1e30, None
        for line, text in enumerate(
            islice(read_lines(self._path), self._first, None), self._first + 1
        ):
            cells = text.split(self._delimiter)
            try:
                time = count if self._time_at is None else _real(cells[self._time_at])
                volts = [_real(cells[at]) for at in self._channels]
                if not abs(time + sum(volts)) < 1e30:
                    raise ValueError
            except (ValueError, IndexError):
                if not bad and text.strip(' \t,;|"'):
                    bad = f"the row {shown(text)} is not a sample", line
                continue
            if bad:  # only a footer may be passed over: a lost sample may have held an edge
                raise InputError(bad[0], self._path, bad[1])
            time_ns = self._start_ns + time * self._ns_per_count
            if time_ns < last_ns:
                raise InputError("time runs backwards", self._path, line)
            count, last_ns = count + 1, time_ns
            yield time_ns, volts

    def _find_levels(self) -> list[tuple[float, float]]:
        if not self._levels:
            counts: list[Counter[float]] = [Counter() for _ in self._channels]
            for _, volts in self._samples():
                for count, value in zip(counts, volts, strict=True):
                    count[value if value in count else float(f"{value:.4g}")] += 1
            self._levels = [_low_and_high(count) for count in counts]
        return self._levels

    def _describe(self, channel: int) -> None:
        low, high = self._find_levels()[channel]
        cause = (
            f"the levels are {low:.3g} and {high:.3g}, so edges are timed at {(low + high) / 2:.3g}"
        )
        notice(cause, self._path)

    def _changes(self) -> Iterator[Change]:
        """An edge is where the line last crossed the threshold before it went clearly past it."""
        levels = self._find_levels()
        middles = [(low + high) / 2 for low, high in levels]
        margins = [(high - low) * _HYSTERESIS for low, high in levels]
        samples = self._samples()
        before_ns, before = next(samples)
        is_high = [value > middle for value, middle in zip(before, middles, strict=True)]
        crossed_ns = [before_ns] * len(levels)
        yield from ((round(before_ns), channel, level) for channel, level in enumerate(is_high))
        for time_ns, volts in samples:
            for channel, value in enumerate(volts):
                was, now = before[channel] - middles[channel], value - middles[channel]
                if (was > 0) != (now > 0):
                    crossed_ns[channel] = before_ns + (time_ns - before_ns) * was / (was - now)
                if (now > 0) != is_high[channel] and abs(now) > margins[channel]:
                    is_high[channel] = now > 0
                    yield round(crossed_ns[channel]), channel, now > 0
            before_ns, before = time_ns, volts
        yield round(before_ns), 0, is_high[0]  # how far the capture goes


def _low_and_high(counts: Counter[float]) -> tuple[float, float]:
    """The medians of each half of the range, which overshoot and noise do not move."""
    ordered = sorted(counts.items())
    totals = list(accumulate(count for _, count in ordered))

    def ranked(rank: int) -> float:
        return ordered[min(bisect_right(totals, rank), len(ordered) - 1)][0]

    middle = (ranked(_SPIKE_SAMPLES) + ranked(totals[-1] - _SPIKE_SAMPLES)) / 2
    below = sum(count for value, count in ordered if value <= middle)
    return ranked(below // 2), ranked((below + totals[-1]) // 2)
