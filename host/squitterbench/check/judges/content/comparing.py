"""Holding a coded value against the inputs that it may stand for."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from operator import attrgetter

from squitterbench.check.timeline import Sent
from squitterbench.decode.cpr import wrapped_deg
from squitterbench.model.rules import RuleSet

# For ``<message>.content``, one for each comparison made: what is wrong, or None if it is right.
# A judge tallies what belongs to any other requirement itself.
Findings = Iterable[str | None]
Judge = Callable[[Sent], Findings]


def within_a_step(code: int, negative: int, step: float, top_code: int, value: float) -> bool:
    """Whether a magnitude counted from code 1 stands for ``value``. The top code saturates."""
    sent = (code - 1) * step * (-1 if negative else 1)
    largest = (top_code - 1) * step
    return abs(sent - max(-largest, min(value, largest))) < step


def most_steps_off(message: str, rules: RuleSet) -> float:
    """A rule set may ask for rounding. A unit's arithmetic can still tip a near tie."""
    steps = rules.content.selected_error_steps if message == "target_state" else 1
    return max(steps, 0.6)


def turn_deg(sent_deg: float, angles_deg: list[float]) -> float:
    """How far it is to the nearest of the angles."""
    return min((abs(wrapped_deg(deg - sent_deg)) for deg in angles_deg), default=360)


def around(frames: list[Sent], first_us: int, last_us: int) -> list[Sent]:
    """Those of this time, with the one before and the one after."""
    time_us = attrgetter("time_us")
    first = bisect_left(frames, first_us, key=time_us)
    return frames[max(first - 1, 0) : bisect_right(frames, last_us, key=time_us) + 1]


def newest(values: list[float], unit: str) -> str:
    return f"{values[0]:.1f} {unit}".replace(" °", "°") if values else "no fresh input"
