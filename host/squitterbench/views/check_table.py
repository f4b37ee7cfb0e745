"""A result as a table for the terminal."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest
from textwrap import wrap

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from squitterbench.check.headline import Headline, counted_verdicts
from squitterbench.check.requirements import TITLES
from squitterbench.check.result import Result
from squitterbench.check.verdict import Offence, Verdict, amount, seconds
from squitterbench.files.notices import printable
from squitterbench.model.limits import MS
from squitterbench.model.profile import Profile
from squitterbench.model.rules import BUILT_IN, RuleSet
from squitterbench.views.wording import calendar, capital, fits_instead

Command = Callable[[str], str]  # from a rule set's name, the command that judges by it
JUST_THE_FLAG: Command = "--rules {}".format

_MARKS = {"pass": ("pass", "green"), "fail": ("FAIL", "bold red"), "not exercised": ("-", "dim")}
_OUTCOME_STYLES = {"pass": "bold green", "fail": "bold red"}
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
    "faa": "14 CFR 91.227",
}
_NARROWEST, _WIDEST = 64, 120
_MARK_WIDTH, _MARGIN_WIDTH, _GAP = 5, 9, "  "
_BY_PROFILE = "~"
_PROSE_WIDTH = 78
_GLUE = "\N{NO-BREAK SPACE}"
_UNBROKEN = re.compile(r"(?<=\d) (?=(?:[mnµ]?s|m)\b|%|±|to [-\d])| (?=†)|(?<=[±≤]) ")


def render(
    result: Result,
    *,
    everything: bool = False,
    pre_check: RenderableType | None = None,
    command: Command = JUST_THE_FLAG,
) -> RenderableType:
    """The headline first. Unless ``everything`` is asked for, only what tells most has a row."""
    shown = [verdict for verdict in result.verdicts if everything or _tells_much(verdict)]
    notes = [*result.notes, *footnotes(shown, result.profile, result.rule_set)]
    idle = sum(verdict.status == "not exercised" for verdict in result.verdicts)
    others = "" if everything else " --all lists every requirement."
    notes.append(f"Not exercised: {idle} of {len(result.verdicts)}.{others}")
    return Group(
        headed(result.headline),
        *pointer(result.fits, command),
        *([pre_check] if pre_check else []),
        _summary(result),
        *(failure(v, _sender_at_fault(result, v), timed=result.timed) for v in result.failures),
        *missed(result.verdicts),
        *([VerdictTable(shown)] if shown else []),
        prose(notes),
    )


def pointer(fits: Sequence[str], command: Command) -> Iterator[RenderableType]:
    if fits:
        yield prose([f"{fits_instead(fits)} To judge it by {fits[-1]}:"], "bold")
        # It is there to be copied, so it is never broken across lines.
        yield Segments([Segment(f"  {printable(command(fits[-1]))}"), Segment.line()])


def _tells_much(verdict: Verdict) -> bool:
    is_measured = verdict.status == "pass" and bool(verdict.brackets)
    return is_measured or verdict.by_profile or verdict.status == "fail"


def footnotes(verdicts: Sequence[Verdict], profile: Profile, rules: RuleSet) -> Iterator[str]:
    if rules.source and any(verdict.requirement.clause for verdict in verdicts):
        yield f"Clauses are those of {rules.source}."
    if (profile.timer_tick_us or profile.register_load_us) and any(v.brackets for v in verdicts):
        yield (
            "On a tick, a deadline differs from one outage to the next. The two ages are the"
            " greatest at which the unit had not acted, and the least at which it had."
        )
    if any(verdict.by_profile for verdict in verdicts):
        yield f"{_BY_PROFILE} marks a verdict that only the profile saves from failing."
    if any("†" in verdict.requirement.text + verdict.requirement.limit for verdict in verdicts):
        yield "† marks a figure that no source confirmed."


def prose(paragraphs: Iterable[str], style: str = "dim") -> Text:
    return Text(
        "\n".join(line for each in paragraphs for line in _wrapped(each, _PROSE_WIDTH)), style
    )


def plain_table(*headings: str) -> Table:
    return Table(
        *headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
    )


@dataclass(frozen=True)
class VerdictTable:
    """Laid out here, because a heading of rich's tables cannot span the columns."""

    verdicts: Sequence[Verdict]

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> Iterator[Text]:
        width = max(_NARROWEST, min(options.max_width, _WIDEST))
        widths = _column_widths(width)
        yield from _row(("", "Requirement", "Limit", "Measured", "Margin"), widths, ("bold",) * 5)
        yield Text("─" * width, "dim")
        for title, verdicts in groupby(self.verdicts, group_of):
            yield Text(title, "bold")
            for verdict in verdicts:
                yield from _verdict_row(verdict, widths)
        yield Text("─" * width, "dim")
        yield Text()


