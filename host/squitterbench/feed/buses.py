"""A flight and its script, played out as words on the four buses."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from math import lcm
from operator import itemgetter
from typing import Any, NamedTuple

from squitterbench.feed.faults import spoiled
from squitterbench.feed.flight import Flight
from squitterbench.feed.labels import SIGNALS, Signal, Values
from squitterbench.model.stimulus import Event, Load, Standby, Word

PERIODS_US = {"gnss": 200_000, "adc": 100_000, "fms": 1_000_000, "control": 200_000}


class Change(NamedTuple):
    time_us: int
    values: Values


class Fault(NamedTuple):
    """``way`` is how the signals fail, or ``None`` when they are restored."""

    time_us: int
    signals: tuple[Signal, ...]
    way: str | None


_new = tuple.__new__  # three times as fast as calling a named tuple

Step = Change | Fault | Standby | Load


def play(
    flight: Flight, script: Sequence[Step], periods_us: Mapping[Any, int] = PERIODS_US
) -> Iterator[Event]:
    """Ends only if the buses have fallen silent for good. ``script`` is in time order.

    Whatever a step touches is also sent at the very moment of the step. So "position fails at
    10 s" means that its last good word comes at exactly 10 s, whatever the rate of its bus.
    """
    steps = deque(script)
    by_bus = PERIODS_US | dict(periods_us)
    senders = [_Sender(s, periods_us.get((s.bus, s.label), by_bus[s.bus])) for s in SIGNALS]
    periods = {sender.period_us for sender in senders}
    slowest_us, cycle_us = max(periods), lcm(*periods)

    @lru_cache(maxsize=1024)
    def usual(phase_us: int) -> tuple[list[_Sender], int]:
        """Who is due so far into the cycle, and how long it is until the next one is."""
        due = [sender for sender in senders if not phase_us % sender.period_us]
        return due, min(each - phase_us % each for each in periods)

    by_signal = {sender.signal: sender for sender in senders}
    time_us = active_us = 0
    at_break = False
    while steps or flight.has_more() or time_us - active_us <= slowest_us:
        flight.move_to(time_us)
        buses = {"gnss", "adc"} if at_break else set()
        touched: set[Signal] = set()
        failing: dict[Signal, str] = {}
        while steps and steps[0].time_us == time_us:
            step, active_us = steps.popleft(), time_us
            if isinstance(step, Change):
                flight.set(step.values)
                buses |= {s.bus for s in SIGNALS if not step.values.keys().isdisjoint(s.keys)}
            elif isinstance(step, Fault):
                touched.update(step.signals)
                for signal in step.signals:
                    failing.pop(signal, None)
                    if step.way and time_us:
                        failing[signal] = step.way
                    else:  # restored, or failed from power-up and so never sent
                        by_signal[signal].way = step.way
            else:
                yield step

        speaking, wait_us = usual(time_us % cycle_us)
        if touched or buses or flight.silent_buses:
            speaking = [
                sender
                for sender in senders
                if not time_us % sender.period_us or sender.bus in buses or sender.signal in touched
                if sender.bus not in flight.silent_buses
            ]
        values = flight.values
        for sender in speaking:
            if (word := sender.word(values)) is not None:
                active_us = time_us
                yield _new(Word, (time_us, sender.bus, word))
        for signal, way in failing.items():
            by_signal[signal].way = way

        time_us = min(time_us + wait_us, steps[0].time_us) if steps else time_us + wait_us
        break_us = flight.next_break_us(time_us + 1)
        if at_break := break_us <= time_us:
            time_us = break_us


class _Sender:
    """One signal's state of health, and its last word, since most values seldom change."""

    def __init__(self, signal: Signal, period_us: int) -> None:
        self.signal, self.period_us = signal, period_us
        self.way: str | None = None
        self.bus = signal.bus
        self._first_key, self._read = signal.keys[0], itemgetter(*signal.keys)
        self._values: Any = self  # like none that a flight has
        self._word, self._has_one_key = 0, len(signal.keys) == 1

    def word(self, flight: dict[str, Any]) -> int | None:
        if self._first_key not in flight or self.way == "silence":
            return None
        try:
            values = self._read(flight)
        except KeyError:
            return None
        if values != self._values:
            self._values = values
            self._word = self.signal.word((values,) if self._has_one_key else values)
        return spoiled(self._word, self.way) if self.way else self._word
