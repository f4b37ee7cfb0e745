"""``squitter status``"""

import json
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any

import click

from squitterbench.board.discovery import choose_port
from squitterbench.files.notices import printable
from squitterbench.targets.board import BoardTarget

_MODES = {
    "idle": "silent",
    "ready": "waiting for a run to start",
    "host": "in a run that its host has left",
    "finished": "silent after a run",
    "stand-alone": "running from its wires",
}
_BOARD_COUNTERS = (
    "worst_lateness_us",
    "modulator_faults",
    "late_events",
    "damaged_packets",
    "dropped_packets",
    "lost_packets",
    "lost_edges",
    "heap_free_bytes",
)


@click.command()
@click.argument("port", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
def status(port: str | None, as_json: bool) -> None:
    """Show a board's messages, input ages, registers and counters.

    A running board is not disturbed. Leave out PORT when just one board is attached.

    \b
    Examples:
      squitter status
      squitter status /dev/ttyACM0 --json
    """
    port = choose_port(port)
    with closing(BoardTarget(port)) as target:
        found = target.status()
    if as_json:
        click.echo(json.dumps(found, indent=2, sort_keys=True))
        return
    for line in _lines(port, found):
        click.echo(printable(line))


def describe_stored(board: Mapping[str, Any]) -> str:
    stored = board["stored"]
    if board["trouble"]:
        return f"unusable ({board['trouble']}): run `squitter store` again"
    if not stored:
        return "none"
    parts = (
        f"{stored['device']} {stored['address']:06X}",
        stored["callsign"] and f"callsign {stored['callsign']}",
        stored["area"] and "a movement area",
        f"{stored['rules']} rules",
    )
    return ", ".join(filter(None, parts))


def _lines(port: str, found: Mapping[str, Any]) -> Iterator[str]:
    board = found["board"]
    yield f"{port}: {board['name']}, MicroPython {board['micropython']}"
    yield f"Mode: {board['mode']} ({_MODES[board['mode']]})"
    yield f"Stored settings: {describe_stored(board)}"
    counters = dict(sorted(found.get("counters", {}).items()))
    if "messages" in found:
        yield from _unit_lines(found)
    for bus, counts in sorted(board["receivers"].items()):
        counters |= {f"{bus} words {name}": count for name, count in sorted(counts.items())}
    counters |= {name: board[name] for name in _BOARD_COUNTERS if name in board}
    yield from _section("Counters", {name: f"{count:,}" for name, count in counters.items()})


def _unit_lines(unit: Mapping[str, Any]) -> Iterator[str]:
    place = "on the ground" if unit["on_ground"] else "airborne"
    standby = f", in standby ({', '.join(unit['standby'])})" if unit["standby"] else ""
    yield f"Unit: {unit['device']} {unit['address']:06X}, {unit['rules']} rules, {place}{standby}"
    # MicroPython's dictionaries keep no order.
    messages, ages_ms = sorted(unit["messages"].items()), sorted(unit["ages_ms"].items())
    yield from _section("Messages", {name: _state(message) for name, message in messages})
    yield from _section("Input ages", {name: _seconds(age_ms) for name, age_ms in ages_ms})
    yield from _section("Registers", dict(sorted(unit["registers"].items())))


def _state(message: Mapping[str, Any]) -> str:
    deadlines = [
        f"{verb} in {_seconds(message[f'{verb}_in_ms'])}"
        for verb in ("clears", "stops")
        if message[f"{verb}_in_ms"] is not None
    ]
    return ", ".join([message["state"], *deadlines])


def _seconds(time_ms: int | None) -> str:
    return "never received" if time_ms is None else f"{time_ms / 1000:.1f} s"


def _section(title: str, rows: Mapping[str, str]) -> Iterator[str]:
    yield ""
    yield title
    width = max(map(len, rows))
    for name, value in rows.items():
        yield f"  {name.replace('_', ' '):<{width}}  {value}"
