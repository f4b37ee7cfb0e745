"""The drag-and-drop file for a Pico 2, on real MicroPython in rp2350js."""

import json
import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from bench._board_inputs import on_the_wires, words_of
from bench._lockstep import LockstepBoard
from squitterbench.board.boardfile import load_board
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.board.flashing.image import load_image
from squitterbench.check import check
from squitterbench.feed import load_input
from tests.board.link.runs import RULES, flight, simulated
from tests.board.rp2350.chip import Rp2350
from tests.firmware.hw.test_pins_in_emulator import STORED
from tests.targets.test_tester_in_emulator import assert_words_leave_on_time

pytestmark = pytest.mark.emulator


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    if not os.environ.get("SQUITTER_UF2_PICO2") or not shutil.which("npm"):
        pytest.skip("needs npm, and SQUITTER_UF2_PICO2 to name a MicroPython image for the Pico 2")
    folder, image = (
        tmp_path_factory.mktemp("pico2"),
        load_image(Path(os.environ["SQUITTER_UF2_PICO2"])),
    )
    files = firmware_files(load_board("pico2"))
    files["/settings.json"] = json.dumps(STORED).encode()  # rp2350js cannot write its flash
    (folder / "class.uf2").write_bytes(image.encoded(image.with_files(files)))
    with closing(Rp2350(folder / "class.uf2", folder)) as chip:
        yield LockstepBoard(None, "pico2", chip=chip)


def test_words_on_the_wires_start_position_and_velocity(board):
    target, words = board.connect(), words_of(flight(0.8))
    board.chip.play(on_the_wires(words, board.wiring))
    assert {frame.data[4] >> 3 for frame in board.frames_in(1) if len(frame.data) == 14} >= {11, 19}
    status = target.status()
    assert status["board"]["machine"] == "Raspberry Pi Pico2 with RP2350"
    assert status["counters"]["words_accepted"] == len(words)
    assert status["board"]["worst_lateness_us"] <= 10


@pytest.mark.filterwarnings("error::squitterbench.files.notices.InputNotice")
def test_case_11_from_the_probed_pin(board):
    stimulus = load_input("case11", duration_s=12.7)
    frames = list(board.connect().run(stimulus, RULES))
    for frame, (due_us, data) in zip(frames, simulated(stimulus), strict=True):
        assert (frame.data, frame.source) == (data, "probe")
        assert 0 <= frame.time_us - due_us <= 10
    result = check(frames, stimulus, RULES)
    assert result.passed
    assert {result[name].status for name in ("surface_position.stop", "pulse.width")} == {"pass"}


def test_it_sends_words_as_a_tester(board):
    assert_words_leave_on_time(board)
