"""A cocotb test that sends the frames in frames.json, and leaves their edges in edges.json."""

import json
from pathlib import Path

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import with_timeout

from tests.hdl.rig import Rig, wait_ns


@cocotb.test(timeout_time=60, timeout_unit="sec")  # with the clock stopped between frames
async def replay(dut):
    rig = await Rig.start(dut, clocks_per_sck=6.1)
    for time_s, frame in json.loads(Path("frames.json").read_text()):
        # Icarus would take minutes to clock an idle design through each second.
        idle_ns = time_s * 1e9 - get_sim_time("ns")
        if idle_ns > 1:
            dut.clock_runs.value = 0
            await wait_ns(idle_ns)
            dut.clock_runs.value = 1
        await rig.send(bytes.fromhex(frame))
        if dut.busy.value:
            await with_timeout(dut.busy.falling_edge, 200, "us")
    await wait_ns(1000)
    assert rig.driver.faults() == 0
    Path("edges.json").write_text(json.dumps(rig.ppm.edges_ns))
