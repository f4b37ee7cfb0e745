"""A flight and its script, played out as words on the four buses."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from itertools import count
from math import lcm
from types import MappingProxyType
from typing import Any

from squitterbench.feed.flight import Flight
from squitterbench.feed.labels import SIGNALS, Signal
from squitterbench.feed.script import Change, Fault, Habit, Step
from squitterbench.feed.sender import Sender
from squitterbench.model.stimulus import Event, Word

PERIODS_US = {"gnss": 200_000, "adc": 100_000, "fms": 1_000_000, "control": 200_000}
NO_PERIODS: Mapping[Any, int] = MappingProxyType({})
_MEASURING_BUSES = ("gnss", "adc")

_new = tuple.__new__  # three times as fast as calling a named tuple


def play(
    flight: Flight, script: Sequence[Step], periods_us: Mapping[Any, int] = NO_PERIODS
) -> Iterator[Event]:
    """Ends only if the buses have fallen silent for good. ``script`` is in time order.

    Whatever a step touches is also sent at the very moment of the step. So "position fails at
    10 s" means that its last good word comes at exactly 10 s, whatever the rate of its bus.
    ``periods_us``, by bus or by label, are what a unit needs, and so outrank the script's.
    """
    steps, senders = deque(script), _Senders(periods_us)
    time_us = active_us = 0
    delayed: list[tuple[int, int, Word]] = []  # a heap, by time and then by order of making
    order = count()
    while steps or delayed or flight.has_more() or time_us - active_us <= senders.slowest_us:
        while delayed and delayed[0][0] <= time_us:
            yield heappop(delayed)[-1]
        flight.move_to(time_us)
        while steps and steps[0].time_us == time_us:
            step, active_us = steps.popleft(), time_us
            if isinstance(step, Change):
                flight.set(step.values)
                senders.hurry(*_buses_that_carry(step))
            elif isinstance(step, Fault):
                senders.fail_or_restore(step)
            elif isinstance(step, Habit):
                senders.take_up(step)
            else:
                yield step

        speaking, wait_us = senders.due(time_us, flight.silent_buses)
        values = flight.values
        for sender in speaking:
            if sent := sender.word(values, time_us):
                active_us = time_us
                if sender.delay_us:
                    late = Word(time_us + sender.delay_us, *sent)
                    heappush(delayed, (late.time_us, next(order), late))
                else:
                    yield _new(Word, (time_us, sent[0], sent[1]))
        senders.end_moment()

        time_us = min(time_us + wait_us, steps[0].time_us) if steps else time_us + wait_us
        if (break_us := flight.next_break_us(time_us + 1)) <= time_us:
            time_us = break_us
            senders.hurry(*_MEASURING_BUSES)


def _buses_that_carry(change: Change) -> set[str]:
    return {signal.bus for signal in SIGNALS if not change.values.keys().isdisjoint(signal.keys)}


class _Senders:
    """Who speaks at each moment: those whose period has come round, and those that are hurried."""

    def __init__(self, periods_us: Mapping[Any, int]) -> None:
        by_bus = PERIODS_US | dict(periods_us)
        self._all = {s: Sender(s, periods_us.get((s.bus, s.label), by_bus[s.bus])) for s in SIGNALS}
        self._fixed = {s for s in SIGNALS if s.bus in periods_us or (s.bus, s.label) in periods_us}
        self._schedule()
        self._hurried: set[Signal] = set()
        self._failing: dict[Signal, str] = {}  # after one last good word

    def _schedule(self) -> None:
        self._periods_us = {sender.period_us for sender in self._all.values()}
        self.slowest_us, self._cycle_us = max(self._periods_us), lcm(*self._periods_us)
        self._in_cycle = lru_cache(maxsize=1024)(self._at_phase)

    def take_up(self, habit: Habit) -> None:
        for place, signal in enumerate(habit.signals):
            sender = self._all[signal]
            sender.dress(habit.sdi, habit.has_junk)
            if habit.spread_us is not None:
                sender.delay_us = place * habit.spread_us
            if habit.period_us and signal not in self._fixed:
                sender.period_us = habit.period_us
        self._schedule()

    def hurry(self, *buses: str) -> None:
        self._hurried.update(signal for signal in SIGNALS if signal.bus in buses)

    def fail_or_restore(self, fault: Fault) -> None:
        self._hurried.update(fault.signals)
        for signal in fault.signals:
            self._failing.pop(signal, None)
            if fault.way and fault.time_us:
                self._failing[signal] = fault.way
            else:  # restored, or failed from power-up and so never good
                self._all[signal].way = fault.way

    def due(self, time_us: int, silent_buses: tuple[str, ...]) -> tuple[list[Sender], int]:
        """Those that speak now, and how long it is until the next one's period comes round."""
        speaking, wait_us = self._in_cycle(time_us % self._cycle_us)
        if self._hurried:
            speaking = [s for s in self._all.values() if s in speaking or s.signal in self._hurried]
        if silent_buses:
            speaking = [sender for sender in speaking if sender.bus not in silent_buses]
        return speaking, wait_us

    def end_moment(self) -> None:
        if self._hurried:
            for signal, way in self._failing.items():
                self._all[signal].way = way
            self._hurried, self._failing = set(), {}

    def _at_phase(self, phase_us: int) -> tuple[list[Sender], int]:
        due = [sender for sender in self._all.values() if phase_us % sender.period_us == 0]
        return due, min(each - phase_us % each for each in self._periods_us)
