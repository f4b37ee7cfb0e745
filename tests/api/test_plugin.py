"""The plugin and the manual's examples, run by a pytest of their own as a user would."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.board.link.pty_board import PtyBoard

MANUAL = Path(__file__).parents[2] / "docs" / "api.md"
EXAMPLES = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
TESTS = [example for example in EXAMPLES if "def test_" in example]


@pytest.fixture
def python(tmp_path):
    def run(*arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        return done.returncode, done.stdout + done.stderr

    return run


@pytest.fixture
def users_pytest(python, tmp_path):
    def run(tests, *flags):
        (tmp_path / "test_mine.py").write_text("\n".join(tests), encoding="utf-8")
        return python("-m", "pytest", "-q", "-p", "no:hypothesispytest", *flags)

    return run


def test_the_manuals_tests_pass(users_pytest):
    status, output = users_pytest(TESTS)
    assert status == 0, output
    assert "3 passed" in output


def test_the_manuals_scripts_run(python, tmp_path):
    (script,) = (example for example in EXAMPLES if example not in TESTS)
    assert python("-c", script) == (0, "")
    assert (tmp_path / "case11.csv").read_text().startswith("timestamp,frame")


def test_the_options_choose_the_board_and_the_rules(users_pytest, tmp_path):
    where = """
def test_where(bench):
    status = bench.run(Scenario(1)).status
    assert status["rules"] == "option1" and status["board"]["frames"]
"""
    (tmp_path / "flash").mkdir()
    with PtyBoard(tmp_path / "flash") as board:
        flags = ("--squitter-target", board.port, "--squitter-rules", "option1")
        status, output = users_pytest([TESTS[0], where], *flags)
    assert status == 0, output
    assert "2 passed" in output


def test_the_options_choose_a_program_and_its_profile(users_pytest):
    unit = MANUAL.parents[1] / "examples" / "tiny_unit"
    command = shlex.join([sys.executable, f"{unit}.py", "{words}", "{capture}", "{duration}"])
    tests = [
        "from squitterbench import Scenario",
        "def test_it(bench): bench.run(Scenario(30)).assert_passes('identification.interval')",
    ]
    flags = (f"--squitter-target=exec:{command}", f"--squitter-profile={unit}.toml", "-v")
    status, output = users_pytest(tests, *flags)
    assert status == 0, output
    assert "squitter profile: Tiny unit" in output


def test_a_missing_board_is_one_clear_error_and_other_tests_still_run(users_pytest, tmp_path):
    tests = [TESTS[0], "def test_other(): pass"]
    status, output = users_pytest(tests, f"--squitter-target={tmp_path}/port")
    assert status == 1
    assert "1 passed, 1 error" in output
    assert f"{tmp_path}/port" in output
    assert "Traceback" not in output
    assert "session.py" not in output


def test_workers_may_not_share_a_board(users_pytest, tmp_path):
    status, output = users_pytest(TESTS, f"--squitter-target={tmp_path}/port", "-n", "2")
    assert status == pytest.ExitCode.USAGE_ERROR
    assert "run without -n" in output


def test_importing_the_package_and_the_plugin_loads_nothing_else(python):
    ours = "sorted(name for name in sys.modules if name.startswith(('squitter', 'numpy')))"
    _, output = python("-c", f"import sys, squitterbench.pytest_plugin; print(*{ours})")
    assert output.split() == ["squitterbench", "squitterbench.pytest_plugin"]
