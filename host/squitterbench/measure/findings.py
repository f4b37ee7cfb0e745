"""What was measured, line by line, and how each line compares with a rule set."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from math import ceil, floor
from typing import Any, NamedTuple

from squitterbench.measure.brackets import LOOK_US, Bracket, Habits
from squitterbench.measure.survey import POSITIONS, Conduct
from squitterbench.measure.timers import ClearTimer
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import CATALOGUE, HELD_FIELDS, STARTS_ON, SUSTAINED_BY
from squitterbench.model.prose import age, listed, seconds
from squitterbench.model.rules import BUILT_IN, RuleSet, StopRule, load_rules
from squitterbench.model.ruleset import CLEARED_SETTINGS, Ages, messages, spelled

LOOKED = f'"Never" means not within {LOOK_US // SECOND} s.'
_NEVER = Ages(None, None)


class Beside(NamedTuple):
    """What a rule set says in place of a finding."""

    text: str
    fits: bool


class Finding(NamedTuple):
    message: str
    key: str  # as in a rule file, such as "stop.velocity.airspeed"
    title: str
    text: str
    beside: Callable[[RuleSet], Beside]
    bracket: Bracket | None = None


def in_words(bracket: Bracket) -> str:
    if bracket.by_us is not None:
        after_s, by_s = floor(bracket.after_us / 10_000) / 100, ceil(bracket.by_us / 10_000) / 100
        return f"{after_s:.2f} to {by_s:.2f} s"
    return "never" if bracket.is_never else "stops first"


def joined(timers: list[ClearTimer]) -> Bracket:
    """One time that is measured in several ways: what they share, or else what spans them."""
    brackets = [timer.bracket for timer in timers]
    ends_us = [bracket.by_us for bracket in brackets if bracket.by_us is not None]
    after_us = max(bracket.after_us for bracket in brackets)
    if not ends_us or after_us <= min(ends_us):
        return Bracket(after_us, min(ends_us, default=None))
    is_open = any(bracket.by_us is None and bracket.after_us > max(ends_us) for bracket in brackets)
    first_us = min(bracket.after_us for bracket in brackets if bracket.by_us is not None)
    return Bracket(first_us, None if is_open else max(ends_us))


def starts_on(conduct: Conduct) -> tuple[str, ...]:
    """By a rule file's names. A usual input stays, unless it was seen not to start the message."""
    usual = STARTS_ON[conduct.message]
    if conduct.starts_unasked or not conduct.starts_on:
        return usual
    if len(SUSTAINED_BY[conduct.message]) == 1:
        return conduct.starts_on if conduct.starts_on_one_word else usual
    can_be_told = conduct.when != "all" or not set(conduct.stops) <= set(conduct.starts_on)
    told = conduct.inputs if can_be_told else conduct.stops
    untold = [name for name in usual if name not in told]
    return tuple(n for n in SUSTAINED_BY[conduct.message] if n in (*conduct.starts_on, *untold))


