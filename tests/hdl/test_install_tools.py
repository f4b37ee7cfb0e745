"""The script runs with a PATH of stand-ins, as a user who is not root, so it installs nothing."""

import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / ".ci" / "install-tools"


@pytest.fixture
def install(tmp_path):
    def run(programs, ci=""):
        for name, body in {"id": "echo 1000", **programs}.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        (tmp_path / "cat").symlink_to(shutil.which("cat"))
        return subprocess.run(
            [shutil.which("bash"), SCRIPT],
            env={"PATH": str(tmp_path), "CI": ci},
            capture_output=True,
            text=True,
        )

    return run


def test_a_user_who_has_icarus_hears_nothing(install):
    process = install({"iverilog": ""})
    assert (process.returncode, process.stdout, process.stderr) == (0, "", "")


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_where_sudo_wants_a_password_it_says_how_and_fails_only_in_ci(install, ci, status):
    process = install({"apt-get": "", "sudo": "exit 1"}, ci)
    assert process.returncode == status
    assert "sudo apt-get install --no-install-recommends iverilog" in process.stderr
    assert ("chromium-driver" in process.stderr) == bool(ci)


@pytest.mark.parametrize(
    ("programs", "last_words"),
    [
        ({"apt-get": "", "sudo": 'echo "$@"'}, "install_with_apt iverilog"),
        ({"brew": 'echo "$@"'}, "install icarus-verilog"),
    ],
)
def test_a_user_gets_icarus_alone(install, programs, last_words):
    assert install(programs).stdout.strip().endswith(last_words)
