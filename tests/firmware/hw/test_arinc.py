"""The receivers' interrupt handler and its ring, on the stand-in chip."""

import pytest

from tests.firmware.hw.rig import across_each_wrap, assert_nothing_runs, hear, on_both_chips
from tests.firmware.hw.standin.micropython import MicroPython
from tests.firmware.hw.waveforms import some_words

BUSES = ("gnss", "adc", "fms", "control")
BROKEN = 0


def listen(python, wirings=slice(None)):
    return python.hw("arinc").Receivers(
        python.board["arinc"][wirings], python.hw("buffers").Buffers().inbox
    )


def drained(receivers, origin_us=0):
    """(bus, word, time) of all that is waiting."""
    taken = []

    def take_word(bus, high, low, at_us):
        taken.append((BUSES[bus], high * 0x10000 + low, at_us))

    for _ in range(100):
        if not receivers.drain(take_word, origin_us):
            return taken
    pytest.fail("the ring never empties")


@on_both_chips
@across_each_wrap
def test_each_word_keeps_its_bus_its_bits_and_its_time(board, start_us):
    python = MicroPython(board, start_us)
    receivers, wanted = listen(python, slice(None, None, -1)), []
    for place, word in enumerate(some_words(40)):
        python.chip.run(360)
        wanted.append((BUSES[place % 4], word, python.chip.now_us - start_us))
        hear(python, BUSES[place % 4], word)
    expected = [(bus, word, pytest.approx(at_us, abs=1)) for bus, word, at_us in wanted]
    assert drained(receivers, start_us % 2**30) == expected
    assert 0 < python.chip.priority_of(python.chip.model.pio1_irq_1) < 0x80  # frames; then USB


def test_broken_words_are_counted_by_bus_and_not_passed_on():
    python = MicroPython()
    receivers = listen(python)
    for bus, word in (("fms", BROKEN), ("fms", 7), ("fms", BROKEN), ("control", BROKEN)):
        hear(python, bus, word)
    assert [entry[:2] for entry in drained(receivers)] == [("fms", 7)]
    assert receivers.counters() == {
        bus: {"broken": broken, "lost": 0} for bus, broken in zip(BUSES, (0, 0, 2, 1), strict=True)
    }


def test_a_ring_that_overflows_counts_what_it_loses_and_goes_on():
    python = MicroPython()
    receivers = listen(python)
    for seed in (1, 2):
        words = some_words(600, seed)
        for word in words:
            hear(python, "adc", word)
        assert [word for _, word, _ in drained(receivers)] == words[:511]
        assert receivers.counters()["adc"] == {"broken": 0, "lost": seed * (600 - 511)}


@pytest.mark.parametrize(("is_slow", "most"), [(False, 24), (True, 1)])
def test_a_drain_takes_a_few_words_and_stops_after_a_slow_one(is_slow, most):
    python, taken = MicroPython(), []
    receivers = listen(python)
    for word in some_words(50):
        hear(python, "gnss", word)
    assert receivers.drain(lambda *word: taken.append(word) or is_slow, 0)
    assert len(taken) == most


def test_closing_gives_everything_back_and_leaves_no_word_for_the_next_run():
    python = MicroPython()
    receivers = listen(python)
    python.chip.pio[1].machines[2].push(7)
    receivers.close()
    listen(python, slice(0)).close()
    assert_nothing_runs(python.chip)
    assert python.chip.pio[1].programs == []

    receivers = listen(python, slice(1, None))
    hear(python, "gnss", 1)
    hear(python, "fms", 2)
    assert [entry[:2] for entry in drained(receivers)] == [("fms", 2)]
    assert list(receivers.counters()) == ["adc", "fms", "control"]
