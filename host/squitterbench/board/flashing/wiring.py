"""Which board file to use, given what MicroPython says it runs on."""

from pathlib import Path

from squitterbench.board import chips
from squitterbench.board.boardfile import PULL_DOWN, Board, built_in_boards, load_board
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice


def choose_board(
    named: Board | None, machine: str, place: str | Path, senses_usb: bool = True
) -> Board:
    """The board that was named, or else the built-in one for `machine`.

    `place` is the port or image that `machine` came from. A true Pico `senses_usb` on GPIO 24;
    a XIAO or a clone that runs the Pico's image does not.
    """
    known = _recognise(machine)
    if named is None:
        if known is None:
            cause = f"no built-in board file is for a {machine}: name a file with --board"
            raise InputError(cause, place)
        if known.name == "pico" and not senses_usb:
            cause = "this runs the Pico's MicroPython, but is not wired as a Pico"
            raise InputError(f"{cause}: say what it is with --board, such as xiao or pico", place)
        return known
    if (chip := chips.chip_of(machine)) and chip != named.hardware.chip:
        cause = (
            f"{named.name} is a board file for the {named.hardware.chip.name}, not the {chip.name}"
        )
        raise InputError(cause, place)
    if known and known.hardware.micropython != named.hardware.micropython:
        notice(
            f"MicroPython was built for a {known.hardware.title}, but {named.name} is a board "
            f"file for a {named.hardware.title}",
            place,
        )
    for pin in named.needs_pull_downs():
        notice(f"give GPIO {pin} {PULL_DOWN}, or its switch will stick (RP2350 erratum E9)", place)
    return named


def _recognise(machine: str) -> Board | None:
    for board in map(load_board, built_in_boards()):
        hardware = board.hardware
        if board.modulator == "pio" and machine == f"{hardware.title} with {hardware.chip.name}":
            return board
    return None
