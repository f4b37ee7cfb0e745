"""A scenario file, written in Python."""

import json
import os
from collections.abc import Mapping, Sequence
from copy import deepcopy
from math import inf
from pathlib import Path
from typing import Any, Literal, Self

from squitterbench.feed import scenario_from_dict
from squitterbench.feed.scenario import least_format, split_overrides
from squitterbench.feed.script import read_script, time_of
from squitterbench.files.tomlfile import Table
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Stimulus

Value = str | float | bool | Sequence[str] | Mapping[str, int]
Setting = Value | os.PathLike[str]


class Scenario:
    """A healthy flight from power-up, and what happens to it. Times are in seconds.

    ``keys`` are those of a scenario file's ``[unit]`` and ``[flight]``. Without a ``duration``
    it ends 70 s after its last event. Each method adds an event, and returns the scenario.
    """

    def __init__(self, duration: float | None = None, **keys: Setting) -> None:
        unit, flight = split_overrides(Table(_plain(keys), None))
        self._head: dict[str, Any] = {}
        if duration is not None:
            self._head["duration"] = duration
        self._tables = {"unit": unit.items, "flight": flight.items}
        self._events: list[dict[str, Any]] = []
        plain = self.stimulus()  # so that a mistake is raised on the line that made it
        self._end_us = inf if duration is None else plain.duration_us

    def fail(self, *inputs: str, at: float, by: str = "silence") -> Self:
        """The last good word comes at exactly ``at``. An input that fails at 0 never comes.

        ``by`` is "silence", "ssm", "parity", "bit error", "no data", "test", "failure",
        "impossible", "other bus" or "other label".
        """
        return self._add(at=at, fail=list(inputs), by=by)

    def restore(self, *inputs: str, at: float) -> Self:
        """The first good word comes at exactly ``at``."""
        return self._add(at=at, restore=list(inputs))

    def send(
        self,
        *inputs: str,
        at: float = 0,
        every: float | None = None,
        sdi: int | None = None,
        junk: bool | None = None,
        spread: float | None = None,
    ) -> Self:
        """Change the inputs' period, SDI or unused bits, or the time from one word to the next."""
        habits = {"every": every, "sdi": sdi, "junk": junk, "spread": spread}
        return self._add(
            at=at, send=list(inputs), **{k: v for k, v in habits.items() if v is not None}
        )

    def set(self, *, at: float, **values: Value) -> Self:
        """Change keys of ``[flight]``, such as ``squawk`` or ``on_ground``."""
        return self._add(at=at, set=values)

    def ident(self, *, at: float) -> Self:
        """Press IDENT for a second."""
        return self._add(at=at, ident=True)

    def advisory(self, advisory: str | Mapping[str, int], *, at: float) -> Self:
        """From TCAS: "climb", "descend", "clear", or the fields ara, rac, rat, mte, tti and tid."""
        return self._add(at=at, advisory=advisory if isinstance(advisory, str) else dict(advisory))

    def standby(self, on: bool = True, *, at: float, by: Literal["host", "word"] = "host") -> Self:
        return self._add(at=at, standby=on, by=by)

    def load(self, *messages: str | bytes, at: float) -> Self:
        """Load the event-driven register with message fields: 7 bytes, or 14 hex digits."""
        return self._add(at=at, load=[m.hex() if isinstance(m, bytes) else m for m in messages])

    def to_toml(self) -> str:
        """The same scenario as a file, for the command line."""
        tables = [(f"[{name}]\n", keys) for name, keys in self._tables.items() if keys]
        events = [("[[event]]\n", event) for event in self._events]
        head = {"format": least_format(self._events), **self._head}
        return "\n".join(
            heading + "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())
            for heading, keys in (("", head), *tables, *events)
        )

    def stimulus(self, installed: Settings | None = None) -> Stimulus:
        scenario = {**self._head, **self._tables, "event": self._events}
        return scenario_from_dict(scenario, installed=installed or Settings())

    def _add(self, **event: Any) -> Self:
        table = Table(event, None)
        read_script([table], "2000", advisory=0)
        if time_of(table) > self._end_us:
            raise table.error("at", f"comes after the end, at {self._end_us / 1e6:g} s")
        self._events.append(event)
        return self


def restaged(scenario: Scenario, lead_s: float, seed: int | None) -> Scenario:
    """A copy with its first state held for ``lead_s`` longer, and perhaps another seed."""
    other = deepcopy(scenario)
    if seed is not None:
        other._tables["unit"]["seed"] = seed
    if lead_s:
        other._head["duration"] = round(scenario.stimulus().duration_us / 1e6 + lead_s, 6)
        for event in other._events:
            event["at"] = event["at"] and round(event["at"] + lead_s, 6)
    return other


def as_given(scenario: Scenario, *, standby: bool, loads: bool) -> Scenario:
    """A copy without the host's requests of the kinds that the unit was not given."""
    other = deepcopy(scenario)
    other._events = [
        event
        for event in other._events
        if (loads or "load" not in event) and (standby or event.get("by") != "host")
    ]
    return other


def overlaid(scenarios: Sequence[Scenario]) -> Scenario:
    """All at once. Each begins by failing everything, and then has inputs of its own."""
    whole = deepcopy(scenarios[0])
    whole._head["duration"] = max(each._head["duration"] for each in scenarios)
    whole._end_us = max(each._end_us for each in scenarios)
    for other in scenarios[1:]:
        whole._events += other._events[1:]
    return whole


def parts_of(scenario: Scenario) -> tuple[float, dict[str, Any], list[dict[str, Any]]]:
    """Its duration, keys and events, as a file has them."""
    keys = scenario._tables["unit"] | scenario._tables["flight"]
    return scenario._head["duration"], keys, deepcopy(scenario._events)


def duration_of(scenario: Scenario) -> float:
    return float(scenario._head.get("duration") or scenario.stimulus().duration_us / 1e6)


def without_keys(scenario: Scenario, dropped: Sequence[str]) -> Scenario:
    """A copy in which these keys of ``[flight]`` never get a value."""

    def rest(table: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if key not in dropped}

    duration, keys, events = parts_of(scenario)
    events = [rest(each | {"set": rest(each["set"])} if "set" in each else each) for each in events]
    acting = [each for each in events if len(each) > 1 and each.get("set") != {}]
    return from_parts(duration, rest(keys), acting)


def from_parts(duration: float, keys: dict[str, Any], events: list[dict[str, Any]]) -> Scenario:
    scenario = Scenario(duration, **keys)
    scenario._events = events
    return scenario


def _plain(keys: dict[str, Setting]) -> dict[str, Any]:
    """The area's path is made absolute, so that a saved scenario still finds it."""
    area = keys.get("area")
    if isinstance(area, str | os.PathLike):
        return keys | {"area": Path(area).absolute().as_posix()}
    return keys


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(each)}' for key, each in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)
