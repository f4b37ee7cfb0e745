"""--firmware: it is the student's code that runs, and a mistake gets its file and line."""

import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from squitterbench import Bench, Scenario
from squitterbench.board.firmware import INSTALLED, exercises, load_firmware
from squitterbench.board.flashing.compile import compile_module
from squitterbench.board.pio_room import lack_of_room
from tests.board.link.pty_board import PtyBoard
from tests.lab.styles import STYLES
from tests.lab.work import copied, cut, edited, handed_in

WRONG_CRC = ("messages/crc.py", "0x1FFF409", "0x1FFF408")
PIO = "hw/ppm_pio.py"
SHORT = ("run", "cruise", "--duration", 1, "--firmware")


def test_a_wrong_crc_fails_the_suite_which_names_the_firmware(squitter, tmp_path):
    copied(tmp_path / "mine", *WRONG_CRC)
    flags = ("suite", "--only", "altitudes", "--junit", tmp_path / "suite.xml")
    result = squitter(*flags, "--firmware", tmp_path / "mine")
    named = ElementTree.parse(tmp_path / "suite.xml").find(".//property[@name='firmware']")
    assert (result.exit_code, "FAIL frame.crc" in result.stdout) == (1, True)
    assert named.get("value").endswith("with its own crc.py")
    assert f"Firmware: {named.get('value')}" in result.stdout
    result = squitter(*flags)
    assert (result.exit_code, "Firmware: as installed" in result.stdout) == (0, True)


def test_two_benches_keep_their_own_firmware(tmp_path):
    copied(tmp_path, *WRONG_CRC)
    with Bench(firmware=tmp_path) as own, Bench() as installed:
        installed.run(Scenario(2)).assert_passes("frame.crc")
        with pytest.raises(AssertionError, match=r"(?s)frame.crc failed.*its own crc.py"):
            own.run(Scenario(2)).assert_passes()


def test_the_fixture_shows_a_mistake_without_our_traceback(tmp_path):
    handed_in(tmp_path / "work", crc=cut("crc"))
    (tmp_path / "test_it.py").write_text("def test_it(bench):\n    bench.run('demo')\n")
    command = [sys.executable, "-m", "pytest", "--squitter-firmware=work", "--junitxml=out.xml"]
    shown = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, timeout=120
    ).stdout
    assert "this part is not written yet" in shown
    assert "sim.py" not in shown
    assert "with its own crc.py" in (tmp_path / "out.xml").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("messages/crc.py", "    crc = 0", "    crc = = 0", "Python cannot read this"),
        ("hw/usb.py", "import sys", "import sys,", "Python cannot read this"),
        ("messages/crc.py", "    crc = 0", "    crc = nought", "name 'nought' is not defined"),
        ("messages/crc.py", "    crc = 0", "    while True: pass", "this seems to go on for ever"),
        ("unit.py", "STANDBY_PIN = 4", "while True: pass", "this seems to go on for ever"),
        ("unit.py", "STANDBY_PIN = 4", "import time", "the simulator has no time"),
        (PIO, "set(pins, 0)[22]", "set(pins, 0)[40]", "a delay of 40 is too large"),
        (PIO, "    nop()", "    nop().side(0)", "this .side() needs more pins"),
        (PIO, "    nop()", "    nope()", "name 'nope' is not defined"),
    ],
)
def test_a_mistake_gets_its_file_and_line(squitter, tmp_path, name, old, new, message):
    line = copied(tmp_path, name, old, new)
    result = squitter(*SHORT, tmp_path)
    assert result.exit_code == 2
    assert f"{name}: line {line}: {message}" in result.stderr


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (PIO, "    push()\n", "", "with no push()"),
        (PIO, "(pins, ", "(x, ", "no pulses"),
        (PIO, "    push()\n", "    push()\n    push()\n", "just once"),
        (PIO, "autopull=True,", "autopull=True, fifo_join=1,", "both FIFOs"),
        ("unit.py", "def poll(", "def pol(", "has no attribute 'poll'"),
        ("unit.py", "        self._plan_next_poll()\n", "", "time stands still"),
        ("unit.py", "out, length)\n", "out, length)\n        length = 3\n", "3 bytes, not 7 or 14"),
    ],
)
def test_what_would_hang_a_board_fails_on_the_simulator(
    squitter, tmp_path, name, old, new, message
):
    copied(tmp_path, name, old, new)
    result = squitter(*SHORT, tmp_path)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    ("old", "new"), [("nop()", "irq(0)"), ("out(y, 8)", "pull(ifempty)\n    out(y, 8)")]
)
def test_valid_pio_runs(squitter, tmp_path, old, new):
    copied(tmp_path, PIO, old, new)
    assert squitter("suite", "--only", "pulses", "--firmware", tmp_path).exit_code == 0


