import json

import pytest

from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.process import Emulator
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.board.link import greet


def failed_in(result):
    report = json.loads(result.stdout)
    assert result.exit_code == (0 if report["passed"] else 1)
    return {each["name"] for each in report["measurements"] if not each["passed"]}


def test_a_healthy_board_passes_and_gives_its_versions(squitter, board):
    result = squitter("selftest", "--target", board.port)
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 0, result.output
    assert {"micropython 1.28.0", "machine Raspberry Pi Pico with RP2040"} <= set(lines)
    assert sum(line.startswith("pass ") for line in lines) == 7
    assert lines[-1].startswith("PASS")


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        ("late", "lateness"),
        ("wide", "pulse widths"),
        ("fast", "pulse places"),
        ("short of heap", "free heap"),
    ],
)
def test_a_seeded_fault_fails_under_its_name(squitter, board, fault, name):
    board.order("seed_fault", fault)
    assert name in failed_in(squitter("selftest", "--target", board.port, "--json"))


def test_a_slow_board_is_told_the_rate_that_holds(squitter, board):
    board.order("seed_fault", "slow")
    result = squitter("selftest", "--target", board.port, "--json")
    assert result.exit_code == 0, result.output
    report = json.loads(result.stdout)
    (rate,) = (each["value"] for each in report["measurements"] if each["name"] == "word rate")
    assert 350 <= rate < 2_778


def test_a_dead_pin_and_a_bad_cable(squitter, board):
    board.order("break_modulator")
    board.order("spoil", "flip", 0, 0.15)
    failed = failed_in(squitter("selftest", "--target", board.port, "--json"))
    assert failed >= {"link", "frames", "pulse widths", "word rate"}


def test_the_simulator_has_nothing_to_measure(squitter):
    assert "name a port" in squitter("selftest", "--target", "sim").stderr


@pytest.mark.emulator
def test_in_the_emulator(squitter, uf2_image):
    assert failed_in(squitter("selftest", "--target", "emulator", "--json")) == set()


@pytest.mark.emulator
def test_a_modulator_on_the_wrong_clock_fails_in_the_emulator(squitter, uf2_image):
    main = b"from squitterfw.hw import board, ppm_pio\nppm_pio.CLOCK_HZ += 20_000\nboard.main()"
    files = firmware_files(load_board("pico")) | {"/main.py": main}
    with Emulator(uf2_image, files) as emulator:
        greet(emulator.port, 120)
        assert "pulse places" in failed_in(
            squitter("selftest", "--target", emulator.port, "--json")
        )