def group_of(verdict: Verdict) -> str:
    return _GROUPS[verdict.id.partition(".")[0]]


def _column_widths(width: int) -> tuple[int, ...]:
    room = width - _MARK_WIDTH - _MARGIN_WIDTH - 4 * len(_GAP)
    limit, measured = max(room // 5, 13), max(room // 5, 16)
    return _MARK_WIDTH, room - limit - measured, limit, measured, _MARGIN_WIDTH


def _verdict_row(verdict: Verdict, widths: Sequence[int]) -> Iterator[Text]:
    requirement, (mark, style) = verdict.requirement, _MARKS[verdict.status]
    words = requirement.text.removeprefix(f"{TITLES.get(verdict.id.partition('.')[0])} ")
    margin = "" if verdict.margin is None else amount(verdict.margin, requirement.unit, "+")
    if verdict.by_profile:
        mark += _BY_PROFILE
    words += f" ({requirement.clause})" if requirement.clause else ""
    cells = (
        mark,
        capital(words),
        requirement.limit,
        "; ".join(filter(None, (verdict.measured, verdict.reason))),
    )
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


def _sender_at_fault(result: Result, verdict: Verdict) -> str:
    frame = verdict.first_offence.frame if verdict.first_offence else None
    is_named = frame and len(result.addresses) > 1 and frame.address in result.addresses
    return f"{frame.address:06X}" if frame and is_named else ""


def offence_lines(offence: Offence, *, timed: bool, lead: str = "first") -> Iterator[str]:
    date = f" ({date})" if (date := calendar(offence.time_us)) else ""
    when = f" at {seconds(offence.time_us)}{date}" if timed else ""
    yield f"{lead}{when}: {offence.reason}"
    if frame := offence.frame:
        when = f" at {seconds(frame.time_us)}" if timed else ""
        yield f"frame {frame.number}{when}: {frame.data.hex().upper()}"


def failure(verdict: Verdict, sender: str = "", *, timed: bool = True) -> Text:
    offence = verdict.first_offence
    lines = list(offence_lines(offence, timed=timed)) if offence else []
    lines.append(
        f"{verdict.failed} of {verdict.checked} failed ({verdict.percent_failed:.1f} %);"
        f" longest failure {seconds(verdict.longest_failure_us)};"
        f" most in a row {verdict.most_in_a_row}"
    )
    lines += filter(None, [verdict.advice])
    details = "".join(f"  {part}\n" for line in lines for part in _wrapped(line, _PROSE_WIDTH))
    by = f" by {sender}" if sender else ""
    by += f" ({verdict.requirement.clause})" if verdict.requirement.clause else ""
    return Text.assemble(_MARKS["fail"], " ", (verdict.id, "bold"), by, "\n", details)


def missed(verdicts: Iterable[Verdict]) -> Iterator[Text]:
    for verdict in (each for each in verdicts if each.is_missed):
        why = "".join(f"  {line}\n" for line in _wrapped(why_missed(verdict), _PROSE_WIDTH))
        yield Text.assemble(_MARKS["fail"], " ", (verdict.id, "bold"), "\n", why)


def why_missed(verdict: Verdict) -> str:
    return "required, but not exercised" + (f": {verdict.reason}" if verdict.reason else "")


def consistency(rule_sets: Sequence[str], judged_by: str, verdicts: Iterable[Verdict]) -> str:
    line = f"Consistent with: {', '.join(rule_sets) or 'no rule set'}."
    fails_anyway = judged_by in rule_sets and any(verdict.failed for verdict in verdicts)
    return f"{line} That speaks of timeouts alone." if fails_anyway else line


def _summary(result: Result) -> Text:
    if len(result.addresses) == 1:
        senders = f"{result.addresses[0]:06X} ({result.device})"
    else:
        senders = f"{len(result.addresses) or 'no'} senders"
    fits = consistency(result.consistent_with, result.rules, result.verdicts)
    if set(BUILT_IN) <= set(result.consistent_with):
        fits += " Nothing here tells them apart."
    elif not result.consistent_with and result["capture.complete"].status == "fail":
        fits = "An incomplete capture cannot show which rule set is kept."
    facts = [
        f"{len(result.timeline.frames):,} frames from {senders};"
        f" times may be off by {result.tolerance_us / MS:g} ms.",
        *declared(result.profile),
        fits,
    ]
    if result.aircraft is not None:
        facts.insert(0, f"Under {result.rules}: {counted_verdicts(result.verdicts)}.")
    return prose(facts, "").append("\n")


def headed(line: Headline) -> Text:
    text = prose([str(line)], "")
    text.stylize(outcome_style(line.outcome), 0, len(line.word))
    return text


def outcome_style(outcome: str) -> str:
    return _OUTCOME_STYLES.get(outcome, "bold yellow")


def declared(profile: Profile) -> list[str]:
    return [f"Profile: {profile}."] if profile.name else []
