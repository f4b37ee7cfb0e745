"""Turning a scenario, a word log or a track into what a unit is fed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from squitterbench.decode.unit_words import UnitWords
from squitterbench.feed.scenario import last_time_us, read_scenario, split_overrides
from squitterbench.files import bundled
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import Table, load_toml, suggest
from squitterbench.formats import ReadOptions, identify, read_words
from squitterbench.formats.words import naming_unused
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Stimulus, Word, read_duration_us

_DEFAULTS = ReadOptions()
_AS_DELIVERED = Settings()


def built_in_scenarios() -> list[str]:
    """``demo`` first, and the worked cases last, by number."""
    names = [path.stem for path in bundled.SCENARIOS.glob("*.toml")]
    return sorted(names, key=lambda n: (n != "demo", int(re.sub(r"\D", "", n) or 0), n))


def load_input(
    name_or_path: str | Path,
    *,
    overrides: Mapping[str, Any] | None = None,
    duration_s: float | None = None,
    options: ReadOptions = _DEFAULTS,
    installed: Settings = _AS_DELIVERED,
    to_run: bool = False,
    words_of: Profile = NO_PROFILE,
) -> Stimulus:
    """``overrides`` are keys of ``[unit]`` or ``[flight]``, and outrank the file's own.

    Those in turn outrank the ``installed`` settings. ``to_run`` refuses a word log of which the
    unit would use nothing. A word log is in the words of the unit that ``words_of`` describes.
    """
    path, name = _find(name_or_path)
    changes = Table(overrides or {}, None)
    match identify(path, options):
        case "scenario":
            stimulus = read_scenario(load_toml(path), name, changes, options, installed)
        case "track":
            scenario = Table({"flight": {"track": str(path)}}, None)
            stimulus = read_scenario(scenario, name, changes, options, installed)
        case "words":
            stimulus = _word_log(path, name, changes, options, installed, to_run, words_of)
    if duration_s is None:
        return stimulus
    return replace(stimulus, duration_us=read_duration_us(Table({"duration": duration_s}, None)))


def scenario_from_dict(
    scenario: Mapping[str, Any], name: str = "scenario", installed: Settings = _AS_DELIVERED
) -> Stimulus:
    return read_scenario(Table(scenario, name), name, Table({}, None), _DEFAULTS, installed)


def _find(name_or_path: str | Path) -> tuple[Path, str]:
    """A built-in name always means the built-in scenario; a file of that name is ``./demo``."""
    text, path = str(name_or_path), Path(name_or_path)
    if isinstance(name_or_path, str) and text.lower() in built_in_scenarios():
        return bundled.SCENARIOS / f"{text.lower()}.toml", text.lower()
    if re.fullmatch(r"\w+", text) and not path.exists():
        raise InputError(f"no such file or scenario; {suggest(text, built_in_scenarios())}", text)
    return path, path.name


def _word_log(
    path: Path,
    name: str,
    overrides: Table,
    options: ReadOptions,
    installed: Settings,
    to_run: bool,
    words_of: Profile,
) -> Stimulus:
    unit, flight = split_overrides(overrides)
    for key in flight.items:
        raise InputError(f"{key} cannot be set: a word log holds its own words", path)

    def words() -> Iterator[Word]:
        written = read_words(path, options)
        return UnitWords(words_of).from_unit(written) if words_of.has_own_words else written

    duration_us = last_time_us(naming_unused(words(), path, needs_one=to_run), path)
    settings = installed.updated(unit)
    files = (path, settings.area) if settings.area else (path,)
    return Stimulus(name, settings, duration_us, words, files=files)
