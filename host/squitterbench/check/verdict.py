"""What the checker says about one requirement, and the counting behind it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from squitterbench.check.requirements import Requirement
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.model.limits import SECOND

Status = Literal["pass", "fail", "not exercised"]

_DECIMALS = {"s": 3, "/s": 2, "m": 1, "%": 1}


class Offence(NamedTuple):
    """A frame that broke a requirement. Where one was missing, ``frame`` is the one before."""

    time_us: int
    reason: str
    frame: Sent | None


class Bracket(NamedTuple):
    """The input ages between which a unit acted on one deadline."""

    deadline: Deadline
    after_us: int  # the last frame that showed it had not acted yet
    by_us: int | None  # when it surely had; None if that was never seen

    @property
    def margin_us(self) -> int:
        """How far the limit lies inside the bracket; negative outside it."""
        limit_us = self.deadline.limit_us
        late_us = limit_us - self.after_us
        return late_us if self.by_us is None else min(late_us, self.by_us - limit_us)


@dataclass(frozen=True)
class Verdict:
    requirement: Requirement
    status: Status
    checked: int = 0
    failed: int = 0
    lowest: float | None = None  # these three in the requirement's unit
    highest: float | None = None
    margin: float | None = None  # the closest approach to the limit; negative beyond it
    longest_failure_us: int = 0
    most_in_a_row: int = 0
    first_offence: Offence | None = None
    brackets: tuple[Bracket, ...] = ()

    @property
    def id(self) -> str:
        return self.requirement.id

    @property
    def percent_failed(self) -> float:
        return 100 * self.failed / self.checked if self.checked else 0.0

    @property
    def measured(self) -> str:
        """The measurement in words. Of each deadline, the tightest bracket."""
        if self.brackets:
            inputs = dict.fromkeys(bracket.deadline.input for bracket in self.brackets)
            return "; ".join(self._tightest(name) for name in inputs)
        if self.lowest is not None and self.highest is not None:
            unit = self.requirement.unit
            lowest, highest = amount(self.lowest, unit), amount(self.highest, unit)
            return (
                highest
                if lowest == highest
                else f"{lowest.removesuffix(unit).strip()} to {highest}"
            )
        if self.status == "not exercised":
            return ""
        return f"{self.checked - self.failed} of {self.checked}"

    def _tightest(self, name: str) -> str:
        brackets = [bracket for bracket in self.brackets if bracket.deadline.input == name]
        after_us = max(bracket.after_us for bracket in brackets)
        by_us = min((b.by_us for b in brackets if b.by_us is not None), default=None)
        if by_us is not None and by_us < after_us:  # they disagree, so show the worst one
            _, after_us, by_us = min(brackets, key=lambda bracket: bracket.margin_us)
        age = f"{name.replace('_', ' ')} age"
        if by_us is None:
            return f"{age} over {after_us / SECOND:.3f} s"
        return f"{age} {after_us / SECOND:.3f} to {by_us / SECOND:.3f} s"


class Tally:
    """Collects the observations of one requirement, each series of them in time order."""

    def __init__(self) -> None:
        self.checked = 0
        self.failed = 0
        self._exercised = False
        self._lowest: float | None = None
        self._highest: float | None = None
        self._margin: float | None = None
        self._in_a_row = self._most_in_a_row = 0
        self._failing_since_us = self._longest_failure_us = 0
        self._first: Offence | None = None
        self._brackets: list[Bracket] = []

    def ok(self, exercises: bool = True, count: int = 1) -> None:
        """``exercises`` is false for what is right but shows nothing, like a fresh value kept."""
        self.checked += count
        self._in_a_row = 0
        self._exercised |= exercises

    def fail(self, time_us: int, reason: str, frame: Sent | None, lasting_us: int = 0) -> None:
        self.checked += 1
        self.failed += 1
        if not self._in_a_row or time_us < self._failing_since_us:
            self._in_a_row, self._failing_since_us = 0, time_us
        self._in_a_row += 1
        self._most_in_a_row = max(self._most_in_a_row, self._in_a_row)
        lasted_us = time_us + lasting_us - self._failing_since_us
        self._longest_failure_us = max(self._longest_failure_us, lasted_us)
        if self._first is None or time_us < self._first.time_us:
            self._first = Offence(time_us, reason, frame)

    def judge(self, frame: Sent, fault: str | None) -> None:
        if fault:
            self.fail(frame.time_us, fault, frame)
        else:
            self.ok()

    def measure(self, value: float, margin: float | None = None) -> None:
        if self._lowest is None or value < self._lowest:
            self._lowest = value
        if self._highest is None or value > self._highest:
            self._highest = value
        if margin is not None and (self._margin is None or margin < self._margin):
            self._margin = margin

    def bracket(self, deadline: Deadline, after_us: int, by_us: int | None) -> None:
        """Takes times, and keeps ages."""
        since_us = deadline.time_us - deadline.limit_us
        found = Bracket(
            deadline, max(after_us - since_us, 0), None if by_us is None else by_us - since_us
        )
        self._brackets.append(found)
        if self._margin is None or found.margin_us / SECOND < self._margin:
            self._margin = found.margin_us / SECOND

    def verdict(self, requirement: Requirement) -> Verdict:
        if not self.failed and not self._exercised:
            return Verdict(requirement, "not exercised", brackets=tuple(self._brackets))
        return Verdict(
            requirement,
            "fail" if self.failed else "pass",
            self.checked,
            self.failed,
            self._lowest,
            self._highest,
            self._margin,
            self._longest_failure_us,
            self._most_in_a_row,
            self._first,
            tuple(self._brackets),
        )


Tallies = dict[str, Tally]  # by requirement id


def amount(value: float, unit: str, sign: str = "") -> str:
    """With as many decimals as the unit deserves. ``sign`` is "+" to show that too."""
    decimals = _DECIMALS.get(unit, 0) if unit != "/s" or value % 1 else 0
    return f"{value:{sign}z.{decimals}f} {unit}".replace(" /", "/").rstrip()


def seconds(duration_us: int) -> str:
    return f"{duration_us / SECOND:.3f} s"
