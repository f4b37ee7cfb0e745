"""Judges a run that has been made, and adds it to the findings. It needs no unit."""

from collections.abc import Callable, Iterable

from squitterbench.check import BenchCapture, Result, Verdict, check
from squitterbench.check.advice import check_with_advice
from squitterbench.check.checking import Case, expects_frames
from squitterbench.check.losses import ROUTINE, Pool
from squitterbench.model.rules import BUILT_IN
from squitterbench.suite.findings import Findings
from squitterbench.suite.record.runs import Made

_SUSPICIOUS = 0.05
_MOST_REPEATS = 16


def judged(made: Made, findings: Findings) -> Result | None:
    """``None`` if the unit had nothing to send, and sent nothing."""
    if not made.frames and not expects_frames(made.stimulus, findings.rules, findings.profile):
        return None
    if not findings.explains:
        case = Case(BenchCapture(made.frames), made.stimulus, findings.rules, findings.profile)
        return case.judge(findings.profile)
    rivals = findings.consistent_with if findings.runs else BUILT_IN
    return check(
        made.frames, made.stimulus, findings.rules, profile=findings.profile, rivals=rivals
    )


def count(
    name: str,
    made: Made,
    result: Result,
    findings: Findings,
    readings: Iterable[Verdict] = (),
    *,
    is_independent: bool,
) -> Result:
    """Advice is slow to work out, so it ends for a requirement once no profile would do."""
    if findings.explains and any(findings.covers.get(each.id, True) for each in result.failures):
        result = check_with_advice(
            BenchCapture(made.frames),
            made.stimulus,
            findings.rules,
            profile=findings.profile,
            so_far=findings.covers,
        )
    findings.add(name, result, readings, is_independent=is_independent)
    return result


def until_explained(
    procedure: str, attempt: Callable[[], Result | None], findings: Findings
) -> None:
    """A frame that is missing at a telling moment was lost, unless that happens again.

    While such frames are missing too often for the declared loss, the attempt is repeated
    and its counts are added up, until they either look like chance or fail.
    """
    loss, result = findings.profile.loss, attempt()
    if result is None:
        return
    pools = {key: pool for key, pool in result.pools.items() if key[1] != ROUTINE}
    for _ in range(_MOST_REPEATS):
        pools = {key: pool for key, pool in pools.items() if pool.chance(loss) < _SUSPICIOUS}
        pools = findings.settle(f"{procedure} and its repeats", pools)
        if not pools or not (result := attempt()):
            return
        pools = {key: pool + result.pools.get(key, Pool()) for key, pool in pools.items()}
