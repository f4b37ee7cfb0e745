"""A measurement, for the terminal."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from squitterbench.measure import Measurement
from squitterbench.measure.findings import LOOKED, Finding
from squitterbench.model.limits import MS
from squitterbench.model.messages import CATALOGUE
from squitterbench.model.prose import listed
from squitterbench.model.rules import BUILT_IN, RuleSet, load_rules
from squitterbench.views.check_table import declared, plain_table, prose
from squitterbench.views.suite_table import roughly
from squitterbench.views.wording import counted

_MOST_NAMED = 6


def report(measurement: Measurement) -> Iterator[RenderableType]:
    yield _table(measurement)
    notes = [f"Each time is an input's age. {LOOKED} A set that the unit breaks is marked x."]
    if any(finding.text == "stops first" for finding in measurement.findings):
        notes.append('"Stops first" means that the message ended with the data still in it.')
    yield prose(["", *notes])
    if wide := measurement.wide:
        goal_ms = measurement.habits.goal_us // MS
        names = _some(wide)
        yield prose(["", f"Not narrowed to {goal_ms} ms in the time given: {names}."], "")
    if measurement.remarks:
        yield prose(["", *measurement.remarks], "")
    yield Text.assemble(
        f"\n{counted(measurement.runs, 'run')}; {roughly(measurement.fed_s)} of input fed.\n",
        *(f"{line}\n" for line in declared(measurement.habits.profile)),
        (_naming(measurement), "bold"),
    )


def _table(measurement: Measurement) -> Table:
    sets = [load_rules(name) for name in BUILT_IN]
    table = plain_table("", "Measured", *BUILT_IN)
    for column in table.columns:
        column.overflow = "fold"
    table.columns[0].width = len("  clears nic supplement")
    table.columns[1].width = len("59.95 to 60.05 s")
    for message, findings in groupby(measurement.findings, attrgetter("message")):
        title = CATALOGUE[message].title if message in CATALOGUE else message.capitalize()
        table.add_row(Text(title, "bold"))
        for finding in findings:
            name = finding.title.lstrip()
            indented = Padding.indent(name, 2 + len(finding.title) - len(name))
            table.add_row(indented, finding.text, *(_cell(finding, rules) for rules in sets))
    return table


def _cell(finding: Finding, rules: RuleSet) -> Text:
    text, fits = finding.beside(rules)
    if not fits:
        return Text(f"x {text}", "red")
    return Text("same" if text == finding.text else text, "dim")


def _some(findings: list[Finding]) -> str:
    keys = list(dict.fromkeys(finding.key for finding in findings))
    more = len(keys) - _MOST_NAMED
    return ", ".join(keys[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _naming(measurement: Measurement) -> str:
    if names := measurement.consistent_with:
        return f"The unit keeps to {listed(names)}."
    misfits = measurement.misfits[measurement.nearest]
    return (
        f"The unit keeps to no built-in set. The nearest is {measurement.nearest}, "
        f"which differs in {_some(misfits)}."
    )
