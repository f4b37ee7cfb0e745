"""Does stale content go, at its deadline and no sooner?"""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from operator import attrgetter

import numpy as np

from squitterbench.check.expected.expectation import Expectation
from squitterbench.check.expected.series import Mask, Reading
from squitterbench.check.judges.content.direction import Directions
from squitterbench.check.judges.content.held_fields import carries, shows
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.columns import Columns
from squitterbench.check.requirements import ClearTimer, clear_timers, setting_timers
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.check.verdict import A_TIMEOUT, Tallies, seconds
from squitterbench.decode.codes import HIGHEST_FT, LOWEST_FT
from squitterbench.decode.fields import fields_of
from squitterbench.decode.layouts import AIRSPEED_SUBTYPES, FIRST_HEIGHT_TYPE
from squitterbench.model.limits import SECOND
from squitterbench.model.messages import HELD_FIELDS
from squitterbench.model.spans import FOREVER

Shown = tuple[Mask, Mask]  # the frames that can tell, and those that carry the input

_LONG_HELD_US = 3 * SECOND  # beyond every built-in clear time
_USUAL_GAP_US = 1_400_000  # longer than between the words of any healthy input


def judge_clearing(messages: Messages, expected: Expectation, tallies: Tallies) -> None:
    columns = cache(lambda message: Columns(messages[message]))
    for timer in clear_timers(expected.rules):
        sent = columns(timer.message)
        tells, carried = _SHOWN.get(timer.message, _held)(timer.input, sent, expected)
        tells = tells & sent.within(expected.lives[timer.message].bounds.may)
        if timer.input == "track":
            tells &= ~Directions(messages, expected).says_nothing_of_track(sent)
        _Watch(timer, expected, tallies).judge(sent, (tells, carried))
    for key, timer in setting_timers(expected.rules):
        sent, shown = _vouching(key, timer.input, messages, expected)
        _Watch(timer, expected, tallies).judge(sent, shown)


def clear_deadlines(expected: Expectation) -> Iterator[Deadline]:
    """Those that pass while their message runs."""
    for timer in clear_timers(expected.rules):
        for time_us, _ in expected.inputs[timer.input].timed_out(timer.limit_us):
            if timer.limit_us and time_us in expected.lives[timer.message].nominal:
                yield Deadline(
                    time_us, timer.requirement, timer.input, timer.limit_us, timer.latest_us
                )


def _airborne(name: str, sent: Columns, expected: Expectation) -> Shown:
    if name == "position":
        return sent.every, ~sent.cleared
    altitude = expected.until_cleared("altitude", "altitude")
    carried = (sent.code("altitude_ft") != 0) & (sent.code("type_code") < FIRST_HEIGHT_TYPE)
    tells = carried.copy()
    tells[~carried] = [
        not _has_no_code(altitude, expected, time_us) for time_us in sent.times_us[~carried].data
    ]
    return tells, carried


def _has_no_code(altitude: Reading, expected: Expectation, time_us: int) -> bool:
    beyond = any(not LOWEST_FT <= feet <= HIGHEST_FT for feet in altitude.held(time_us))
    return beyond or time_us in expected.alerts.altitude_off.may


def _surface(name: str, sent: Columns, expected: Expectation) -> Shown:
    if name == "position":
        # Where a transponder would stop, a device that may not can send the cleared message.
        instead = expected.lives["surface_position"].stop_rule_holds
        lacking = expected.until_cleared("position", "surface_position").may_lack
        return ~(sent.cleared & sent.within(instead - lacking)), sent.messages != 0
    return ~sent.cleared, sent.code("movement_kt" if name == "movement" else "track_valid") != 0


def _velocity(name: str, sent: Columns, expected: Expectation) -> Shown:
    live, by_air = ~sent.cleared, np.isin(sent.code("subtype"), AIRSPEED_SUBTYPES)
    has_speed = sent.code("north_kt") != 0
    over_ground = ~by_air & (sent.code("east_kt") != 0) & has_speed
    return {
        "velocity": (sent.within(expected.lives["velocity"].may_be_cleared), live),
        "ground_velocity": (live, over_ground),
        "vertical_rate": (live, sent.code("vertical_rate_fpm") != 0),
        "airspeed": (live & ~over_ground, by_air & has_speed),
        "heading": (live & by_air, sent.code("heading_valid") != 0),
    }[name]


