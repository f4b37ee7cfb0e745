"""What would explain a failure: another rule set, a habit to declare, or another clock."""

from collections.abc import Mapping
from dataclasses import replace

from squitterbench.check.captures import Capture
from squitterbench.check.checking import Case
from squitterbench.check.hints import covers
from squitterbench.check.observed.clock import align
from squitterbench.check.result import Result
from squitterbench.check.verdict import Cover
from squitterbench.files.errors import InputError
from squitterbench.model.limits import MS, SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.model.stimulus import Stimulus

_USUAL_TICK_US = 250 * MS
_MOST_FRAMES = 10_000  # beyond this, judging a dozen times more takes too long


def check_with_advice(
    capture: Capture,
    stimulus: Stimulus | None,
    rules: RuleSet,
    *,
    profile: Profile,
    so_far: Mapping[str, Cover] | None = None,
) -> Result:
    """As ``check``, and looks for what would explain a failure, by judging several times more.

    A capture that is only one of many points to no other rule set. It has the covers that the
    others needed ``so_far``, by requirement, and its own include those.
    """
    case = Case(capture, stimulus, rules, profile)
    result = case.check()
    if not result.failures:
        return result
    notes, whole_story = list(result.notes), so_far is None
    if whole_story and not result.alignment and (note := _other_clock(result)):
        notes.insert(1 if capture.remark else 0, note)  # beside what is said of the timing
    fits = _fitting(result, case) if whole_story else ()
    is_worth_it = len(result.addresses) < 2 and len(result.captured) <= _MOST_FRAMES and not fits
    hints = covers(result, case.judge, so_far or {}) if is_worth_it else {}
    if whole_story and not fits and len(hints) < len(result.failures):
        fits = _fitting_on_a_tick(result, case)
        hints = {} if fits else hints
    verdicts = (replace(verdict, cover=hints.get(verdict.id, ())) for verdict in result.verdicts)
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
