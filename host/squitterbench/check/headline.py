"""The one answer that heads every output, and the exit status that goes with it."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from squitterbench.check.judges.faa import Aircraft
from squitterbench.check.verdict import Verdict
from squitterbench.files.errors import InputError
from squitterbench.files.tomlfile import suggest

Outcome = Literal["pass", "fail", "unknown", "nothing", "unfinished"]

WORDS: dict[Outcome, str] = {
    "pass": "PASS",
    "fail": "FAIL",
    "unknown": "NOT KNOWN",
    "nothing": "NOTHING JUDGED",
    "unfinished": "UNFINISHED",
}
_EXIT_STATUS = {"pass": 0, "unknown": 0, "fail": 1, "nothing": 2, "unfinished": 2}
_OF_ANY_FRAME = ("capture.", "frame.", "rate.", "air_ground.")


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
    if any(verdict.is_missed for verdict in verdicts):
        return Headline("fail", scope, detail)
    if aircraft is None:
        return Headline("pass", scope, detail)
    outcome: Outcome = "unknown" if outcomes["unknown"] or not aircraft else "pass"
    return Headline(outcome, "against 14 CFR 91.227", _of_aircraft(aircraft))


def counted_verdicts(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.status for verdict in verdicts)
    missed = sum(verdict.is_missed for verdict in verdicts)
    idle = f"{counts['not exercised']} not exercised" + (
        f", {missed} of them required" * bool(missed)
    )
    return f"{counts['pass']} passed, {counts['fail']} failed, {idle}"


def lack_of_substance(
    verdicts: Iterable[Verdict], never_sends: Sequence[str], *, is_fed: bool = True
) -> str:
    """Why nothing was judged. Sound parity is something only where no input asks for more."""
    idle = _OF_ANY_FRAME if is_fed else ("capture.",)
    if any(v.status == "pass" and not v.id.startswith(idle) for v in verdicts):
        return ""
    if never_sends:
        return f"the profile says that the unit never sends {', '.join(never_sends)}"
    return "no frame is of a message that could be judged"


def required_ids(patterns: Iterable[str], ids: Sequence[str]) -> frozenset[str]:
    """``velocity`` stands for ``velocity.*``."""
    required: set[str] = set()
    for pattern in patterns:
        wanted = pattern.strip().lower()
        named = {i for i in ids if fnmatchcase(i, wanted) or i.startswith(f"{wanted}.")}
        if not named:
            hint = suggest(wanted, list(ids))
            hint = hint if hint.endswith("?") else "suite --list shows them"
            raise InputError(f"--require: the rule set has no requirement {pattern!r}; {hint}")
        required |= named
    return frozenset(required)


def requiring(ids: Collection[str], verdicts: Iterable[Verdict]) -> tuple[Verdict, ...]:
    return tuple(replace(v, is_required=True) if v.id in ids else v for v in verdicts)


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
