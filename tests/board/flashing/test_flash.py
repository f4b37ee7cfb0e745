"""`squitter flash` over a pty, against the stand-in."""

import itertools
import json
import signal
import sys
from functools import partial

import pytest

from squitterbench.board.boardfile import load_board
from squitterbench.board.flashing import prompt
from squitterbench.board.flashing.compile import firmware_files
from squitterbench.files import bundled

press_ctrl_c = partial(signal.raise_signal, signal.SIGINT)


def wiring_on(board):
    return json.loads(board.files()["/board.json"])


def test_finds_installs_and_greets_the_only_board(squitter, stand_in, usb):
    board = stand_in()
    usb.attach(board.port)
    result = squitter("flash")
    assert result.exit_code == 0, result.output
    assert board.files() == firmware_files(load_board("pico"))
    assert "all verified; running as pico on MicroPython 1.28.0, idle" in result.stdout
    assert "squitter selftest" in result.stdout

    modules = len(list(bundled.FIRMWARE_PACKAGE.rglob("*.py")))
    assert f" {modules + 2} of {modules + 2} files written" in result.stdout
    assert f" 0 of {modules + 2} files written" in squitter("flash").stdout


def test_repairs_its_own_files_and_leaves_the_rest(squitter, stand_in, small_program):
    board = stand_in()
    squitter("flash", board.port)
    theirs = {"/settings.json": b"{}", "/boot.py": b"pass", "/lib/mine.py": b"1"}
    expected = board.files() | theirs
    board.put(theirs | {"/squitterfw/__init__.mpy": b"damaged"})
    board.put({"/squitterfw/hw/board.py": b"shadow", "/squitterfw/old/gone.mpy": b""})
    assert " 2 of 4 files written" in squitter("flash", board.port).stdout
    assert board.files() == expected
    assert not (board.folder / "squitterfw/old").exists()


def test_leaves_no_file_of_the_flat_layout(squitter, stand_in):
    board = stand_in()
    flat = ("inputs", "station", "speed", "frame", "fpga", "link/speed")  # two are now folders
    board.put({f"/squitterfw/{name}.mpy": b"old" for name in flat})
    assert squitter("flash", board.port).exit_code == 0
    assert board.files() == firmware_files(load_board("pico"))


def test_keeps_every_main_py_that_is_not_ours(squitter, stand_in, small_program):
    board = stand_in()
    board.put({"/main.py": b"print('homework')"})
    assert "main.py is kept on it as main.saved1.py" in squitter("flash", board.port).stderr
    edited = small_program["/main.py"] + b"print('my change')\n"
    board.put({"/main.py": edited})
    assert "main.saved2.py" in squitter("flash", board.port).stderr
    assert "kept" not in squitter("flash", board.port, "--board", "pico-icebreaker").stderr
    mains = {name: content for name, content in board.files().items() if "main" in name}
    assert mains == {
        "/main.py": small_program["/main.py"],
        "/main.saved1.py": b"print('homework')",
        "/main.saved2.py": edited,
    }


@pytest.mark.parametrize("content", [b'{"chess": []}', b"\xff\xfe", b""])
def test_keeps_another_programs_board_json(squitter, stand_in, small_program, content):
    board = stand_in()
    board.put({"/board.json": content})
    assert squitter("flash", board.port).exit_code == 0
    assert board.files()["/board.saved1.json"] == content


def test_can_be_repeated_after_ctrl_c_at_any_point(squitter, stand_in, small_program, at_write):
    board = stand_in()
    older = {"/main.py": b"print('homework')", "/squitterfw/__init__.mpy": b"old"}
    complete = small_program | {"/main.saved1.py": older["/main.py"]}
    for count in itertools.count(1, 4):  # a command takes three writes
        for name in board.files():
            (board.folder / name[1:]).unlink()
        board.put(older)
        at_write(count, press_ctrl_c)
        if squitter("flash", board.port).exit_code == 0:
            break
        left = board.files()
        if left.get("/main.py") == small_program["/main.py"]:
            assert complete.items() <= left.items()
        assert squitter("flash", board.port).exit_code == 0
        assert board.files() == complete | {"/board.json": board.files()["/board.json"]}
    assert count > 60


def test_says_to_repeat_when_unplugged(squitter, stand_in, small_program, at_write):
    board = stand_in()
    at_write(40, board.unplug)
    result = squitter("flash", board.port)
    assert result.exit_code == 2
    assert "cut short" in result.stderr
    assert "run `squitter flash` again" in result.stderr
    assert "/main.py" not in board.files()


