"""A profile: how somebody's unit is installed, and what it and its capture are allowed."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.files.notices import printable
from squitterbench.files.textfile import read_text
from squitterbench.files.tomlfile import Table, parse_toml
from squitterbench.model.inputs import BY_LABEL, GROUPS, OWN_INPUTS, Label
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import MESSAGES
from squitterbench.model.rules import BUILT_IN
from squitterbench.model.settings import UNIT_KEYS, Settings
from squitterbench.model.stimulus import BUSES
from squitterbench.model.wiring import Wiring, read_wiring

FORMAT = 1
_HEADINGS = ("unit", "behaviour", "capture", "wiring", "labels")


@dataclass(frozen=True)
class Profile:
    """The default, which has no name, allows nothing."""

    name: str = ""
    settings: Settings = field(default_factory=Settings)
    never_sends: tuple[str, ...] = ()
    timer_tick_us: int = 0
    register_load_us: int = 0
    boot_us: int = 0
    fine_position: bool = True
    strict_alternation: bool = True
    loss: float = 0.0
    files: tuple[Path, ...] = ()
    wiring: Wiring = field(default_factory=Wiring)
    rules: str | Path | None = None  # the rule set that the unit is built to
    # Which of OWN_INPUTS the unit takes, and where. A label follows on for each further word.
    labels: Mapping[str, Label] = field(default_factory=dict)
    text: str = field(default="", compare=False, repr=False)  # of its file

    @property
    def allowances(self) -> dict[str, Any]:
        """What it declares, by the keys and in the units of its file."""
        values = ((key, name, getattr(self, name)) for key, (_, name, _) in _KEYS.items())
        return {
            key: value / SECOND if name.endswith("_us") else value
            for key, name, value in values
            if value != getattr(NO_PROFILE, name)
        }

    def __str__(self) -> str:
        return f"{self.name} ({as_lines(self.allowances) or 'no allowance'})"


NO_PROFILE = Profile()
_OWN_ROWS = [row for name in OWN_INPUTS for row in GROUPS[name]]


def as_lines(allowances: dict[str, Any]) -> str:
    """As they would be typed into a profile."""
    return ", ".join(
        f"{key} = {f'{value:g}' if isinstance(value, float) else json.dumps(value)}"
        for key, value in allowances.items()
    )


def load_profile(path: Path) -> Profile:
    text = read_text(path)
    profile = read_profile(parse_toml(text, path), path.stem)
    return replace(profile, files=(path, *profile.files), text=text)


def read_profile(table: Table, usual_name: str) -> Profile:
    table.check_format(FORMAT)
    _allow_only(table, "", ("format", "name", "rules", *_HEADINGS))
    if not table.items:
        raise InputError(
            "is empty; a profile has [unit], [behaviour], [capture] or [wiring]", table.path
        )
    _allow_only(table.table("unit"), "unit", UNIT_KEYS)
    settings = Settings().updated(table.table("unit"))
    given: dict[str, Any] = {}
    for heading in ("behaviour", "capture"):
        part = table.table(heading)
        _allow_only(part, heading, tuple(key for key in _KEYS if _KEYS[key].heading == heading))
        given |= {_KEYS[key].attribute: _KEYS[key].read(part, key) for key in part.items}
    name = printable(table.raw_text("name")).strip() if "name" in table else ""
    if "rules" in table:
        written = table.text("rules").strip().lower()
        given["rules"] = written if written in BUILT_IN else table.file("rules")
    given["labels"] = _read_labels(table.table("labels"))
    files = tuple(p for p in (settings.area, given.get("rules")) if isinstance(p, Path))
    wiring = read_wiring(table.table("wiring"))
    return Profile(name or printable(usual_name), settings, files=files, wiring=wiring, **given)


def _read_labels(table: Table) -> dict[str, Label]:
    table.allow_only(OWN_INPUTS)
    taken = {label: row.title for label, row in BY_LABEL.items() if row not in _OWN_ROWS}
    labels = {}
    for name in table.items:
        place = table.table(name)
        place.allow_only(("bus", "label"))
        bus, written = place.choice("bus", BUSES), str(place.value("label")).strip()
        if not re.fullmatch("[0-7]{1,3}", written) or int(written, 8) + len(GROUPS[name]) > 0o400:
            raise place.error("label", f'{written!r} must be an octal label, as in "272"')
        labels[name] = bus, int(written, 8)
        for label, row in enumerate(GROUPS[name], start=int(written, 8)):
            if (bus, label) in taken:
                raise place.error("label", f"{bus} {label:03o} carries {taken[bus, label]} already")
            taken[bus, label] = row.title
    return labels


def _allow_only(table: Table, heading: str, keys: tuple[str, ...]) -> None:
    for key in table.items:
        home = _KEYS[key].heading if key in _KEYS else "unit" if key in UNIT_KEYS else heading
        if home != heading:
            raise table.error(key, f"belongs under [{home}]")
    table.allow_only(keys)


class _Key(NamedTuple):
    heading: str
    attribute: str
    read: Callable[[Table, str], Any]


def _time(longest_s: float) -> Callable[[Table, str], int]:
    return lambda table, key: round(table.number(key, 0, longest_s) * SECOND)


_KEYS = {
    "never_sends": _Key("behaviour", "never_sends", lambda table, k: table.choices(k, MESSAGES)),
    "timer_tick": _Key("behaviour", "timer_tick_us", _time(5)),
    "register_load": _Key("behaviour", "register_load_us", _time(5)),
    "boot": _Key("behaviour", "boot_us", _time(600)),
    "fine_position": _Key("behaviour", "fine_position", Table.flag),
    "strict_alternation": _Key("behaviour", "strict_alternation", Table.flag),
    "loss": _Key("capture", "loss", lambda table, key: table.number(key, 0, 0.5)),
}
