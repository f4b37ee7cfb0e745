"""A cocotb test bench that makes an HDL design a unit under test. Copy it for your own.

    python testbench.py WORDS.csv CAPTURE.csv SECONDS SEED

As a program, it builds the design in Icarus and starts the simulator. That imports this file
again and runs ``play``, which feeds the word log to the design and writes down its frames.
"""

import csv
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, TextIO

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import RisingEdge, Timer
from cocotb_tools.runner import get_results, get_runner

TOP = "ident_unit"
SOURCES = [Path(__file__).with_name(f"{TOP}.v")]
CLOCK_HZ = 2_000  # as slow as the timing allows: a minute is then 120,000 clocks
CLOCK_US = 1_000_000 // CLOCK_HZ
BUSES = ("fms", "control")  # those that the design has receivers for


async def feed(dut: Any, bus: str, words: list[tuple[int, int]]) -> None:
    """Python sleeps from word to word. Waking it at every clock would be many times slower."""
    valid, port = dut[f"{bus}_valid"], dut[f"{bus}_word"]
    for time_us, word in words:
        wait_us = time_us - round(get_sim_time("us"))
        if wait_us > 0:
            valid.value = 0
            await Timer(wait_us, "us")
        port.value, valid.value = word, 1
        await Timer(CLOCK_US, "us")
    valid.value = 0


async def record(dut: Any, capture: TextIO) -> None:
    while True:
        await RisingEdge(dut.frame_valid)
        frame = dut.frame.value.to_unsigned()
        print(f"{get_sim_time('sec'):.6f},{frame:028X}", file=capture, flush=True)


@cocotb.test()
async def play(dut: Any) -> None:
    words: dict[str, list[tuple[int, int]]] = {bus: [] for bus in BUSES}
    with open(os.environ["WORDS"], newline="") as log:
        for row in csv.DictReader(log):
            if row["bus"] in words:
                words[row["bus"]].append((round(float(row["time"]) * 1e6), int(row["word"], 16)))

    dut.reset.value, dut.seed.value = 1, int(os.environ["SEED"]) % 2**16
    Clock(dut.clk, CLOCK_US, "us", impl="gpi").start(start_high=False)  # driven by the simulator
    await Timer(CLOCK_US, "us")
    dut.reset.value = 0

    with open(os.environ["CAPTURE"], "w") as capture:
        print("timestamp,frame", file=capture)
        cocotb.start_soon(record(dut, capture))
        for bus in BUSES:
            cocotb.start_soon(feed(dut, bus, words[bus]))
        await Timer(round(float(os.environ["SECONDS"]) * 1e6) - round(get_sim_time("us")), "us")


def main(words: str, capture: str, seconds: str, seed: str) -> int:
    paths = {"WORDS": os.path.abspath(words), "CAPTURE": os.path.abspath(capture)}
    runner = get_runner("icarus")
    with tempfile.TemporaryDirectory() as folder:
        runner.build(
            sources=SOURCES,
            hdl_toplevel=TOP,
            parameters={"CLOCK_HZ": CLOCK_HZ},
            build_dir=folder,
            timescale=("1us", "1us"),
        )
        environment = paths | {"SECONDS": seconds, "SEED": seed}
        # cocotb would take the time to rewrite the asserts of every module that is imported.
        environment["COCOTB_REWRITE_ASSERTION_FILES"] = ""
        _, failures = get_results(runner.test(Path(__file__).stem, TOP, extra_env=environment))
    return failures


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
