"""A folder from before there were records: only a scenario and a capture for each run.

A tester's has word logs too. None says which target made it, or whether the suite ended.
"""

import re
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from squitterbench.check import check
from squitterbench.feed import scenario_from_dict
from squitterbench.files.errors import InputError
from squitterbench.files.textfile import read_text
from squitterbench.files.tomlfile import load_toml
from squitterbench.formats import read_capture, read_words
from squitterbench.model.capture import HEADER
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Load, Standby, Word
from squitterbench.suite import readings
from squitterbench.suite.areas import APRON
from squitterbench.suite.record.account import Counted
from squitterbench.suite.record.document import NAME
from squitterbench.suite.record.judging import SavedSuite
from squitterbench.suite.record.runs import Made, capture_name, words_name

_RUN = re.compile(r"([a-z0-9-]+)-(\d+)")
_REQUESTS = {Standby: "standby requests", Load: "loads"}


def older_suite(folder: Path, rules: RuleSet, profile: Profile) -> SavedSuite:
    found = filter(None, (_RUN.fullmatch(path.stem) for path in folder.glob("*.toml")))
    names = [run[0] for run in sorted(found, key=lambda run: (run[1], int(run[2])))]
    if not names:
        raise InputError(f"has no {NAME} and no runs; `squitter suite --save` keeps them", folder)
    texts = {name: read_text(folder / f"{name}.toml") for name in names}
    # Only our own firmware is given a movement area that its profile does not have.
    is_ours = not profile.settings.area and any(APRON.name in text for text in texts.values())
    asking = (name for name in names if re.search("^(standby|load) ", texts[name], re.MULTILINE))
    runs = [] if is_ours else [_read(folder, name, profile) for name in asking]
    withheld = tuple(kind for kind in _REQUESTS if _were_withheld(kind, runs, rules, profile))
    assumptions = [
        f"The unit shows no sign of the host's {_REQUESTS[kind]}. It is taken to be one that"
        " cannot be given any, and is judged without them."
        for kind in withheld
    ]
    excuses = [(each.id, "the folder keeps no status") for each in readings.requirements(rules)]
    excuses += [("event.*", "the unit was given no loads")] if Load in withheld else []
    return SavedSuite(
        [Counted(name, name.rpartition("-")[0], is_independent=False) for name in names],
        lambda name: _without(withheld, _read(folder, name, profile)),
        rules,
        profile,
        excuses=excuses,
        assumptions=assumptions,
    )


def _read(folder: Path, name: str, profile: Profile) -> Made:
    path, log = folder / f"{name}.toml", folder / words_name(name)
    scenario = load_toml(path)
    area = scenario.table("unit").items.get("area")
    if area and PureWindowsPath(str(area)).name == APRON.name:  # in an installation that is gone
        scenario.items["unit"] = scenario.table("unit").items | {"area": str(APRON)}
    stimulus = replace(scenario_from_dict(scenario.items, str(path), profile.settings), name=name)
    events = list(stimulus.events())
    if log.is_file():
        requests = (event for event in events if not isinstance(event, Word))
        events = sorted([*requests, *read_words(log)], key=lambda event: event.time_us)
    capture = folder / capture_name(name)
    is_empty = read_text(capture).strip() == HEADER
    frames = [] if is_empty else list(read_capture(capture))
    return Made(replace(stimulus, source=events.__iter__), frames, {})


def _without(kinds: tuple[type, ...], made: Made) -> Made:
    events = [event for event in made.stimulus.events() if not isinstance(event, kinds)]
    return made._replace(stimulus=replace(made.stimulus, source=events.__iter__))


def _were_withheld(kind: type, runs: list[Made], rules: RuleSet, profile: Profile) -> bool:
    """A program got no requests, though its scenarios have them. Then none was ever obeyed."""

    def offences(made: Made) -> int:
        result = check(made.frames, made.stimulus, rules, profile=profile, rivals=())
        return sum(verdict.failed for verdict in result.verdicts)

    asking = [run for run in runs if any(isinstance(e, kind) for e in run.stimulus.events())]
    added = [offences(run) - offences(_without((kind,), run)) for run in asking]
    return any(added) and min(added) >= 0
