"""Saving an input as a word log, and saying what the log cannot hold."""

from collections.abc import Iterator
from pathlib import Path

from squitterbench.decode.unit_words import UnitWords
from squitterbench.files.notices import notice, quoted
from squitterbench.model.arinc import label_of
from squitterbench.model.inputs import LABELS_OF, OWN_INPUTS
from squitterbench.model.profile import Profile
from squitterbench.model.rules import BUILT_IN, DEFAULT, RuleSet, load_rules
from squitterbench.model.stimulus import Load, Standby, Stimulus, Word
from squitterbench.targets.base import Target

_NOT_WORDS = {Standby: "standby requests", Load: "event-driven loads"}


def as_heard(stimulus: Stimulus, profile: Profile) -> Stimulus:
    """What the unit of this profile gets of it. Without a profile, that is all of it."""
    return UnitWords(profile).as_heard(stimulus) if profile.name else stimulus


def only_words(stimulus: Stimulus, profile: Profile) -> Iterator[Word]:
    """The unit's own, if it has any."""
    to_unit = UnitWords(profile).to_unit if profile.has_own_words else None
    left_out = set()
    for event in stimulus.events():
        if not isinstance(event, Word):
            left_out.add(_NOT_WORDS[type(event)])
        elif word := to_unit(event) if to_unit else event:
            yield word
    if left_out:
        notice(f"a word log cannot hold {' or '.join(sorted(left_out))}, so they are left out")


def playable_on(target: Target, given: Stimulus) -> Stimulus:
    playable = target.playable(given)
    if playable is not given:
        lost = _kinds_in(given) - _kinds_in(playable)
        if names := " or ".join(sorted(lost.intersection(_NOT_WORDS.values()))):
            notice(f"the {target.description} cannot be given {names}, so they are left out")
        if names := ", ".join(sorted(lost.intersection(OWN_INPUTS))):
            notice(f"{names}: not fed, since no profile's [labels] says where the unit takes that")
    return playable


def _kinds_in(stimulus: Stimulus) -> set[str]:
    """Of what not every unit can be given."""
    kinds, labels = set(), set()
    for event in stimulus.events():
        if isinstance(event, Word):
            labels.add((event.bus, label_of(event.word)))
        else:
            kinds.add(_NOT_WORDS[type(event)])
    return kinds | {name for name in OWN_INPUTS if labels & LABELS_OF[name]}


def check_command(
    capture: Path, log: Path, stimulus: Stimulus, rules: RuleSet, profile: Profile
) -> str:
    """The command that judges a capture against a word log of its input."""
    arguments = ["squitter", "check", str(capture), "--input", str(log)]
    arguments += "--duration", f"{stimulus.duration_us / 1e6:.12g}"
    if rules != load_rules(profile.rules or DEFAULT):
        is_built_in = rules.name in BUILT_IN and rules == load_rules(rules.name)
        arguments += "--rules", rules.name if is_built_in else "FILE"
    if profile.files:
        arguments += "--profile", str(profile.files[0])
    for key in stimulus.settings.stated:
        arguments += "--set", stimulus.settings.assignment(key)
    return quoted(*arguments)
