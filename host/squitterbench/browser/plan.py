"""What a link holds: a built-in scenario, a rule set and further events. It is only ever data."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from squitterbench.board.firmware import INSTALLED, Firmware
from squitterbench.board.firmware.sources import with_answer
from squitterbench.feed import built_in_scenarios, scenario_from_dict, values
from squitterbench.feed.scenario import starting_values
from squitterbench.feed.script import read_script, time_of
from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import Table, load_toml
from squitterbench.model.limits import SECOND
from squitterbench.model.rules import BUILT_IN, load_rules

_MOST_EVENTS = 500
_LONGEST_S = 3600
_AFTER_AN_EVENT_US = 70 * SECOND  # long enough to see a 60 s deadline pass


@cache
def scenarios() -> dict[str, dict[str, Any]]:
    """The built-in ones, but for those with a map: there is no Shapely for a browser."""
    names = built_in_scenarios()
    found = {name: load_toml(bundled.SCENARIOS / f"{name}.toml").items for name in names}
    return {name: items for name, items in found.items() if "area" not in items.get("unit", {})}


def firmware_with(work: Mapping[str, str]) -> Firmware:
    """``work`` is the text of each answer, by its exercise."""
    firmware = Firmware(Path("work")) if work else INSTALLED
    for name, text in work.items():
        firmware = with_answer(firmware, name, Path(f"{name}.py"), text)
    return firmware


class Plan:
    def __init__(self, link: Mapping[str, Any]) -> None:
        table, known = Table(link, "the link"), scenarios()
        table.allow_only(("scenario", "rules", "event"))
        name = table.choice("scenario", tuple(known))
        self.rules = load_rules(table.choice("rules", BUILT_IN))
        self.link = table.items
        added = table.tables("event")
        if len(added) > _MOST_EVENTS:
            raise InputError(f"a flight here holds at most {_MOST_EVENTS} changes")
        for event in added:
            event.number("at", 0, _LONGEST_S)

        own = Table(known[name], name)
        events = [*own.tables("event"), *added]
        given = values.read_values(own.table("flight"))
        self.script = read_script(events, given.get("squawk") or values.USUAL["squawk"], None)
        ends_us = [time_of(event) + _AFTER_AN_EVENT_US for event in added]
        duration_us = max([scenario_from_dict(known[name]).duration_us, *ends_us])
        whole = {"duration": duration_us / SECOND, "event": [event.items for event in events]}
        self.stimulus = scenario_from_dict(known[name] | whole, name)
        if added:
            title = f"The scenario {name}, with changes made in the browser"
            self.stimulus = replace(self.stimulus, title=title)
        self.start = starting_values(given, self.stimulus.settings)

    def with_event(self, event: Mapping[str, Any]) -> "Plan":
        return Plan({**self.link, "event": [*self.link.get("event", ()), event]})