@dataclass(frozen=True)
class Measurement:
    conducts: dict[str, Conduct]
    content: dict[str, bool]
    habits: Habits
    runs: int
    fed_s: float

    @property
    def sent(self) -> list[Conduct]:
        return [conduct for conduct in self.conducts.values() if conduct.is_sent]

    def is_set_by_installation(self, message: str) -> bool:
        """Whether the unit's settings, and not its rules, keep this message going."""
        settings = self.habits.profile.settings
        if message == "identification":
            return bool(settings.callsign)
        return message == "surface_position" and settings.device != "transponder"

    def stands_in(self, conduct: Conduct) -> bool:
        """Whether it starts at power-up on what the unit is set to call itself."""
        settings = self.habits.profile.settings
        is_named = bool(settings.callsign or settings.registration)
        return conduct.message == "identification" and is_named and bool(conduct.starts_unasked)

    @staticmethod
    def clears(conduct: Conduct) -> dict[str, list[ClearTimer]]:
        """By their keys in [clear]. A field that never had data is left out."""
        found: dict[str, list[ClearTimer]] = {}
        for timer in conduct.clears:
            if timer.has_data:
                found.setdefault(timer.field.key, []).append(timer)
        return found

    @cached_property
    def findings(self) -> list[Finding]:
        found = []
        for conduct in self.sent:
            if not self.stands_in(conduct):
                found.append(_start(conduct))
            if not self.is_set_by_installation(conduct.message):
                found += _stop(conduct)
            for timers in self.clears(conduct).values():
                found += _clear(timers)
        for key, is_heeded in self.content.items():
            text = "heeded" if is_heeded else "ignored"
            beside = partial(_content, key, is_heeded)
            found.append(Finding("content", f"content.{key}", _spaced(key), text, beside))
        return found

    @cached_property
    def misfits(self) -> dict[str, list[Finding]]:
        """For each built-in set, the nearest first."""
        found = {
            name: [each for each in self.findings if not each.beside(rules).fits]
            for name, rules in zip(BUILT_IN, map(load_rules, BUILT_IN), strict=True)
        }
        return dict(sorted(found.items(), key=lambda pair: len(pair[1])))

    @property
    def nearest(self) -> str:
        return next(iter(self.misfits))

    @property
    def consistent_with(self) -> list[str]:
        return [name for name, misfits in self.misfits.items() if not misfits]

    @property
    def wide(self) -> list[Finding]:
        return [f for f in self.findings if f.bracket and f.bracket.width_us > self.habits.goal_us]

    def as_data(self) -> dict[str, Any]:
        """For the record."""
        findings = [
            {"key": each.key, "title": each.title.strip(), "measured": each.text}
            | (_bracket_data(each.bracket) if each.bracket else {})
            for each in self.findings
        ]
        return {
            "findings": findings,
            "looked_s": LOOK_US // SECOND,
            "nearest": self.nearest,
            "consistent_with": self.consistent_with,
            "remarks": self.remarks,
        }

    @property
    def remarks(self) -> list[str]:
        """What no rule file can say, and what could not be seen."""
        found = []
        for conduct in self.conducts.values():
            title = CATALOGUE[conduct.message].title
            found += [f"{title}: {remark}." for remark in self._remarks_on(conduct)]
        if (tick_us := self.habits.tick_us) > self.habits.profile.timer_tick_us:
            found.append(
                "The unit acts sooner at one time than at another, so every bracket is wider by "
                f"{tick_us / SECOND:g} s. If it runs on a tick, give timer_tick in its profile."
            )
        if (first_us := self.habits.start_after_us) > self.habits.profile.start_after_us:
            found.append(
                f"A first frame came {seconds(first_us)} after its input. If the unit is known to "
                "take so long, give boot or start_after in its profile."
            )
        return found

    def _remarks_on(self, conduct: Conduct) -> Iterator[str]:
        if not conduct.is_sent:
            yield "it was never sent. If that is meant, list it under never_sends in the profile"
        yield from conduct.remarks
        if conduct.starts_unasked and conduct.message in POSITIONS:
            yield "it is sent with no input, and its zeros may have been taken for velocity's"
        if conduct.is_sent and self.is_set_by_installation(conduct.message):
            yield "the way the unit is set keeps it going, so its stop rule cannot be seen"
        shown = self.clears(conduct)
        keys = dict.fromkeys(timer.field.key for timer in conduct.clears)
        if unseen := [_spaced(key.rpartition(".")[2]) for key in keys if key not in shown]:
            yield f"no frame had data for {listed(unseen, 'or')}, so its clearing cannot be seen"
        for key, timers in shown.items():
            if not _agree(timers) and not timers[-1].field.beside:
                name = _spaced(key.rpartition(".")[2])
                yield f"{name} clears at two different ages, and the rule file allows all between"


def _bracket_data(bracket: Bracket) -> dict[str, float | None]:
    by_s = None if bracket.by_us is None else bracket.by_us / SECOND
    return {"after_s": bracket.after_us / SECOND, "by_s": by_s}


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _agree(timers: list[ClearTimer]) -> bool:
    return joined(timers).after_us == max(timer.bracket.after_us for timer in timers)


def _start(conduct: Conduct) -> Finding:
    message, on = conduct.message, starts_on(conduct)

    def named(inputs: tuple[str, ...]) -> str:
        is_all = len(inputs) > 2 and set(inputs) == set(SUSTAINED_BY[message])
        return "any input" if is_all else spelled(inputs, "or")

    def beside(rules: RuleSet) -> Beside:
        rule = rules.start[message]
        fits = set(rule.on) == set(on) and (rule.sooner or not conduct.starts_unasked)
        return Beside(named(rule.on) + (", or sooner" if rule.sooner else ""), fits)

    text = conduct.starts_unasked or named(on)
    return Finding(message, f"start.{message}", "starts on", text, beside)


