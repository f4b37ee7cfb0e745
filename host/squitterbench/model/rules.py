"""Rule sets: the times at which each message is cleared and stopped."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_
from pathlib import Path
from typing import Any

from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import Table, load_toml
from squitterbench.model.limits import MS, as_us
from squitterbench.model.messages import HELD_FIELDS, SUSTAINED_BY
from squitterbench.model.prose import age, listed, seconds
from squitterbench.model.spans import NEVER, Spans

FORMAT = 1
BUILT_IN = ("proposed", "option1", "baseline")
LONGEST_S = 86_400

CLEARED = (
    "airborne_position",
    "altitude",
    "surface_position",
    "movement",
    "track",
    "velocity",
    "register_07",
)


@dataclass(frozen=True)
class StopRule:
    """A message stops when ``all`` or ``any`` of these inputs have reached their age.

    An age of ``None`` is never reached. With no inputs listed the message never stops.
    """

    when: str
    ages_ms: Mapping[str, int | None]

    @property
    def needs_all(self) -> bool:
        return self.when == "all"

    @property
    def one_is_enough(self) -> bool:
        """Whether a single stale input stops the message."""
        return not self.needs_all or len(self.ages_ms) == 1

    @property
    def never_stops(self) -> bool:
        ages_ms = self.ages_ms.values()
        return not any(ages_ms) or (self.needs_all and None in ages_ms)

    def age_us(self, name: str) -> int | None:
        """``None`` for an input that never times out, or that the rule ignores."""
        return as_us(self.ages_ms.get(name))

    def holds(self, stale: Collection[Spans]) -> Spans:
        """While the message is stopped, given while each of the rule's inputs is stale."""
        if not stale:
            return NEVER
        if not self.needs_all:
            return reduce(or_, stale)
        # A deadline passes before a word of the same instant. So the rule holds for that instant
        # if one input times out just as another comes back.
        lingering = reduce(and_, (spans.moved(0, 1) for spans in stale))
        return reduce(and_, stale) | Spans(span for span in lingering if span[1] - span[0] == 1)

    def __str__(self) -> str:
        """For a table, as in "position 60 s and altitude 0.4 s"."""
        ages_ms = set(self.ages_ms.values())
        if len(ages_ms) == 1 and len(self.ages_ms) > 1:
            return f"{self.when} inputs {age(ages_ms.pop())}"
        parts = [f"{name.replace('_', ' ')} {age(ms)}" for name, ms in self.ages_ms.items()]
        return (" and " if self.needs_all else " or ").join(parts) or "never"

    def sentence(self, spelled: Callable[[str], str]) -> str:
        """As in "it stops only when position is 60 s old and altitude is 0.4 s old"."""
        if self.never_stops:
            return "it never stops"
        joint, clauses = "and" if self.needs_all else "or", []
        for age_ms in filter(None, dict.fromkeys(self.ages_ms.values())):
            names = [spelled(name) for name, ms in self.ages_ms.items() if ms == age_ms]
            verb = "are" if self.needs_all and len(names) > 1 else "is"
            clauses.append(f"{listed(names, joint)} {verb} {seconds(age_ms * MS)} old")
        return f"it stops {'when' if self.one_is_enough else 'only when'} {listed(clauses, joint)}"


@dataclass(frozen=True)
class RuleSet:
    name: str
    # By the names in CLEARED, and as "message.field" where a file gives one. None is never.
    clear_ms: Mapping[str, int | None]
    stop: Mapping[str, StopRule]  # by the names in SUSTAINED_BY

    def for_firmware(self) -> dict[str, Any]:
        stop = {
            message: {"when": rule.when, "ages_ms": dict(rule.ages_ms)}
            for message, rule in self.stop.items()
        }
        return {"name": self.name, "clear_ms": dict(self.clear_ms), "stop": stop}


def load_rules(name_or_path: str | Path = "proposed") -> RuleSet:
    """A built-in rule set by name, or a rule file."""
    if str(name_or_path).lower() in BUILT_IN:
        path = bundled.RULE_SETS / f"{str(name_or_path).lower()}.toml"
        return _read(load_toml(path), path.stem, base=None)
    path = Path(name_or_path)
    if not path.exists():
        raise InputError(f"no such file or rule set; built in are {', '.join(BUILT_IN)}", path)
    table = load_toml(path)
    if "clear" not in table and "stop" not in table and "based_on" not in table:
        raise InputError("not a rule file: it has no [clear], [stop] or based_on", path)
    base = table.choice("based_on", BUILT_IN) if "based_on" in table else "proposed"
    return _read(table, path.stem, load_rules(base))


def _read(table: Table, name: str, base: RuleSet | None) -> RuleSet:
    table.check_format(FORMAT)
    table.allow_only(("format", "name", "based_on", "clear", "stop"))
    clear, stop = table.table("clear"), table.table("stop")
    stop.allow_only(SUSTAINED_BY)
    clear_ms = dict(base.clear_ms) if base else {}
    clear_ms.update(_clear_times(clear))
    stop_rules = dict(base.stop) if base else {}
    for message in stop.items:
        stop_rules[message] = _stop_rule(stop, message, stop_rules.get(message))
    return RuleSet(table.text("name") if "name" in table else name, clear_ms, stop_rules)


def _clear_times(clear: Table) -> Iterator[tuple[str, int | None]]:
    """An input's name stands for all the fields that it feeds, and a message's for all of its."""
    inputs = dict.fromkeys(name for fields in HELD_FIELDS.values() for name in fields.values())
    clear.allow_only((*CLEARED, *HELD_FIELDS, *inputs))
    yield from ((key, _age_ms(clear, key)) for key in CLEARED if key in clear)
    for message, fields in HELD_FIELDS.items():
        is_table = isinstance(clear.items.get(message, {}), dict)
        own = clear.table(message) if is_table else Table({}, None)
        own.allow_only(dict.fromkeys((*fields, *fields.values())))
        for name, fed_by in fields.items():
            places = [(own, name), (own, fed_by), (clear, fed_by)]
            if not is_table:
                places.append((clear, message))
            if given := [place for place in places if place[1] in place[0]]:
                yield f"{message}.{name}", _age_ms(*given[0])


def _stop_rule(stop: Table, message: str, base: StopRule | None) -> StopRule:
    if isinstance(stop.value(message), str):
        stop.choice(message, ["never"])
        return StopRule("any", {})
    table = stop.table(message)
    table.allow_only(("when", *SUSTAINED_BY[message]))
    ages_ms = dict(base.ages_ms) if base else {}
    for name in SUSTAINED_BY[message]:
        if str(table.items.get(name)).strip().lower() == "ignored":
            ages_ms.pop(name, None)
        elif name in table:
            ages_ms[name] = _age_ms(table, name)
    if "when" in table:
        return StopRule(table.choice("when", ("all", "any")), ages_ms)
    return StopRule(base.when if base else "all", ages_ms)


def _age_ms(table: Table, key: str) -> int | None:
    value = table.value(key)
    if isinstance(value, str) and not value.strip()[:1].isdigit():
        if value.strip().lower() == "never":
            return None
        raise table.error(key, f'must be a number of seconds or "never", not {value!r}')
    return round(table.number(key, 0.001, LONGEST_S) * 1000)