@pytest.mark.parametrize(
    ("traits", "advice"),
    [
        ({"version": [1, 22, 2], "mpy": 4614}, "1.22 is too old, the firmware needs 1.23"),
        ({"version": [2, 0, 0], "mpy": 4103}, "2.0 cannot load this compiled firmware: upgrade"),
        ({"machine": "ESP32 module with ESP32"}, "the firmware needs an RP2040 or RP2350"),
        ({"machine": "Raspberry Pi Pico2 with RP2350-RISCV"}, "for the RP2350-RISCV"),
        ({"senses_usb": 0}, "is not wired as a Pico: say what it is with --board, such as xiao"),
        ({"machine": "Odd\x1b[2J with RP2040"}, "Odd[2J with RP2040: name a file with --board"),
        ({"fault": "ignores everything"}, "no MicroPython prompt: plug the board in again"),
        ({"fault": "chatters"}, "other output got into the answer"),
    ],
)
def test_leaves_an_unfit_board_untouched(
    squitter, stand_in, small_program, monkeypatch, traits, advice
):
    if traits.get("fault") == "ignores everything":
        monkeypatch.setattr(prompt, "PATIENCE_S", 0.2)
    board = stand_in(**traits)
    board.put({"/main.py": b"mine"})
    result = squitter("flash", board.port)
    assert (result.exit_code, result.stdout) == (2, "")
    assert advice in result.stderr
    assert result.stderr.count("\n") == 1
    assert board.files() == {"/main.py": b"mine"}


@pytest.mark.parametrize(
    ("traits", "advice"),
    [({"fault": "flips bits"}, "reads back wrongly"), ({"space_bytes": 900}, "filesystem is full")],
)
def test_never_starts_what_it_could_not_write(squitter, stand_in, small_program, traits, advice):
    board = stand_in(**traits)
    result = squitter("flash", board.port)
    assert result.exit_code == 2
    assert advice in result.stderr
    assert "/main.py" not in board.files()


def test_reports_firmware_that_does_not_start(squitter, stand_in, small_program):
    del small_program["/squitterfw/hw/board.mpy"]
    result = squitter("flash", stand_in().port)
    assert result.exit_code == 2
    assert "installed and verified, but did not start" in result.stderr


def test_keeps_the_wiring_until_told_otherwise(squitter, stand_in, small_program, tmp_path):
    board = stand_in()
    mine = tmp_path / "mine.toml"
    mine.write_text('based_on = "pico"\n[pins]\noutput = 20\n')
    assert "running as mine" in squitter("flash", board.port, "--board", mine).stdout
    squitter("flash", board.port)
    assert wiring_on(board)["output"] == 20
    squitter("flash", board.port, "--board", "pico")
    assert wiring_on(board)["output"] == 15


def test_does_not_guess_at_a_later_releases_wiring(squitter, stand_in, small_program):
    board = stand_in()
    board.put({"/board.json": b'{"version": 2, "modulator": "pio"}'})
    assert "name the board file again with --board" in squitter("flash", board.port).stderr
    assert squitter("flash", board.port, "--board", "pico").exit_code == 0


def test_recognises_the_board_and_remarks_on_a_wrong_file(squitter, stand_in, small_program):
    board = stand_in(machine="Raspberry Pi Pico W with RP2040")
    assert squitter("flash", board.port).stderr == ""
    assert wiring_on(board)["name"] == "pico-w"
    remark = squitter("flash", board.port, "--board", "pico").stderr
    assert "built for a Raspberry Pi Pico W, but pico is" in remark


def test_flashes_a_class_and_goes_on_after_a_failure(squitter, stand_in, small_program, usb):
    old, *good = stand_in(version=[1, 19, 1]), stand_in(), stand_in()
    for board in (old, *good):
        usb.attach(board.port)
    refused = squitter("flash")
    assert refused.exit_code == 2
    assert all(word in refused.stderr for word in (old.port, good[1].port, "--all"))
    assert good[0].files() == {}

    result = squitter("flash", "--all")
    assert result.exit_code == 2
    assert result.stdout.count("all verified") == 2
    assert result.stderr.endswith(f"1 of 3 boards failed: {old.port}\n")
    assert all(small_program.items() <= board.files().items() for board in good)


@pytest.mark.parametrize(("title", "name"), [("Pico2", "pico2"), ("Pico 2 W", "pico2-w")])
def test_recognises_a_pico_2(squitter, stand_in, small_program, title, name):
    board = stand_in(machine=f"Raspberry Pi {title} with RP2350")
    assert f"running as {name} " in squitter("flash", board.port).stdout
    assert wiring_on(board)["clock_hz"] == 150_000_000
    assert (
        "for the RP2040, not the RP2350" in squitter("flash", board.port, "--board", "pico").stderr
    )


def test_says_what_is_missing_without_mpy_cross(squitter, stand_in, monkeypatch):
    board = stand_in()
    monkeypatch.setitem(sys.modules, "mpy_cross", None)
    monkeypatch.setenv("PATH", "")
    result = squitter("flash", board.port)
    assert (result.exit_code, board.files()) == (2, {})
    assert "need mpy-cross, which is not installed" in result.stderr
