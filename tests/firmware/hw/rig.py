"""What the tests on the stand-in chip share."""

from itertools import pairwise

import pytest

from tests.firmware.station.fake_hardware import edges_ns

# From "The 1090 MHz Riddle".
LONG = bytes.fromhex("8D4840D6202CC371C32CE0576098")
SHORT = bytes.fromhex("5D484FDEA248F5")

on_both_chips = pytest.mark.parametrize("board", ["pico", "pico2"])
# MicroPython's ticks wrap at the first, viper's integers at the second and the timer at the third.
across_each_wrap = pytest.mark.parametrize("start_us", [2**bits - 3_000 for bits in (30, 31, 32)])


def frames_on(gpio):
    """Each frame's start in us and its bytes. Every edge must be where the standard has it."""
    bursts = []
    for before_ns, edge_ns in pairwise([-(10**9), *gpio.edges_ns]):
        if edge_ns - before_ns > 3_500:  # the preamble has the longest silence in a frame
            bursts.append([])
        bursts[-1].append(edge_ns)
    return [(burst[0] / 1000, _demodulate([ns - burst[0] for ns in burst])) for burst in bursts]


def _demodulate(burst_ns):
    bits = 112 if burst_ns[-1] > 64_000 else 56
    first_halves = (sum(ns < 8_250 + 1000 * bit for ns in burst_ns) % 2 for bit in range(bits))
    frame = int("".join(map(str, first_halves)), 2).to_bytes(bits // 8)
    assert burst_ns == edges_ns(frame)
    return frame


def hear(board, bus, word):
    """A word ends on the pins, and at the speed, that the board file gives its bus."""
    (wiring,) = (each for each in board.board["arinc"] if each["bus"] == bus)
    bits_per_second = {"high": 100_000, "low": 12_500}[wiring["speed"]]
    for machine in board.chip.pio[1].machines:
        machine.hear(wiring["a"], wiring["b"], bits_per_second, word)
    board.chip.take_interrupts()


def assert_nothing_runs(chip):
    assert not chip.has_handlers()
    assert not any(machine.is_active for block in chip.pio for machine in block.machines)
    assert not any(channel.is_claimed or channel.is_busy for channel in chip.dma)
