import shlex
import signal
import subprocess

import pytest

from squitterbench.formats import read_capture
from tests.board.link.pty_board import PtyBoard
from tests.views.live.terminal import ENTER_SCREEN, LEAVE_SCREEN, SHOW_CURSOR, Terminal

CRUISE = ("run", "cruise", "--real-time", "--out", "my run.csv")
SOME_FRAMES = r"\b[1-9]\d* frames"


@pytest.fixture
def check_as_advised(squitter, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(shown):
        command = shlex.split(shown.partition("To check it: squitter ")[2].splitlines()[0])
        result = squitter(*command)
        assert result.exit_code == 0, result.output

    return check


def assert_handed_back(terminal):
    assert terminal.mode == terminal.first_mode
    last_drawn = terminal.output.rpartition("what happened")[2]
    assert LEAVE_SCREEN in last_drawn
    assert SHOW_CURSOR in last_drawn


def test_what_the_keys_did_is_saved_and_checks(tmp_path, squitter, check_as_advised):
    (tmp_path / "my run-words.csv").write_text("older")
    flags = ("--address", "001234", "--rules", "baseline", "--set", "nic_baro=false")
    with Terminal(tmp_path, *CRUISE, *flags) as terminal:
        terminal.wait_for(SOME_FRAMES)
        terminal.press("\x1b[A\x1aP")  # neither the up arrow nor Ctrl-Z does anything
        terminal.wait_for(r"(?s)airborne position +cleared.*position +2\.[7-9] s silence")
        terminal.press("q")
        status, shown = terminal.finish()
        assert_handed_back(terminal)
    assert status == 0
    assert "failed: altitude" not in terminal.output
    assert "Words saved as my run-words-2.csv" in shown
    assert (tmp_path / "my run-words.csv").read_text() == "older"
    check_as_advised(shown)
    assert squitter("check", "my run.csv", "--input", "cruise", *flags).exit_code == 1


def test_keys_reach_a_board_until_it_is_unplugged(tmp_path, check_as_advised):
    (tmp_path / "flash").mkdir()
    flags = ("--duration", 3600, "--out", "pin.csv", "--save-words", "fed.csv")
    with (
        PtyBoard(tmp_path / "flash") as board,
        Terminal(tmp_path, "run", "taxi", "--target", board.port, *flags) as terminal,
    ):
        terminal.wait_for(SOME_FRAMES)
        terminal.press("x")
        terminal.wait_for("surface position +stopped")
        terminal.press("0")
        terminal.wait_for("surface position +live")
        board.unplug()
        status, shown = terminal.finish()
        assert_handed_back(terminal)
    assert status == 2
    assert "unplugged" in shown
    check_as_advised(shown)


@pytest.mark.parametrize("ending", ["Ctrl-C", "SIGTERM"])
def test_an_interrupted_run_hands_back_the_terminal(tmp_path, ending):
    with Terminal(tmp_path, *CRUISE) as terminal:
        terminal.wait_for(SOME_FRAMES)
        assert terminal.mode != terminal.first_mode
        terminal.press("\x03") if ending == "Ctrl-C" else terminal.process.send_signal(
            signal.SIGTERM
        )
        status, shown = terminal.finish()
        assert_handed_back(terminal)
    assert status == 130
    assert "Partial capture saved" in shown
    assert [path.name for path in tmp_path.iterdir()] == ["my run.csv"]


def test_closing_the_terminal_keeps_the_capture(tmp_path):
    with Terminal(tmp_path, *CRUISE) as terminal:
        terminal.wait_for(SOME_FRAMES)
        terminal.hang_up()
        terminal.process.wait(60)
    assert list(read_capture(tmp_path / "my run.csv"))


def test_without_a_keyboard_the_view_says_so_and_notes_outlast_it(tmp_path):
    loads = ", ".join(['"F0000000000001"'] * 17)
    (tmp_path / "s.toml").write_text(f"duration = 0.5\n[[event]]\nat = 0.1\nload = [{loads}]")
    with Terminal(tmp_path, "run", "s.toml", "--real-time", stdin=subprocess.DEVNULL) as terminal:
        status, shown = terminal.finish()
        assert_handed_back(terminal)
    assert status == 0
    assert "The keys are off" in terminal.output
    assert shown.count("was refused") == 1


@pytest.mark.parametrize(("term", "flags"), [("dumb", []), ("xterm", ["--no-view"])])
def test_no_view_where_it_is_not_wanted(tmp_path, term, flags):
    with Terminal(tmp_path, *CRUISE, "--duration", 0.3, *flags, term=term) as terminal:
        assert terminal.finish()[0] == 0
    assert ENTER_SCREEN not in terminal.output


def test_without_a_terminal_the_output_is_plain(tmp_path, squitter):
    fed, expected = tmp_path / "fed.csv", tmp_path / "expected.csv"
    result = squitter("run", "cruise", "--duration", 0.3, "--real-time", "--save-words", fed)
    assert (result.exit_code, result.stderr) == (0, "")
    assert "\x1b" not in result.stdout
    squitter("words", "cruise", "--duration", 0.3, "--out", expected)
    assert fed.read_text() == expected.read_text()
    assert squitter("run", "cruise", "--out", fed, "--save-words", fed).exit_code == 2
