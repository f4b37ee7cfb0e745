"""Ways to put a fault into the firmware from outside. A seed takes pytest's monkeypatch."""

import inspect
import sys
import textwrap

from squitterfw import squitters, unit
from squitterfw.inputs import labels, table
from squitterfw.timing import caps, schedule
from squitterfw.timing.ticks import MASK
from squitterfw.timing.watch import Watch

Unit, Schedule = unit.Unit, schedule.Schedule


def value(owner, name, wrong):
    return lambda patch: patch.setattr(owner, name, wrong)


def wrap(owner, name, wrong):
    """`wrong` gets the right function first, and then its arguments."""

    def seed(patch):
        right = getattr(owner, name)
        patch.setattr(owner, name, lambda *arguments: wrong(right, *arguments))

    return seed


def edit(owner, name, old, new):
    def seed(patch):
        function = getattr(owner, name)
        source = textwrap.dedent(inspect.getsource(function))
        assert source.count(old) == 1, f"the firmware has changed: seed this fault in {name} anew"
        made = {}
        exec(source.replace(old, new), vars(sys.modules[function.__module__]), made)
        patch.setattr(owner, name, made[name])

    return seed


def after_power_up(change):
    def power_up(right, self, *arguments):
        right(self, *arguments)
        change(self)

    return wrap(Unit, "__init__", power_up)


def _row_with(message, **wrong):
    rows = list(squitters.ROWS)
    rows[message] = rows[message]._replace(**wrong)
    return value(squitters, "ROWS", rows)


def started_by(name, slot):
    message = [row.name for row in squitters.ROWS].index(name)
    return _row_with(message, starts_on=(*squitters.ROWS[message].starts_on, slot))


def window(message, wrong_ms, low_rate=False):
    return _row_with(message, **{"parked_window" if low_rate else "window": wrong_ms})


def stop_rule(message, change):
    return after_power_up(lambda unit: change(unit.lifecycle.messages[message]))


def ignoring_late_words(patch):
    """Deadlines are looked at only as a frame falls due, so a gap between frames goes unseen."""
    right_check, right_poll, due = Watch.check_deadlines, Unit.poll, [False]

    def poll(self, now_us):
        due[0] = now_us == self.schedule.next_us
        length = right_poll(self, now_us)
        due[0] = False
        return length

    patch.setattr(Unit, "poll", poll)
    patch.setattr(Watch, "check_deadlines", lambda *at: right_check(*at) if due[0] else at[1])


def velocity_on_the_position_timer(right, self, message, *arguments):
    position_us = self._dues_us[squitters.AIRBORNE_POSITION]
    right(self, message, *arguments)
    if message == squitters.VELOCITY and position_us != schedule.NOT_DUE:
        self._dues_us[message] = position_us + 3_000 & MASK


def position_refreshes_flight_id(right, cells, ages_ms, now_us):
    right(cells, ages_ms, now_us)
    ages_ms[labels.FLIGHT_ID] = min(ages_ms[labels.FLIGHT_ID], ages_ms[labels.POSITION])


def ages_by_a_bare_difference(right, cells, ages_ms, now_us):
    right(cells, ages_ms, now_us)
    if ages_ms[labels.POSITION] != table.NEVER:
        ages_ms[labels.POSITION] %= (MASK + 1) // 1000


def stopwatch_that_wraps(self, now_us):
    return 100_000 if self._started_us is None else (now_us - self._started_us & MASK) // 1000


def slow_to_enter_standby(patch):
    right_set, right_poll, asked = Unit.set_standby, Unit.poll, {}

    def set_standby(self, source, on, now_us):
        if on:
            asked[source] = now_us
        else:
            right_set(self, source, on, now_us)

    def poll(self, now_us):
        for source, at_us in list(asked.items()):
            if now_us - at_us & MASK >= 300_000:
                del asked[source]
                right_set(self, source, True, now_us)
        return right_poll(self, now_us)

    patch.setattr(Unit, "set_standby", set_standby)
    patch.setattr(Unit, "poll", poll)


def overdue_frames_burst(right, self, source, on, now_us):
    was = self.standby
    right(self, source, on, now_us)
    if was and not self.standby:
        for message, due_us in enumerate(self.schedule._dues_us):
            if due_us != schedule.NOT_DUE:
                self.schedule._dues_us[message] = now_us + 200 * message & MASK
        self.schedule._find_next(now_us)
        self._plan_next_poll()


def ages_stand_still_in_standby(right, self, source, on, now_us):
    if self.standby and not on:
        self.inputs.table[table.SEEN_US + labels.POSITION] = now_us
    right(self, source, on, now_us)


def unguarded_bursts(patch):
    patch.setattr(Schedule, "_event_gap_ms", lambda _: 100)
    patch.setattr(caps.Caps, "wait_us", lambda *_: 0)


def newest_event_first(right, self, *given):
    loaded = right(self, *given)
    if loaded:
        places, newest = self._places, self.waiting - 1
        places[0], places[newest] = places[newest], places[0]
    return loaded


def flips_a_bit(right, data, length):
    right(data, length)
    data[length - 1] ^= data[length - 2] < 4


def stretched(by_ns):
    return lambda right, *given: [edge + by_ns(n) for n, edge in enumerate(right(*given))]
