"""Names, times and rules in words."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from squitterbench.model.capture import CALENDAR_FROM_US
from squitterbench.model.prose import listed as listed
from squitterbench.model.prose import seconds as seconds

_LAST_DATE_US = 253_402_300_800 * 10**6  # the year 10000
_NAMES = {
    "acquisition": "acquisition (DF11)",
    "damaged": "damaged frames",
    "event": "event-driven",
    "flight_id": "flight ID",
    "mode_a": "Mode A code",
    "other": "not judged",
    "repeat": "repeats",
    "reply": "replies (DF11)",
    "hfom": "position accuracy",
    "vfom": "vertical accuracy",
    "velocity_fom": "velocity accuracy",
    "whole_flight_id": "flight ID",
}


def name(key: str) -> str:
    """Of an input or a message, for the middle of a sentence."""
    return _NAMES.get(key, key.replace("_", " "))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def title(key: str) -> str:
    return capital(name(key))


def names(keys: Iterable[str], last: str = "and") -> str:
    return listed(map(name, keys), last)


def names_are(keys: Iterable[str]) -> str:
    keys = list(keys)
    return f"{names(keys)} {'is' if len(keys) == 1 else 'are'}"


def calendar(time_us: int) -> str:
    """Empty for a time that is no date."""
    if not CALENDAR_FROM_US <= time_us < _LAST_DATE_US:
        return ""
    moment = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=time_us)
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fits_instead(rule_sets: Sequence[str]) -> str:
    return f"The unit fits another rule set: {listed(rule_sets, 'or')}."
