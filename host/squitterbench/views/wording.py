"""Names, times and rules in words."""

from collections.abc import Iterable

from squitterbench.model.rules import StopRule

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


def listed(parts: Iterable[str], last: str = "and") -> str:
    *most, final = parts
    return f"{', '.join(most)} {last} {final}" if most else final


def names(keys: Iterable[str], last: str = "and") -> str:
    return listed(map(name, keys), last)


def names_are(keys: Iterable[str]) -> str:
    keys = list(keys)
    return f"{names(keys)} {'is' if len(keys) == 1 else 'are'}"


def seconds(duration_us: int) -> str:
    """To the millisecond. The space does not break."""
    return f"{duration_us / 1e6:.3f}".rstrip("0").rstrip(".") + "\N{NO-BREAK SPACE}s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def stop_rule(rule: StopRule) -> str:
    """As in "it stops only when position is 60 s old and altitude is 0.4 s old"."""
    by_age: dict[int, list[str]] = {}
    for key, age_ms in rule.ages_ms.items():
        if age_ms is not None:
            by_age.setdefault(age_ms, []).append(key)
    needs_all = rule.when == "all"
    if not by_age or (needs_all and None in rule.ages_ms.values()):
        return "it never stops"
    ages = (
        f"{names_are(keys) if needs_all else names(keys, 'or') + ' is'} {seconds(1000 * ms)} old"
        for ms, keys in by_age.items()
    )
    only = "only " if needs_all and len(rule.ages_ms) > 1 else ""
    return f"it stops {only}when {listed(ages, 'and' if needs_all else 'or')}"
