"""The pre-check against 14 CFR 91.227: a row for each aircraft, then the detail."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from squitterbench.check import DISCLAIMER, LEAST, Aircraft
from squitterbench.views.check_table import VerdictTable, failure, plain_table, prose

OUTCOMES = {"pass": "PASS", "fail": "FAIL", "unknown": "not known"}
HEADINGS = ("Aircraft", "Call sign", "Version", "Frames", *LEAST)
_STYLES = {"pass": "bold green", "fail": "bold red", "unknown": "dim"}
_MOST_IN_DETAIL = 10


def cells(aircraft: Aircraft) -> Iterator[str]:
    yield from (f"{aircraft.address:06X}", aircraft.callsign or "-")
    yield from ("?" if aircraft.version is None else str(aircraft.version), f"{aircraft.frames:,}")
    for name in LEAST:
        codes = sorted({code for _, _, code in aircraft.quality.get(name, ())})
        yield "-".join(map(str, dict.fromkeys(codes[:1] + codes[-1:]))) or "-"


def render(every: Sequence[Aircraft], *, everything: bool) -> RenderableType:
    table = plain_table(*HEADINGS, "Pre-check")
    for aircraft in every:
        table.add_row(
            *map(Text, cells(aircraft)), Text(OUTCOMES[aircraft.outcome], _STYLES[aircraft.outcome])
        )
    parts: list[RenderableType] = [prose([DISCLAIMER], "").append("\n"), table, Text()]
    in_full = everything or len(every) == 1
    detailed = [aircraft for aircraft in every if in_full or aircraft.failures]
    for aircraft in detailed if everything else detailed[:_MOST_IN_DETAIL]:
        parts.append(Text(f"{aircraft.address:06X} {aircraft.callsign or ''}".strip(), "bold"))
        parts += map(failure, aircraft.failures)
        if in_full:
            parts.append(VerdictTable(aircraft.verdicts))
    if any(aircraft.outcome == "unknown" for aircraft in every):
        parts.append(
            prose(['"Not known": nothing failed, but its call sign or a figure was not heard.'])
        )
    if not in_full:
        parts.append(
            prose(["--address HEX shows one aircraft in full, and --all every one."]).append("\n")
        )
    return Group(*parts)
