"""What a rule set says about a frame's message, or about a word's input."""

from collections.abc import Iterator

from squitterbench.check.requirements import clear_timers, requirements
from squitterbench.decode import Decoded
from squitterbench.model.inputs import Input
from squitterbench.model.messages import CATALOGUE
from squitterbench.model.ruleset import RuleSet
from squitterbench.views.explain.text import paragraph

_TIMEOUTS = ("stop", "clear")  # how the ids of those requirements end


def rules_of_frame(frame: Decoded, rules: RuleSet) -> Iterator[str]:
    """A cleared position does not say which of the two it is."""
    positions = [name for name in CATALOGUE if name.endswith("_position")]
    messages = positions if frame.message == "no_position" else [frame.message]
    ids = [each.id for each in requirements(rules) if each.id.partition(".")[0] in messages]
    return _listed(rules, [name for name in ids if name.endswith((*_TIMEOUTS, ".content"))])


def rules_of_word(row: Input, rules: RuleSet) -> Iterator[str]:
    """The deadlines that the word puts off."""
    names = {row.name, *row.groups}
    ids = [timer.requirement for timer in clear_timers(rules) if timer.input in names]
    ids += [f"{message}.stop" for message, rule in rules.stop.items() if names & {*rule.ages_ms}]
    if any(part.name == "satellite_fault" for part in row.parts):
        ids.append("status.satellite_fault")
    return _listed(rules, ids)


def _listed(rules: RuleSet, ids: list[str]) -> Iterator[str]:
    if found := [each for each in requirements(rules) if each.id in ids]:
        yield ""
        yield f"Under the {rules.name} rules:"
    for each in found:
        clause = f" ({each.clause})" if each.clause else ""
        yield from paragraph(f"- {each.text}: {each.limit}{clause}.", indent="  ")
    if any(each.clause for each in found):
        yield from paragraph(f"The clauses are those of {rules.source}.")
