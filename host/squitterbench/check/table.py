"""A result as a table for the terminal."""

from collections import Counter

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from squitterbench.check.result import Result
from squitterbench.check.verdict import Verdict, seconds

_STYLES = {"pass": "green", "fail": "bold red", "not exercised": "dim"}


def render(result: Result, *, everything: bool = False) -> RenderableType:
    """Unless ``everything`` is asked for, what was not exercised is only listed by name."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title in ("Verdict", "Requirement", "Limit", "Measured", "Margin"):
        table.add_column(title, overflow="fold", no_wrap=title in ("Verdict", "Margin"))
    skipped = [verdict.id for verdict in result.verdicts if verdict.status == "not exercised"]
    for verdict in result.verdicts:
        if everything or verdict.status != "not exercised":
            requirement = verdict.requirement
            table.add_row(
                Text(verdict.status, _STYLES[verdict.status]),
                Text.assemble((verdict.id, "bold"), "\n", requirement.text),
                *map(Text, (requirement.limit, verdict.measured, _margin(verdict))),
            )
    parts: list[RenderableType] = [table]
    if skipped and not everything:
        parts.append(Text(f"Not exercised: {', '.join(skipped)}\n", "dim"))
    parts += map(_failure, result.failures)
    parts += map(Text, (*result.notes, "† marks a figure that no source confirmed."))
    return Group(*parts, _summary(result))


def _margin(verdict: Verdict) -> str:
    if verdict.margin is None:
        return ""
    return f"{round(verdict.margin, 3):+g} {verdict.requirement.unit}".replace(" /", "/")


def _failure(verdict: Verdict) -> Text:
    text = Text.assemble((f"{verdict.id} failed", _STYLES["fail"]))
    text.append(
        f": {verdict.failed} of {verdict.checked} ({verdict.percent_failed:.1f} %),"
        f" at most {verdict.most_in_a_row} in a row,"
        f" longest {seconds(verdict.longest_failure_us)}\n"
    )
    if offence := verdict.first_offence:
        text.append(f"  first at {seconds(offence.time_us)}: {offence.reason}\n")
        if frame := offence.frame:
            text.append(
                f"  frame {frame.number}, {seconds(frame.time_us)}: {frame.data.hex().upper()}\n"
            )
    return text


def _summary(result: Result) -> Text:
    counts = Counter(verdict.status for verdict in result.verdicts)
    if len(result.addresses) == 1:
        senders = f" from {result.addresses[0]:06X} ({result.device})"
    else:
        senders = f" from {len(result.addresses)} senders"
    return Text.assemble(
        f"{len(result.timeline.frames)} frames{senders}.\n",
        f"Timeouts are consistent with: {', '.join(result.consistent_with) or 'no rule set'}.\n",
        ("PASS", "bold green") if result.passed else ("FAIL", "bold red"),
        f" under {result.rules}: {counts['pass']} passed, {counts['fail']} failed,",
        f" {counts['not exercised']} not exercised.",
    )
