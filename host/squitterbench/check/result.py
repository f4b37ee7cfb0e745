"""The outcome of checking one capture, and its JSON form."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from squitterbench.check.headline import Headline, headline, lack_of_substance, requiring
from squitterbench.check.judges.faa import DISCLAIMER, Aircraft
from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import Pools
from squitterbench.check.observed.clock import Alignment
from squitterbench.check.observed.log import Log
from squitterbench.check.timeline import Sent, Timeline
from squitterbench.check.verdict import Bracket, Offence, Verdict
from squitterbench.model.capture import CALENDAR_FROM_US
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile
from squitterbench.model.rules import RuleSet
from squitterbench.model.spans import FOREVER
from squitterbench.model.stimulus import Stimulus

JSON_FORMAT = 1
_OF_NO_SENDER = ("other", "damaged", "repeat", "reply")


@dataclass(frozen=True)
class Result:
    verdicts: tuple[Verdict, ...]  # one for every requirement
    rule_set: RuleSet
    consistent_with: tuple[str, ...]  # the rule sets whose timeouts the capture does not break
    devices: dict[int | None, str]  # by address, which is None for a unit that sent nothing
    leeway: Leeway
    notes: tuple[str, ...]  # what was assumed or left out
    timeline: Timeline
    captured: Log = field(repr=False)  # in the order of Sent.number
    stimulus: Stimulus | None
    pools: Pools = field(repr=False)  # of missing frames that were put down to loss
    alignment: Alignment | None = None
    timed: bool = True
    aircraft: tuple[Aircraft, ...] | None = None  # against 14 CFR 91.227, if that was asked for
    fits: tuple[str, ...] = ()  # other built-in rule sets, which would explain its failures

    @property
    def addresses(self) -> tuple[int, ...]:
        return tuple(address for address in self.devices if address is not None)

    @property
    def device(self) -> str | None:
        """``None`` for a recording of several kinds, or of nothing."""
        kinds = set(self.devices.values())
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def profile(self) -> Profile:
        return self.leeway.profile

    @property
    def tolerance_us(self) -> int:
        return self.leeway.tolerance_us

    @property
    def recording(self) -> bool:
        return self.leeway.recording

    @property
    def rules(self) -> str:
        return self.rule_set.name

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.status == "fail"]

    @property
    def headline(self) -> Headline:
        is_fed = self.stimulus is not None
        lack = lack_of_substance(self.verdicts, self.profile.never_sends, is_fed=is_fed)
        return headline(self.verdicts, self.rules, self.aircraft, lack=lack)

    @property
    def passed(self) -> bool:
        """Whether ``check`` exits with 0: something was judged, and nothing failed."""
        return self.headline.exit_status == 0

    def requiring(self, ids: Collection[str]) -> "Result":
        """Each of these then fails the whole, unless it was exercised."""
        return replace(self, verdicts=requiring(ids, self.verdicts))

    def __getitem__(self, requirement_id: str) -> Verdict:
        return {verdict.id: verdict for verdict in self.verdicts}[requirement_id]

    @property
    def origin_us(self) -> int:
        """What is shown as 0 s. Calendar times count from the first frame's whole second."""
        start_us = self.timeline.start_us
        return start_us - start_us % 1_000_000 if start_us >= CALENDAR_FROM_US else 0

    def sender_of(self, frame: Sent) -> int | None:
        """``None`` for a frame that was not judged as one of a sender's messages."""
        return None if frame.message in _OF_NO_SENDER else frame.address

    @cached_property
    def streams(self) -> dict[tuple[int | None, str], list[Sent]]:
        """The frames in time order, by sender and message."""
        streams: dict[tuple[int | None, str], list[Sent]] = {}
        for frame in self.timeline.frames:
            streams.setdefault((self.sender_of(frame), frame.message), []).append(frame)
        return streams

    @property
    def sender(self) -> int | None:
        """The one that was fed the input, or else the busiest."""
        return next(iter(self.addresses), None)

    def sent(self, message: str) -> list[Sent]:
        return self.streams.get((self.sender, message), [])

    def to_json(self) -> dict[str, Any]:
        profile = {"name": self.profile.name, **self.profile.allowances}
        return {
            "format": JSON_FORMAT,
            "passed": self.passed,
            "outcome": self.headline.outcome,
            "headline": str(self.headline),
            "rules": self.rules,
            "consistent_with": list(self.consistent_with),
            "fits": list(self.fits),
            "device": self.device,
            "addresses": [f"{address:06X}" for address in self.addresses],
            "frames": len(self.timeline.frames),
            "tolerance_s": self.tolerance_us / SECOND,
            "profile": profile if self.profile.name else None,
            "offset": _alignment_json(self.alignment) if self.alignment else None,
            "replies": self.captured.counts()["reply"],
            "notes": list(self.notes),
            "verdicts": [verdict_json(verdict) for verdict in self.verdicts],
            "faa": None if self.aircraft is None else _faa_json(self.aircraft),
        }


