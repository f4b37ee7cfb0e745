"""A student's switch and lifecycle, flashed to the emulated chip."""

from contextlib import closing

import pytest

from bench._lockstep import LockstepBoard
from squitterbench.board.firmware import load_firmware
from squitterbench.board.flashing.compile import program_files
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from tests.lab.work import SOLVED

pytestmark = pytest.mark.emulator


def test_standby_waits_until_the_switch_has_stopped_bouncing(uf2_image):
    files = program_files(load_firmware(SOLVED, ["switch", "lifecycle"]))
    board = LockstepBoard(uf2_image, files=files)
    chip, pin = board.chip, board.wiring.standby.pin
    with closing(board.connect()) as target:
        target.store(Settings(callsign="ADA"), load_rules())
        # It is closed nearly all the time, so only an interrupt can tell that it is not still.
        glitches = [
            (ms * 10**6 + ns, pin, not ns) for ms in range(1, 600, 10) for ns in (0, 50_000)
        ]
        chip.play(glitches)
        chip.run(100_000_000)
        assert target.status()["standby"] == []
        chip.run(700_000_000)
        status = target.status()
    assert status["standby"] == ["pin"]
    assert status["messages"]["identification"]["state"] == "live"
