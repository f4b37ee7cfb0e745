"""Each fault is one edit to a copy of the Verilog. The test named beside it must then fail."""

import shutil
from pathlib import Path

import pytest

from hdl.yosys import SOURCES
from tests.hdl import icarus, proof

# name: (module, the right text, the wrong text, the cocotb case)
FAULTS = {
    "wrong generator": ("crc24", "24'hFFF409", "24'hFFF40B", "both_lengths_back_to_back"),
    "misplaced preamble pulse": (
        "ppm_modulator",
        "10_10_00_01_01",
        "10_10_00_01_10",
        "both_lengths_back_to_back",
    ),
    "a step one clock long": (
        "ppm_modulator",
        "2_000_000 - 1;",
        "2_000_000;",
        "busy_and_trigger_mark_the_frame",
    ),
    "over-long transfers accepted": (
        "command_decoder",
        "complete && !spoiled",
        "complete",
        "bad_transfers_send_nothing_and_are_counted",
    ),
    "a transfer overwrites the frame": (
        "command_decoder",
        "in_payload && !blocked",
        "in_payload",
        "a_transfer_during_a_frame_is_refused",
    ),
    "a refusal is forgotten when the frame ends": (
        "command_decoder",
        "(blocked || !ready)",
        "!ready",
        "a_transfer_during_a_frame_is_refused",
    ),
    "standby ignored": (
        "squitter_modulator",
        "!busy && !in_standby",
        "!busy",
        "standby_ends_the_frame_and_starts_no_other",
    ),
    "reset needs a clock": (
        "reset_bridge",
        "posedge clk or negedge reset_n",
        "posedge clk",
        "reset_in_mid_frame/clock_runs=False",
    ),
}


def seed(folder, module, right, wrong):
    sources = [Path(shutil.copy(source, folder)) for source in SOURCES]
    path = folder / f"{module}.v"
    assert path.read_text().count(right) == 1
    path.write_text(path.read_text().replace(right, wrong))
    return sources


@pytest.mark.parametrize("fault", FAULTS)
def test_simulation_catches(tmp_path, fault):
    *edit, case = FAULTS[fault]
    results = icarus.simulate(tmp_path, 12, sources=seed(tmp_path, *edit), testcase=case)
    assert results[case]["type"] == "AssertionError"


def test_the_proof_catches_a_second_half_that_trusts_the_data(tmp_path):
    sources = seed(tmp_path, "ppm_modulator", "second_half ? !ppm", "second_half ? !frame_bit")
    assert proof.REFUTED in proof.prove(tmp_path, clock_mhz=2, sources=sources)


def test_with_the_output_stuck_low_every_case_ends(tmp_path):
    sources = seed(tmp_path, "squitter_modulator", ".ppm(ppm),", ".ppm(),")
    top = tmp_path / "squitter_modulator.v"
    top.write_text(top.read_text().replace("endmodule", "assign ppm = 0;\nendmodule"))
    results = icarus.simulate(tmp_path, 2, sources=sources)
    assert results["both_lengths_back_to_back"]["type"] == "AssertionError"
    assert results["reset_in_mid_frame/clock_runs=True"]["type"] == "SimTimeoutError"
