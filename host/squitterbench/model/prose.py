"""Lists and times, for the middle of a sentence."""

from collections.abc import Iterable


def listed(parts: Iterable[str], last: str = "and") -> str:
    *most, final = parts
    return f"{', '.join(most)} {last} {final}" if most else final


def seconds(duration_us: int) -> str:
    """To the millisecond. The space does not break."""
    return f"{duration_us / 1e6:.3f}".rstrip("0").rstrip(".") + "\N{NO-BREAK SPACE}s"


def age(age_ms: int | None) -> str:
    """A time of a rule set."""
    return "never" if age_ms is None else f"{age_ms / 1000:g} s"
