"""Does stale content go, at its deadline and no sooner?"""

from collections.abc import Iterable, Iterator
from itertools import groupby

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.series import Reading
from squitterbench.check.judges.content.held_fields import held_code, shows
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.requirements import ClearTimer, clear_timers
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.check.verdict import Tallies, seconds
from squitterbench.model.limits import SECOND

Shown = Iterable[tuple[Sent, bool]]  # each frame that can tell, and whether it carries the input

_LONG_HELD_US = 3 * SECOND  # beyond every built-in clear time
_USUAL_GAP_US = 1_400_000  # longer than between the words of any healthy input


def judge_clearing(messages: Messages, expected: Expectation, tallies: Tallies) -> None:
    for timer in clear_timers(expected.rules):
        may = expected.lives[timer.message].bounds.may
        frames = [frame for frame in messages[timer.message] if frame.time_us in may]
        shown = _SHOWN.get(timer.message, _held)(timer.input, frames, expected)
        _Watch(timer, expected, tallies).judge(shown)


def clear_deadlines(expected: Expectation) -> Iterator[Deadline]:
    """Those that pass while their message runs."""
    for timer in clear_timers(expected.rules):
        for time_us, _ in expected.inputs[timer.input].timed_out(timer.limit_us):
            if timer.limit_us and time_us in expected.lives[timer.message].nominal:
                yield Deadline(time_us, timer.requirement, timer.input, timer.limit_us)


def _airborne(name: str, frames: list[Sent], expected: Expectation) -> Shown:
    if name == "position":
        return ((frame, not frame.cleared) for frame in frames)
    altitude = expected.until_cleared("altitude", "altitude")
    shown = ((frame, frame.bits(9, 12) != 0 and frame.bits(1, 5) < 20) for frame in frames)
    return (
        (frame, carried)
        for frame, carried in shown
        if carried or not _has_no_code(altitude, expected, frame.time_us)
    )


def _has_no_code(altitude: Reading, expected: Expectation, time_us: int) -> bool:
    beyond = any(not -1000 <= feet <= 126_700 for feet in altitude.held(time_us))
    return beyond or time_us in expected.alerts.altitude_off.may


def _surface(name: str, frames: list[Sent], expected: Expectation) -> Shown:
    if name == "position":
        # Where a transponder would stop, a device that may not can send the cleared message.
        instead = expected.lives["surface_position"].stop_rule_holds
        lacking = expected.until_cleared("position", "surface_position").may_lack
        excused = instead - lacking
        return ((f, not f.cleared) for f in frames if not (f.cleared and f.time_us in excused))
    field = (6, 7) if name == "movement" else (13, 1)
    return ((frame, frame.bits(*field) != 0) for frame in frames if not frame.cleared)


def _velocity(name: str, frames: list[Sent], _: Expectation) -> Shown:
    for frame in frames:
        by_air = frame.bits(6, 3) in (3, 4)
        over_ground = not by_air and frame.bits(15, 10) != 0 and frame.bits(26, 10) != 0
        if name == "velocity":
            yield frame, not frame.cleared
        elif frame.cleared:
            continue
        elif name == "ground_velocity":
            yield frame, over_ground
        elif name == "vertical_rate":
            yield frame, frame.bits(38, 9) != 0
        elif name == "airspeed" and not over_ground:
            yield frame, by_air and frame.bits(26, 10) != 0
        elif name == "heading" and by_air:
            yield frame, frame.bits(14) != 0


def _held(name: str, frames: list[Sent], expected: Expectation) -> Shown:
    """A field of a slow message. Where the value's own code is zero, no frame can tell."""
    reading = expected.reading(name, None)
    for frame in frames:
        code = held_code(name, frame)
        if code or (code == 0 and shows(name, frame, reading.held(frame.time_us), expected)):
            yield frame, code != 0


_SHOWN = {"airborne_position": _airborne, "surface_position": _surface, "velocity": _velocity}


class _Watch:
    """One input against one clear time."""

    def __init__(self, timer: ClearTimer, expected: Expectation, tallies: Tallies) -> None:
        self._requirement, self._name, self._limit_us = timer
        self._tally, self._leeway = tallies[timer.requirement], expected.leeway
        self._series = expected.inputs[timer.input]
        self._may_lack = expected.reading(timer.input, timer.limit_us).may_lack
        loosely = Reading(expected.inputs.loosely(timer.input), timer.limit_us, expected.leeway)
        self._must_lack = loosely.must_lack
        quiet_us = max(
            min(timer.limit_us or _USUAL_GAP_US, _USUAL_GAP_US) - self._leeway.timer_us, 1
        )
        self._near_an_outage = self._series.lacking(quiet_us).moved(-quiet_us, 0) | self._may_lack

    def judge(self, shown: Shown) -> None:
        for last_us, group in groupby(
            self._worth_a_look(shown), lambda pair: self._series.last_us(pair[0].time_us)
        ):
            kept_us, gone_us, late = last_us, None, False
            for frame, carried in group:
                time_us = frame.time_us
                if time_us in self._must_lack if carried else time_us not in self._may_lack:
                    self._tally.judge(frame, self._fault(time_us, last_us, carried))
                    late |= carried
                else:
                    self._tally.ok(last_us is not None and time_us - last_us > _LONG_HELD_US)
                if carried and self._series.next_us(time_us + 1) > time_us + self._leeway.skew_us:
                    kept_us = time_us
                elif not carried and gone_us is None and not self._just_back(last_us, time_us):
                    gone_us = time_us
            was_heard = last_us is not None and last_us >= self._leeway.profile.boot_us
            if self._limit_us and was_heard and last_us is not None and (late or gone_us):
                deadline = Deadline(
                    last_us + self._limit_us, self._requirement, self._name, self._limit_us
                )
                self._tally.bracket(deadline, kept_us or last_us, gone_us, None, self._leeway)
                self._tally.ok(count=0)

    def _worth_a_look(self, shown: Shown) -> Shown:
        """Nearly all frames carry an input that is nowhere near an outage, and are only counted."""
        near, plain = self._near_an_outage, 0
        for frame, carried in shown:
            if carried and frame.time_us not in near:
                plain += 1
                continue
            if plain:
                self._tally.ok(exercises=False, count=plain)
                plain = 0
            yield frame, carried
        self._tally.ok(exercises=False, count=plain)

    def _just_back(self, last_us: int | None, time_us: int) -> bool:
        """Whether an empty field is left over from the outage before this word."""
        if last_us is None:
            return True
        return time_us in self._may_lack and time_us - last_us <= self._leeway.notice_us

    def _fault(self, time_us: int, last_us: int | None, carried: bool) -> str:
        name = self._name.replace("_", " ")
        if last_us is None:
            return f"carries {name}, which never came"
        return (
            f"{'still carries' if carried else 'lacks'} {name} at age {seconds(time_us - last_us)}"
        )
