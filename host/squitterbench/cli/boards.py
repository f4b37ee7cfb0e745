"""``squitter boards``"""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass

import click

from squitterbench.board import discovery
from squitterbench.board.boardfile import Board, built_in_boards, load_board
from squitterbench.board.link import greet
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import printable

PATIENCE_S = 3.0


@dataclass(frozen=True)
class _Attached:
    port: str
    serial_number: str | None = None
    board: str | None = None
    micropython: str | None = None
    mode: str | None = None
    problem: str | None = None

    def __str__(self) -> str:
        state = self.problem or f"{self.board} on MicroPython {self.micropython}, {self.mode}"
        line = "  ".join(filter(None, (self.port, self.serial_number, state)))
        return printable(line)


@click.command()
@click.argument("ports", nargs=-1, metavar="[PORT]...")
@click.option(
    "--pins", "board_name", metavar="NAME|FILE", help="Check a board file; list its pins."
)
@click.option("--json", "as_json", is_flag=True, help="List the attached boards as JSON.")
def boards(ports: tuple[str, ...], board_name: str | None, as_json: bool) -> None:
    """List the attached boards and the built-in board files.

    It interrupts no board. Name a PORT to ask one that is not found by itself.

    \b
    Examples:
      squitter boards
      squitter boards --pins pico-w
      squitter boards --pins my-wiring.toml
    """
    if board_name is not None:
        if ports or as_json:
            raise click.UsageError("--pins goes with neither PORT nor --json")
        _list_pins(load_board(board_name))
        return

    found = [discovery.Port(port, None) for port in ports] or discovery.find_ports()
    with ThreadPoolExecutor(len(found) or 1) as pool:
        attached = list(pool.map(_ask, found))
    if not ports:
        advice = "in BOOTSEL mode: run `squitter flash --image FILE.uf2`"
        attached += [_Attached(str(drive), problem=advice) for drive in discovery.find_drives()]
    if as_json:
        click.echo(json.dumps([asdict(board) for board in attached], indent=2))
        return
    click.echo("Attached:")
    for line in list(map(str, attached)) or [str(discovery.no_board())]:
        click.echo(f"  {line}")
    click.echo("Board files:")
    for board in map(load_board, built_in_boards()):
        click.echo(f"  {board.name:<16} {_describe(board)}")


def _ask(port: discovery.Port) -> _Attached:
    try:
        greeting = greet(port.device, PATIENCE_S, restart=False)
    except BoardError as error:
        problem = str(error).removeprefix(f"{port.device}: ")
        return _Attached(port.device, port.serial_number, problem=problem)
    return _Attached(
        port.device, port.serial_number, greeting.board, greeting.micropython, greeting.mode
    )


def _describe(board: Board) -> str:
    return f"{board.hardware.title}, {board.modulator.upper()} modulator"


def _list_pins(board: Board) -> None:
    click.echo(f"{board.name}: {_describe(board)}, {board.clock_hz / 1e6:g} MHz")
    for pin, use in sorted(board.pin_uses().items()):
        click.echo(f"  GPIO {pin:<2}  {use}")
