"""A comparison for the terminal: a strip for each rule set, then a table of the changes."""

from collections.abc import Iterator

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from squitterbench.views import wording
from squitterbench.views.compare.comparison import Comparison, Parting
from squitterbench.views.report.phases import ALTITUDE_ONLY, ZEROS

_STRIP_COLUMNS = 60
_MOST_ROWS = 24
_MARKS = {"live": "#", "cleared": "o", "stopped": ".", "idle": " "}
_STYLES = {"live": "blue", "cleared": "yellow", "stopped": "", "idle": "dim"}
_SHORT = {ALTITUDE_ONLY: "altitude only", ZEROS: "all zeros"}  # so that four sets fit a line
_KEY = "# live   o cleared   . stopped   ^ they differ"


def render(comparison: Comparison) -> RenderableType:
    stimulus, names = comparison.stimulus, list(comparison.stories)
    unit = f"{stimulus.settings.device} {stimulus.settings.address:06X}"
    parts: list[RenderableType] = [
        Text(": ".join(filter(None, (stimulus.name, stimulus.title)))),
        _line(
            f"{wording.seconds(stimulus.duration_us)} of {unit}, under {wording.listed(names)}\n"
        ),
    ]
    for parting in comparison.partings.values():
        parts.append(Text(wording.title(parting.message), "bold"))
        parts += _strips(parting, names, stimulus.duration_us)
        parts.append(_table(parting, names))
        if parting.reasons:
            parts += [_reasons(parting), Text()]
    parts.append(_line(comparison.where_they_part()))
    if comparison.alike:
        parts.append(_line(comparison.what_is_alike()))
    return Group(*parts, _line(comparison.how_the_runs_did()))


def _line(text: str) -> Text:
    """With plain spaces, so that it can be searched."""
    return Text(text.replace("\N{NO-BREAK SPACE}", " "))


def _strips(parting: Parting, names: list[str], duration_us: int) -> Iterator[Text]:
    """A column shows a difference if it holds one, however short."""
    columns = []
    for column in range(_STRIP_COLUMNS):
        start_us, end_us = (duration_us * n / _STRIP_COLUMNS for n in (column, column + 1))
        held = [s for s in parting.stretches if s.start_us < end_us and s.end_us > start_us]
        columns.append(
            max(held, key=lambda s: (s.differs, min(s.end_us, end_us) - max(s.start_us, start_us)))
        )
    width = max(map(len, names)) + 2
    yield _line(" " * (width + 1) + "0 s" + wording.seconds(duration_us).rjust(_STRIP_COLUMNS - 3))
    for index, name in enumerate(names):
        states = (stretch.conditions[index].state for stretch in columns)
        yield Text.assemble(f" {name:{width}}", *((_MARKS[s], _STYLES[s]) for s in states))
    yield Text(" " * (width + 1) + "".join("^" if s.differs else " " for s in columns).rstrip())
    yield Text(" " * (width + 1) + _KEY, "dim")


def _table(parting: Parting, names: list[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("from, s", justify="right", no_wrap=True)
    table.add_column("")
    for name in names:
        table.add_column(Text(name), overflow="fold")
    stretches = parting.stretches
    if len(stretches) > _MOST_ROWS:
        stretches = [stretch for stretch in stretches if stretch.differs][:_MOST_ROWS]
    for stretch in stretches:
        labels = (Text(_SHORT.get(c, c.label), _STYLES[c.state]) for c in stretch.conditions)
        mark = "^" if stretch.differs else ""
        table.add_row(f"{round(stretch.start_us / 1e6, 3):.10g}", mark, *labels)
    if len(stretches) < len(parting.stretches):
        table.caption = f"{len(parting.stretches) - len(stretches):,} more rows are left out."
    table.add_row("frames", "", *(f"{count:,}" for count in parting.frames))
    return table


def _reasons(parting: Parting) -> Table:
    grid = Table.grid(padding=(0, 0, 0, 1), pad_edge=True)
    for name, reason in parting.reasons.items():
        grid.add_row(Text(f"{name}:"), _line(reason))
    return grid
