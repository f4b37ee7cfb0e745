"""The receiver's PIO program, cycle by cycle in rp2040-pio-emulator."""

from bisect import bisect_right

import pytest
from pioemu import State

from squitterbench.board.emulator.console import Console
from squitterbench.board.pio import load_module
from tests.firmware.hw.waveforms import (
    ALTITUDE_35000_FT,
    RATE_LIMITS,
    back_to_back,
    changes,
    some_words,
    symbols,
)

RECEIVER = load_module("arinc_pio")
PINS = (0, 5)  # pioemu counts `in` pins from 0. Its neighbours belong to other buses
OTHER_PINS = 0b11011110
BROKEN = 0
GOOD = symbols(ALTITUDE_35000_FT)


def receive(text, speed, bits_per_second, duty=0.5):
    """What the machine pushes, after the entry that it always starts with."""
    cycle_ns = 1e9 / (RECEIVER.CYCLES_PER_BIT * RECEIVER.BITS_PER_SECOND[speed])
    cycles, levels = [0], [OTHER_PINS]
    for at_ns, line, level in changes(text, bits_per_second, duty):
        cycles.append(at_ns / cycle_ns)
        levels.append(levels[-1] & ~(1 << PINS[line]) | level << PINS[line])

    def pins(state: State):
        return levels[bisect_right(cycles, state.clock) - 1]

    end = cycles[-1] + 4 * RECEIVER.CYCLES_PER_BIT
    pushed = []
    for _, state in RECEIVER.receive.run(
        stop_when=lambda _, state: state.clock > end, input_source=pins, jmp_pin=PINS[1]
    ):
        if state.receive_fifo:
            pushed.append(state.receive_fifo.popleft())
    assert pushed[0] == BROKEN
    return pushed[1:]


@pytest.mark.parametrize("duty", [0.4, 0.5, 0.6])
@pytest.mark.parametrize(("speed", "rate"), RATE_LIMITS)
def test_takes_a_full_bus_at_the_rate_limits(speed, rate, duty):
    words = [ALTITUDE_35000_FT, 0x7FFFFFFF, 0xFFFFFFFE, 0x00000001, 0x80000000, *some_words(3)]
    assert receive(back_to_back(words), speed, rate, duty) == words


@pytest.mark.parametrize(
    "broken",
    [
        pytest.param("1", id="one pulse"),
        pytest.param(GOOD[:31], id="31 bits"),
        pytest.param(GOOD + "1", id="33 bits, ending in a one"),
        pytest.param(GOOD + "0", id="33 bits, ending in a zero"),
        pytest.param(GOOD + GOOD, id="no gap"),
        pytest.param(GOOD + "_" + GOOD, id="a gap of one bit"),
        pytest.param(GOOD[:9] + "_" + GOOD[10:], id="a pulse missing"),
        pytest.param(GOOD[:9] + "_" + GOOD[9:], id="a pause within"),
        pytest.param("X" + GOOD[1:], id="both lines first"),
        pytest.param(GOOD[:15] + "X" + GOOD[16:], id="both lines within"),
        pytest.param(GOOD[:31] + "X", id="both lines last"),
    ],
)
@pytest.mark.parametrize(("speed", "rate"), RATE_LIMITS)
def test_reports_a_broken_word_and_takes_the_next(speed, rate, broken):
    pushed = receive(f"____{broken}____{GOOD}", speed, rate)
    assert pushed == [BROKEN, ALTITUDE_35000_FT]


@pytest.mark.parametrize("missed", [0, 1, 16, 31])
def test_joins_a_running_bus_at_the_next_gap(missed):
    assert receive(f"{GOOD[missed:]}____{GOOD}", "high", 100_000) == [ALTITUDE_35000_FT]


@pytest.mark.parametrize(("speed", "rate"), [("high", 12_500), ("low", 100_000)])
def test_the_wrong_speed_gives_no_word(speed, rate):
    pushed = receive("_" * 30 + back_to_back(some_words(3)) + "_" * 30 + "1", speed, rate)
    assert set(pushed) == {BROKEN}


@pytest.mark.emulator
def test_micropython_assembles_the_same_program(uf2_image):
    console = Console.with_firmware(uf2_image)
    console.execute("from squitterfw.hw.arinc_pio import receive")
    assert console.evaluate("list(receive[0])") == RECEIVER.receive.opcodes
