"""Flashing real MicroPython, over the emulator's serial port and by drag and drop."""

import signal
import subprocess
import sys
from functools import partial

import pytest

from squitterbench.board.emulator.process import Emulator
from squitterbench.board.link import greet
from tests.board.flashing.images import drag_and_drop, uf2_of, used_flash

pytestmark = pytest.mark.emulator

HOMEWORK = b"import time\nwhile True:\n    print('busy')\n    time.sleep_ms(20)\n"


def mpremote(port, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", port, *arguments]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout


def test_flashes_a_new_board_and_then_a_running_one(squitter, uf2_image):
    with Emulator(uf2_image) as emulator:
        emulator.watch(15)
        first = squitter("flash", emulator.port)
        assert (first.exit_code, first.stderr) == (0, "")
        assert "all verified; running as pico on MicroPython 1." in first.stdout
        assert "idle" in squitter("boards", emulator.port).stdout
        assert emulator.take_edges(15) == []

        again = squitter("flash", emulator.port, "--board", "pico-icebreaker")
        assert ": 2 of " in again.stdout, again.stderr
        emulator.power_cycle()
        assert greet(emulator.port, 60, restart=False).board == "pico-icebreaker"


def test_finishes_after_ctrl_c_and_a_power_cut_and_keeps_the_users_program(
    squitter, uf2_image, at_write
):
    with Emulator(uf2_image, {"/main.py": HOMEWORK}) as emulator:
        for count in (20, 101, 102, 103):
            at_write(count, partial(signal.raise_signal, signal.SIGINT))
            assert squitter("flash", emulator.port).exit_code == 130
        at_write(150, emulator.power_cycle)
        assert "cut short" in squitter("flash", emulator.port).stderr

        result = squitter("flash", emulator.port)
        assert result.exit_code == 0, result.output
        saved = mpremote(emulator.port, "cat", "main.saved1.py")
        assert saved.replace(b"\r", b"") == HOMEWORK


def test_a_full_filesystem(squitter, uf2_image):
    with Emulator(uf2_image, {"/photo": bytes(1_400_000)}) as emulator:
        assert "filesystem is full" in squitter("flash", emulator.port).stderr


def test_the_drag_and_drop_file_boots_on_a_used_board(squitter, uf2_image, tmp_path):
    made = tmp_path / "class.uf2"
    assert squitter("flash", "--image", uf2_image, "--uf2", made).exit_code == 0
    flash = drag_and_drop(made.read_bytes(), used_flash())
    dump = tmp_path / "whole-flash.uf2"
    dump.write_bytes(uf2_of({at: bytes(flash[at : at + 256]) for at in range(0, len(flash), 256)}))
    with Emulator(dump) as emulator:
        greeting = greet(emulator.port, 60, restart=False)
        assert (greeting.board, greeting.mode) == ("pico", "idle")
        assert ": 0 of " in squitter("flash", emulator.port).stdout
