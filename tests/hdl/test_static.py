"""What tools can say about the design without simulating it."""

import subprocess

import pytest

from hdl import yosys
from tests.hdl import proof
from tests.sampling import sampled
from tests.tools import require


def verilator(clock_hz, folder):
    options = ["--lint-only", "-Wall", "--default-language", "1364-2005", f"-GCLOCK_HZ={clock_hz}"]
    return run([require("verilator", "verilator"), *options, "--top-module", yosys.TOP], folder)


def icarus(clock_hz, folder):
    options = ["-g2005", "-Wall", f"-P{yosys.TOP}.CLOCK_HZ={clock_hz}", "-s", yosys.TOP]
    return run([require("iverilog", "iverilog"), *options], folder)


def yosys_hierarchy(clock_hz, folder):
    commands = f"chparam -set CLOCK_HZ {clock_hz} {yosys.TOP}", f"hierarchy -check -top {yosys.TOP}"
    return yosys.run(yosys.SOURCES, *commands, cwd=folder)


def run(command, folder):
    return subprocess.run(
        [*command, *yosys.SOURCES],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@pytest.mark.parametrize("tool", [verilator, icarus])
@pytest.mark.parametrize("clock_mhz", [2, 12, 16, 48])
def test_lint_finds_nothing(tmp_path, tool, clock_mhz):
    process = tool(clock_mhz * 1_000_000, tmp_path)
    assert process.returncode == 0, process.stdout
    assert "warning" not in process.stdout.lower()


@pytest.mark.parametrize("tool", [verilator, icarus, yosys_hierarchy])
@pytest.mark.parametrize("clock_hz", [0, 1_000_000, 25_000_000, 48_000_001])
def test_other_clocks_are_refused_at_elaboration(tmp_path, tool, clock_hz):
    process = tool(clock_hz, tmp_path)
    assert process.returncode != 0
    assert "CLOCK_HZ_must_be_a_multiple_of_2_MHz" in process.stdout


@pytest.mark.parametrize("clock_mhz", sampled([2, 12, 48], 2))
def test_yosys_proves_the_output_never_stays_high_over_1_us(tmp_path, clock_mhz):
    assert proof.PROVEN in proof.prove(tmp_path, clock_mhz)


def test_yosys_refutes_a_limit_one_clock_shorter(tmp_path):
    assert proof.REFUTED in proof.prove(tmp_path, clock_mhz=2, limit_clocks=1)
