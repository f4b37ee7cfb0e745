"""The least that a profile must declare to excuse a failure, found by judging again."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache
from math import ceil
from typing import Any

from squitterbench.check.losses import Pool
from squitterbench.check.result import Result
from squitterbench.check.verdict import Cover
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import MESSAGES
from squitterbench.model.profile import Profile

Allowances = dict[str, Any]  # by the attributes of a profile

_FINE_US = range(10 * MS, 500 * MS + 1, 10 * MS)
_TIMES_US = {
    "register_load_us": [*_FINE_US, *range(550 * MS, SECOND + 1, 50 * MS)],
    "timer_tick_us": [*_FINE_US],
    "start_after_us": [*_FINE_US, *range(600 * MS, 10 * SECOND + 1, 100 * MS)],
}
_LOSSES = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
_BOOT_STEP_US, _LONGEST_BOOT_US = 500 * MS, 60 * SECOND
# Any allowance leaves some frames unjudged, so it can hide a failure that it does not explain.
_NO_HABIT_EXPLAINS = (
    *("*.random", "schedule.*", "rate.*", "pulse.*"),
    *("frame.crc", "frame.address", "frame.spacing"),
)
_ONLY_EXPLAINED_BY = {
    "*.interval": ("loss", "never_sends"),
    "*.alternation": ("loss", "strict_alternation"),
}


def covers(
    result: Result, judge: Callable[[Profile], Result], so_far: Mapping[str, Cover]
) -> dict[str, Cover]:
    """By requirement id. Each includes its cover ``so_far``, and has none if that is empty."""
    search, found = _Search(result, judge), dict[str, Cover]()
    named: Allowances = {}
    # Several habits can move a start or a deadline, so the other failures say which the unit has.
    failed = sorted(
        (verdict.id for verdict in result.failures if so_far.get(verdict.id, True)),
        key=lambda name: (
            name.endswith("start"),
            not name.startswith("acquisition"),
            name.endswith("clear"),
        ),
    )
    for requirement in failed:
        if cover := search.least(requirement, dict(so_far.get(requirement, ())), named):
            found[requirement] = tuple(cover.items())
            named |= cover | {key: max(cover[key], named[key]) for key in cover.keys() & named}
    return found


class _Search:
    def __init__(self, result: Result, judge: Callable[[Profile], Result]) -> None:
        @cache
        def judged(cover: Cover) -> tuple[set[str], Pool]:
            again = judge(replace(result.profile, **dict(cover)))
            return {verdict.id for verdict in again.failures}, sum(again.pools.values(), Pool())

        self._judged_once = judged
        self._ladders = {key: values for key, values in _ladders(result) if values}

    def _judged(self, allowances: Allowances) -> tuple[set[str], Pool]:
        """What still fails, and the frames that were put down to loss."""
        return self._judged_once(tuple(sorted(allowances.items())))

    def least(self, requirement: str, floor: Allowances, named: Allowances) -> Allowances:
        """From allowances that excuse it, each is taken back in turn or else lowered by halving.

        It starts from those ``named`` for other failures if they will do, or else from the widest.
        """

        def passes(allowances: Allowances) -> bool:
            return bool(allowances) and requirement not in self._judged(allowances)[0]

        if passes(floor):
            return floor
        keys = [key for key in self._ladders if _may_explain(key, requirement)]
        known = floor | {key: named[key] for key in keys if key in named}
        widest = floor | {key: self._ladders[key][-1] for key in keys}
        if not requirement.endswith("start"):  # which has a narrower key of its own
            known = floor | {key: widest[key] for key in keys if key in named}
        trial = next(filter(passes, (known, widest)), {})
        for key in (key for key in keys if key in trial):
            if passes(without := floor | {k: v for k, v in trial.items() if k != key}):
                trial = without
        for key in (key for key in keys if key in trial):
            values = self._ladders[key]
            values = [v for v in values if floor.get(key, v) <= v <= trial[key]] or [trial[key]]
            if key == "loss":  # a lower one might do, by chance
                whole = self._judged(trial)[1]
                due = whole.came + whole.missed
                values = [loss for loss in values if loss * due >= whole.missed] or values[-1:]
            while len(values) > 1:
                half = (len(values) + 1) // 2
                values = values[:half] if passes(trial | {key: values[half - 1]}) else values[half:]
            trial = trial | {key: values[0]}
        return trial


def _may_explain(key: str, requirement: str) -> bool:
    if any(fnmatchcase(requirement, pattern) for pattern in _NO_HABIT_EXPLAINS):
        return False
    return all(
        key in keys for ids, keys in _ONLY_EXPLAINED_BY.items() if fnmatchcase(requirement, ids)
    )


def _ladders(result: Result) -> Iterator[tuple[str, list[Any]]]:
    """The values worth trying for each key. Of two that explain the same, the later is kept."""
    profile, failed = result.profile, {verdict.id for verdict in result.failures}
    gappy = {name.partition(".")[0] for name in failed if name.endswith((".interval", ".stop"))}
    if len(gappy) > 1 and any(name.endswith(".interval") for name in failed):  # loss spares none
        yield "loss", [loss for loss in _LOSSES if loss > profile.loss]
    coarse = any(name.endswith(("position.content", ".rate")) or "map." in name for name in failed)
    if coarse and profile.fine_position:
        yield "fine_position", [False]
    for key, times_us in _TIMES_US.items():
        yield key, [us for us in times_us if us > getattr(profile, key)]
    if profile.strict_alternation and any(name.endswith(".alternation") for name in failed):
        yield "strict_alternation", [False]
    first_us = result.timeline.frames[0].time_us if result.timeline.frames else 0
    was_awake = result.sent("acquisition") and "acquisition.start" not in failed
    is_late = max(profile.boot_us, _BOOT_STEP_US) < first_us <= _LONGEST_BOOT_US
    if result.stimulus and is_late and not was_awake:
        yield "boot_us", [ceil(first_us / _BOOT_STEP_US) * _BOOT_STEP_US]
    lacking = [m for m in MESSAGES if f"{m}.start" in failed and not _is_sent(result, m)]
    if result.addresses and not set(lacking) <= set(profile.never_sends):
        yield "never_sends", [tuple(dict.fromkeys((*profile.never_sends, *lacking)))]


def _is_sent(result: Result, message: str) -> bool:
    # Replies may stand in for some acquisition squitters, so only trying it can tell.
    return message != "acquisition" and any(frame.me for frame in result.sent(message))
