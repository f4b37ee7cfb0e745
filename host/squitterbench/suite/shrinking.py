"""From a mission that failed to the shortest scenario that still shows the failure."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple

from squitterbench.api import Scenario
from squitterbench.api.scenario import from_parts, parts_of
from squitterbench.check import Verdict, check
from squitterbench.check.checking import expects_frames
from squitterbench.files.errors import InputError, NothingWritten, SquitterError
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.targets import Target

Event = dict[str, Any]
Judge = Callable[[Scenario], list[Verdict]]  # runs it, and gives the verdicts that failed

_MOST_RUNS = 400
_LISTS = ("fail", "restore", "send")


class _Draft(NamedTuple):
    duration_s: float
    keys: dict[str, Any]
    events: list[Event]  # in time order

    def scenario(self) -> Scenario:
        return from_parts(*self)

    def until(self, end_s: float) -> "_Draft":
        return _Draft(end_s, self.keys, [each for each in self.events if each["at"] <= end_s])

    def spliced(self, first: int, count: int, *events: Event) -> "_Draft":
        return self._replace(events=[*self.events[:first], *events, *self.events[first + count :]])


class Shrunk(NamedTuple):
    scenario: Scenario
    failures: list[Verdict]  # none if it was not run again, or then passed
    events: int
    duration_s: float


def judge_on(target: Target, rules: RuleSet, judge_by: RuleSet, profile: Profile) -> Judge:
    def judge(scenario: Scenario) -> list[Verdict]:
        stimulus = target.playable(scenario.stimulus(profile.settings))
        stimulus = replace(stimulus, source=list(stimulus.events()).__iter__)
        with warnings.catch_warnings(action="ignore"), suppress(NothingWritten):
            frames = list(target.run(stimulus, rules))
            fed = target.as_fed(stimulus)
            if frames or expects_frames(fed, judge_by, profile):  # else any unit would fail
                return list(check(frames, fed, judge_by, profile=profile, rivals=()).failures)
        return []

    return judge


def shrink(scenario: Scenario, judge: Judge, most_input_s: float = float("inf")) -> Shrunk:
    """Tries simpler scenarios, and keeps each that still fails a requirement which this one does.

    It gives up after ``most_input_s`` of runs, or when cut short, with the simplest so far.
    """
    duration_s, keys, events = parts_of(scenario)
    draft = _Draft(duration_s, keys, sorted(events, key=lambda event: event["at"]))
    search = _Search(draft, judge, most_input_s)
    before = None
    with suppress(KeyboardInterrupt, SquitterError):
        search.start()
        while search.failures and before != search.best:
            before = search.best
            for simpler in (_shorter, _only_the_end, _fewer, _sooner, _plainer, _merged):
                search.follow(simpler)
    best = search.best
    return Shrunk(best.scenario(), search.failures, len(best.events), best.duration_s)


class _Search:
    def __init__(self, draft: _Draft, judge: Judge, most_input_s: float) -> None:
        self.best, self._judge, self._left_s = draft, judge, most_input_s
        self.failures: list[Verdict] = []
        self._ids: set[str] = set()
        self._tried = {repr(draft)}

    def start(self) -> None:
        if self._left_s > 0:
            self.failures = self._judge(self.best.scenario())
            self._ids = {verdict.id for verdict in self.failures}

    def follow(self, simpler: Callable[["_Search"], Iterator[_Draft]]) -> None:
        """``simpler`` reads ``best`` afresh for each draft, so it builds on those that are kept."""
        for draft in simpler(self):
            if len(self._tried) > _MOST_RUNS or self._left_s <= 0:
                return
            if repr(draft) not in self._tried:
                self._tried.add(repr(draft))
                self._left_s -= draft.duration_s
                with suppress(InputError):  # such as an advisory that is cleared and never began
                    if failures := [v for v in self._judge(draft.scenario()) if v.id in self._ids]:
                        self.best, self.failures = draft, failures


def _shorter(search: _Search) -> Iterator[_Draft]:
    offences = (verdict.first_offence for verdict in search.failures)
    first_us = min((each.time_us for each in offences if each), default=0)
    for more_s in (0, 1, 3, 6, 12, 30, 60):
        if (end_s := ceil(first_us / SECOND + 0.01) + more_s) < search.best.duration_s:
            yield search.best.until(end_s)


def _only_the_end(search: _Search) -> Iterator[_Draft]:
    """Most of a mission is long past when it fails, and leaves only its values behind."""
    before = duration_s, keys, events = search.best
    for last_s in (10, 25, 80, 160):
        if search.best is before and (skipped_s := int(duration_s - last_s)) > 0:
            kept = [each for each in events if not each["at"] or each["at"] > skipped_s]
            moved = [each | {"at": max(round(each["at"] - skipped_s, 6), 0)} for each in kept]
            values = _values_set([each for each in events if each["at"] <= skipped_s])
            yield _Draft(round(duration_s - skipped_s, 6), keys | values, moved)


def _values_set(events: list[Event]) -> dict[str, Any]:
    return {key: value for event in events for key, value in event.get("set", {}).items()}


def _fewer(search: _Search) -> Iterator[_Draft]:
    """Without half of the events, then a quarter, and so on. New values may hold from the start."""
    size = len(search.best.events)
    while size:
        for first in reversed(range(0, len(search.best.events), size)):
            before = search.best
            yield before.spliced(first, size)
            values = _values_set(before.events[first : first + size])
            if values and search.best is before:
                yield before.spliced(first, size)._replace(keys=before.keys | values)
        size //= 2


def _sooner(search: _Search) -> Iterator[_Draft]:
    """With a shorter wait before each event, or with none. Whole seconds keep the buses' phase."""
    for place in range(len(search.best.events)):
        for left_s in (0, 1, 3, 7, 30):
            duration_s, keys, events = search.best
            wait_s = events[place]["at"] - (events[place - 1]["at"] if place else 0)
            if (saved_s := int(wait_s - left_s) if left_s else wait_s) > 0:
                moved = [each | {"at": round(each["at"] - saved_s, 6)} for each in events[place:]]
                yield _Draft(round(duration_s - saved_s, 6), keys, [*events[:place], *moved])


def _plainer(search: _Search) -> Iterator[_Draft]:
    """With fewer keys, fewer inputs in each event, and silence for a way of failing."""
    keys = [key for key in search.best.keys if key != "seed"]
    for dropped in (keys, *([key] for key in keys)):
        kept = {key: value for key, value in search.best.keys.items() if key not in dropped}
        yield search.best._replace(keys=kept)
    for place, event in enumerate(search.best.events):
        if "fail" in event and event.get("by", "silence") != "silence":
            yield search.best.spliced(place, 1, event | {"by": "silence"})
        for action in (each for each in _LISTS if each in event):
            size = len(event[action]) // 2
            while size:
                for first in reversed(range(0, len(search.best.events[place][action]), size)):
                    now = search.best.events[place]
                    if names := now[action][:first] + now[action][first + size :]:
                        yield search.best.spliced(place, 1, now | {action: names})
                size //= 2


def _merged(search: _Search) -> Iterator[_Draft]:
    """Neighbours become one event, at the time of either."""
    for place in reversed(range(len(search.best.events) - 1)):
        before = search.best
        one, other = before.events[place : place + 2]
        both = one | other
        for key in (one.keys() & other.keys()) - {"at"}:
            if key in _LISTS:
                both[key] = list(dict.fromkeys((*one[key], *other[key])))
            elif key == "set":
                both[key] = one[key] | other[key]
        for at_s in (one["at"], other["at"]):
            if search.best is before:
                yield before.spliced(place, 2, both | {"at": at_s})
