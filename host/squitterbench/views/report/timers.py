"""One message's timers: when each ran out, what the rules make of it, and what was sent."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from squitterbench.check import Result, Sent
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import SUSTAINED_BY
from squitterbench.model.spans import Spans
from squitterbench.views.report.phases import ALTITUDE_ONLY, ZEROS, Course, shown_by
from squitterbench.views.report.steps import Step, Timer
from squitterbench.views.wording import capital, listed, name, names, names_are, seconds, title

_TOGETHER_US = SECOND  # sources that fail together send their last words this far apart


class Timers:
    def __init__(self, result: Result, course: Course) -> None:
        assert result.timeline.inputs is not None
        assert result.stimulus is not None
        self._result, self._course, self._message = result, course, course.message
        self._inputs, self._settings = result.timeline.inputs, result.stimulus.settings
        self._rule = result.rule_set.stop[course.message]
        self._title = title(course.message)
        self._deadlines = [
            deadline
            for deadline in result.timeline.deadlines
            if deadline.requirement.startswith(f"{course.message}.")
        ]
        self._stops = {d.time_us: d for d in self._deadlines if d.requirement.endswith(".stop")}

    def steps(self) -> Iterator[Step]:
        yield from self._clears()
        for time_us, timers in self._stop_ages_reached().items():
            if time_us in self._stops:
                yield self._stop(time_us, timers)
            elif time_us in self._course.running and not self._about_to_stop(time_us, timers):
                yield self._outlive(time_us, timers)
        for time_us in self._stops:
            if (again_us := self._course.running.next_start(time_us)) < self._course.end_us:
                yield self._restart(again_us, again_us - time_us)

    @property
    def exemption(self) -> str | None:
        """Why the stop rule does not apply to this unit."""
        if self._message == "surface_position" and self._settings.device != "transponder":
            device = self._settings.device.replace("transponder", "transponder device")
            return f"a {device} never stops it on the ground"
        if self._message == "identification" and self._settings.callsign:
            return "the callsign is fixed in the unit, and never ages"
        return None

    def why_it_goes_on(self, time_us: int) -> str:
        """As in "altitude is still fresh"."""
        if self.exemption:
            return self.exemption
        running = self._result.timeline.running
        for leader in self._rule.lasts_while:
            if time_us - 1 in Spans(running[leader]):
                return f"{name(leader)} is still sent"
        fresh, ageing = [], []
        for key, limit_ms in self._rule.ages_ms.items():
            age_us = self._age_us(key, time_us)
            if age_us is not None and limit_ms and age_us < limit_ms * MS:
                if self._inputs[key].next_us(time_us) - time_us + age_us <= _TOGETHER_US:
                    fresh.append(key)
                else:
                    ageing.append(Timer(key, limit_ms * MS))
        if fresh:
            return f"{names_are(fresh)} still fresh"
        if ageing:
            return _ages(ageing, "not yet ")
        limits_ms = self._rule.ages_ms
        just_in = [key for key in limits_ms if self._inputs[key].last_us(time_us) == time_us]
        if just_in and all(limits_ms.values()):
            return f"{names_are(just_in)} back at that very moment (a tie: a unit may stop)"
        return "these rules set no limit to it"

    def rule_text(self) -> str:
        return f"Under the {self._result.rule_set.name} rules {self._rule.sentence(name)}."

    def _age_us(self, key: str, time_us: int) -> int | None:
        last_us = self._inputs[key].last_us(time_us - 1)
        return None if last_us is None else time_us - last_us

    def _clears(self) -> Iterator[Step]:
        """A step for each deadline that changes what the frames hold."""
        due = defaultdict(list)
        for deadline in self._deadlines:
            if deadline.requirement.endswith("clear") and deadline.input != "heading":
                due[deadline.time_us].append(Timer(deadline.input, deadline.limit_us))
        for time_us, timers in due.items():
            before, after = map(self._course.content_at, (time_us - 1, time_us))
            if before == after:
                continue
            own = [t for key in SUSTAINED_BY[self._message] for t in timers if t.input == key]
            timers = own or timers
            if after == ALTITUDE_ONLY:
                what = "is cleared"
                effect = "is still sent, as TYPE\N{NO-BREAK SPACE}0: altitude, but no position"
            elif after == ZEROS:
                what = "is cleared" if before.state == "live" else "becomes zeros"
                effect = "is still sent, but as zeros"
            else:
                what, effect = "drops a field", f"stays {after.label.replace(', no', ', with no')}"
            text = f"{capital(_ages(timers))}. The message {effect}."
            step = Step(time_us, "clear", f"{self._title} {what}", text, self._message)
            frame = self._next_frame(time_us)
            if frame and self._course.at(frame.time_us) == after:
                shows = after.state == "live" or shown_by(frame) == after
                step = _seen(step, "First such frame" if shows else "Not so in the frame", frame)
            yield step._replace(timers=tuple(timers))

    def _stop_ages_reached(self) -> dict[int, list[Timer]]:
        reached = defaultdict(list)
        for key, limit_ms in self._rule.ages_ms.items():
            if limit_ms:
                for time_us, _ in self._inputs[key].timed_out(limit_ms * MS):
                    reached[time_us].append(Timer(key, limit_ms * MS))
        return reached

    def _about_to_stop(self, time_us: int, timers: list[Timer]) -> bool:
        span = self._course.running.at(time_us)
        stop = self._stops.get(span[1]) if span else None
        if stop is None or stop.limit_us != timers[0].limit_us:
            return False
        return stop.time_us - time_us <= _TOGETHER_US

    def _outlive(self, time_us: int, timers: list[Timer]) -> Step:
        text = f"{capital(_ages(timers))}, but {self.why_it_goes_on(time_us)}."
        step = Step(time_us, "outlive", f"{self._title} goes on", text, self._message)
        frame = self._next_frame(time_us)
        if frame and self._course.running.at(frame.time_us) == self._course.running.at(time_us):
            step = _seen(step, "Next frame", frame)
        return step._replace(timers=tuple(timers))

    def _stop(self, time_us: int, timers: list[Timer]) -> Step:
        ages = [_ages(timers)]
        others = [key for key in SUSTAINED_BY[self._message] if key not in dict(timers)]
        for key in others:
            is_needed = self._rule.needs_all and key in self._rule.ages_ms
            if is_needed and (age_us := self._age_us(key, time_us)):
                ages.append(f"{name(key)} {seconds(age_us)}")
        text = capital(listed(ages))
        if len(ages) > 1:
            text += ": each has reached its limit"
        elif others and self._rule.one_is_enough:
            text += ", and that alone stops it"
        text += "."
        step = Step(time_us, "stop", f"{self._title} stops", text, self._message)
        frames = self._result.sent(self._message)
        again_us = self._course.running.next_start(time_us) - self._result.tolerance_us
        if count := bisect_left(frames, again_us, key=attrgetter("time_us")):
            last = frames[count - 1]
            if last.time_us > time_us + self._result.tolerance_us:
                is_lawful = self._rule.is_free and not self._result[f"{self._message}.stop"].failed
                step = step._replace(title=f"{self._title} {'may' if is_lawful else 'should'} stop")
            step = _seen(step, "Last frame", last)
        return step._replace(timers=tuple(timers))

    def _restart(self, time_us: int, stopped_for_us: int) -> Step:
        keys = self._result.rule_set.start[self._message].on
        came = [key for key in keys if self._inputs[key].last_us(time_us) == time_us]
        text = f"New {names(came or keys, 'or')} starts it after {seconds(stopped_for_us)}."
        step = Step(time_us, "start", f"{self._title} starts again", text, self._message)
        frame = self._next_frame(time_us)
        return _seen(step, "First frame", frame) if frame else step

    def _next_frame(self, time_us: int) -> Sent | None:
        frames = self._result.sent(self._message)
        index = bisect_left(frames, time_us, key=attrgetter("time_us"))
        return frames[index] if index < len(frames) else None


def _seen(step: Step, what: str, frame: Sent) -> Step:
    return step._replace(seen=f"{what} at {seconds(frame.time_us)}", frame=frame)


def _ages(timers: list[Timer], adverb: str = "") -> str:
    """As in "position and altitude are 2 s old"."""
    by_age = defaultdict(list)
    for key, limit_us in timers:
        by_age[limit_us].append(key)
    return listed(f"{names_are(keys)} {adverb}{seconds(us)} old" for us, keys in by_age.items())
