"""What would explain a failure: a habit that a profile can declare, or another clock."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from squitterbench.check.losses import Pool
from squitterbench.check.observed.clock import align
from squitterbench.check.result import Result
from squitterbench.files.errors import InputError
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import MESSAGES
from squitterbench.model.profile import Profile, as_lines

_TIMES_US = [ms * MS for ms in (20, 50, 100, 150, 200, 250, 300, 400, 500)]
_LOSSES = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
_LONGEST_BOOT_US = 60 * SECOND
_MOST_FRAMES = 10_000  # beyond this, judging a dozen times more takes too long


def habits(result: Result, judge: Callable[[Profile], Result]) -> dict[str, str]:
    """By requirement id, the least that a profile must declare for it to pass."""
    if len(result.captured) > _MOST_FRAMES:
        return {}
    ladders = {name: values for name, values in _ladders(result) if values}
    trial = replace(result.profile, **{name: values[-1] for name, values in ladders.items()})
    widest = judge(trial)
    covered = {verdict.id for verdict in result.failures} - {v.id for v in widest.failures}

    def broken_by(**change: Any) -> set[str]:
        return covered.intersection(v.id for v in judge(replace(trial, **change)).failures)

    needs: dict[str, set[str]] = {}
    for name in ladders if covered else ():
        declared = {name: getattr(result.profile, name)}
        if broken := broken_by(**declared):
            needs[name] = broken
        else:
            trial = replace(trial, **declared)
    for name in needs:
        values = ladders[name]
        if name == "loss":  # a lower one might do, by chance
            whole = sum(widest.pools.values(), Pool())
            values = [
                v for v in values if v * (whole.came + whole.missed) >= whole.missed
            ] or values
        while len(values) > 1:
            middle = (len(values) - 1) // 2
            values = (
                values[middle + 1 :]
                if broken_by(**{name: values[middle]})
                else values[: middle + 1]
            )
        trial = replace(trial, **{name: values[0]})

    def hint(requirement: str) -> str:
        names = [name for name, broken in needs.items() if requirement in broken] or list(needs)
        return as_lines(replace(Profile(), **{n: getattr(trial, n) for n in names}).allowances)

    return {requirement: hint(requirement) for requirement in covered}


def _ladders(result: Result) -> Iterator[tuple[str, list[Any]]]:
    """The values worth trying for each key. Of two that explain the same, the later is kept."""
    profile, failed = result.profile, {verdict.id for verdict in result.failures}
    gappy = {name.partition(".")[0] for name in failed if name.endswith((".interval", ".stop"))}
    if len(gappy) > 1 and any(name.endswith(".interval") for name in failed):  # loss spares none
        yield "loss", [loss for loss in _LOSSES if loss > profile.loss]
    if any(name.endswith(("position.content", ".rate")) or "map." in name for name in failed):
        yield "fine_position", [False] * profile.fine_position
    yield "register_load_us", [us for us in (*_TIMES_US, SECOND) if us > profile.register_load_us]
    yield "timer_tick_us", [us for us in _TIMES_US if us > profile.timer_tick_us]
    if any(name.endswith(".alternation") for name in failed):
        yield "strict_alternation", [False] * profile.strict_alternation
    frames = result.timeline.frames
    if result.stimulus and frames and profile.boot_us < frames[0].time_us <= _LONGEST_BOOT_US:
        half_us = SECOND // 2
        yield (
            "boot_us",
            [-(-frames[0].time_us // half_us) * half_us] * (frames[0].time_us > half_us),
        )
    lacking = [m for m in MESSAGES if f"{m}.start" in failed and not _is_sent(result, m)]
    if result.addresses and not set(lacking) <= set(profile.never_sends):
        yield "never_sends", [tuple(dict.fromkeys((*profile.never_sends, *lacking)))]


def _is_sent(result: Result, message: str) -> bool:
    # Replies may stand in for some acquisition squitters, so only trying it can tell.
    return message != "acquisition" and any(frame.me for frame in result.sent(message))


def clock_advice(result: Result) -> list[str]:
    """A note, if the frames' content fits the input better at another time."""
    failed = {verdict.id for verdict in result.failures}
    if len(result.captured) > 10 * _MOST_FRAMES:
        return []
    if not result.stimulus or not any(name.endswith((".content", ".complete")) for name in failed):
        return []
    try:
        found = align(result.captured, result.stimulus, result.leeway)
    except InputError:
        return []
    ends_us = (result.timeline.frames[0].time_us, result.timeline.frames[-1].time_us)
    shift_us = max((found.moved_us(us) - us for us in ends_us), key=abs)
    if abs(shift_us) <= found.error_us:
        return []
    return [
        f"The frames' content fits the input {abs(shift_us) / SECOND:.2f} s"
        f" {'later' if shift_us > 0 else 'earlier'}. If the capture is on another clock,"
        " judge it with --offset auto."
    ]
