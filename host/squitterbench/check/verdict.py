"""What the checker says about one requirement, and the counting behind it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, Literal, NamedTuple

import numpy as np

from squitterbench.check.expected.series import Mask
from squitterbench.check.leeway import Leeway
from squitterbench.check.losses import BEYOND_CHANCE, Miss, Pool, Pools, most_in_a_row, most_lost
from squitterbench.check.requirements import Requirement
from squitterbench.check.timeline import Deadline, Sent
from squitterbench.model.limits import SECOND
from squitterbench.model.profile import Profile, as_lines
from squitterbench.model.spans import FOREVER

Status = Literal["pass", "fail", "not exercised"]
Cover = tuple[tuple[str, Any], ...]  # the attributes of a profile that would excuse a failure

A_TIMEOUT = "an outage that outlasts the deadline"  # the chance that every timer needs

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
    # In a capture that lacks the share ``loss`` of its frames: ``by_us``, had none been lost here.
    likely_by_us: int | None = None
    loss: float = 0.0

    @property
    def is_free(self) -> bool:
        """Whether the rules leave the moment to the unit."""
        return self.deadline.latest_us is not None

    @property
    def margin_us(self) -> int:
        """How far the limit lies inside the bracket; negative outside it."""
        limit_us = self.deadline.limit_us
        late_us = (self.deadline.latest_us or limit_us) - self.after_us
        return late_us if self.by_us is None else min(late_us, self.by_us - limit_us)


def tightest(brackets: Iterable[Bracket]) -> tuple[int, int | None]:
    """The greatest age at which the unit had not acted, and the least at which it had."""
    seen = list(brackets)
    by_us = [bracket.by_us for bracket in seen if bracket.by_us is not None]
    likely_us = sorted(b.likely_by_us for b in seen if b.likely_by_us is not None)
    if likely_us:  # any of the lowest few may be low only because a frame was lost
        by_us += likely_us[most_lost(len(likely_us), max(b.loss for b in seen)) :]
    return max((bracket.after_us for bracket in seen), default=0), min(by_us, default=None)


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
    lag_s: float | None = None  # the most that a position was behind its time; negative if ahead
    by_profile: bool = False  # it would fail without the profile's allowances
    reason: str = ""  # why it was not exercised, where that is known
    cover: Cover = ()
    # What must have happened for its faults to show, and whether it did.
    chances: tuple[tuple[str, bool], ...] = ()
    is_required: bool = False  # the user counts it as a failure if it was not exercised

    @property
    def id(self) -> str:
        return self.requirement.id

    @property
    def is_missed(self) -> bool:
        return self.is_required and self.status == "not exercised"

    def given(self, chances: Iterable[tuple[str, bool]]) -> "Verdict":
        """A pass stands only if each chance was given, at least once."""
        had: dict[str, bool] = {}
        for chance, was_given in chances:
            had[chance] = had.get(chance, False) or was_given
        verdict = replace(self, chances=tuple(had.items()))
        lacking = [chance for chance, was_given in had.items() if not was_given]
        if self.status == "pass" and lacking:
            return replace(verdict, status="not exercised", reason=f"needs {' and '.join(lacking)}")
        return verdict

    @property
    def is_free(self) -> bool:
        """Whether it measures a choice that the rules leave to the unit."""
        return any(bracket.is_free for bracket in self.brackets)

    @property
    def hint(self) -> str:
        """Its cover, as the lines of a profile."""
        return as_lines(Profile(**dict(self.cover)).allowances) if self.cover else ""

    @property
    def advice(self) -> str:
        lead = "if the unit is known to do this, a profile covers it with"
        return f"{lead} {self.hint}" if self.hint else ""

    @property
    def percent_failed(self) -> float:
        return 100 * self.failed / self.checked if self.checked else 0.0

    @property
    def measured(self) -> str:
        """The measurement in words. Of each deadline, the tightest bracket."""
        if self.brackets:
            kinds = dict.fromkeys((b.deadline.input, b.is_free) for b in self.brackets)
            return "; ".join(
                self._tightest(name, is_free) + (" (its choice)" if is_free else "")
                for name, is_free in kinds
            )
        if self.lowest is not None and self.highest is not None:
            unit = self.requirement.unit
            lowest, highest = amount(self.lowest, unit), amount(self.highest, unit)
            span = f"{lowest.removesuffix(unit).strip()} to " if lowest != highest else ""
            lag = "" if self.lag_s is None else f"; lag {amount(self.lag_s, 's')}"
            return f"{span}{highest}{lag}"
        if self.status == "not exercised":
            return ""
        return f"{self.checked - self.failed} of {self.checked}"

    def _tightest(self, name: str, is_free: bool) -> str:
        after_us, by_us = tightest(
            b for b in self.brackets if (b.deadline.input, b.is_free) == (name, is_free)
        )
        age = f"{name.replace('_', ' ')} age"
        if by_us is None:
            return f"{age} over {after_us / SECOND:.3f} s"
        if by_us < after_us:
            return f"{age} varies, at least from {by_us / SECOND:.3f} to {after_us / SECOND:.3f} s"
        return f"{age} {after_us / SECOND:.3f} to {by_us / SECOND:.3f} s"


class Tally:
    """Collects the observations of one requirement, each series of them in time order."""

    def __init__(self) -> None:
        self.checked = self.failed = 0
        self._exercised = False
        self._lowest: float | None = None
        self._highest: float | None = None
        self._margin: float | None = None
        self._in_a_row = self._most_in_a_row = 0
        self._failing_since_us = self._longest_failure_us = 0
        self._first: Offence | None = None
        self._brackets: list[Bracket] = []
        self._lag_s: float | None = None
        self._chances: dict[str, bool] = {}

    def needs(self, chance: str, was_given: bool = False) -> None:
        """Without this ``chance`` a fault could not show, however much else was right."""
        self._chances[chance] = self._chances.get(chance, False) or was_given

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

    def judge_all(
        self, wrong: Mask, failure: Callable[[int], tuple[Sent, str]], exercises: bool = True
    ) -> None:
        """Many in time order. ``failure`` is asked only about the places that are ``wrong``."""
        before = 0
        for place in [*np.flatnonzero(wrong).tolist(), len(wrong)]:
            if place > before:
                self.ok(exercises, place - before)
            if place < len(wrong):
                self.judge(*failure(place))
            before = place + 1

    def measure(self, value: float, margin: float | None = None) -> None:
        if self._lowest is None or value < self._lowest:
            self._lowest = value
        if self._highest is None or value > self._highest:
            self._highest = value
        if margin is not None and (self._margin is None or margin < self._margin):
            self._margin = margin

    def lag(self, lag_s: float) -> None:
        self._lag_s = max(self._lag_s or 0.0, lag_s, key=abs)

    def bracket(
        self,
        deadline: Deadline,
        after_us: int,
        by_us: int | None,
        likely_by_us: int | None = None,
        leeway: Leeway | None = None,
    ) -> None:
        """Takes times, and keeps ages, widened by the error of the capture's clock."""
        since_us = deadline.time_us - deadline.limit_us
        error_us, loss = (leeway.clock_error_us, leeway.profile.loss) if leeway else (0, 0)
        by_us, likely_by_us = (us and us - since_us + error_us for us in (by_us, likely_by_us))
        found = Bracket(deadline, max(after_us - since_us - error_us, 0), by_us, likely_by_us, loss)
        self._brackets.append(found)
        is_unbounded = deadline.latest_us == FOREVER and by_us is None
        if not is_unbounded and (self._margin is None or found.margin_us / SECOND < self._margin):
            self._margin = found.margin_us / SECOND

    def add(self, other: "Tally") -> None:
        """Another sender's."""
        self.ok(other._exercised, other.checked)
        self.failed += other.failed
        for chance, was_given in other._chances.items():
            self.needs(chance, was_given)
        if other._lowest is not None and other._highest is not None:
            self.measure(other._lowest)
            self.measure(other._highest, other._margin)
        self._most_in_a_row = max(self._most_in_a_row, other._most_in_a_row)
        self._longest_failure_us = max(self._longest_failure_us, other._longest_failure_us)
        firsts = filter(None, (self._first, other._first))
        self._first = min(firsts, key=lambda offence: offence.time_us, default=None)

    def verdict(self, requirement: Requirement) -> Verdict:
        if not self.failed and not self._exercised:
            return Verdict(requirement, "not exercised", brackets=tuple(self._brackets))
        status: Status = "fail" if self.failed else "pass"
        measured = self._lowest, self._highest, self._margin
        failures = self._longest_failure_us, self._most_in_a_row, self._first
        verdict = Verdict(requirement, status, self.checked, self.failed, *measured, *failures)
        verdict = replace(verdict, brackets=tuple(self._brackets), lag_s=self._lag_s)
        return verdict.given(self._chances.items())


