"""The cocotb tests. test_simulation.py runs them at each clock rate."""

import random
from itertools import pairwise

import cocotb
import pytest
from cocotb.simtime import get_sim_time
from cocotb.task import bridge

from tests.hdl import receiver
from tests.hdl.frames import IDENTIFICATION, POSITION, SHORT, with_parity
from tests.hdl.rig import Rig, case, wait_ns

IDLE, MALFORMED, REFUSED, BUSY, STANDBY = 0xA0, 0x01, 0x02, 0x04, 0x08

# What can happen to the bits of a transfer: a command byte and 88 or 32 more.
DAMAGE = {
    "no clock at all": (POSITION, lambda bits: []),
    "aborted in the command": (POSITION, lambda bits: bits[:5]),
    "the command alone": (POSITION, lambda bits: bits[:8]),
    "aborted within a byte": (POSITION, lambda bits: bits[:21]),
    "aborted at a short frame's length": (POSITION, lambda bits: bits[:40]),
    "a byte short": (POSITION, lambda bits: bits[:-8]),
    "a bit short": (SHORT, lambda bits: bits[:-1]),
    "a bit long": (POSITION, lambda bits: [*bits, 1]),
    "a byte long": (SHORT, lambda bits: bits + [0] * 8),
    "as long as a long frame": (SHORT, lambda bits: bits + [0] * 56),
    "so long that the bit count wraps": (SHORT, lambda bits: bits + [0] * 128),
    "an unknown command": (SHORT, lambda bits: [0, *bits[1:]]),
    "MOSI stuck low": (SHORT, lambda bits: [0] * len(bits)),
    "MOSI stuck high": (SHORT, lambda bits: [1] * len(bits)),
}


@case
async def starts_low_without_a_reset(dut):
    """Must come first: only then has nothing driven the reset pin."""
    assert get_sim_time() == 0
    for _ in range(40):
        await wait_ns(100)
        assert (dut.ppm.value, dut.busy.value, dut.trigger.value) == (0, 0, 0)


@case
async def both_lengths_back_to_back(dut):
    rig = await Rig.start(dut)
    # Alternating bits make the longest pulses.
    extremes = [with_parity(bytes([byte]) * 11) for byte in (0x00, 0xFF, 0x55)]
    frames = [IDENTIFICATION, SHORT, SHORT, POSITION, *extremes]
    for frame in frames:
        await rig.send(frame)
    assert await rig.frames() == frames
    assert rig.driver.faults() == 0


@case
async def busy_and_trigger_mark_the_frame(dut):
    rig = await Rig.start(dut)
    for frame, length_ns in ((POSITION, 120_000), (SHORT, 64_000)):
        sending = cocotb.start_soon(rig.send(frame))
        await dut.cs_n.rising_edge
        deselected_ns = get_sim_time("ns")
        await sending
        assert (await rig.frames())[-1] == frame
        first_ns = receiver.split(rig.ppm.edges_ns)[-1][0]
        assert 6 <= round((first_ns - deselected_ns) / rig.clock_ns, 3) <= 7
        trigger_ns = [edge_ns - first_ns for edge_ns in rig.trigger.edges_ns[-2:]]
        assert trigger_ns == pytest.approx([0, 8000], abs=0.1)
        busy_ns = [edge_ns - first_ns for edge_ns in rig.busy.edges_ns[-2:]]
        assert busy_ns == pytest.approx([-2 * rig.clock_ns, length_ns], abs=0.1)
        assert rig.statuses[-2:] == [IDLE, IDLE | BUSY]
    assert len(rig.trigger.edges_ns) == len(rig.busy.edges_ns) == 4


@case
async def spi_clocks_unrelated_to_the_clock(dut):
    rig = await Rig.start(dut)
    chance = random.Random(1090)
    frames = []
    for clocks_per_sck in (6.003, 6.283, 7.389, 9.871, 31.416):
        rig.sck_ns = clocks_per_sck * rig.clock_ns
        await wait_ns(chance.uniform(0.1, 1) * rig.clock_ns)
        frames.append(with_parity(chance.randbytes(11)))
        await rig.send(frames[-1])
    assert await rig.frames() == frames
    assert rig.driver.faults() == 0


