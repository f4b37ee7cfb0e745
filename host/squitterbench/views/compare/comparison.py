"""Running the simulator under each rule set, and finding the times at which they differ."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from squitterbench.check import Result, check
from squitterbench.files.errors import InputError
from squitterbench.model.messages import HELD_FIELDS, MESSAGES, SUSTAINED_BY
from squitterbench.model.rules import RuleSet
from squitterbench.model.stimulus import Stimulus
from squitterbench.targets import open_target
from squitterbench.views import wording
from squitterbench.views.report.lanes import takes_part
from squitterbench.views.report.phases import Condition, held_ages_us
from squitterbench.views.report.story import Story


class Stretch(NamedTuple):
    """A time in which a message keeps its condition under every rule set."""

    start_us: int
    end_us: int
    conditions: tuple[Condition, ...]  # one for each rule set

    @property
    def differs(self) -> bool:
        return len(set(self.conditions)) > 1


class Parting(NamedTuple):
    """One message that the rule sets treat differently."""

    message: str
    stretches: list[Stretch]
    frames: list[int]  # how many the simulator sent under each rule set
    reasons: dict[str, str]  # by rule set

    @property
    def first_us(self) -> int:
        return next(stretch.start_us for stretch in self.stretches if stretch.differs)


class Comparison:
    """The rule sets are read by the checker, and each simulated run is judged against its own."""

    def __init__(
        self, stimulus: Stimulus, rule_sets: Sequence[RuleSet], on_tick: Callable[[int], None]
    ) -> None:
        """``on_tick`` gets the input time that has been simulated, over all the runs."""
        names = [rules.name for rules in rule_sets]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"two rule sets are called {twice[0]!r}; each needs its own name")
        self.stimulus = stimulus
        self.stories: dict[str, Story] = {}
        for rules in rule_sets:
            done_us = len(self.stories) * stimulus.duration_us
            self.stories[rules.name] = Story(_simulated(stimulus, rules, on_tick, done_us))
        stories = self.stories.values()
        self.messages = [m for m in MESSAGES if any(takes_part(story, m) for story in stories)]
        partings = map(self._parting, self.messages)
        self.partings = {parting.message: parting for parting in partings if parting}

    @property
    def passed(self) -> bool:
        return all(story.result.passed for story in self.stories.values())

    @property
    def alike(self) -> list[str]:
        return [message for message in self.messages if message not in self.partings]

    def where_they_part(self) -> str:
        partings = sorted(self.partings.values(), key=lambda parting: parting.first_us)
        if not partings:
            return "The rule sets do not part on this input."
        places = (
            f"at {wording.seconds(time_us)} over {wording.names(p.message for p in together)}"
            for time_us, together in groupby(partings, lambda parting: parting.first_us)
        )
        return f"They part {', and '.join(places)}."

    def what_is_alike(self) -> str:
        return f"The same under each: {wording.names(self.alike)}." if self.alike else ""

    def how_the_runs_did(self) -> str:
        if self.passed:
            return "Each run on the simulator passes the check under its own rules."
        return " ".join(
            f"The run under {name} fails {wording.listed(verdict.id for verdict in failures)}."
            for name, story in self.stories.items()
            if (failures := story.result.failures)
        )

    def _parting(self, message: str) -> Parting | None:
        stories = self.stories.values()
        courses = [story.courses[message] for story in stories]
        starts_us = sorted({phase.start_us for course in courses for phase in course.phases()})
        stretches = [
            Stretch(start_us, end_us, tuple(course.at(start_us) for course in courses))
            for start_us, end_us in pairwise([*starts_us, self.stimulus.duration_us])
        ]
        if not any(stretch.differs for stretch in stretches):
            return None
        frames = [len(story.result.sent(message)) for story in stories]
        return Parting(message, stretches, frames, self._reasons(message))

    def _reasons(self, message: str) -> dict[str, str]:
        """Of each rule set, the rules in which it differs from another."""
        rules = [_rules_for(message, story.result.rule_set) for story in self.stories.values()]
        differing = [index for index, its in enumerate(zip(*rules, strict=True)) if len({*its}) > 1]
        return {
            name: wording.capital("; ".join(its[index] for index in differing)) + "."
            for name, its in zip(self.stories, rules, strict=True)
            if differing
        }


def _simulated(
    stimulus: Stimulus, rules: RuleSet, on_tick: Callable[[int], None], done_us: int
) -> Result:
    with open_target("sim") as target:
        frames = list(target.run(stimulus, rules, lambda time_us: on_tick(done_us + time_us)))
    return check(frames, stimulus, rules)


def _rules_for(message: str, rules: RuleSet) -> list[str]:
    if message not in rules.stop:
        return []
    texts = [rules.stop[message].sentence(wording.name)]
    for key in filter(rules.clear_ms.__contains__, [message, *SUSTAINED_BY[message]]):
        subject, age_ms = "it" if key == message else key, rules.clear_ms[key]
        when = f"cleared at {wording.seconds(1000 * age_ms)}" if age_ms else "never cleared"
        texts.append(f"{subject} is {when}")
    if message in HELD_FIELDS:
        texts.append(f"it holds {wording.listed(_held_for(message, rules))}")
    return texts


def _held_for(message: str, rules: RuleSet) -> Iterator[str]:
    ages_us = held_ages_us(message, rules)
    for age_us in dict.fromkeys(ages_us.values()):
        keys = [key for key in ages_us if ages_us[key] == age_us]
        what = "its fields" if len(keys) == len(ages_us) else wording.names(keys)
        yield f"{what} for {wording.seconds(age_us) if age_us else 'ever'}"
