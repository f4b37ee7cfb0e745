"""The few sentences at the head of the page: what happened to the main message, and why."""

from bisect import bisect_right
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from squitterbench.check import Result
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import STARTS_ON, SUSTAINED_BY
from squitterbench.views import wording
from squitterbench.views.report.outages import Outage
from squitterbench.views.report.phases import ALTITUDE_ONLY, STOPPED
from squitterbench.views.report.steps import Step
from squitterbench.views.report.story import Story, as_asked
from squitterbench.views.wording import capital, counted, name, names, names_are, seconds

_TIME = attrgetter("time_us")
_TIMEOUTS = ("start", "stop", "restart", "clear")


class Finding(NamedTuple):
    heading: str
    text: str


def answer(result: Result) -> Iterator[Finding]:
    """The headline in full, where its word and the failures below do not say it all."""
    headline = result.headline
    if result.aircraft is not None or headline.outcome == "nothing":
        yield Finding(f"{headline.word} {headline.scope}", f"{capital(headline.detail)}.")


def failures(result: Result) -> Iterator[Finding]:
    offences = [(v.first_offence, v) for v in result.failures if v.first_offence]
    if not offences:
        return
    offence, verdict = min(offences, key=lambda pair: pair[0].time_us)
    when = f" at {seconds(offence.time_us - result.origin_us)}" if result.timed else ""
    text = f"The first is {verdict.id}{when}: {offence.reason}."
    if result.fits:
        text = (
            f"{wording.fits_instead(result.fits)} Judge it with --rules {result.fits[-1]}. {text}"
        )
    under = "" if result.aircraft is None else f" under {result.rules}"
    yield Finding(f"{counted(len(offences), 'requirement')} failed{under}", text)


def without_input(result: Result) -> Iterator[Finding]:
    if not result.timed:
        yield Finding("No timestamps", "The frames are shown in the order of the file.")
    elif result.recording:
        text = "A gap may be the receiver's loss, so timing is judged by its statistics."
        yield Finding("A receiver's recording", text)
    else:
        text = "They show when a message was cleared or fell silent, but not why. With --input"
        yield Finding("The frames alone", f"{text} the page adds the inputs and their deadlines.")


def from_story(story: Story) -> list[Finding]:
    """One message is told: the first that was cleared or stopped, or else that lost an input."""
    accounts = sorted((_Account(story, m) for m in SUSTAINED_BY), key=lambda a: not a.is_grave)
    told = next(filter(None, (account.told() for account in accounts)), [])
    told += _silences(story.result)
    return told or [Finding("No timer ran out", "No message had to do without an input for long.")]


def _silences(result: Result) -> Iterator[Finding]:
    standby = result.timeline.standby
    causes = (
        ("map.", standby["map"], "vehicle", "It is surely outside the area and its buffer"),
        ("standby.", sorted(standby["host"] + standby["word"]), "unit", "Standby is asked for"),
    )
    for requirements, spans, who, cause in causes:
        if spans:
            kept = not any(v.id.startswith((requirements, "capture.")) for v in result.failures)
            more = f", and {counted(len(spans) - 1, 'more time')}" if spans[1:] else ""
            text = f"{cause} from {seconds(spans[0][0])} to {seconds(spans[0][1])}{more}."
            yield Finding(f"Why the {who} {'fell' if kept else 'should fall'} silent", text)


