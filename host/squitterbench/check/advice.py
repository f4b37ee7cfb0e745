"""What would explain a failure: another rule set, a habit to declare, or another clock."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil
from typing import Any

from squitterbench.check.captures import Capture
from squitterbench.check.checking import Case
from squitterbench.check.losses import Pool
from squitterbench.check.observed.clock import align
from squitterbench.check.result import Result
from squitterbench.files.errors import InputError
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.messages import MESSAGES
from squitterbench.model.profile import Profile, as_lines
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.model.stimulus import Stimulus

_TIMES_US = [ms * MS for ms in (20, 50, 100, 150, 200, 250, 300, 400, 500)]
_USUAL_TICK_US = 250 * MS
_LOSSES = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
_BOOT_STEP_US, _LONGEST_BOOT_US = 500 * MS, 60 * SECOND
_MOST_FRAMES = 10_000  # beyond this, judging a dozen times more takes too long


def check_with_advice(
    capture: Capture,
    stimulus: Stimulus | None,
    rules: RuleSet,
    *,
    profile: Profile,
    whole_story: bool = True,
) -> Result:
    """As ``check``, and looks for what would explain a failure, by judging several times more.

    A capture that is only one of many is not the ``whole_story``, and points to no other rule set.
    """
    case = Case(capture, stimulus, rules, profile)
    result = case.check()
    if not result.failures:
        return result
    notes = list(result.notes)
    if not result.alignment and (note := _other_clock(result)):
        notes.insert(1 if capture.remark else 0, note)  # beside what is said of the timing
    fits = _fitting(result, case) if whole_story else ()
    hints = _habits(result, case.judge) if len(result.addresses) < 2 and not fits else {}
    if whole_story and not fits and len(hints) < len(result.failures):
        fits = _fitting_on_a_tick(result, case)
        hints = {} if fits else hints
    verdicts = (replace(verdict, hint=hints.get(verdict.id, "")) for verdict in result.verdicts)
    return replace(result, verdicts=tuple(verdicts), notes=tuple(notes), fits=fits)


def _fitting(result: Result, case: Case) -> tuple[str, ...]:
    """The other rule sets whose timeouts it keeps. If it keeps its own too, those it passes."""
    others = tuple(name for name in result.consistent_with if name != result.rules)
    if result.rules not in result.consistent_with:
        return others
    if len(result.captured) > _MOST_FRAMES:
        return ()
    return tuple(n for n in others if not case.under(load_rules(n)).judge(result.profile).failures)


def _fitting_on_a_tick(result: Result, case: Case) -> tuple[str, ...]:
    """A unit with a tick that nobody has declared keeps to no rule set exactly."""
    profile = result.profile
    if result.consistent_with or profile.timer_tick_us or len(result.captured) > _MOST_FRAMES:
        return ()
    fitting = case.judge(replace(profile, timer_tick_us=_USUAL_TICK_US), BUILT_IN).consistent_with
    return () if result.rules in fitting else fitting


def _habits(result: Result, judge: Callable[[Profile], Result]) -> dict[str, str]:
    """By requirement id, the least that a profile must declare for it to pass.

    First every allowance is at its widest, which shows the failures that a profile can cover.
    Then each is taken back in turn, and those that are missed are narrowed down by halving.
    """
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
            due = whole.came + whole.missed
            values = [loss for loss in values if loss * due >= whole.missed] or values
        while len(values) > 1:
            half = (len(values) + 1) // 2
            values = values[half:] if broken_by(**{name: values[half - 1]}) else values[:half]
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
    coarse = any(name.endswith(("position.content", ".rate")) or "map." in name for name in failed)
    if coarse and profile.fine_position:
        yield "fine_position", [False]
    yield "register_load_us", [us for us in (*_TIMES_US, SECOND) if us > profile.register_load_us]
    yield "timer_tick_us", [us for us in _TIMES_US if us > profile.timer_tick_us]
    if profile.strict_alternation and any(name.endswith(".alternation") for name in failed):
        yield "strict_alternation", [False]
    first_us = result.timeline.frames[0].time_us if result.timeline.frames else 0
    if result.stimulus and max(profile.boot_us, _BOOT_STEP_US) < first_us <= _LONGEST_BOOT_US:
        yield "boot_us", [ceil(first_us / _BOOT_STEP_US) * _BOOT_STEP_US]
    lacking = [m for m in MESSAGES if f"{m}.start" in failed and not _is_sent(result, m)]
    if result.addresses and not set(lacking) <= set(profile.never_sends):
        yield "never_sends", [tuple(dict.fromkeys((*profile.never_sends, *lacking)))]


def _is_sent(result: Result, message: str) -> bool:
    # Replies may stand in for some acquisition squitters, so only trying it can tell.
    return message != "acquisition" and any(frame.me for frame in result.sent(message))


def _other_clock(result: Result) -> str | None:
    """A note, if the frames' content fits the input better at another time."""
    failed = {verdict.id for verdict in result.failures}
    is_suspect = any(name.endswith((".content", ".complete")) for name in failed)
    if not result.stimulus or not is_suspect or len(result.captured) > 10 * _MOST_FRAMES:
        return None
    try:
        found = align(result.captured, result.stimulus, result.leeway)
    except InputError:
        return None
    ends_us = (result.timeline.frames[0].time_us, result.timeline.frames[-1].time_us)
    shift_us = max((found.moved_us(us) - us for us in ends_us), key=abs)
    if abs(shift_us) <= found.error_us:
        return None
    shift = f"{abs(shift_us) / SECOND:.2f} s {'later' if shift_us > 0 else 'earlier'}"
    remedy = "If the capture is on another clock, judge it with --offset auto."
    return f"The frames' content fits the input {shift}. {remedy}"