class Tallies(defaultdict[str, Tally]):
    """By requirement id. A missing frame that may have been lost waits in ``pools``."""

    def __init__(self, loss: float = 0.0) -> None:
        super().__init__(Tally)
        self.loss = loss
        self.most_in_a_row = most_in_a_row(loss)
        self.pools: Pools = defaultdict(Pool)

    def miss(self, pool: tuple[str, str], miss: Miss) -> None:
        if 0 < miss.frames <= self.most_in_a_row:
            self.pools[pool].misses.append(miss)
        else:
            self[miss.requirement].fail(miss.time_us, miss.reason, miss.frame, miss.lasting_us)

    def settle(self) -> None:
        """Fails the misses of each pool that chance cannot explain, and drops that pool."""
        for key, pool in list(self.pools.items()):
            if pool.chance(self.loss) < BEYOND_CHANCE:
                for miss in self.pools.pop(key).misses:
                    reason = f"{miss.reason}; {self.beyond_loss(pool)}"
                    self[miss.requirement].fail(miss.time_us, reason, miss.frame, miss.lasting_us)

    def beyond_loss(self, pool: Pool) -> str:
        count = f"{pool.missed} of {pool.came + pool.missed}"
        return f"{count} are missing, too many for a loss of {100 * self.loss:g} %"


def explained(verdict: Verdict, untested: Mapping[str, str]) -> Verdict:
    """``untested`` gives reasons by a pattern of requirement ids."""
    reasons = (why for pattern, why in untested.items() if fnmatchcase(verdict.id, pattern))
    if verdict.status == "not exercised" and (reason := next(reasons, "")):
        return replace(verdict, reason=reason)
    return verdict


def amount(value: float, unit: str, sign: str = "") -> str:
    """With as many decimals as the unit deserves. ``sign`` is "+" to show that too."""
    decimals = _DECIMALS.get(unit, 0) if unit != "/s" or value % 1 else 0
    return f"{value:{sign}z.{decimals}f} {unit}".replace(" /", "/").rstrip()


def seconds(duration_us: int) -> str:
    return f"{duration_us / SECOND:.3f} s"
