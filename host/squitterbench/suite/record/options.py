"""The options that decide a job's runs, in a record. Rules and profiles are there in full."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from squitterbench.files.tomlfile import parse_toml
from squitterbench.model.profile import NO_PROFILE, Profile, read_profile
from squitterbench.model.rules import RuleSet, read_rules
from squitterbench.suite.record.document import Json, Record
from squitterbench.suite.record.runs import Keep


def describe_options(options: Mapping[str, Any], keep: Keep) -> Json:
    return {name: _described(value, keep) for name, value in options.items()}


def _described(value: object, keep: Keep) -> object:
    if isinstance(value, RuleSet):
        return {"name": value.name, "rule_files": value.texts}
    if isinstance(value, Profile):
        area = value.settings.area and keep(value.settings.area)
        described = {"name": value.name, "profile_file": value.text, "area": area}
        return described | {"allowances": value.allowances} if value.name else None
    return value


def read_option(record: Record, name: str) -> Any:
    """A rule set, a profile, or a plain value that the caller must still look at."""
    with record.reading():
        value, place = record.facts[name], f"{record.path}: {name}"
        if name == "profile":
            return _profile(record, value, place) if value else NO_PROFILE
        if isinstance(value, dict):
            return read_rules(str(value["name"]), value["rule_files"], place)
        return value


def _profile(record: Record, described: Json, place: str) -> Profile:
    """It names no file outside the record."""
    profile = read_profile(parse_toml(described["profile_file"], place), described["name"])
    area = described["area"]
    if area:
        record.read(area)
    settings = replace(profile.settings, area=record.folder / area if area else None)
    return replace(profile, settings=settings, files=(), rules=None, text=described["profile_file"])
