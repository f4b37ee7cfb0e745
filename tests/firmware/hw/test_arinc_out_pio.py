"""The sender's program, cycle by cycle, and a reader that knows only the standard."""

from collections import deque

import pytest
from pioemu import State

from squitterbench.board.emulator.console import Console
from squitterbench.board.pio import load_module
from tests.firmware.hw.waveforms import some_words

SENDER = load_module("arinc_out_pio")
WORDS = [0x00000000, 0xFFFFFFFF, 0x00000001, 0x80000000, 0xAAAAAAAA, *some_words(3)]


def read_words(pulses, bit_ns, slack_ns=0):
    """``pulses`` are (rise, fall, is a one). Returns each word with the time of its first bit."""
    assert len(pulses) % 32 == 0
    words = []
    for start in range(0, len(pulses), 32):
        first_ns = pulses[start][0]
        for place, (rise_ns, fall_ns, _) in enumerate(pulses[start : start + 32]):
            assert abs(rise_ns - first_ns - place * bit_ns) <= slack_ns
            assert abs(fall_ns - rise_ns - bit_ns / 2) <= slack_ns
        assert not words or first_ns - words[-1][0] >= 36 * bit_ns - slack_ns
        bits = (is_one << place for place, (*_, is_one) in enumerate(pulses[start : start + 32]))
        words.append((first_ns, sum(bits)))
    return words


def pulses_of(edges_ns_of_a, edges_ns_of_b):
    lines = ((edges_ns_of_a, True), (edges_ns_of_b, False))
    return sorted((*pair, one) for ns, one in lines for pair in zip(ns[::2], ns[1::2], strict=True))


@pytest.mark.parametrize("bit_ns", [10_000, 80_000])
def test_every_bit_and_gap(bit_ns):
    cycle_ns, edges_ns = bit_ns // SENDER.CYCLES_PER_BIT, {0: [], 5: []}
    for before, after in SENDER.send.run(
        initial_state=State(transmit_fifo=deque(WORDS)),
        stop_when=lambda _, state: state.clock * cycle_ns > 40 * len(WORDS) * bit_ns,
        set_count=1,
        side_set_base=5,
    ):
        assert after.pin_values in (0, 1, 1 << 5)  # never both lines
        for pin, its in edges_ns.items():
            its += [before.clock * cycle_ns] * ((before.pin_values ^ after.pin_values) >> pin & 1)
    read = read_words(pulses_of(*edges_ns.values()), bit_ns)
    assert [word for _, word in read] == WORDS
    assert read[-1][0] - read[0][0] == 36 * bit_ns * (len(WORDS) - 1)  # a full bus loses no time


@pytest.mark.emulator
def test_micropython_assembles_the_same_program(uf2_image):
    console = Console.with_firmware(uf2_image)
    console.execute("from squitterfw.hw.arinc_out_pio import send")
    assert console.evaluate("list(send[0])") == SENDER.send.opcodes
