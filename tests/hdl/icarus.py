"""Runs cocotb tests in Icarus, from pytest."""

import json
import os
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

from cocotb_tools.runner import get_runner

from hdl.yosys import SOURCES
from tests.hdl import receiver
from tests.tools import require

HARNESS = Path(__file__).with_name("harness.v")


def simulate(folder, clock_mhz, module="cases", sources=SOURCES, **options):
    """Each cocotb test's name, with None if it passed and otherwise its failure."""
    require("iverilog", "iverilog")
    runner = get_runner("icarus")
    runner.build(
        sources=[*sources, HARNESS],
        hdl_toplevel="harness",
        parameters={"CLOCK_HZ": clock_mhz * 1_000_000},
        build_args=["-g2005"],
        build_dir=folder,
        timescale=("1ns", "1fs"),  # in picoseconds, 48 MHz would drift 4 ns in a frame
    )
    results = folder / "results.xml"
    with suppress(SystemExit):  # how the runner reports a failed test
        runner.test(
            f"tests.hdl.{module}",
            "harness",
            results_xml=str(results),
            extra_env={"COCOTB_REWRITE_ASSERTION_FILES": "cases.py receiver.py replay.py rig.py"},
            **options,
        )
    return {
        case.get("name"): next(
            (dict(child.attrib) for child in case if child.tag in ("failure", "error", "skipped")),
            None,
        )
        for case in ElementTree.parse(results).iter("testcase")
    }


def replay(folder, clock_mhz, frames, times_s=None):
    """The edges of each frame, in nanoseconds. Also leaves pins.vcd in the folder."""
    rows = zip(times_s or [0] * len(frames), (frame.hex() for frame in frames), strict=True)
    (folder / "frames.json").write_text(json.dumps(list(rows)))
    # cocotb ends its command with -none or -fst, and only a later flag brings VCD back.
    with patch.dict(os.environ, SIM_CMD_SUFFIX="-vcd"):
        assert simulate(folder, clock_mhz, "replay", plusargs=["+pins_vcd"]) == {"replay": None}
    return receiver.split(json.loads((folder / "edges.json").read_text()))