@pytest.mark.parametrize(
    ("length", "has_trigger", "fits"),
    [(20, True, True), (21, True, False), (24, False, True), (25, False, False)],
)
def test_a_pio_program_must_fit_beside_the_probe_and_the_trigger(
    tmp_path, length, has_trigger, fits
):
    """Of PIO's 32 instructions they take 8 and 4. The modulator as installed has 17."""
    line = copied(tmp_path, PIO, "    push()", "    push()" + "\n    nop()" * (length - 17))
    error = lack_of_room(load_firmware(tmp_path), has_trigger=has_trigger)
    assert (error is None) == fits
    assert fits or f"line {line}: this PIO program has {length} instructions" in str(error)


def test_one_that_does_not_fit_is_refused_before_any_board_is_touched(squitter, tmp_path):
    copied(tmp_path, PIO, "    push()", "    push()" + "\n    nop()" * 4)
    result = squitter("flash", "--firmware", tmp_path, tmp_path / "no-such-port")
    assert result.exit_code == 2
    assert "room for 20 beside its probe and its trigger" in " ".join(result.stderr.split())


def test_only_names_that_no_other_module_can_use_are_shortened(tmp_path):
    def names_in(firmware):
        return set(re.findall(rb"(\w+)\0", compile_module("unit.py", firmware)))

    assert names_in(INSTALLED) >= {b"take_word", b"next_us", b"_plan_next_poll"}
    assert not names_in(INSTALLED) & {b"_ground_pin", b"at_us"}
    copied(tmp_path, "status.py", "unit.rules_name", "unit._ground_pin or unit.take_word(at_us=0)")
    assert names_in(load_firmware(tmp_path)) >= {b"_ground_pin", b"at_us"}


def test_a_file_in_the_wrong_place_is_not_passed_over(squitter, tmp_path):
    assert "no such folder" in squitter(*SHORT, tmp_path / "none").stderr
    assert "did you mean 'crc.py'" in squitter(*SHORT, handed_in(tmp_path / "a", crc2="")).stderr
    handed_in(tmp_path / "b" / "squitterfw", crc="")
    assert "belongs at squitterfw/messages/crc.py" in squitter(*SHORT, tmp_path / "b").stderr
    copied(tmp_path / "c")
    assert "no file changed" in squitter(*SHORT, tmp_path / "c").stdout
    (tmp_path / "c/squitterfw/messages/crc.py").unlink()
    assert "squitterfw.messages has no crc" in squitter(*SHORT, tmp_path / "c").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_notepad_saves_it(tmp_path, encoding):
    text = edited(cut("crc", solved=True), "GENERATOR =", "# 1 µs\nGENERATOR =")
    before = load_firmware(handed_in(tmp_path, crc=text)).digest
    (tmp_path / "crc.py").write_text(text, encoding=encoding, newline="\r\n")
    assert load_firmware(tmp_path).digest == before


def test_help_names_the_line_of_a_broken_checkout(tmp_path):
    line = copied(tmp_path, "link/queue.py", "QUEUE_EVENTS =", "QUEUE_EVENTS = =")
    code = "from squitterbench.files import bundled as b; from pathlib import Path; import sys;"
    code += "b.FIRMWARE_PACKAGE = Path(sys.path[0], 'squitterfw');"
    code += "from squitterbench.cli import main; main(['--help'])"
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    command, variables = [sys.executable, "-P", "-c", code], os.environ | {"PYTHONPATH": paths}
    errors = subprocess.run(
        command, env=variables, capture_output=True, text=True, timeout=60
    ).stderr
    assert errors.startswith(f"Error: {tmp_path}/squitterfw/link/queue.py: line {line}: Python")


def test_a_board_must_hold_the_firmware_and_says_which_it_holds(squitter, tmp_path):
    work = handed_in(tmp_path / "work", crc=cut("crc", solved=True))
    with PtyBoard(tmp_path) as board:
        flags = ("run", "cruise", "--duration", 0.2, "--target", board.port)
        assert "flash --firmware" in squitter(*flags, "--firmware", work).stderr
        board.order("call_the_firmware", load_firmware(work).label)
        assert "with its own crc.py" in squitter(*flags, "--firmware", work).stdout
        assert f"Firmware: work {load_firmware(work).digest}, as flashed" in squitter(*flags).stdout


@pytest.mark.emulator
def test_finished_work_runs_on_the_chip(tmp_path, uf2_image):
    work = {name: cut(name, solved=True) for name in exercises.NAMES}
    handed_in(tmp_path, **work | {name: STYLES[name][1] for name in ("crc", "arinc", "ppm")})
    with Bench("emulator", image=uf2_image, firmware=tmp_path) as bench:
        run = bench.run(Scenario(2))
    run.assert_passes("frame.crc", "pulse.position", "airborne_position.interval")
    assert run.status["board"]["firmware"] == load_firmware(tmp_path).label
