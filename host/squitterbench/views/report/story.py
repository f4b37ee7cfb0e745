"""A run with a known input, step by step: what was lost, and what followed from it."""

from collections.abc import Iterator
from functools import cached_property

from squitterbench.check import Result
from squitterbench.model.limits import MAP_SILENT_US, SECOND
from squitterbench.model.messages import MESSAGES, STARTS_ON, SUSTAINED_BY
from squitterbench.views import wording
from squitterbench.views.report.outages import Outage, outages
from squitterbench.views.report.phases import NOT_STARTED, STOPPED, Course
from squitterbench.views.report.steps import Step, in_order
from squitterbench.views.report.timers import Timers
from squitterbench.views.wording import capital, names, names_are, seconds

_TOGETHER_US = SECOND // 4
_MOST_NAMED_IN_A_TITLE = 3
_STANDBY = "Nothing is sent, and the inputs go on ageing."
_OUTSIDE = f"The vehicle must fall silent within {seconds(MAP_SILENT_US)}."
_RESUME = "The messages that are still running resume."
_SWITCH = "The other state's messages stop at once."
_SHOULD = {
    " is cleared": " should be cleared",
    " becomes ": " should become ",
    " drops ": " should drop ",
    " goes on": " should go on",
    " stops": " should stop",
    " starts": " should start",
    " stays ": " should stay ",
    " is still sent": " should still be sent",
    " leaves it out, and should stay ": " should leave it out, and stay ",
    " is live ": " should be live ",
    " is fuller ": " should be fuller ",
}
# By source: what begins it, what follows from that, and what ends it.
_STATES = {
    "ground": ("On the ground", _SWITCH, "Airborne"),
    "host": ("The host asks for standby", _STANDBY, "The host ends standby"),
    "word": ("The control word asks for standby", _STANDBY, "The control word ends standby"),
    "map": ("Outside the area", _OUTSIDE, "No longer outside the area"),
}


class Story:
    def __init__(self, result: Result) -> None:
        assert result.timeline.inputs is not None
        self.result = result
        self.inputs = result.timeline.inputs
        self.end_us = result.timeline.end_us
        self.outages = outages(self.inputs, result.rule_set, self.end_us)
        self.courses = {message: Course(result, message) for message in MESSAGES}
        self.timers = {message: Timers(result, self.courses[message]) for message in SUSTAINED_BY}

    @cached_property
    def steps(self) -> list[Step]:
        timed = [self._as_shown(step) for each in self.timers.values() for step in each.steps()]
        return in_order([*timed, *self._losses(), *self._returns(), *self._states()])

    def shows(self, message: str, time_us: int) -> bool:
        """Whether the capture can say what became of a message at that time."""
        frames = self.result.timeline.frames
        is_cut_off = self.result["capture.complete"].failed
        return bool(self.result.sent(message)) and not (is_cut_off and frames[-1].time_us < time_us)

    def _as_shown(self, step: Step) -> Step:
        """What the rules ask is told as a fact only where the capture reaches."""
        if step.message is None or self.shows(step.message, step.time_us):
            return step
        title, text = as_asked(step.title), as_asked(step.text)
        return step._replace(title=title, text=text, seen="Not in the capture", frame=None)

    def _losses(self) -> Iterator[Step]:
        lost = [(outage.last_us, outage) for its in self.outages.values() for outage in its]
        for time_us, together in _grouped(lost):
            keys = tuple(outage.input for outage in together)
            title, text = _told(keys, "lost")
            ages = "Its age counts" if len(keys) == 1 else "Their ages count"
            text += f"The last valid word arrives. {ages} from here."
            yield Step(time_us, "lost", title, text, inputs=keys)

    def _returns(self) -> Iterator[Step]:
        back = [(outage.back_us, outage) for its in self.outages.values() for outage in its]
        for time_us, together in _grouped([pair for pair in back if pair[0] <= self.end_us]):
            keys = tuple(outage.input for outage in together)
            title, text = _told(keys, "back")
            gap_us = max(outage.back_us - outage.last_us for outage in together)
            effects = (
                effect if self.shows(message, time_us) else as_asked(effect)
                for message in SUSTAINED_BY
                if (effect := self._effect(message, together))
            )
            text += " ".join([f"The gap lasted {seconds(gap_us)}.", *effects])
            yield Step(time_us, "back", title, text, inputs=keys)

    def _effect(self, message: str, together: list[Outage]) -> str | None:
        """What it does to one message that these inputs are back."""
        own = [outage for outage in together if outage.input in SUSTAINED_BY[message]]
        if not own:
            return None
        course, title = self.courses[message], wording.title(message)
        before = course.at(min(outage.back_us for outage in own) - 1)
        after = course.at(max(outage.back_us for outage in own) + 1)
        if after in (STOPPED, NOT_STARTED):
            if any(outage.input in STARTS_ON[message] for outage in own):
                return None
            return f"{title} stays silent: only {names(STARTS_ON[message], 'or')} can start it."
        if before != after and before.state in ("live", "cleared") and after.state == "live":
            return f"{title} is {'live' if before.state == 'cleared' else 'fuller'} again."
        if after.state == "cleared":
            for outage in own:
                limit_us = self.result.rule_set.stop[message].age_us(outage.input)
                if limit_us and outage.back_us - outage.last_us < limit_us:
                    return f"That is under {seconds(limit_us)}, so {wording.name(message)} goes on."
        return None

    def _states(self) -> Iterator[Step]:
        timeline = self.result.timeline
        for source, spans in ({"ground": timeline.on_ground} | timeline.standby).items():
            begins, effect, ends = _STATES[source]
            for start_us, end_us in spans:
                if source != "ground" or start_us > _TOGETHER_US:
                    yield Step(start_us, "state", begins, effect)
                if end_us < self.end_us:
                    yield Step(end_us, "state", ends, effect if source == "ground" else _RESUME)


def as_asked(told: str) -> str:
    """Turns what a message does into what it should do."""
    for does, should in _SHOULD.items():
        told = told.replace(does, should)
    return told


def _grouped(timed: list[tuple[int, Outage]]) -> list[tuple[int, list[Outage]]]:
    groups: list[tuple[int, list[Outage]]] = []
    for time_us, outage in sorted(timed, key=lambda pair: pair[0]):
        if groups and time_us - groups[-1][0] <= _TOGETHER_US:
            groups[-1][1].append(outage)
        else:
            groups.append((time_us, [outage]))
    return groups


def _told(keys: tuple[str, ...], what: str) -> tuple[str, str]:
    """A title, and the names that did not fit in it."""
    if len(keys) <= _MOST_NAMED_IN_A_TITLE:
        return f"{capital(names_are(keys))} {what}", ""
    return f"{len(keys)} inputs are {what}", f"{capital(names(keys))}. "
