"""Times as people write them, and the rules that every recording's times obey."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from squitterbench.formats.cells import BadCell, Numbers, plain, shown
from squitterbench.model.capture import seconds_text
from squitterbench.model.stimulus import LONGEST_RUN_S

DAY_US = 86_400_000_000
UNITS_US = {
    "s": Decimal(10**6),
    "ms": Decimal(1000),
    "us": Decimal(1),
    "ns": Decimal("0.001"),
    "ticks": 1 / Decimal(12),  # a receiver's 12 MHz counter
}

IF_BACKWARDS = "sort the rows by time, or split the file here"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECONDS = re.compile(
    r"[12]?\d{1,9}(\.\d{1,6})?", re.ASCII
)  # a float holds these exactly enough
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d(?:[.,]\d{1,12})?)Z?", re.ASCII)
_DAY_OF_YEAR = re.compile(r"([0-3]\d\d)[: -](\d\d:\d\d:[\d.,]+)", re.ASCII)  # IRIG time
_COMPACT = re.compile(  # as a Unix time, this would be six centuries away
    r"(20\d\d)([01]\d)([0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-5]\d)(?:[.,]?(\d{3,6})|[.,](\d+))?Z?",
    re.ASCII,
)
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)", re.ASCII)
_DAY_FIRST = re.compile(r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})", re.ASCII)
_TIME_OF_DAY = re.compile(r"[T _]+(\d\d?:\d\d:\d\d(?:[.,]\d+)?) ?(Z|UTC|[-+][\d:]+)?", re.ASCII)
_EITHER_ORDER = re.compile(r"\d\d?[-/]\d\d?[-/]\d{2,4}\b", re.ASCII)
_ZONE_FIRST = re.compile(r"Z(\.\d+)$")
_HALF_DAY = re.compile(r"(\d\d?)(:\d\d:[\d.,]+) ?([AP])M\b", re.ASCII)
_ISO_EXAMPLE = "2024-06-06T09:23:31.783Z"


def epoch_us(moment: datetime) -> int:
    """A moment without a time zone counts as UTC."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1)


class TimeColumn:
    """Reads seconds, Unix time in any unit, ``hh:mm:ss`` or dates, as microseconds."""

    def __init__(self, numbers: Numbers, unit: str | None = None) -> None:
        self._numbers = numbers
        self._unit = unit
        self._in_seconds = unit in (None, "s")
        self._last_clock_us = 0

    def read_us(self, cell: str) -> int:
        if self._in_seconds and self._numbers.mark == "." and _MICROSECONDS.fullmatch(cell):
            return round(float(cell) * 1e6)
        written = plain(cell).upper()
        if not written:
            raise BadCell("the time is missing")
        written = _in_24_hours(_ZONE_FIRST.sub(r"\1Z", written))
        if dated := _DAY_OF_YEAR.fullmatch(written):  # any leap year will do
            return _date_us(f"2000-01-01 {dated[2]}") + (int(dated[1]) - 1) * DAY_US
        if compact := _COMPACT.fullmatch(written):
            fraction = compact[7] or compact[8] or "0"
            return _date_us("{}-{}-{} {}:{}:{}.".format(*compact.groups()) + fraction)
        if clock := _CLOCK.fullmatch(written):
            return self._clock_us(clock)
        if ":" in written or _YEAR_FIRST.match(written) or _EITHER_ORDER.match(written):
            return _date_us(written)
        return self._number_us(cell)

    def _number_us(self, cell: str) -> int:
        value = self._numbers.exact(cell, "the time")
        if "E" in cell.upper() and value >= 10**8 and int(value.as_tuple().exponent) > 0:
            raise BadCell(
                f"a spreadsheet rounded the time to {shown(cell)}; go back to the original file, "
                "and import this column as text"
            )
        return round(value * UNITS_US[self._unit or unit_by_size(float(value))])

    def _clock_us(self, clock: re.Match[str]) -> int:
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + Decimal(clock[3].replace(",", "."))
        self._last_clock_us = past_midnight_us(round(seconds * 10**6), self._last_clock_us)
        return self._last_clock_us


def unit_by_size(value: float) -> str:
    """Unix time of any year since 1973 tells its unit by its size."""
    return "s" if value < 1e11 else "ms" if value < 1e14 else "us" if value < 1e17 else "ns"


def is_count(cell: str) -> bool:
    """Whether a time is a bare number, and no date or time of day."""
    return bool(re.fullmatch(r"[-+]?[\d.,]+", cell)) and not (
        _COMPACT.fullmatch(cell) or _DAY_FIRST.match(cell)
    )


def _in_24_hours(written: str) -> str:
    return _HALF_DAY.sub(lambda t: f"{int(t[1]) % 12 + 12 * (t[3] == 'P'):02d}{t[2]}", written)


def is_either_order(date: str) -> bool:
    return bool(_EITHER_ORDER.fullmatch(date))


def past_midnight_us(time_of_day_us: int, last_us: int) -> int:
    """A time of day, placed on the day of ``last_us``, or on the next if midnight has passed."""
    time_us = last_us - last_us % DAY_US + time_of_day_us % DAY_US
    return max(time_of_day_us, time_us + DAY_US * (time_us < last_us - DAY_US * 3 // 4))


def _date_us(written: str) -> int:
    date = _YEAR_FIRST.match(written) or _DAY_FIRST.match(written)
    if date is None and (either := _EITHER_ORDER.match(written)):
        first, second, year = map(int, re.split("[-/]", either[0]))
        if max(first, second) > 12 and year > 99:  # which settles it
            day, month = max(first, second), min(first, second)
            return _date_us(f"{year}-{month}-{day}{written[either.end() :]}")
        cause = f"the date {shown(written)} could have its day or its month first"
        raise BadCell(f"{cause}; write it like {_ISO_EXAMPLE}")
    time = date and _TIME_OF_DAY.fullmatch(written, date.end())
    if not date or not time:
        cause = f"the time {shown(written)} is incomplete or in an unknown form"
        raise BadCell(f"{cause}; write seconds, or a date like {_ISO_EXAMPLE}")
    clock = time[1] if time[1][2] == ":" else "0" + time[1]
    zone = (time[2] or "").replace("UTC", "Z")
    try:
        iso = f"{date['y']}-{date['m']:0>2}-{date['d']:0>2}T{clock}{zone}"
        return epoch_us(datetime.fromisoformat(iso))
    except (ValueError, OverflowError):
        raise BadCell(f"there is no such time as {shown(written)}") from None


class Timeline:
    """Holds a recording's times to their order, and to the longest duration."""

    def __init__(self, advice: str = IF_BACKWARDS) -> None:
        self.first_us: int | None = None
        self.last_us = 0
        self._advice = advice

    def admit(self, time_us: int) -> int:
        """Returns the time since the first."""
        if self.first_us is None:
            self.first_us = time_us
        elif time_us < self.last_us:
            step = seconds_text(self.last_us - time_us).rstrip("0").rstrip(".")
            raise BadCell(f"time runs backwards by {step} s; {self._advice}")
        self.last_us = time_us
        elapsed_us = time_us - self.first_us
        if elapsed_us > LONGEST_RUN_S * 1_000_000:
            days = f"{elapsed_us / DAY_US:,.1f} days after the first"
            raise BadCell(f"this time is {days}; the limit is {LONGEST_RUN_S // 86_400} days")
        return elapsed_us
