"""Stop rules, judged from frames alone: by how long a message stays cleared."""

from dataclasses import replace
from itertools import groupby, pairwise
from operator import attrgetter

from squitterbench.check.expected.lifecycle import is_endless
from squitterbench.check.leeway import Leeway
from squitterbench.check.observed.attribution import Messages
from squitterbench.check.verdict import Tallies, Tally, seconds
from squitterbench.model.limits import HALF_SECOND, RECEIVER_JITTER_US, SECOND, as_us
from squitterbench.model.rules import RuleSet

_FEW = 4


def judge_cleared_spells(
    messages: Messages, rules: RuleSet, device: str, leeway: Leeway, tallies: Tallies
) -> None:
    """A message cannot stay cleared for longer than from its clear time to its stop time."""
    for message in (each for each in messages if each in rules.clear_ms):
        longest_us = _longest_spell_us(message, rules, device)
        if longest_us is None:
            continue
        if not longest_us and message == "velocity":
            _judge_second_zeros(messages, leeway, tallies[f"{message}.stop"])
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


def _judge_second_zeros(messages: Messages, leeway: Leeway, tally: Tally) -> None:
    """Where velocity stops before it clears, all zeros are positions, and must fit their window."""
    zeros = [frame for frame in messages["velocity"] if frame.cleared]
    frames = (
        sorted(messages["airborne_position"] + zeros, key=attrgetter("time_us")) if zeros else []
    )
    repeat_us = RECEIVER_JITTER_US if leeway.recording else 0
    shortest_us = HALF_SECOND.shortest_us - leeway.tolerance_us
    extra = [
        before if frame.me else frame
        for before, frame in pairwise(frames)
        if not (before.me and frame.me) and repeat_us < frame.time_us - before.time_us < shortest_us
    ]
    # A few may come from a restart, or from a unit that clears one tick before it stops.
    for earlier, frame in zip(extra, extra[_FEW:], strict=False):
        if frame.time_us - earlier.time_us < _FEW * SECOND:
            tally.judge(frame, "still sent after its deadline, as zeros")


def _longest_spell_us(message: str, rules: RuleSet, device: str) -> int | None:
    rule, clear_us = (
        replace(rules.stop[message], may_last_on=()).latest,
        as_us(rules.clear_ms[message]),
    )
    if message == "velocity":  # which is cleared once all its inputs are stale
        ages_ms = list(rule.ages_ms.values())
    elif rule.one_is_enough:
        ages_ms = [rule.ages_ms.get("position")]
    else:
        return None
    if is_endless(message, device) or clear_us is None or not ages_ms or None in ages_ms:
        return None
    return max(1000 * max(filter(None, ages_ms)) - clear_us, 0)
