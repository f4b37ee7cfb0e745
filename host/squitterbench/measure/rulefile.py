"""Writes a measurement as a rule file.

Each time is the range in which it was measured, since the suite tries a unit within a hair of a
single figure. The base set gives only what no timing shows, such as the order of event messages.
"""

import json
from collections.abc import Iterator
from math import ceil

from squitterbench.measure.brackets import Bracket
from squitterbench.measure.findings import LOOKED, Measurement, joined, starts_on
from squitterbench.measure.survey import POSITIONS, Conduct
from squitterbench.model.limits import MS
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.model.rules import FORMAT, RuleSet, load_rules
from squitterbench.model.ruleset import CLEARED_SETTINGS

Value = str | float | bool | list["Value"] | tuple[str, ...]
Tables = dict[str, dict[str, Value]]


def rule_file(measurement: Measurement) -> str:
    base = _base(measurement)
    tables: Tables = {"": {"format": FORMAT, "based_on": base.name}, "clear": {}}
    for conduct in measurement.sent:
        for key, value in _clear(conduct, base):
            heading, _, name = f"clear.{key}".rpartition(".")
            tables.setdefault(heading, {})[name] = value
    for conduct in measurement.sent:
        is_sooner = bool(conduct.starts_unasked) and not measurement.stands_in(conduct)
        tables[f"start.{conduct.message}"] = {"on": starts_on(conduct), "sooner": is_sooner}
        if not measurement.is_set_by_installation(conduct.message):
            tables[f"stop.{conduct.message}"] = _stop(conduct)
    tables["content"] = dict(measurement.content)
    if any(map(measurement.stands_in, measurement.sent)):
        tables["content"]["registration"] = True

    comments = [
        "Written by `squitter measure`. Every figure is the age of an input, in seconds.",
        f"The unit acts somewhere in each [earliest, latest]. {LOOKED}",
        *measurement.remarks,
    ]
    head = "".join(f"# {comment}\n" for comment in comments)
    return head + "\n".join(_table(heading, keys) for heading, keys in tables.items() if keys)


def _base(measurement: Measurement) -> RuleSet:
    """The nearest of the sets whose content agrees, since that is what the file takes from it."""
    content = measurement.content.items()
    sets = [load_rules(name) for name in measurement.misfits]
    return min(sets, key=lambda rules: any(getattr(rules.content, k) != v for k, v in content))


def _table(heading: str, keys: dict[str, Value]) -> str:
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    return f"[{heading}]\n{lines}" if heading else lines


def _range(bracket: Bracket) -> Value:
    if bracket.is_never:
        return "never"
    earliest_s = max(bracket.after_us // MS, 1) / 1000
    if bracket.by_us is None:
        return [earliest_s, "never"]
    return [earliest_s, max(ceil(bracket.by_us / MS) / 1000, earliest_s)]


def _clear(conduct: Conduct, base: RuleSet) -> Iterator[tuple[str, Value]]:
    for key, timers in Measurement.clears(conduct).items():
        bracket = joined(timers)
        if timers[0].field.input == "integrity" and key not in CLEARED_SETTINGS:
            bracket = _of_the_supplements(bracket, conduct)
        # Without its key, a setting is always sent, and a field is held until the message stops.
        goes_without_saying = (
            bracket.by_us is None and (key in CLEARED_SETTINGS) == bracket.is_never
        )
        is_one_way = all(timer.bracket.by_us is None for timer in timers)
        if key in base.clear_ms or not (goes_without_saying and is_one_way):
            yield key, _range(bracket)


def _of_the_supplements(bracket: Bracket, conduct: Conduct) -> Bracket:
    """Beside a live position they may go with its TYPE, which hides a time of their own."""
    if not (conduct.lasts_while or conduct.needs):
        return bracket
    held = conduct.stops.get("integrity")
    return Bracket(min(bracket.after_us, held.bracket.after_us if held else bracket.after_us), None)


def _stop(conduct: Conduct) -> dict[str, Value]:
    when = "any" if conduct.when == "never" else "all" if conduct.lasts_on else conduct.when
    table: dict[str, Value] = {"when": when}
    for name in SUSTAINED_BY[conduct.message]:
        table[name] = _range(conduct.stops[name].bracket) if name in conduct.stops else "ignored"
    if when == "all":
        table["may_last_on"] = conduct.lasts_on
    if conduct.message not in POSITIONS:
        table |= {"lasts_while": conduct.lasts_while, "required_while": conduct.needs}
    return table