class _Account:
    """One message, in its longest outage."""

    def __init__(self, story: Story, message: str) -> None:
        self._story, self._message = story, message
        self._subject = f"the {name(message)} message"
        self._course, self._timers = story.courses[message], story.timers[message]
        self._rule = story.result.rule_set.stop[message]
        self._steps = [step for step in story.steps if step.message == message and step.timers]
        # Where the unit broke the rules, the page must not say that it kept them.
        is_whole = not story.result["capture.complete"].failed
        is_shown = story.shows(message, story.end_us) if self._course.running else is_whole
        self._kept = is_shown and not any(
            verdict.id.startswith(message) and verdict.id.endswith(_TIMEOUTS)
            for verdict in story.result.failures
        )

    @property
    def is_grave(self) -> bool:
        return not self._course.running or any(map(self._is_grave, self._steps))

    def _is_grave(self, step: Step) -> bool:
        return step.kind == "stop" or self._course.content_at(step.time_us).state == "cleared"

    def told(self) -> list[Finding]:
        found = list(self._findings())
        return (
            found if self._kept else [Finding(each.heading, as_asked(each.text)) for each in found]
        )

    def _findings(self) -> Iterator[Finding]:
        if not self._course.running:
            yield from self._never_started()
            return
        outage, steps = self._longest_outage()
        if outage is None:
            return
        stop = next((step for step in steps if step.kind == "stop"), None)
        before_stop = steps[: steps.index(stop)] if stop else steps
        own = [step for step in before_stop if outage.input in dict(step.timers)]
        if own:
            yield self._outlived(outage, own)
        if stop:
            yield self._stopped(outage, stop, then=bool(own))
            yield from self._stayed_stopped(stop)
        else:
            yield self._went_on(outage)

    def _longest_outage(self) -> tuple[Outage | None, list[Step]]:
        """With the steps in it. It must run a timer out.

        One that clears or stops the message comes first, and then one of its first input.
        """
        found = [o for key in SUSTAINED_BY[self._message] for o in self._story.outages[key]]
        found.sort(key=lambda outage: outage.last_us - min(outage.back_us, self._story.end_us))
        lead = SUSTAINED_BY[self._message][0]
        timed_out = []
        for outage in sorted(found, key=lambda outage: outage.input != lead):
            first, last = (bisect_right(self._steps, us, key=_TIME) for us in outage[1:])
            steps = self._steps[first:last]
            if any(outage.input in dict(step.timers) for step in steps):
                timed_out.append((outage, steps))
        grave = [(outage, steps) for outage, steps in timed_out if any(map(self._is_grave, steps))]
        return next(iter(grave + timed_out), (None, []))

    def _heading(self, subject: str, did: str, should: str) -> str:
        return f"Why {subject} {did if self._kept else f'should {should}'}"

    def _outlived(self, outage: Outage, steps: list[Step]) -> Finding:
        lost = name(outage.input)
        sentences = [f"{capital(lost)} is lost at {seconds(outage.last_us)}."]
        for step in steps:
            age, when = seconds(dict(step.timers)[outage.input]), seconds(step.time_us)
            content = self._course.content_at(step.time_us)
            if step.kind == "outlive" and self._timers.exemption:
                continue
            if step.kind == "outlive":
                why = self._timers.why_it_goes_on(step.time_us)
                sentences.append(f"At {when} {lost} is {age} old, but {why}, so it goes on.")
            elif content.state == "cleared":
                form = "with altitude alone (TYPE 0)" if content == ALTITUDE_ONLY else "as zeros"
                sentences.append(f"From {when} the message is cleared but still sent, {form}.")
            else:
                sentences.append(f"From {when} the message leaves it out, and stays live.")
        if [step.kind for step in steps] == ["clear"] and content.state == "cleared":
            sentences.append("That tells receivers that its data source is lost.")
        heading = self._heading(self._subject, f"outlived its {lost}", f"outlive its {lost}")
        return Finding(heading, " ".join(sentences))

    def _stopped(self, outage: Outage, stop: Step, *, then: bool) -> Finding:
        keys, limit_us = [timer.input for timer in stop.timers], stop.timers[0].limit_us
        lost_us = stop.time_us - limit_us
        when = seconds(stop.time_us)
        sentences = [self._timers.rule_text()]
        if outage.input in keys and then:
            if len(keys) < len(self._rule.ages_ms):
                when += f", when {names_are(keys)} {seconds(limit_us)} old"
            sentences.append(f"That is at {when}.")
        elif outage.input in keys:
            sentences.insert(0, f"{capital(names_are(keys))} lost at {seconds(lost_us)}.")
            sentences.append(f"So it stops at {when}.")
        else:
            sentences.append(
                f"{capital(names_are(keys))} lost at {seconds(lost_us)}, so the message stops at"
                f" {when}, {seconds(stop.time_us - outage.last_us)} after its last"
                f" {name(outage.input)}."
            )
        if ignored := self._fresh_but_ignored(stop):
            sentences.append(
                f"{capital(names_are(ignored))} still fresh, but cannot keep it going."
            )
        subject, word = ("it", "then ") if then else (self._subject, "")
        return Finding(self._heading(subject, f"{word}stopped", f"{word}stop"), " ".join(sentences))

    def _fresh_but_ignored(self, stop: Step) -> list[str]:
        return [
            key
            for key in SUSTAINED_BY[self._message]
            if self._story.inputs[key].last_us(stop.time_us) is not None
            and not any(o.last_us < stop.time_us <= o.back_us for o in self._story.outages[key])
        ]

    def _went_on(self, outage: Outage) -> Finding:
        heading = self._heading("it", "did not stop", "not stop")
        if exemption := self._timers.exemption:
            return Finding(heading, f"Whatever the rule set, {exemption}.")
        until_us = min(outage.back_us, self._story.end_us)
        span = self._course.running.at(outage.last_us)
        if span and span[1] < until_us:
            until_us, ending = span[1], "the air/ground state changes"
        elif outage.back_us <= self._story.end_us:
            ending = f"{name(outage.input)} is back"
        else:
            ending = "the run ends"
        why = self._timers.why_it_goes_on(until_us)
        sentences = [self._timers.rule_text(), f"When {ending}, at {seconds(until_us)}, {why}."]
        gaps = [
            (other.back_us - other.last_us, other.input)
            for key in self._rule.ages_ms
            for other in self._story.outages[key]
            if outage.last_us < other.last_us and other.back_us < until_us
        ]
        if gaps:
            gap_us, key = max(gaps)
            sentences.insert(1, f"The longest gap in {name(key)} is {seconds(gap_us)}.")
        return Finding(heading, " ".join(sentences))

    def _stayed_stopped(self, stop: Step) -> Iterator[Finding]:
        again_us = self._course.running.next_start(stop.time_us)
        for key in self._sustaining_only():
            for outage in self._story.outages[key]:
                back_us = outage.back_us
                is_between = stop.time_us <= back_us < min(again_us, self._story.end_us)
                if is_between and self._course.at(back_us) == STOPPED:
                    text = f"{capital(name(key))} is back at {seconds(back_us)}. {self._needs()}"
                    if again_us < self._story.end_us:
                        text += f" That comes at {seconds(again_us)}."
                    yield Finding(self._heading("it", "stayed stopped", "stay stopped"), text)
                    return

    def _never_started(self) -> Iterator[Finding]:
        came = [key for key in self._sustaining_only() if len(self._story.inputs[key])]
        if came and self._course.waited_us() > SECOND:
            text = f"Only {names(came)} came. {self._needs()}"
            yield Finding(self._heading(self._subject, "never started", "never start"), text)

    def _sustaining_only(self) -> list[str]:
        starters = [name(key) for key in STARTS_ON[self._message]]
        return [key for key in SUSTAINED_BY[self._message] if name(key) not in starters]

    def _needs(self) -> str:
        starters = names(STARTS_ON[self._message], "or")
        if self._rule.needs_all and set(self._sustaining_only()) & set(self._rule.ages_ms):
            return f"That can keep a running message going, but only new {starters} starts one."
        return f"But only new {starters} starts the message."