def _faa_json(aircraft: tuple[Aircraft, ...]) -> dict[str, Any]:
    rows = [
        {
            "address": f"{each.address:06X}",
            "callsign": each.callsign,
            "version": each.version,
            "frames": each.frames,
            "outcome": each.outcome,
            "not_heard": each.not_heard,
            "left_out": [_offence_json(stray) for stray in each.strays],
            "verdicts": [verdict_json(verdict) for verdict in each.verdicts],
        }
        for each in aircraft
    ]
    return {"note": DISCLAIMER, "aircraft": rows}


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    offence = verdict.first_offence
    return {
        "id": verdict.id,
        "status": verdict.status,
        "requirement": verdict.requirement.text,
        "clause": verdict.requirement.clause or None,
        "limit": verdict.requirement.limit,
        "measured": verdict.measured,
        "unit": verdict.requirement.unit,
        "lowest": _rounded(verdict.lowest),
        "highest": _rounded(verdict.highest),
        "margin": _rounded(verdict.margin),
        "checked": verdict.checked,
        "failed": verdict.failed,
        "percent_failed": _rounded(verdict.percent_failed),
        "longest_failure_s": verdict.longest_failure_us / SECOND,
        "most_in_a_row": verdict.most_in_a_row,
        "first_offence": _offence_json(offence) if offence else None,
        "brackets": [_bracket_json(bracket) for bracket in verdict.brackets],
        "lag_s": _rounded(verdict.lag_s),
        "by_profile": verdict.by_profile,
        "required": verdict.is_required,
        "reason": verdict.reason or None,
        "hint": verdict.hint or None,
    }


def _alignment_json(alignment: Alignment) -> dict[str, Any]:
    return {
        "offset_s": alignment.offset_us / SECOND,
        "uncertainty_s": alignment.error_us / SECOND,
        "drift_ppm": round(alignment.drift * 1e6, 1),
        "drift_uncertainty_ppm": round(alignment.drift_error * 1e6, 1),
    }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6)


def _offence_json(offence: Offence) -> dict[str, Any]:
    frame = offence.frame
    return {
        "time_s": offence.time_us / SECOND,
        "reason": offence.reason,
        "frame_number": frame.number if frame else None,
        "frame": frame.data.hex().upper() if frame else None,
    }


def _bracket_json(bracket: Bracket) -> dict[str, Any]:
    latest_us = bracket.deadline.latest_us
    return {
        "input": bracket.deadline.input,
        "deadline_s": bracket.deadline.time_us / SECOND,
        "limit_s": bracket.deadline.limit_us / SECOND,
        "free": bracket.is_free,
        "latest_s": None if latest_us in (None, FOREVER) else (latest_us or 0) / SECOND,
        "after_s": bracket.after_us / SECOND,
        "by_s": None if bracket.by_us is None else bracket.by_us / SECOND,
    }
