from contextlib import closing

import pytest

from squitterbench.targets.board import BoardTarget
from tests.link.pty_board import PtyBoard


@pytest.fixture
def flash(tmp_path):
    folder = tmp_path / "flash"
    folder.mkdir()
    return folder


@pytest.fixture
def board(flash):
    with PtyBoard(flash) as board:
        yield board


@pytest.fixture
def target(board):
    with closing(BoardTarget(board.port, patience_s=30)) as target:
        yield target
