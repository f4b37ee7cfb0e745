"""What a unit sent in one run."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from os import PathLike
from pathlib import Path
from typing import Any

from squitterbench.check import BenchCapture, Result, Verdict, check, check_with_advice
from squitterbench.decode import Decoded
from squitterbench.files.errors import InputError
from squitterbench.files.output import replacing
from squitterbench.files.tomlfile import suggest
from squitterbench.model.capture import Frame, write_capture
from squitterbench.model.messages import MESSAGES
from squitterbench.model.profile import NO_PROFILE, Profile
from squitterbench.model.rules import RuleSet, load_rules
from squitterbench.model.stimulus import Load, Stimulus

Rules = str | PathLike[str] | RuleSet
_NAMES = (*MESSAGES, "event", "reply")


@dataclass(frozen=True)
class Squitter:
    """One frame. ``cleared`` is TYPE 0: a position or velocity whose content went stale."""

    time: float
    message: str
    cleared: bool
    hex: str

    @cached_property
    def fields(self) -> dict[str, Any]:
        """What each field of the message means. ``None`` is "no data"."""
        return Decoded(bytes.fromhex(self.hex)).values


class Run:
    """Made by ``Bench.run``. Times are in seconds from power-up."""

    def __init__(
        self,
        stimulus: Stimulus,
        rules: RuleSet,
        frames: list[Frame],
        status: dict[str, Any],
        profile: Profile = NO_PROFILE,
        firmware: str = "",
    ) -> None:
        self.firmware = firmware  # its name; empty for somebody else's unit
        self.status = status  # the unit's, at the end
        self.stimulus, self._rules, self._frames = stimulus, rules, frames
        self._profile = profile

    def sent(
        self,
        message: str | None = None,
        *,
        after: float = -inf,
        before: float = inf,
        cleared: bool | None = None,
    ) -> list[Squitter]:
        """The frames from ``after`` up to, but not including, ``before``."""
        if message is not None and message not in _NAMES:
            raise InputError(f"unknown message {message!r}; {suggest(message, _NAMES)}")
        return [
            frame
            for frame in self._squitters
            if message in (None, frame.message)
            and after <= frame.time < before
            and cleared in (None, frame.cleared)
        ]

    def intervals(self, message: str, *, after: float = -inf, before: float = inf) -> list[float]:
        """From each of those frames to the next."""
        frames = self.sent(message, after=after, before=before)
        return [round(later.time - earlier.time, 6) for earlier, later in pairwise(frames)]

    @property
    def loads_refused(self) -> int:
        """How many loads found the event-driven queue full."""
        return int(self.status.get("counters", {}).get("events_refused", 0))

    @property
    def unsent_loads(self) -> list[str]:
        """The loaded messages that never went out: refused, or still waiting at the end."""
        to_match = Counter(frame.hex[8:22] for frame in self.sent("event"))
        unsent = []
        for event in self.stimulus.events():
            if isinstance(event, Load):
                message = event.message.hex().upper()
                to_match[message] -= 1
                if to_match[message] < 0:
                    unsent.append(message)
        return unsent

    def check(self, rules: Rules | None = None) -> Result:
        """The checker's verdicts, by the run's own rules or by others."""
        if rules is None and self._result.passed:
            return self._result
        judged_by = self._rules if rules is None else rule_set(rules)
        capture = BenchCapture(self._frames)
        return check_with_advice(capture, self.stimulus, judged_by, profile=self._profile)

    def assert_passes(self, *exercised: str) -> None:
        """No requirement fails, and each one named here was exercised."""
        __tracebackhide__ = True
        verdicts = {verdict.id: verdict for verdict in self._result.verdicts}
        for name in exercised:
            if name not in verdicts:
                raise InputError(f"unknown requirement {name!r}; {suggest(name, verdicts)}")
        idle = [verdicts[name] for name in exercised if verdicts[name].status == "not exercised"]
        if found := complaints([*self.check().failures, *idle]):
            declared = f"\nProfile: {self._profile}" if self._profile.name else ""
            declared += f"\nFirmware: {self.firmware}" if self.firmware else ""
            raise AssertionError(found + declared)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the capture, for ``squitter report``, ``check`` and ``export``."""
        with replacing(Path(path), inputs=(*self.stimulus.files, *self._profile.files)) as file:
            write_capture(file, self._frames)

    @cached_property
    def _result(self) -> Result:
        return check(self._frames, self.stimulus, self._rules, profile=self._profile)

    @cached_property
    def _squitters(self) -> list[Squitter]:
        """Only the checker can say whose a frame of zeros is."""
        return [
            Squitter(frame.time_us / 1e6, frame.message, frame.cleared, frame.data.hex().upper())
            for frame in self._result.timeline.frames
        ]


def rule_set(rules: Rules) -> RuleSet:
    if isinstance(rules, RuleSet):
        return rules
    return load_rules(rules if isinstance(rules, str) else Path(rules))


def complaints(verdicts: Iterable[Verdict]) -> str:
    lines = []
    for verdict in verdicts:
        requirement, offence = verdict.requirement, verdict.first_offence
        outcome = "failed" if verdict.status == "fail" else "was not exercised"
        lines.append(f"{verdict.id} {outcome}: {requirement.text} ({requirement.limit})")
        if offence:
            lines.append(f"  first at {offence.time_us / 1e6:.3f} s: {offence.reason}")
        if offence and offence.frame:
            lines.append(f"  sent {offence.frame.data.hex().upper()}")
        if remark := verdict.reason or verdict.advice:
            lines.append(f"  {remark}")
    return "\n".join(lines)
