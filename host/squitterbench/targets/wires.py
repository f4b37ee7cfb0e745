"""What a tester puts on its wires for an input, and when each word is over."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import chain, count
from math import ceil, inf
from typing import Any, NamedTuple, TypeVar

from squitterbench.board.link.packets import Levels
from squitterbench.files.errors import InputError
from squitterbench.model.arinc import (
    MIRRORED,
    PARITY_BIT,
    SSM_BITS,
    has_good_parity,
    label_of,
    with_odd_parity,
)
from squitterbench.model.inputs import INPUTS
from squitterbench.model.limits import SECOND
from squitterbench.model.stimulus import BUSES, Event, Standby, Word
from squitterbench.model.wiring import Wiring

_MOST_ON_THE_LINK_PER_S = 4_000
_BITS, _BITS_WITH_GAP = 32, 36
DISCRETES = INPUTS["discretes"].label
_DISCRETE_BITS = {part.name: part.mask for part in INPUTS["discretes"].parts}
_FILLER = with_odd_parity(0x7555_5500 | MIRRORED[0o377])

_Timed = TypeVar("_Timed", Event, Word | Levels)


class _Outcome(NamedTuple):
    """Neither time is before ``cause_us``."""

    cause_us: int
    sent: Word | Levels | None  # at its first bit
    meant: Event | None  # as the checker knows it, at its last bit


class Wires:
    """``board`` is the tester's board file, as its firmware has it."""

    def __init__(
        self, board: Mapping[str, Any], wiring: Wiring, placed: Callable[[Word], Word | None]
    ) -> None:
        """``placed`` puts a word on the bus and label that the profile maps it to."""
        self._wiring, self._pins, self._placed = wiring, board["tester"], placed
        self._buses = {each["bus"]: each for each in board["arinc"]}
        self._speeds = {n: wiring.speed.get(n, each["speed"]) for n, each in self._buses.items()}
        self._bit_hz = {name: wiring.bit_hz[speed] for name, speed in self._speeds.items()}
        self._word_us = {n: ceil(_BITS_WITH_GAP * SECOND / hz) for n, hz in self._bit_hz.items()}
        for name in _DISCRETE_BITS:
            if getattr(wiring, name) == "pin" and not self.has_pin(name):
                raise InputError(
                    f"the profile has {name} on a pin, and the board file no tester.{name}"
                )

    def has_pin(self, name: str) -> bool:
        return bool(self._pins[name]) and getattr(self._wiring, name, "") != "word"

    def request(self, *, powered: bool = True) -> dict[str, Any]:
        """Sets the tester up, with its discretes at rest."""
        buses = [
            {**self._buses[name], "bit_hz": self._bit_hz[name], "word_us": self._word_us[name]}
            if name in self._buses
            else None
            for name in BUSES
        ]
        levels = self._levels({"power"} if powered else set())
        return {"buses": buses, "levels": list(levels.items()), "probe": self._pins["probe"]}

    def refuse_too_much(self, events: Iterable[Event]) -> None:
        most = {name: ceil(SECOND / word_us) for name, word_us in self._word_us.items()}
        most["link"] = _MOST_ON_THE_LINK_PER_S
        recent: dict[str, deque[int]] = {name: deque() for name in most}
        peaks: dict[str, tuple[int, int]] = {}
        for cause_us, sent, meant in self._outcomes(events):
            for name in (sent.bus, "link") if meant and isinstance(sent, Word) else ():
                times_us = recent[name]
                times_us.append(cause_us)
                while times_us[0] <= cause_us - SECOND:
                    times_us.popleft()
                if len(times_us) > peaks.get(name, (most[name],))[0]:
                    peaks[name] = len(times_us), times_us[0]
        for name in filter(peaks.__contains__, most):
            rate = f"{peaks[name][0]:,} words a second from {peaks[name][1] / SECOND:g} s"
            if name == "link":
                raise InputError(f"the buses together have {rate}; a tester takes {most[name]:,}")
            carries = f"at {self._speeds[name]} speed it carries {most[name]:,}"
            raise InputError(f"the {name} bus has {rate}, and {carries}")

    def sent(self, events: Iterable[Event]) -> Iterator[Word | Levels]:
        return _in_order((each.cause_us, each.sent) for each in self._outcomes(events))

    def meant(self, events: Iterable[Event]) -> Iterator[Event]:
        return _in_order((each.cause_us, each.meant) for each in self._outcomes(events))

    def _outcomes(self, events: Iterable[Event]) -> Iterator[_Outcome]:
        free_us = dict.fromkeys(self._buses, 0)
        by_pin = {name for name in _DISCRETE_BITS if getattr(self._wiring, name) == "pin"}
        told: set[str] = set()  # by word
        requested: set[str] = set()
        active: set[str] = set()
        before_us = 0
        for event in events:
            at_us = event.time_us
            for name in free_us if self._wiring.is_filled else ():
                while free_us[name] < at_us:
                    yield _Outcome(before_us, Word(free_us[name], name, _FILLER), None)
                    free_us[name] += self._word_us[name]
            before_us = at_us
            if isinstance(event, Standby):
                requested = {"standby"} if event.on else set()
                yield _Outcome(at_us, None, event)
            elif isinstance(event, Word):
                word = self._as_installed(event)
                if (event.bus, label_of(event.word)) == ("control", DISCRETES) and by_pin:
                    if has_good_parity(event.word) and not event.word & SSM_BITS:
                        told = {name for name in by_pin if event.word & _DISCRETE_BITS[name]}
                    if word and len(by_pin) == 1:
                        word = _changed(word, event.word & _DISCRETE_BITS[min(by_pin)])
                    else:
                        word = None
                        yield _Outcome(at_us, None, event)
                if word:
                    start_us = max(at_us, free_us[word.bus])
                    free_us[word.bus] = start_us + self._word_us[word.bus]
                    end_us = start_us + _BITS * SECOND // self._bit_hz[word.bus]
                    yield _Outcome(
                        at_us, word._replace(time_us=start_us), event._replace(time_us=end_us)
                    )
            if told | requested != active:
                active = told | requested
                yield _Outcome(at_us, Levels(at_us, self._mask(active)), None)

    def _as_installed(self, word: Word) -> Word | None:
        placed = self._placed(word)
        if placed and placed.bus not in self._buses:
            raise InputError(
                f"label {label_of(word.word):03o} goes on the {placed.bus} bus, which the tester's "
                "board file lacks: move its input in a profile's [wiring.bus]"
            )
        return placed

    def _levels(self, active: set[str]) -> dict[int, int]:
        names = filter(self.has_pin, ("power", *_DISCRETE_BITS))
        return {self._pins[n]["pin"]: int(self._pins[n]["active"] == (n in active)) for n in names}

    def _mask(self, active: set[str]) -> int:
        return sum(level << pin for pin, level in self._levels({"power", *active}).items())


def _changed(word: Word, flips: int) -> Word:
    """Its parity stays as good, or as bad, as it was."""
    if flips.bit_count() % 2:
        flips |= PARITY_BIT
    return word._replace(word=word.word ^ flips)


def _in_order(caused: Iterable[tuple[int, _Timed | None]]) -> Iterator[_Timed]:
    waiting: list[tuple[int, int, _Timed]] = []
    numbers = count()
    for cause_us, each in chain(caused, [(inf, None)]):
        if each is not None:
            heappush(waiting, (each.time_us, next(numbers), each))
        while waiting and waiting[0][0] <= cause_us:
            yield heappop(waiting)[2]
