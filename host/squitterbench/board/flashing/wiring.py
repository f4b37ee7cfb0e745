"""Which board file to use, given what MicroPython says it runs on."""

from pathlib import Path

from squitterbench.board.boardfile import Board, built_in_boards, load_board
from squitterbench.files.errors import InputError
from squitterbench.files.notices import notice


def choose_board(named: Board | None, machine: str, place: str | Path) -> Board:
    """The board that was named, or else the built-in one for `machine`.

    `place` is the port or image that `machine` came from.
    """
    known = _recognise(machine)
    if named is None:
        if known is None:
            cause = f"no built-in board file is for a {machine}: name a file with --board"
            raise InputError(cause, place)
        return known
    if known and known.hardware.micropython != named.hardware.micropython:
        notice(
            f"MicroPython was built for a {known.hardware.title}, but {named.name} is a board "
            f"file for a {named.hardware.title}",
            place,
        )
    return named


def _recognise(machine: str) -> Board | None:
    for board in map(load_board, built_in_boards()):
        if board.modulator == "pio" and machine == f"{board.hardware.title} with RP2040":
            return board
    return None