@case
async def bad_transfers_send_nothing_and_are_counted(dut):
    rig = await Rig.start(dut)
    for count, (name, (frame, damage)) in enumerate(DAMAGE.items(), 1):
        rig.damage = damage
        await rig.send(frame)
        assert rig.statuses[-1] == IDLE | MALFORMED, name
        assert rig.driver.faults() == count, name
    assert await rig.frames() == []
    await rig.send(POSITION)
    assert await rig.frames() == [POSITION]
    assert rig.driver.faults() == len(DAMAGE)


@case
async def a_stray_transfer_is_counted_with_the_next_frame(dut):
    rig = await Rig.start(dut)
    await rig.transfer([])
    await rig.send(SHORT)
    assert await rig.frames() == [SHORT]
    assert rig.driver.faults() == 1


@case
async def a_flag_stays_until_it_has_been_read(dut):
    rig = await Rig.start(dut)
    await bridge(rig.driver.set_standby)(True)
    await rig.transfer([1, 1, 0, 0, 0, 1, 0, 0] + [0] * 32)
    await rig.transfer([1, 1, 0])
    await rig.clock_out([1, 1, 0, 0, 0, 0, 0, 0])  # not selected
    await bridge(rig.driver.set_standby)(False)
    for _ in range(2):
        await bridge(rig.driver.answers)()
    assert rig.statuses[-2:] == [IDLE | REFUSED | MALFORMED, IDLE]


@case
async def a_transfer_during_a_frame_is_refused(dut):
    rig = await Rig.start(dut)
    rig.busy_is_wired = False
    # The second transfer starts at once, or so late that the frame ends under it.
    for count, delay_ns in enumerate((0, 116_000), 1):
        await rig.send(POSITION)
        await wait_ns(max(1, rig.trigger.edges_ns[2 * count - 2] + delay_ns - get_sim_time("ns")))
        await rig.send(IDENTIFICATION)
        assert rig.statuses[-1] & ~BUSY == IDLE | REFUSED
        assert await rig.frames() == [POSITION] * count
        assert rig.driver.faults() == count


@case
async def a_bad_transfer_during_a_frame_leaves_it_whole(dut):
    rig = await Rig.start(dut)
    rig.busy_is_wired = False
    await rig.send(POSITION)
    rig.damage = lambda bits: bits[:21]
    await rig.send(SHORT)
    assert await rig.frames() == [POSITION]
    assert rig.driver.faults() == 1


@case
async def standby_ends_the_frame_and_starts_no_other(dut):
    rig = await Rig.start(dut)
    await rig.send(POSITION)
    await bridge(rig.driver.set_standby)(True)
    assert dut.busy.value == 1
    await rig.send(IDENTIFICATION)
    assert rig.statuses[-1] == IDLE | STANDBY | REFUSED
    await bridge(rig.driver.set_standby)(False)
    assert await rig.frames() == [POSITION]
    await rig.send(SHORT)
    assert await rig.frames() == [POSITION, SHORT]
    assert rig.driver.faults() == 1


@case
@cocotb.parametrize(clock_runs=[True, False])
async def reset_in_mid_frame(dut, clock_runs):
    rig = await Rig.start(dut)
    await rig.send(POSITION)
    await dut.ppm.rising_edge
    dut.clock_runs.value = int(clock_runs)
    await wait_ns(100)
    closed_ns = get_sim_time("ns")
    await bridge(rig.driver.close)()
    assert (dut.ppm.value, dut.busy.value, dut.trigger.value) == (0, 0, 0)
    dut.clock_runs.value = 1
    await rig.send(SHORT)
    dut.reset_n.value = 1
    await wait_ns(125_000)
    assert rig.ppm.edges_ns[-1] == closed_ns
    assert all(b - a < 1000.1 for a, b in list(pairwise(rig.ppm.edges_ns))[::2])

    rig.ppm.edges_ns.clear()
    await rig.send(IDENTIFICATION)
    assert await rig.frames() == [IDENTIFICATION]


@case
async def reset_in_mid_transfer(dut):
    rig = await Rig.start(dut)
    sending = cocotb.start_soon(rig.send(POSITION))
    await wait_ns(40 * rig.sck_ns)
    dut.reset_n.value = 0
    await wait_ns(5)
    dut.reset_n.value = 1
    await sending
    assert await rig.frames() == []
    assert rig.driver.faults() == 1


@case
async def a_frame_sent_in_reset_is_counted(dut):
    rig = await Rig.start(dut)
    await bridge(rig.driver.close)()
    await rig.send(SHORT)
    assert await rig.frames() == []
    assert rig.driver.faults() == 1
