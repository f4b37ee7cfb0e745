"""A tester's words from `put` to the pins, through the alarm, DMA and PIO, on the stand-in chip."""

import pytest

from tests.firmware.hw.rig import across_each_wrap, assert_nothing_runs, on_both_chips
from tests.firmware.hw.standin.micropython import MicroPython
from tests.firmware.hw.test_arinc_out_pio import pulses_of, read_words
from tests.firmware.hw.waveforms import some_words

FAST = {"a": 2, "b": 3, "bit_hz": 100_000, "word_us": 360}
SLOW = {"a": 8, "b": 9, "bit_hz": 12_500, "word_us": 2_880}
BUSES = [FAST, None, None, SLOW]
DISCRETES = 4
AT_REST = [[10, 1], [12, 0]]


class Rig:
    def __init__(self, *arguments, **options):
        python = MicroPython(*arguments, **options)
        self.chip, self.start_us = python.chip, python.chip.now_us
        self.outputs = python.hw("arinc_out").Outputs(python.hw("buffers").Buffers().work)
        self.outputs.open(BUSES, AT_REST)
        self.outputs.start(self.start_us % 2**30)

    def play(self, stream, timed_words):
        for at_us, word in timed_words:
            self.outputs.put(stream, *divmod(word, 0x10000), at_us)
        self.outputs.trigger()

    def words_on(self, stream):
        """Each is timed at its first bit, less the half bit that PIO takes to begin."""
        bus = BUSES[stream]
        bit_ns = 10**9 // bus["bit_hz"]
        pulses = pulses_of(*(self.chip.gpio[bus[line]].edges_ns for line in "ab"))
        return [
            (pytest.approx((ns - 0.4 * bit_ns) / 1000 - self.start_us, abs=3), word)
            for ns, word in read_words(pulses, bit_ns)
        ]


def back_to_back(first_us, count, bus=FAST):
    words = some_words(count, seed=first_us)
    return [(first_us + place * bus["word_us"], word) for place, word in enumerate(words)]


@on_both_chips
@across_each_wrap
def test_every_word_leaves_on_its_own_bus_at_its_moment(board, start_us):
    rig = Rig(board, start_us)
    fast = back_to_back(2_000, 5) + back_to_back(4_000, 1) + back_to_back(6_001, 2)
    slow = back_to_back(1_000, 2, SLOW)
    rig.play(0, fast)
    rig.play(3, slow)
    rig.chip.run(8_000)
    assert (rig.words_on(0), rig.words_on(3)) == (fast, slow)
    assert rig.outputs.counters() == {"words": 10, "late": 0, "worst_us": pytest.approx(0, abs=2)}


def test_a_full_bus_loses_no_time_between_bursts_or_at_the_end_of_the_ring():
    rig = Rig()
    words = back_to_back(1_000, 530)
    for part in (words[:400], words[400:]):
        rig.play(0, part)
        rig.chip.run(100_000)
    assert rig.words_on(0) == words
    assert rig.outputs.counters()["late"] == 0


def test_late_words_are_counted_and_do_not_put_off_the_next():
    rig = Rig()
    rig.chip.run(1_000)
    late, on_time = back_to_back(700, 2), back_to_back(3_000, 1)
    rig.play(0, late)
    rig.play(0, on_time)
    rig.chip.run(3_000)
    assert rig.words_on(0) == [(at_us + 300, word) for at_us, word in late] + on_time
    assert rig.outputs.counters() == {"words": 3, "late": 2, "worst_us": pytest.approx(300, abs=2)}


@pytest.mark.parametrize(("later", "late"), [(3_400, 6), (4_000, 5)])
def test_words_that_wait_in_pio_behind_late_ones_are_late_too(later, late):
    """The last word is out of step with the five, so halving splits them, into three and two."""
    rig = Rig()
    rig.chip.run(1_700)
    words = back_to_back(1_500, 5) + back_to_back(later, 1)
    rig.play(0, words)
    rig.chip.run(4_000)
    on_the_wire = rig.words_on(0)
    assert on_the_wire[:5] == [(at_us + 200, word) for at_us, word in words[:5]]
    assert (on_the_wire[5] == words[5]) == (late == 5)
    assert rig.outputs.counters() == {
        "words": 6,
        "late": late,
        "worst_us": pytest.approx(200, abs=3),
    }


def test_a_burst_waits_while_dma_is_still_on_the_one_before():
    rig = Rig()
    rig.chip.run(20_000)
    words = back_to_back(0, 30) + back_to_back(15_000, 2)
    rig.play(0, words)
    rig.chip.run(15_000)
    assert [word for _, word in rig.words_on(0)] == [word for _, word in words]


def test_an_alarm_whose_moment_passes_while_it_is_set_loses_no_word():
    for after_us in range(1, 6):
        rig = Rig(look_ns=1_000)
        rig.play(0, [(after_us, 7)])
        rig.chip.run(1_000)
        assert rig.words_on(0) == [(after_us, 7)]


def test_a_word_that_finds_no_slot_is_counted_as_late():
    rig = Rig()
    rig.play(0, back_to_back(1_000, 513))
    assert rig.outputs.counters() == {"words": 0, "late": 2, "worst_us": 2**29}


@on_both_chips
def test_the_discretes_change_at_their_moments_and_no_other_pin_does(board):
    rig = Rig(board)
    gpio = rig.chip.gpio
    gpio[15].hand_to("sio")
    rig.play(DISCRETES, [(1_000, 1 << 12 | 1 << 15), (2_000, 1 << 10 | 1 << 12)])
    rig.chip.run(3_000)
    edges_us = {n: [ns / 1000 - rig.start_us for ns in gpio[n].edges_ns] for n in (10, 12, 15)}
    assert edges_us == {
        10: pytest.approx([0, 1_000, 2_000], abs=2),
        12: pytest.approx([1_000], abs=2),
        15: [],
    }


def test_the_discretes_go_round_their_ring():
    rig = Rig()
    for lap in range(3):
        rig.play(DISCRETES, [(10_000 * lap + 100 + 90 * n, (1 - n % 2) << 12) for n in range(100)])
        rig.chip.run(10_000)
    assert (len(rig.chip.gpio[12].edges_ns), rig.outputs.counters()["late"]) == (300, 0)


def test_closing_in_the_middle_of_a_pulse_leaves_lines_null_and_discretes_at_rest():
    rig = Rig()
    rig.play(DISCRETES, [(0, 1 << 12)])
    rig.play(0, [(80, 0xFFFFFFFF)])
    rig.play(3, [(40, 0)])
    rig.chip.run(rig.start_us + 87 - rig.chip.now_us)
    assert [rig.chip.gpio[n].level() for n in (2, 9, 10, 12)] == [1, 1, 0, 1]
    rig.outputs.close()
    rig.chip.run(5_000)
    assert [rig.chip.gpio[n].level() for n in (2, 9, 10, 12)] == [0, 0, 1, 0]
    assert_nothing_runs(rig.chip)
    assert rig.chip.pio[1].programs == []
