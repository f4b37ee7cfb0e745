"""Timing, judged from frames alone: in a capture that has lost none."""

from itertools import groupby, pairwise
from typing import NamedTuple

from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import BEYOND_CHANCE, chance_of
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.observed.gaps import Gaps
from squitterbench.check.timeline import Sent
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model import limits
from squitterbench.model.limits import SECOND, Window, as_us
from squitterbench.model.messages import WINDOWS
from squitterbench.model.rules import RuleSet
from squitterbench.model.spans import Spans

_STANDBY_GAP_US = 1_300_000  # longer than the acquisition squitter's interval
_FEW = 4
_ODD_SHARE = 0.1


class _Gap(NamedTuple):
    before: Sent
    frame: Sent
    length_us: int
    window: Window | None


def judge_whole(
    frames: list[Sent], gaps: dict[str, Gaps], tolerance_us: int, tallies: Tallies
) -> None:
    """With no input known, a long gap may be a stop or standby. Only a habit of them fails."""
    times_us = [frame.time_us for frame in frames]
    hushed = Spans((a + 1, b) for a, b in pairwise(times_us) if b - a > _STANDBY_GAP_US)
    for message, found in gaps.items():
        windows = WINDOWS[message]
        its = [
            _Gap(before, frame, frame.time_us - before.time_us, windows[at] if at >= 0 else None)
            for (before, frame), at in zip(
                pairwise(found.frames), found.windows.tolist(), strict=True
            )
        ]
        shortest_us = min(window.shortest_us for window in windows) - tolerance_us
        odd = [gap for gap in its if not gap.window]
        lost = [gap for gap in odd if gap.length_us >= 2 * shortest_us]
        if lost and chance_of(len(lost), len(its), tallies.loss) > BEYOND_CHANCE:
            odd = [gap for gap in odd if gap.length_us < 2 * shortest_us]
        unexplained = sum(not hushed.touches(g.before.time_us, g.frame.time_us) for g in odd)
        share = _ODD_SHARE if len(windows) == 1 else 3 * _ODD_SHARE  # each change of rate is odd
        habit = unexplained >= max(2 * _FEW, share * len(its))
        habit |= len(odd) >= max(2 * _FEW, len(its) / 2)
        habit |= len(odd) == len(its) >= _FEW
        for before, frame, length_us, window in its:
            if window:
                may_be_a_reply = message == "acquisition" and (before.guessed or frame.guessed)
                record(message, window, length_us, tallies).ok(exercises=not may_be_a_reply)
            elif habit or (length_us < shortest_us and not (before.guessed or frame.guessed)):
                fault = f"{seconds(length_us)} after the one before, not {windows[0]}"
                record(message, windows[0], length_us, tallies).judge(frame, fault)


def record(message: str, window: Window, interval_us: int, tallies: Tallies) -> Tally:
    """Without the input nothing says when another rate is due, so all count as intervals."""
    tally = tallies[f"{message}.interval"]
    margin_us = min(interval_us - window.shortest_us, window.longest_us - interval_us)
    tally.measure(interval_us / SECOND, margin_us / SECOND)
    return tally


def judge_acquisition(messages: Messages, tally: Tally) -> None:
    surface = messages["surface_position"]
    quick = limits.HALF_SECOND.longest_us
    running = Spans(
        (a.time_us, b.time_us) for a, b in pairwise(surface) if b.time_us - a.time_us <= quick
    )
    for before, frame in pairwise(messages["acquisition"]):
        span = running.at(frame.time_us)
        if span and before.time_us >= span[0]:
            tally.judge(frame, "sent among surface positions")


def judge_cleared_spells(
    messages: Messages, rules: RuleSet, device: str, leeway: Leeway, tallies: Tallies
) -> None:
    """A message cannot stay cleared for longer than from its clear time to its stop time."""
    for message in ("airborne_position", "surface_position", "velocity"):
        longest_us = _longest_spell_us(message, rules, device)
        if longest_us is None:
            continue
        longest_us += 2 * leeway.profile.timer_tick_us
        for cleared, group in groupby(messages[message], lambda frame: frame.cleared):
            spell = list(group)
            for frame in spell if cleared else ():
                if frame.guessed or not frame.follows:
                    break
                lasted_us = frame.time_us - spell[0].time_us
                if lasted_us > longest_us + leeway.tolerance_us or not longest_us:
                    reason = f"still sent {seconds(lasted_us)} after it was cleared"
                    tallies[f"{message}.stop"].judge(frame, reason)


def _longest_spell_us(message: str, rules: RuleSet, device: str) -> int | None:
    rule, clear_us = rules.stop[message], as_us(rules.clear_ms[message])
    if message == "velocity":
        ages_ms = list(rule.ages_ms.values())
    elif rule.one_is_enough:
        ages_ms = [rule.ages_ms.get("position")]
    else:
        return None
    endless = message == "surface_position" and device != "transponder"
    if endless or clear_us is None or not ages_ms or None in ages_ms:
        return None
    return max(1000 * max(filter(None, ages_ms)) - clear_us, 0)
