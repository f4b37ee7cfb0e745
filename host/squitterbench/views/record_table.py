"""A saved suite, and what changed between two of them, for the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from squitterbench.files.errors import visible
from squitterbench.suite.record.changes import Changes
from squitterbench.suite.record.judging import JudgedSuite
from squitterbench.views import record_facts
from squitterbench.views.check_table import Command, outcome_style, prose
from squitterbench.views.suite_table import findings_report


def record_report(suite: JudgedSuite, command: Command) -> Iterator[RenderableType]:
    for label, text in (*record_facts.facts(suite), *record_facts.notes(suite)):
        yield Text.assemble((f"{label}: ", "dim"), text, overflow="fold")
    remarks = [prose([caution], "") for caution in record_facts.cautions(suite)]
    finished = suite.saved.is_finished
    yield from findings_report(suite.verdicts, suite.findings, command, remarks, finished=finished)


def changes_report(changes: Changes) -> Iterator[RenderableType]:
    for label, side in (("Before", changes.before), ("After", changes.after)):
        notes = "".join(f", {key} {value}" for key, value in record_facts.notes(side))
        yield Text.assemble((f"{label}: ", "bold"), visible(side.name), notes)
        yield Text(f"  {side.headline}")
    for title, rows in (("Verdicts", changes.verdicts), ("Choices", changes.choices)):
        if rows:
            yield Text(f"\n{title} that changed", "bold")
        for row in rows:
            style = "bold red" if row.is_regression else ""
            yield Text(f"  {row.subject}: {row.before}, now {row.after}", style)
            if row.detail:
                yield Text(f"    {row.detail}", "dim")
    if changes.deadlines:
        yield Text("\nDeadlines that moved", "bold")
    for row in changes.deadlines:
        yield Text(f"  {row.subject}: {row.detail}")
        yield Text(f"    was {row.before}\n    now {row.after}", "dim")
    if remarks := list(record_facts.change_cautions(changes)):
        yield Text()
        yield prose(remarks, "")
    outcome, word, rest = record_facts.change_headline(changes)
    yield Text.assemble("\n", (word, outcome_style(outcome)), f": {rest}.")
