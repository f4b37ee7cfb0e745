"""A profile: how somebody's unit is installed, and what it and its capture are allowed."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from squitterbench.files.errors import InputError
from squitterbench.files.notices import printable
from squitterbench.files.textfile import read_text
from squitterbench.files.tomlfile import Table, parse_toml
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import MESSAGES
from squitterbench.model.rules import BUILT_IN
from squitterbench.model.settings import UNIT_KEYS, Settings
from squitterbench.model.unit_labels import Entry, read_labels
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
    labels: Mapping[str, Entry] = field(default_factory=dict)  # the inputs that it takes otherwise
    unused: tuple[str, ...] = ()  # and those that it does not take
    text: str = field(default="", compare=False, repr=False)  # of its file
    start_after_us: int = 0

    @property
    def has_own_words(self) -> bool:
        return bool(self.labels or self.unused or self.wiring.bus or self.wiring.position != "110")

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
            "is empty; a profile has [unit], [labels], [behaviour], [capture] or [wiring]",
            table.path,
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
    files = tuple(p for p in (settings.area, given.get("rules")) if isinstance(p, Path))
    wiring = read_wiring(table.table("wiring"))
    given["labels"], given["unused"] = read_labels(table.table("labels"), wiring)
    return Profile(name or printable(usual_name), settings, files=files, wiring=wiring, **given)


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
    "start_after": _Key("behaviour", "start_after_us", _time(60)),
    "fine_position": _Key("behaviour", "fine_position", Table.flag),
    "strict_alternation": _Key("behaviour", "strict_alternation", Table.flag),
    "loss": _Key("capture", "loss", lambda table, key: table.number(key, 0, 0.5)),
}
