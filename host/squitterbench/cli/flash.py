"""``squitter flash``"""

from collections.abc import Mapping
from pathlib import Path

import click
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

from squitterbench.board import chips, discovery
from squitterbench.board.boardfile import Board, load_board
from squitterbench.board.firmware import Firmware
from squitterbench.board.flashing.bootsel import install_image
from squitterbench.board.flashing.compile import firmware_files, program_files
from squitterbench.board.flashing.image import Image, load_image
from squitterbench.board.flashing.install import install
from squitterbench.board.flashing.wiring import choose_board
from squitterbench.cli._options import FILE, OUTPUT, firmware_option
from squitterbench.files.errors import BoardError, InputError, SquitterError
from squitterbench.files.notices import quoted
from squitterbench.files.output import replacing


@click.command()
@click.argument("ports", nargs=-1, metavar="[PORT]...")
@click.option("--all", "every_board", is_flag=True, help="Flash every attached board.")
@click.option(
    "--board",
    "board_name",
    metavar="NAME|FILE",
    help="The board file. Default: the wiring that the board has, or the built-in file for it.",
)
@click.option(
    "--image",
    type=FILE,
    envvar="SQUITTER_UF2",
    show_envvar=True,
    metavar="UF2",
    help="A MicroPython image, for a board in BOOTSEL mode and for --uf2.",
)
@click.option(
    "--uf2",
    type=OUTPUT,
    metavar="FILE",
    help="Touch no board, but write one drag-and-drop file of MicroPython and the firmware.",
)
@firmware_option
def flash(
    ports: tuple[str, ...],
    every_board: bool,
    board_name: str | None,
    image: Path | None,
    uf2: Path | None,
    firmware: Firmware,
) -> None:
    """Install the firmware on an RP2040 or RP2350 board.

    PORT is a serial port, or the drive of a board in BOOTSEL mode. Leave it out when just one
    board is attached. A main.py of your own is kept on the board under another name, and an
    interrupted flash can be repeated.

    \b
    Examples:
      squitter flash
      squitter flash --image RPI_PICO-v1.28.0.uf2    # a blank board, BOOTSEL held
      squitter flash --firmware my-work
      squitter flash --all --board my-wiring.toml
      squitter flash --image RPI_PICO-v1.28.0.uf2 --uf2 class.uf2
    """
    if sum(map(bool, (ports, every_board, uf2))) > 1:
        raise click.UsageError("give only one of PORT, --all and --uf2")
    board = load_board(board_name) if board_name is not None else None
    if uf2:
        _write_uf2(uf2, _load_image(image, board, "--uf2"), board, firmware)
        return

    targets = list(dict.fromkeys(ports)) or _attached(every_board)
    program = program_files(firmware, board)
    failed = []
    for target in targets:
        try:
            _flash_one(target, program, board, image, firmware)
        except SquitterError as error:
            if len(targets) == 1:
                raise
            click.echo(f"Error: {error}", err=True)
            failed.append(target)
    if failed:
        raise BoardError(f"{len(failed)} of {len(targets)} boards failed: {', '.join(failed)}")


def _attached(every_board: bool) -> list[str]:
    targets = [port.device for port in discovery.find_ports()]
    targets += map(str, discovery.find_drives())
    if not targets:
        raise discovery.no_board()
    if len(targets) > 1 and not every_board:
        names = ", ".join(targets)
        raise BoardError(f"several boards are attached: name one of {names}, or give --all")
    return targets


def _flash_one(
    target: str,
    program: Mapping[str, bytes],
    board: Board | None,
    image_path: Path | None,
    firmware: Firmware,
) -> None:
    port = target
    if chip := discovery.bootsel_chip(Path(target)):
        usual = "pico" if chip == chips.RP2040 else "pico2"
        image = _load_image(
            image_path, board or load_board(usual), f"{target}: a board in BOOTSEL mode"
        )
        click.echo(f"{target}: installing MicroPython from {image.path}", err=True)
        port = install_image(Path(target), image)

    console = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), DownloadColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(port, total=None)
        result = install(
            port, program, board, lambda done, total: bar.update(task, completed=done, total=total)
        )
    greeting = result.greeting
    click.echo(
        f"{port}: {result.files_written} of {result.files_verified} files written, all verified; "
        f"running as {greeting.board} on MicroPython {greeting.micropython}, {greeting.mode}"
    )
    click.echo(f"Firmware: {firmware}")
    own = f"suite --quick --firmware {quoted(firmware.folder)}"
    click.echo(f"To test it: squitter {own if firmware.folder else 'selftest'} --target {port}")


def _write_uf2(path: Path, image: Image, board: Board | None, firmware: Firmware) -> None:
    board = choose_board(board, image.machine, image.path)
    content = image.encoded(image.with_files(firmware_files(board, firmware)))
    with replacing(path, "wb") as file:
        file.write(content)
    click.echo(
        f"{path}: MicroPython and the firmware for {board.name}, with its output on GPIO "
        f"{board.output}; for another board, give --board. Copy it to a board's {image.chip.drive} "
        "drive; that erases every file on the board."
        f"\nFirmware: {firmware}"
    )


def _load_image(path: Path | None, board: Board | None, needed_by: str) -> Image:
    if path is None:
        page = f"micropython.org/download/{board.hardware.micropython if board else 'RPI_PICO'}"
        raise InputError(
            f"{needed_by} needs a MicroPython image: get one from {page}, and give --image FILE.uf2"
        )
    return load_image(path)
