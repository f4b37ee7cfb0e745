"""The outcome of checking one capture, and its JSON form."""

from dataclasses import dataclass, field
from typing import Any

from squitterbench.check.expectation import Expectation
from squitterbench.check.limits import SECOND
from squitterbench.check.timeline import Timeline
from squitterbench.check.verdict import Bracket, Offence, Verdict

JSON_FORMAT = 1


@dataclass(frozen=True)
class Result:
    verdicts: tuple[Verdict, ...]  # one for every requirement
    rules: str
    consistent_with: tuple[str, ...]  # the rule sets whose timeouts the capture does not break
    device: str | None  # None for a recording of several kinds, or of nothing
    addresses: tuple[int, ...]
    tolerance_us: int
    notes: tuple[str, ...]  # what was assumed or left out
    timeline: Timeline
    expected: Expectation | None = field(default=None, repr=False)  # None without an input

    @property
    def failures(self) -> list[Verdict]:
        return [verdict for verdict in self.verdicts if verdict.status == "fail"]

    @property
    def passed(self) -> bool:
        return not self.failures

    def __getitem__(self, requirement_id: str) -> Verdict:
        return {verdict.id: verdict for verdict in self.verdicts}[requirement_id]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            "passed": self.passed,
            "rules": self.rules,
            "consistent_with": list(self.consistent_with),
            "device": self.device,
            "addresses": [f"{address:06X}" for address in self.addresses],
            "frames": len(self.timeline.frames),
            "tolerance_s": self.tolerance_us / SECOND,
            "notes": list(self.notes),
            "verdicts": [verdict_json(verdict) for verdict in self.verdicts],
        }


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    offence = verdict.first_offence
    return {
        "id": verdict.id,
        "status": verdict.status,
        "requirement": verdict.requirement.text,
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
    return {
        "input": bracket.deadline.input,
        "deadline_s": bracket.deadline.time_us / SECOND,
        "limit_s": bracket.deadline.limit_us / SECOND,
        "after_s": bracket.after_us / SECOND,
        "by_s": None if bracket.by_us is None else bracket.by_us / SECOND,
    }
