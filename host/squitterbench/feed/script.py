"""A scenario's ``[[event]]`` tables."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from squitterbench.feed import faults
from squitterbench.feed.labels import Signal, Values
from squitterbench.feed.spoiling import WAYS
from squitterbench.feed.values import CLEAR_OF_CONFLICT, read_squawk, read_values
from squitterbench.files.tomlfile import Table, suggest
from squitterbench.model.advisory import TERMINATED
from squitterbench.model.stimulus import LONGEST_RUN_S, Load, Standby

_ACTIONS = (
    *("fail", "restore", "send", "set", "squawk", "emergency", "ident", "advisory"),
    *("standby", "load"),
)
_HABITS = ("every", "sdi", "junk", "spread")  # these go with ``send``
_EMERGENCY_CODES = {"general": "7700", "radio failure": "7600", "unlawful interference": "7500"}
_IDENT_PRESS_US = 1_000_000


class Change(NamedTuple):
    time_us: int
    values: Values


class Fault(NamedTuple):
    """``way`` is how the signals fail, or ``None`` when they are restored."""

    time_us: int
    signals: tuple[Signal, ...]
    way: str | None


class Habit(NamedTuple):
    """How the signals are sent from now on. ``None`` leaves a habit as it is."""

    time_us: int
    signals: tuple[Signal, ...]
    period_us: int | None
    sdi: int | None
    has_junk: bool | None
    spread_us: int | None  # each of the signals comes this long after the one before it


Step = Change | Fault | Habit | Standby | Load


def time_of(event: Table) -> int:
    return round(event.number("at", 0, LONGEST_RUN_S) * 1e6)


def read_script(events: list[Table], first_squawk: str, advisory: int | None) -> list[Step]:
    """The steps in time order. Those at one moment keep the order of the file.

    ``advisory`` is the one at power-up, if there is one.
    """
    for event in events:
        event.allow_only(("at", "by", *_ACTIONS, *_HABITS))
    steps: list[Step] = []
    ordinary_squawk = first_squawk
    for event in sorted(events, key=time_of):
        for step in _steps(event, ordinary_squawk):
            if isinstance(step, Change) and "advisory" in step.values:
                given = step.values["advisory"]
                if given == CLEAR_OF_CONFLICT:
                    if advisory is None:
                        raise event.error("advisory", "there is no advisory before this to clear")
                    given = advisory | TERMINATED
                advisory = given if isinstance(given, int) else advisory
                steps.append(Change(step.time_us, {**step.values, "advisory": given}))
            else:
                steps.append(step)
            squawk = step.values.get("squawk") if isinstance(step, Change) else None
            if squawk and squawk not in _EMERGENCY_CODES.values():
                ordinary_squawk = squawk
    return sorted(steps, key=lambda step: step.time_us)


def _steps(event: Table, ordinary_squawk: str) -> Iterator[Step]:
    at_us = time_of(event)
    actions = [key for key in event.items if key in _ACTIONS]
    if not actions:
        raise event.error("at", f"nothing happens then; add one of {', '.join(_ACTIONS)}")
    if "by" in event and "fail" not in event and "standby" not in event:
        raise event.error("by", "goes only with fail or standby")
    for key in _HABITS:
        if key in event and "send" not in event:
            raise event.error(key, "goes only with send")
    for action in actions:
        match action:
            case "fail":
                way = event.choice("by", WAYS) if "by" in event else "silence"
                yield Fault(at_us, faults.signals_of(_inputs(event, action)), way)
            case "restore":
                yield Fault(at_us, faults.signals_of(_inputs(event, action)), None)
            case "send":
                yield _habit(event, at_us)
            case "set":
                yield Change(at_us, read_values(event.table(action)))
            case "advisory":
                yield Change(at_us, read_values(event.with_value(action, event.value(action))))
            case "squawk":
                yield Change(at_us, {"squawk": read_squawk(event, action)})
            case "emergency":
                kind = event.choice(action, (*_EMERGENCY_CODES, "none"))
                yield Change(at_us, {"squawk": _EMERGENCY_CODES.get(kind, ordinary_squawk)})
            case "ident":
                yield Change(at_us, {"ident": event.flag(action)})
                yield Change(at_us + _IDENT_PRESS_US, {"ident": False})
            case "standby":
                if "by" in event and event.choice("by", ("host", "word")) == "word":
                    yield Change(at_us, {"standby_discrete": event.flag(action)})
                else:
                    yield Standby(at_us, event.flag(action))
            case "load":
                yield from (Load(at_us, message) for message in _messages(event))


def _habit(event: Table, at_us: int) -> Habit:
    if not any(key in event for key in _HABITS):
        raise event.error("send", f"say how, with one of {', '.join(_HABITS)}")
    return Habit(
        at_us,
        faults.signals_of(_inputs(event, "send")),
        round(event.number("every", 0.01, 60) * 1e6) if "every" in event else None,
        event.integer("sdi", 0, 3) if "sdi" in event else None,
        event.flag("junk") if "junk" in event else None,
        round(event.number("spread", 0, 1) * 1e6) if "spread" in event else None,
    )


def _one_or_many(event: Table, key: str) -> list[object]:
    value = event.value(key)
    if value == []:
        raise event.error(key, "the list is empty")
    return value if isinstance(value, list) else [value]


def _inputs(event: Table, key: str) -> tuple[str, ...]:
    names = [re.sub(r"[\s-]+", "_", str(name).strip().lower()) for name in _one_or_many(event, key)]
    for name in names:
        if name not in faults.INPUTS:
            known = faults.INPUTS if ":" in name else faults.NAMED_INPUTS
            raise event.error(key, f"unknown input {name!r}; {suggest(name, known)}")
    return tuple(names)


def _messages(event: Table) -> Iterator[bytes]:
    for written in _one_or_many(event, "load"):
        digits = "".join(str(written).split()).lower().removeprefix("0x")
        if not isinstance(written, str) or not re.fullmatch("[0-9a-f]{14}", digits):
            raise event.error("load", f"{written!r} must be the 14 hex digits of ME, in quotes")
        yield bytes.fromhex(digits)
