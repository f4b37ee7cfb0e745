"""The one answer that heads every output, and the exit status that goes with it."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from squitterbench.check.judges.faa import Aircraft
from squitterbench.check.verdict import Verdict

Outcome = Literal["pass", "fail", "unknown", "nothing", "unfinished"]

WORDS: dict[Outcome, str] = {
    "pass": "PASS",
    "fail": "FAIL",
    "unknown": "NOT KNOWN",
    "nothing": "NOTHING JUDGED",
    "unfinished": "UNFINISHED",
}
_EXIT_STATUS = {"pass": 0, "unknown": 0, "fail": 1, "nothing": 2, "unfinished": 2}


class Headline(NamedTuple):
    outcome: Outcome
    scope: str  # what was judged by, as in "under proposed"
    detail: str

    @property
    def word(self) -> str:
        return WORDS[self.outcome]

    @property
    def exit_status(self) -> int:
        return _EXIT_STATUS[self.outcome]

    def __str__(self) -> str:
        return f"{self.word} {self.scope}: {self.detail}."


def headline(
    verdicts: Sequence[Verdict],
    rules: str,
    aircraft: Sequence[Aircraft] | None = None,
    *,
    lack: str = "",
    finished: bool = True,
) -> Headline:
    """``aircraft`` is the pre-check, if one was asked for. ``lack`` is why what passed shows
    nothing, where the caller knows that. A failure outranks everything else.
    """
    counts = Counter(verdict.status for verdict in verdicts)
    scope, detail = f"under {rules}", counted_verdicts(verdicts)
    outcomes = Counter(each.outcome for each in aircraft or ())
    if outcomes["fail"]:
        also = f"; {counts['fail']} failed {scope} too" if counts["fail"] else ""
        return Headline("fail", "against 14 CFR 91.227", _of_aircraft(aircraft or ()) + also)
    if counts["fail"]:
        also = "" if aircraft is None else f"; against 14 CFR 91.227, {_of_aircraft(aircraft)}"
        return Headline("fail", scope, detail + also)
    if not finished:
        return Headline("unfinished", scope, detail)
    if lack or not counts["pass"]:
        return Headline("nothing", scope, lack or "no requirement was exercised")
    if aircraft is None:
        return Headline("pass", scope, detail)
    outcome: Outcome = "unknown" if outcomes["unknown"] or not aircraft else "pass"
    return Headline(outcome, "against 14 CFR 91.227", _of_aircraft(aircraft))


def counted_verdicts(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.status for verdict in verdicts)
    return (
        f"{counts['pass']} passed, {counts['fail']} failed, {counts['not exercised']} not exercised"
    )


def _of_aircraft(aircraft: Sequence[Aircraft]) -> str:
    if not aircraft:
        return "no aircraft was heard"
    if len(aircraft) == 1:
        return f"{aircraft[0].name} {aircraft[0].summary}"
    counts = Counter(each.outcome for each in aircraft)
    return (
        f"of {len(aircraft):,} aircraft, {counts['pass']:,} passed, {counts['fail']:,} failed,"
        f" {counts['unknown']:,} not known"
    )
