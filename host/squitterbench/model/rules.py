"""Reading rule files. A file gives only what differs from the built-in set that it is based on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.notices import printable
from squitterbench.files.textfile import read_text
from squitterbench.files.tomlfile import Table, parse_toml
from squitterbench.model.inputs import GROUPS
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import CATALOGUE, HELD_FIELDS, STARTS_ON, SUSTAINED_BY
from squitterbench.model.ruleset import (
    CLEARED,
    CLEARED_SETTINGS,
    HURRYING,
    Ages,
    Content,
    EventRules,
    RuleSet,
    StartRule,
    StopRule,
)

__all__ = ["BUILT_IN", "CLEARED", "DEFAULT", "OF_THE_PAPER", "RuleSet", "StopRule", "load_rules"]

FORMAT = 2
LONGEST_S = 86_400
DEFAULT = "proposed"
OF_THE_PAPER = (DEFAULT, "option1", "baseline")
BUILT_IN = (*OF_THE_PAPER, "doc9871")

_HEADINGS = ("clear", "stop", "start", "content", "events", "clauses")
_KIND = re.compile("([12]?[0-9]|3[01])/[0-7]")
_TIES = ("lasts_while", "required_while")
_NEW_IN_FORMAT_2 = (*_HEADINGS[2:], "source", *CLEARED_SETTINGS, *_TIES, "may_last_on")
# A message can be tied only to these, which are tied to none. So no two wait for each other.
_LEADING = tuple(name for name, row in CATALOGUE.items() if "position" in row.sustained_by)


def load_rules(name_or_path: str | Path = DEFAULT) -> RuleSet:
    """A built-in rule set by name, or a rule file."""
    if str(name_or_path).lower() in BUILT_IN:
        path = bundled.RULE_SETS / f"{str(name_or_path).lower()}.toml"
        return read_rules(path.stem, [read_text(path)], path)
    path = Path(name_or_path)
    if not path.exists():
        raise InputError(f"no such file or rule set; built in are {', '.join(BUILT_IN)}", path)
    text = read_text(path)
    table = parse_toml(text, path)
    if not any(key in table for key in (*_HEADINGS, "based_on")):
        raise InputError("not a rule file: it has no [clear], [stop] or based_on", path)
    base = table.choice("based_on", BUILT_IN) if "based_on" in table else DEFAULT
    return read_rules(path.stem, [*load_rules(base).texts, text], path)


def read_rules(name: str, texts: Sequence[str], path: Path | str) -> RuleSet:
    """Each text changes the rules of those before it. Only the last may rename them."""
    rules = RuleSet(name, {}, {})
    for text in texts:
        rules = _read(parse_toml(text, path), replace(rules, name=name))
    return replace(rules, texts=tuple(texts))


def _read(table: Table, base: RuleSet) -> RuleSet:
    table.check_format(FORMAT)
    table.allow_only(("format", "name", "based_on", "source", *_HEADINGS))
    if "format" not in table or table.integer("format", 1, FORMAT) == 1:
        _refuse_format_2(table)
    stop, start, clauses = table.table("stop"), table.table("start"), table.table("clauses")
    stop.allow_only(SUSTAINED_BY)
    start.allow_only(SUSTAINED_BY)
    clear = {key: base.clear(key) for key in base.clear_ms} | dict(_clear(table.table("clear")))
    own_clauses = {key: printable(clauses.text(key)) for key in clauses.items}
    return RuleSet(
        table.text("name") if "name" in table else base.name,
        _earliest(clear),
        {**base.stop, **{m: _stop_rule(stop, m, base.stop.get(m)) for m in stop.items}},
        _latest(clear),
        {**base.start, **{m: _start_rule(start.table(m), m, base.start[m]) for m in start.items}},
        _content(table.table("content"), base.content),
        _events(table.table("events"), base.events),
        printable(table.text("source")) if "source" in table else base.source,
        own_clauses | {key: text for key, text in base.clauses.items() if key not in own_clauses},
    )


def _refuse_format_2(table: Table, depth: int = 0) -> None:
    for key, value in table.items.items():
        if key in _NEW_IN_FORMAT_2 or (isinstance(value, list) and len(value) == 2):
            raise table.error(key, "needs format = 2 at the top of the file")
        if isinstance(value, dict) and depth < 2:
            _refuse_format_2(table.table(key), depth + 1)


def _earliest(ages: dict[str, Ages]) -> dict[str, int | None]:
    return {key: earliest_ms for key, (earliest_ms, _) in ages.items()}


def _latest(ages: dict[str, Ages]) -> dict[str, int | None]:
    return {key: last_ms for key, (first_ms, last_ms) in ages.items() if last_ms != first_ms}


def _clear(clear: Table) -> Iterator[tuple[str, Ages]]:
    """An input's name stands for all the fields that it feeds, and a message's for all of its."""
    inputs = dict.fromkeys(name for fields in HELD_FIELDS.values() for name in fields.values())
    clear.allow_only((*CLEARED, *CLEARED_SETTINGS, *HELD_FIELDS, *inputs))
    yield from ((key, _ages(clear, key)) for key in (*CLEARED, *CLEARED_SETTINGS) if key in clear)
    for message, fields in HELD_FIELDS.items():
        is_table = isinstance(clear.items.get(message, {}), dict)
        own = clear.table(message) if is_table else Table({}, None)
        own.allow_only(dict.fromkeys((*fields, *fields.values())))
        for name, fed_by in fields.items():
            places = [(own, name), (own, fed_by), (clear, fed_by)]
            if not is_table:
                places.append((clear, message))
            if given := [place for place in places if place[1] in place[0]]:
                yield f"{message}.{name}", _ages(*given[0])


def _start_rule(table: Table, message: str, base: StartRule) -> StartRule:
    table.allow_only(("on", "sooner"))
    inputs = dict.fromkeys((*STARTS_ON[message], *SUSTAINED_BY[message]))
    on = table.choices("on", inputs) if "on" in table else base.on
    if not on:
        raise table.error("on", f"the list is empty; choose from {', '.join(inputs)}")
    return StartRule(on, table.flag("sooner") if "sooner" in table else base.sooner)


def _stop_rule(stop: Table, message: str, base: StopRule | None) -> StopRule:
    if isinstance(stop.value(message), str):
        stop.choice(message, ["never"])
        return StopRule("any", {})
    table, base = stop.table(message), base or StopRule("all", {})
    ties = () if message in _LEADING else _TIES
    table.allow_only(("when", *SUSTAINED_BY[message], "may_last_on", *ties))
    ages = {name: base.ages(name) for name in base.ages_ms}
    for name in SUSTAINED_BY[message]:
        if str(table.items.get(name)).strip().lower() == "ignored":
            ages.pop(name, None)
        elif name in table:
            ages[name] = _ages(table, name)
    given: dict[str, Any] = {key: table.choices(key, _LEADING) for key in ties if key in table}
    if "when" in table:
        given["when"] = table.choice("when", ("all", "any"))
    if "may_last_on" in table:
        fed = (each.input for each in CATALOGUE[message].fields)
        others = [name for name in dict.fromkeys((*fed, *GROUPS)) if name not in ages]
        given["may_last_on"] = table.choices("may_last_on", others)
    rule = replace(base, ages_ms=_earliest(ages), latest_ms=_latest(ages), **given)
    if rule.may_last_on and not rule.needs_all:
        if "may_last_on" in table:
            raise table.error("may_last_on", 'goes only with when = "all"')
        return replace(rule, may_last_on=())
    return rule


def _content(table: Table, base: Content) -> Content:
    flags = ("satellite_fault", "surface_heading", "registration")
    table.allow_only(("travel_error", "selected_error", "hurry_on", *flags))
    given: dict[str, Any] = {key: table.flag(key) for key in flags if key in table}
    if "travel_error" in table:
        given["travel_error_us"] = round(table.number("travel_error", 0.01, 10) * SECOND)
    if "selected_error" in table:
        given["selected_error_steps"] = table.number("selected_error", 0.5, 10)
    if "hurry_on" in table:
        given["hurry_on"] = table.choices("hurry_on", HURRYING)
    return base._replace(**given)


def _events(table: Table, base: EventRules) -> EventRules:
    table.allow_only(("order", "replace", "lifetime"))
    order = table.items.get("order", list(base.order))
    if not isinstance(order, list) or not all(_KIND.fullmatch(str(kind)) for kind in order):
        raise table.error("order", 'must be a list of TYPEs and subtypes, as in ["28/2", "28/1"]')
    lifetime, lifetimes_ms = table.table("lifetime"), dict(base.lifetimes_ms)
    for key in lifetime.items:
        if key != "default" and not _KIND.fullmatch(key):
            raise lifetime.error(key, 'must be "default", or a TYPE and subtype such as "28/1"')
        lifetimes_ms[key] = _age_ms(lifetime, key)
    replaces = table.flag("replace") if "replace" in table else base.replace
    return EventRules(tuple(order), replaces, lifetimes_ms)


def _ages(table: Table, key: str) -> Ages:
    """One age, or ``[earliest, latest]``."""
    value = table.value(key)
    ends = value if isinstance(value, list) else [value, value]
    if len(ends) != 2:
        raise table.error(key, f"a range must be [earliest, latest], not {value!r}")
    first_ms, last_ms = (_age_ms(table.with_value(key, end), key) for end in ends)
    if last_ms is not None and (first_ms is None or first_ms > last_ms):
        raise table.error(key, f"the earliest comes first in a range, not as in {value!r}")
    return Ages(first_ms, last_ms)


def _age_ms(table: Table, key: str) -> int | None:
    value = table.value(key)
    if isinstance(value, str) and not value.strip()[:1].isdigit():
        if value.strip().lower() == "never":
            return None
        raise table.error(key, f'must be a number of seconds or "never", not {value!r}')
    return round(table.number(key, 0.001, LONGEST_S) * 1000)