def _stop(conduct: Conduct) -> Iterator[Finding]:
    message = conduct.message
    text = _stopping(conduct.when, len(conduct.stops), conduct.lasts_while, conduct.needs)
    if conduct.lasts_on:
        text += f"; lasts on {spelled(conduct.lasts_on, 'or')}"
    yield Finding(message, f"stop.{message}", "stops", text, partial(_beside_stop, conduct))
    for name in conduct.inputs if conduct.stops else ():
        bracket = conduct.stops[name].bracket if name in conduct.stops else None
        text = in_words(bracket) if bracket else "ignored"
        beside = partial(_beside_age, message, name, bracket)
        yield Finding(
            message, f"stop.{message}.{name}", f"  {_spaced(name)}", text, beside, bracket
        )


def _stopping(when: str, inputs: int, lasts_while: tuple[str, ...], needs: tuple[str, ...]) -> str:
    text = when if when == "never" else f"{when} stale" if inputs > 1 else "when stale"
    if lasts_while:
        text += f"; lasts with {messages(lasts_while)}"
    return text + (f"; needs {messages(needs)}" if needs else "")


def _beside_stop(conduct: Conduct, rules: RuleSet) -> Beside:
    rule = rules.stop[conduct.message]
    when = "never" if rule.never_stops else rule.when
    is_free = rule.latest.never_stops and not rule.never_stops
    text = "its choice" if is_free else _stopping(when, len(rule.ages_ms), rule.lasts_while, ())
    return Beside(text, _allows(rule, conduct))


def _allows(rule: StopRule, conduct: Conduct) -> bool:
    if conduct.needs and not (
        rule.required_while and set(rule.required_while) <= set(conduct.needs)
    ):
        return False
    if conduct.when == "never":
        return rule.latest.never_stops or bool(conduct.needs and rule.lasts_while)
    may_go_on = rule.latest.never_stops
    return (
        not rule.never_stops
        and (len(conduct.stops) == 1 or conduct.when == rule.when)
        and set(rule.lasts_while) <= set(conduct.lasts_while)
        and (may_go_on or set(conduct.lasts_while) <= set(rule.lasts_while))
        and (may_go_on or set(conduct.lasts_on) <= set(rule.may_last_on))
    )


def _beside_age(message: str, name: str, bracket: Bracket | None, rules: RuleSet) -> Beside:
    rule = rules.stop[message]
    if name not in rule.ages_ms:
        return Beside("never" if rule.never_stops else "ignored", bracket is None)
    return Beside(str(rule.ages(name)), bracket is not None and bracket.meets(rule.ages(name)))


def _clear(timers: list[ClearTimer]) -> Iterator[Finding]:
    field = timers[0].field
    name = "" if field.key == field.message else f" {_spaced(field.key.rpartition('.')[2])}"
    ways = [(timers[0], joined(timers), "")]
    if not _agree(timers):
        ways = [(timer, timer.bracket, _way(timer)) for timer in timers]
    for timer, bracket, way in ways:
        beside = partial(_beside_clear, timers if len(ways) == 1 else [timer], bracket)
        text = in_words(bracket)
        yield Finding(
            field.message, f"clear.{field.key}", f"clears{name}{way}", text, beside, bracket
        )


def _way(timer: ClearTimer) -> str:
    if timer.field.beside:
        return f", beside {timer.field.beside[0]}"
    return "" if "." in timer.field.key else f" {_spaced(timer.field.input)}"


def _beside_clear(timers: list[ClearTimer], bracket: Bracket, rules: RuleSet) -> Beside:
    field = timers[-1].field
    if field.key in rules.clear_ms:
        return Beside(str(rules.clear(field.key)), bracket.meets(rules.clear(field.key)))
    if field.key in CLEARED_SETTINGS:
        return Beside(str(_NEVER), bracket.meets(_NEVER))
    # With no time of its own, it is held until its input's stop age, and may be held for longer.
    fed_by = HELD_FIELDS[field.message][field.key.partition(".")[2]]
    owner = field.message if fed_by in SUSTAINED_BY[field.message] else "operational_status"
    held_ms = rules.stop[owner].ages_ms.get(fed_by)
    if field.beside:
        held_ms = rules.clear_ms["airborne_position"]
    return Beside(
        "held" if held_ms is None else f"held {age(held_ms)}", bracket.meets(Ages(held_ms, None))
    )


def _content(key: str, is_heeded: bool, rules: RuleSet) -> Beside:
    is_ruled = getattr(rules.content, key)
    return Beside("heeded" if is_ruled else "ignored", is_ruled == is_heeded)
