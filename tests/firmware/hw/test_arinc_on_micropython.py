"""The receivers with their ring, on MicroPython in the emulator."""

import pytest

from squitterbench.board.boardfile import load_board
from squitterbench.board.emulator.console import Console
from tests.firmware.hw.waveforms import back_to_back, changes, some_words, symbols

pytestmark = pytest.mark.emulator

WIRING = {receiver.bus: receiver for receiver in load_board("pico").arinc}

SET_UP = """
import gc, json, micropython
from array import array
from squitterfw.hw import arinc
inbox = array('I', range(1036))
wirings = json.load(open('/board.json'))['arinc']
log = array('H', range(3 * 700))
stamps = array('I', range(700))
used = array('H', [0])
def take_word(bus, high, low, at_us):
    at = used[0]
    log[at] = bus
    log[at + 1] = high
    log[at + 2] = low
    stamps[at // 3] = at_us
    used[0] = at + 3
def drain():
    used[0] = 0
    micropython.heap_lock()
    while receivers.drain(take_word, 0):
        pass
    micropython.heap_unlock()
    return list(log[:used[0]])
"""


@pytest.fixture
def console(uf2_image):
    console = Console.with_firmware(uf2_image)
    console.execute(SET_UP)
    return console


def send(console, **signals):
    """Plays (text, bits per second) on each named bus, all at once."""
    played = [
        (at_ns, (WIRING[bus].a, WIRING[bus].b)[line], level)
        for bus, signal in signals.items()
        for at_ns, line, level in changes(*signal)
    ]
    console.chip.play(played)
    console.chip.run(max(played)[0] + 1_000_000)


def received(console):
    log = console.evaluate("drain()")
    words = {}
    for bus, high, low in zip(log[::3], log[1::3], log[2::3], strict=True):
        words.setdefault(bus, []).append(high << 16 | low)
    return words


def test_four_buses_at_once_at_the_rate_limits(console):
    console.execute("receivers = arinc.Receivers(wirings[::-1], inbox)")
    words = [some_words(count, seed) for seed, count in enumerate((60, 8, 9, 7))]
    broken = "____" + symbols(words[3][0])[:20]
    send(
        console,
        gnss=(back_to_back(words[0]), 101_000),
        adc=(back_to_back(words[1]), 12_000),
        fms=(back_to_back(words[2]), 14_500),
        control=(broken + back_to_back(words[3]), 12_500),
    )
    assert received(console) == dict(enumerate(words))
    clean = {"broken": 0, "lost": 0}
    assert console.evaluate("receivers.counters()") == {
        **dict.fromkeys(("gnss", "adc", "fms"), clean),
        "control": {"broken": 1, "lost": 0},
    }


def test_a_ring_that_overflows_counts_what_it_loses_and_goes_on(console):
    console.execute("receivers = arinc.Receivers(wirings, inbox)")
    words = some_words(560)
    send(console, gnss=(back_to_back(words[:550]), 100_000))
    kept = received(console)[0]
    assert kept == words[: len(kept)]
    assert len(kept) >= 500
    assert console.evaluate("receivers.counters()['gnss']['lost']") == 550 - len(kept)
    send(console, gnss=(back_to_back(words[550:]), 100_000))
    assert received(console) == {0: words[550:]}


@pytest.mark.parametrize(("bus", "bit_us"), [("gnss", 10), ("adc", 80)])
def test_words_are_timed_at_their_last_bit_while_the_interpreter_collects(console, bus, bit_us):
    console.execute(
        "import time; receivers = arinc.Receivers(wirings, inbox); junk = [[]] * 20_000"
    )
    began_us = console.chip.time_ns() // 1000
    asked_us = console.evaluate("time.ticks_us()")
    assert began_us <= asked_us <= console.chip.time_ns() // 1000  # its clock is the emulator's
    began_us, pins = console.chip.time_ns() // 1000, (WIRING[bus].a, WIRING[bus].b)
    signal = changes("_" * 100 + back_to_back(some_words(9)), 1e6 / bit_us)
    console.chip.play((at_ns, pins[line], level) for at_ns, line, level in signal)
    console.execute("for _ in range(12): gc.collect()")
    console.chip.run(40_000_000)
    received(console)
    ended_us = [began_us + (100 + 36 * count) * bit_us for count in range(1, 10)]
    assert console.evaluate("list(stamps[:9])") == pytest.approx(ended_us, abs=1_000)


def test_can_be_closed_and_opened_again_and_again(console):
    console.execute("for _ in range(20): arinc.Receivers(wirings, inbox).close()")
    console.execute(
        "arinc.Receivers([], inbox).close(); receivers = arinc.Receivers(wirings[1:], inbox)"
    )
    words = some_words(2)
    send(console, gnss=(back_to_back(words), 100_000), fms=(back_to_back(words), 12_500))
    assert received(console) == {2: words}
