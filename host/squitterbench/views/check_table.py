"""A result as a table for the terminal."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest
from textwrap import wrap

from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.text import Text

from squitterbench.check.requirements import TITLES
from squitterbench.check.result import Result
from squitterbench.check.verdict import Verdict, amount, seconds
from squitterbench.model.limits import MS
from squitterbench.model.rules import BUILT_IN

_MARKS = {"pass": ("pass", "green"), "fail": ("FAIL", "bold red"), "not exercised": ("-", "dim")}
_GROUPS = {
    **TITLES,
    **dict.fromkeys(("capture", "frame"), "Frames"),
    **dict.fromkeys(("status", "unit", "air_ground"), "Status and settings"),
    **dict.fromkeys(("schedule", "rate"), "All messages together"),
    "acquisition": "Acquisition squitter",
    "event": "Event-driven messages",
    "standby": "Standby",
    "map": "Movement area",
    "pulse": "Pulses",
}
_NARROWEST, _WIDEST = 64, 120
_MARK_WIDTH, _MARGIN_WIDTH, _GAP = 4, 9, "  "
_PROSE_WIDTH = 78
_GLUE = "\N{NO-BREAK SPACE}"
_UNBROKEN = re.compile(r"(?<=\d) (?=(?:[mnµ]?s|m)\b|%|±|to [-\d])| (?=†)|(?<=[±≤]) ")


def render(result: Result, *, everything: bool = False) -> RenderableType:
    """Unless ``everything`` is asked for, what was not exercised is only listed by name."""
    notes = (*result.notes, "† marks a figure that no source confirmed.")
    return Group(
        verdict_table(result.verdicts, everything=everything),
        *map(failure, result.failures),
        Text(
            "".join(f"{line}\n" for note in notes for line in _wrapped(note, _PROSE_WIDTH)), "dim"
        ),
        _summary(result),
    )


def verdict_table(verdicts: Sequence[Verdict], *, everything: bool = True) -> RenderableType:
    return _Table(verdicts, everything)


@dataclass(frozen=True)
class _Table:
    """Laid out here, because a heading of rich's tables cannot span the columns."""

    verdicts: Sequence[Verdict]
    everything: bool

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> Iterator[Text]:
        width = max(_NARROWEST, min(options.max_width, _WIDEST))
        widths, unseen = _column_widths(width), []
        yield from _row(("", "Requirement", "Limit", "Measured", "Margin"), widths, ("bold",) * 5)
        yield Text("─" * width, "dim")
        for title, members in groupby(self.verdicts, _group):
            verdicts = list(members)
            shown = [v for v in verdicts if self.everything or v.status != "not exercised"]
            if not shown:
                unseen.append(title.lower())
                continue
            yield Text(title, "bold")
            for verdict in shown:
                yield from _verdict_row(verdict, widths)
            if names := [_short_name(v) for v in verdicts if v not in shown]:
                listed = f"Not exercised: {', '.join(names)}"
                yield from _row(("-", listed), (_MARK_WIDTH, width - widths[0] - 2), ("dim",) * 2)
        yield Text("─" * width, "dim")
        if unseen:
            yield from _row((f"Not exercised at all: {', '.join(unseen)}.",), (width,), ("dim",))
        yield Text()


def _group(verdict: Verdict) -> str:
    return _GROUPS[verdict.id.partition(".")[0]]


def _short_name(verdict: Verdict) -> str:
    subject, _, name = verdict.id.partition(".")
    in_heading = subject not in ("air_ground", "rate", "schedule")
    return (name if in_heading else f"{subject} {name}").replace("_", " ")


def _column_widths(width: int) -> tuple[int, ...]:
    room = width - _MARK_WIDTH - _MARGIN_WIDTH - 4 * len(_GAP)
    limit, measured = max(room // 5, 13), max(room // 5, 16)
    return _MARK_WIDTH, room - limit - measured, limit, measured, _MARGIN_WIDTH


def _verdict_row(verdict: Verdict, widths: Sequence[int]) -> Iterator[Text]:
    requirement, (mark, style) = verdict.requirement, _MARKS[verdict.status]
    words = requirement.text.removeprefix(f"{TITLES.get(verdict.id.partition('.')[0])} ")
    margin = "" if verdict.margin is None else amount(verdict.margin, requirement.unit, "+")
    cells = (mark, words[0].upper() + words[1:], requirement.limit, verdict.measured)
    body = {"pass": "", "fail": "red", "not exercised": "dim"}[verdict.status]
    return _row((*cells, margin), widths, (style, body, body, body, body))


def _row(cells: Sequence[str], widths: Sequence[int], styles: Sequence[str]) -> Iterator[Text]:
    columns = (_wrapped(cell, width) for cell, width in zip(cells, widths, strict=True))
    for parts in zip_longest(*columns, fillvalue=""):
        padded = [part.ljust(width) + _GAP for part, width in zip(parts, widths, strict=True)]
        line = Text.assemble(*zip(padded, styles, strict=True))
        line.rstrip()
        yield line


def _wrapped(words: str, width: int) -> list[str]:
    """A unit, a dagger or half of a range does not go to another line alone."""
    lines = wrap(_UNBROKEN.sub(_GLUE, words), width, break_on_hyphens=False)
    return [line.replace(_GLUE, " ") for line in lines]


def failure(verdict: Verdict) -> Text:
    lines = []
    if offence := verdict.first_offence:
        lines.append(f"first at {seconds(offence.time_us)}: {offence.reason}")
        if frame := offence.frame:
            hex_digits = frame.data.hex().upper()
            lines.append(f"frame {frame.number} at {seconds(frame.time_us)}: {hex_digits}")
    lines.append(
        f"{verdict.failed} of {verdict.checked} failed ({verdict.percent_failed:.1f} %);"
        f" longest failure {seconds(verdict.longest_failure_us)};"
        f" most in a row {verdict.most_in_a_row}"
    )
    details = "".join(f"  {part}\n" for line in lines for part in _wrapped(line, _PROSE_WIDTH))
    return Text.assemble(_MARKS["fail"], " ", (verdict.id, "bold"), "\n", details)


def _summary(result: Result) -> Text:
    counts = Counter(verdict.status for verdict in result.verdicts)
    if len(result.addresses) == 1:
        senders = f"{result.addresses[0]:06X} ({result.device})"
    else:
        senders = f"{len(result.addresses)} senders"
    fits = f"Consistent with: {', '.join(result.consistent_with) or 'no rule set'}."
    if set(BUILT_IN) <= set(result.consistent_with):
        fits += " Nothing here tells them apart."
    elif not result.consistent_with and result["capture.complete"].status == "fail":
        fits = "An incomplete capture cannot show which rule set is kept."
    return Text.assemble(
        f"{len(result.timeline.frames):,} frames from {senders};",
        f" times may be off by {result.tolerance_us / MS:g} ms.\n{fits}\n",
        ("PASS", "bold green") if result.passed else _MARKS["fail"],
        f" under {result.rules}: {counts['pass']} passed, {counts['fail']} failed,",
        f" {counts['not exercised']} not exercised.",
    )
