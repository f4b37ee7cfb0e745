"""Frames from `send` to the pin, through the interrupt handler and PIO, on the stand-in chip."""

import random

import pytest

from tests.firmware.hw.rig import LONG, SHORT, across_each_wrap, frames_on, on_both_chips
from tests.firmware.hw.standin.micropython import MicroPython

PIO_DELAY_US = 1.5  # about, from the frame's moment to its first edge


class Launch:
    def __init__(self, *arguments, **options):
        python = MicroPython(*arguments, **options)
        self.chip, self.start_us = python.chip, python.chip.now_us
        self.output = self.chip.gpio[python.board["output"]]
        self.modulator = python.hw("ppm").open_modulator(python.board)
        python.hw("panel").Panel(python.board)
        python.hw("alarm").start(self.modulator, python.board["standby"])

    def send(self, frame, after_us):
        due_us = (self.start_us + after_us) % 2**30
        self.modulator.send(bytearray(frame.ljust(14, b"\xff")), len(frame), due_us)

    def frames_after(self, duration_us):
        self.chip.run(duration_us)
        return [(us - self.start_us - PIO_DELAY_US, data) for us, data in frames_on(self.output)]


@on_both_chips
@across_each_wrap
def test_each_frame_leaves_whole_at_its_moment(board, start_us):
    launch, chance = Launch(board, start_us), random.Random(start_us)
    wanted = []
    for first_us in (1_000, 11_000, 21_000):  # three times round the slots
        for place in range(8):
            frame = chance.randbytes(chance.choice([7, 14]))
            wanted.append((pytest.approx(first_us + 1_000 * place, abs=1), frame))
            launch.send(frame, first_us + 1_000 * place)
            assert launch.modulator.waiting() == place + 1
        assert launch.frames_after(10_000) == wanted
    modulator = launch.modulator
    assert (modulator.waiting(), modulator.sent(), modulator.faults()) == (0, 24, 0)
    assert modulator.worst_lateness_us() <= 1


def test_the_handler_leaves_the_interpreter_all_but_the_last_moment():
    launch = Launch()
    launch.send(LONG, 5_000)
    launch.chip.run(4_700)
    assert launch.chip.now_us - launch.start_us == pytest.approx(4_700, abs=3)
    assert (launch.modulator.waiting(), launch.chip.priority_of(0)) == (1, 0)


@pytest.mark.parametrize("after_us", range(198, 206))
def test_an_alarm_whose_moment_passes_while_it_is_set_loses_no_frame(after_us):
    launch = Launch(look_ns=1_000)
    launch.send(SHORT, after_us)
    assert launch.frames_after(1_000) == [(pytest.approx(after_us, abs=1), SHORT)]


def test_a_late_frame_goes_at_once_and_its_lateness_is_kept():
    launch = Launch()
    launch.send(LONG, -500)
    launch.send(SHORT, 2_000)
    assert launch.frames_after(3_000) == [
        (pytest.approx(0, abs=2), LONG),
        (pytest.approx(2_000, abs=1), SHORT),
    ]
    assert launch.modulator.worst_lateness_us() == pytest.approx(500, abs=2)
    launch.modulator.restart_counts()
    assert (launch.modulator.sent(), launch.modulator.worst_lateness_us()) == (0, 0)


def test_a_frame_waits_for_the_end_of_the_one_before():
    launch = Launch()
    launch.send(LONG, 1_000)
    launch.send(LONG, 1_010)
    launch.chip.run(2_000)
    edges_ns = launch.output.edges_ns
    first, second = edges_ns[: len(edges_ns) // 2], edges_ns[len(edges_ns) // 2 :]
    assert [ns - second[0] for ns in second] == [ns - first[0] for ns in first]
    assert 120_000 < second[0] - first[0] < 125_000
    assert launch.modulator.worst_lateness_us() == pytest.approx(112, abs=3)
    assert launch.modulator.faults() == 0


def test_cancel_drops_every_waiting_frame_and_the_next_goes_out():
    launch = Launch()
    for place in range(8):
        launch.send(LONG, 1_000 + 200 * place)
    launch.modulator.cancel()
    assert launch.modulator.waiting() == 0
    launch.send(SHORT, 4_000)
    assert launch.frames_after(5_000) == [(pytest.approx(4_000, abs=1), SHORT)]
    assert launch.modulator.sent() == 1


@pytest.mark.parametrize("active", [0, 1])
def test_the_standby_switch_stops_a_frame_that_is_already_waiting(active):
    launch = Launch(standby={"pin": 11, "active": active})
    for after_us in (1_000, 2_000, 3_000):
        launch.send(SHORT, after_us)
    launch.chip.gpio[11].outside = lambda: (
        active if 1_500 < launch.chip.now_us - launch.start_us < 2_500 else None
    )
    assert [us for us, _ in launch.frames_after(4_000)] == pytest.approx([1_000, 3_000], abs=1)
    assert launch.modulator.sent() == 2


def test_a_machine_that_never_ends_its_frame_is_a_fault_and_no_hang():
    launch = Launch()
    launch.chip.pio[0].machines[0].active(0)
    launch.send(SHORT, 1_000)
    launch.send(SHORT, 2_000)
    assert launch.frames_after(3_000) == []
    assert (launch.modulator.faults(), launch.modulator.waiting()) == (1, 0)


def test_closing_in_the_middle_of_a_pulse_leaves_the_pin_low():
    launch = Launch()
    launch.send(LONG, 0)
    launch.output.listeners.append(lambda level: level and launch.modulator.close())
    launch.chip.run(200)
    assert (len(launch.output.edges_ns), launch.output.level()) == (2, 0)
