"""The Verilog unit in examples/, through its cocotb test bench and the suite."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tools import require

EXAMPLE = Path(__file__).parents[2] / "examples" / "hdl"


def suite(folder, only):
    require("iverilog", "iverilog")
    program = shlex.join([sys.executable, str(folder / "testbench.py")])
    target = f"exec:{program} {{words}} {{capture}} {{duration}} {{seed}}"
    options = ["--only", only, "--profile", folder / "profile.toml", "--target", target]
    return subprocess.run(
        [sys.executable, "-m", "squitterbench", "suite", *options],
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )


def test_it_passes_the_suite():
    done = suite(EXAMPLE, "identification")
    assert done.returncode == 0, done.stdout + done.stderr
    for requirement in ("Starts on", "Stops when", "Restarts only", "Repeats within", "Carries"):
        assert f"pass {requirement}" in " ".join(done.stdout.split())


@pytest.mark.exhaustive
def test_a_late_stop_in_the_verilog_fails(tmp_path):
    source = shutil.copytree(EXAMPLE, tmp_path / "hdl") / "ident_unit.v"
    source.write_text(source.read_text().replace("16'd60_000", "16'd60_200"))
    done = suite(source.parent, "identification-stop")
    assert done.returncode == 1, done.stdout + done.stderr
    assert "FAIL identification.stop" in done.stdout
