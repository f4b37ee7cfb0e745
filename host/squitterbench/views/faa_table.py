"""The pre-check against 14 CFR 91.227: a row for each aircraft, then the detail."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from squitterbench.check import DISCLAIMER as DISCLAIMER
from squitterbench.check import LEAST, Aircraft
from squitterbench.check.headline import WORDS as WORDS
from squitterbench.views.check_table import (
    VerdictTable,
    failure,
    offence_lines,
    outcome_style,
    plain_table,
    prose,
)

HEADINGS = ("Aircraft", "Call sign", "Version", "Frames", *LEAST)
STRAY = "A lone bad report, which may be the receiver's doing, is left out"


def cells(aircraft: Aircraft) -> Iterator[str]:
    yield from (f"{aircraft.address:06X}", aircraft.callsign or "-")
    yield from ("?" if aircraft.version is None else str(aircraft.version), f"{aircraft.frames:,}")
    for name in LEAST:
        codes = sorted({code for _, _, code in aircraft.quality.get(name, ())})
        yield "-".join(map(str, dict.fromkeys(codes[:1] + codes[-1:]))) or "-"


def render(every: Sequence[Aircraft], *, everything: bool, timed: bool) -> RenderableType:
    table = plain_table(*HEADINGS, "Pre-check")
    for aircraft in every:
        word = Text(WORDS[aircraft.outcome], outcome_style(aircraft.outcome), no_wrap=True)
        table.add_row(*map(Text, cells(aircraft)), word)
    parts: list[RenderableType] = [prose([DISCLAIMER], "").append("\n"), table, Text()]
    in_full = everything or len(every) == 1
    for aircraft in every:
        parts += (failure(verdict, aircraft.name, timed=timed) for verdict in aircraft.failures)
        remarks = [
            f"{aircraft.name}. {'; '.join(offence_lines(stray, timed=timed, lead=STRAY))}."
            for stray in aircraft.strays
        ]
        if aircraft.outcome == "unknown" and len(every) > 1:
            remarks.append(f"{aircraft.name} {aircraft.summary}.")
        if remarks:
            parts.append(prose(remarks, "").append("\n"))
        if in_full:
            parts += (Text(aircraft.name, "bold"), VerdictTable(aircraft.verdicts))
    if not in_full:
        parts.append(
            prose(["--address HEX shows one aircraft in full, and --all every one."]).append("\n")
        )
    return Group(*parts)