def _held(name: str, sent: Columns, expected: Expectation) -> Shown:
    """A field of a slow message. Where the value's own code is zero, no frame can tell."""
    reading = expected.reading(name, None)
    tells, carried = np.zeros((2, len(sent.frames)), bool)
    for at, frame in enumerate(sent.frames):
        if (has_data := carries(name, frame)) is not None:
            carried[at] = has_data
            tells[at] = has_data or shows(name, frame, reading.held(frame.time_us), expected)
    return tells, carried


def _vouching(
    key: str, name: str, messages: Messages, expected: Expectation
) -> tuple[Columns, Shown]:
    """A setting that lapses with an input. Unless it was stated, only a frame can show it."""
    statuses = (frame for message in HELD_FIELDS for frame in messages[message])
    carriers = (frame for frame in statuses if key in fields_of(frame.me))
    sent = Columns(sorted(carriers, key=attrgetter("time_us")))
    carried = np.array([frame.code(key) != 0 for frame in sent.frames], bool)
    settings = expected.settings
    is_set = bool(getattr(settings, key) if key in settings.stated else carried.any())
    has_come = sent.times_us > expected.inputs[name].next_us(0)
    return sent, (has_come & is_set, carried)


_SHOWN = {"airborne_position": _airborne, "surface_position": _surface, "velocity": _velocity}


class _Watch:
    """One input against one clear time."""

    def __init__(self, timer: ClearTimer, expected: Expectation, tallies: Tallies) -> None:
        self._requirement, self._name, self._limit_us, self._latest_us = timer
        self._tally, self._leeway = tallies[timer.requirement], expected.leeway
        self._series = expected.inputs[timer.input]
        self._may_lack = expected.reading(timer.input, timer.limit_us).may_lack
        loosely = expected.inputs.loosely(timer.input)
        late = Reading(loosely, timer.limit_us, expected.leeway, latest_us=timer.latest_us)
        self._must_lack = late.must_lack
        if timer.limit_us and timer.latest_us != FOREVER:
            self._tally.needs(A_TIMEOUT)
        quiet_us = max(
            min(timer.limit_us or _USUAL_GAP_US, _USUAL_GAP_US) - self._leeway.timer_us, 1
        )
        self._near_an_outage = self._series.lacking(quiet_us).moved(-quiet_us, 0) | self._may_lack

    def judge(self, sent: Columns, shown: Shown) -> None:
        """Takes the frames that follow one word of the input together.

        Each is right or wrong by itself. The last that still carries the value and the first that
        lacks it also bracket the age at which the unit clears.
        """
        for last_us, group in groupby(
            self._worth_a_look(sent, *shown), lambda pair: self._series.last_us(pair[0].time_us)
        ):
            kept_us, gone_us, late = last_us, None, False
            for frame, carried in group:
                time_us = frame.time_us
                wrong = (time_us in self._must_lack) if carried else (time_us not in self._may_lack)
                if wrong:
                    self._tally.judge(frame, self._fault(time_us, last_us, carried))
                    late = late or carried
                else:
                    self._tally.ok(last_us is not None and time_us - last_us > _LONG_HELD_US)
                if carried and self._series.next_us(time_us + 1) > time_us + self._leeway.skew_us:
                    kept_us = time_us
                elif not carried and gone_us is None and not self._just_back(last_us, time_us):
                    gone_us = time_us
            if last_us is None or last_us < self._leeway.profile.boot_us:
                continue
            # Where it need never clear, keeping the value is a choice too.
            age_us = (kept_us or last_us) - last_us
            kept_on = self._latest_us == FOREVER and age_us > _LONG_HELD_US
            if self._limit_us and (late or gone_us or kept_on):
                deadline = Deadline(
                    last_us + self._limit_us,
                    self._requirement,
                    self._name,
                    self._limit_us,
                    self._latest_us,
                )
                self._tally.bracket(deadline, kept_us or last_us, gone_us, None, self._leeway)
                self._tally.ok(count=0)
                if gone_us:
                    self._tally.needs(A_TIMEOUT, was_given=True)

    def _worth_a_look(
        self, sent: Columns, tells: Mask, carried: Mask
    ) -> Iterator[tuple[Sent, bool]]:
        """Nearly all frames carry an input that is nowhere near an outage, and are only counted."""
        is_plain = tells & carried & ~sent.within(self._near_an_outage)
        before = 0
        for at in np.flatnonzero(tells & ~is_plain).data:
            if plain := int(np.count_nonzero(is_plain[before:at])):
                self._tally.ok(exercises=False, count=plain)
            yield sent.frames[at], bool(carried[at])
            before = at
        self._tally.ok(exercises=False, count=int(np.count_nonzero(is_plain[before:])))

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
