"""The tester on MicroPython, with its words read from the pins."""

from dataclasses import replace

import pytest

from bench._lockstep import LockstepBoard
from squitterbench import Bench, Scenario
from squitterbench.files.errors import BoardError
from squitterbench.model.profile import Profile
from squitterbench.model.settings import Settings
from squitterbench.model.stimulus import Word
from squitterbench.suite import Basis
from squitterbench.suite.timeouts import wrap
from tests.board.link.runs import RULES, flight, simulated, timed
from tests.firmware.hw.test_arinc_out_pio import pulses_of, read_words
from tests.firmware.hw.waveforms import some_words

pytestmark = pytest.mark.emulator

BIT_NS = {"high": 10_000, "low": 80_000}


def assert_words_leave_on_time(board):
    """Lone words, and a burst on each bus at one moment."""
    target, words = board.connect_tester(Profile(boot_us=1)), []
    for number, wire in enumerate(board.wiring.arinc):
        times_us = [10_000, 20_137 + number, *[50_000] * 12, 200_001]
        words += map(Word, times_us, [wire.bus] * 15, some_words(15, number))
        for pin in (wire.a, wire.b):
            board.chip.watch(pin)
            board.chip.take_edges(pin)  # of earlier tests
    words.sort(key=lambda word: word.time_us)
    stimulus = replace(flight(0.25, {"at": 0, "standby": True}), source=words.__iter__)
    list(target.run(stimulus, RULES))
    ended = list(target.as_fed(stimulus).events())
    origin_ns = None
    for wire in board.wiring.arinc:
        edges = [[edge.time_ns for edge in board.chip.take_edges(pin)] for pin in (wire.a, wire.b)]
        read = read_words(pulses_of(*edges), BIT_NS[wire.speed], slack_ns=10)
        meant = [word for word in ended if word.bus == wire.bus]
        assert [word for _, word in read] == [word.word for word in meant]
        origin_ns = origin_ns or read[0][0] - 10_000_000
        for (first_ns, _), word in zip(read, meant, strict=True):
            assert (
                abs(first_ns + 32 * BIT_NS[wire.speed] - origin_ns - 1000 * word.time_us) < 70_000
            )
    assert target.status()["wires"]["worst_us"] <= 30  # so the origin is no further off than that
    return target


def test_words_leave_on_time_and_the_board_can_then_be_a_unit_again(uf2_image):
    board = LockstepBoard(uf2_image)
    board.connect().store(Settings(), RULES)
    assert_words_leave_on_time(board).close()
    lines = [pin for wire in board.wiring.arinc for pin in (wire.a, wire.b)]
    assert [board.chip.level(pin) for pin in (*lines, 10, 11, 12)] == [False] * 8 + [True] * 3
    target = board.connect()
    target.store(Settings(), RULES)
    board.chip.drive(board.wiring.on_ground.pin, False)
    assert {frame.data[0] & 7 for frame in board.frames_in(2.5)[1:]} == {4}


def test_ctrl_c_on_the_board_leaves_every_line_null(uf2_image):
    board = LockstepBoard(uf2_image)
    target, lines = board.connect_tester(Profile(boot_us=1)), range(2, 10)
    stimulus = replace(flight(5), wiring={"is_filled": True})

    def on_tick(time_us):
        if time_us == 100_000:
            assert any(board.chip.run(5_000) or any(map(board.chip.level, lines)) for _ in range(9))
            board.chip.usb.write(b"\x03")

    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        list(target.run(stimulus, RULES, on_tick))
    board.chip.watch(2)
    board.chip.run(50_000_000)
    assert (board.chip.take_edges(2), any(map(board.chip.level, lines))) == ([], False)


def test_a_board_leaps_over_the_wrap_of_its_ticks(uf2_image):
    (step,) = wrap.steps(Basis(RULES))
    scenario = step.scenario.standby(at=0).standby(False, at=step.idle_s)
    stimulus = replace(scenario.stimulus(), idle_us=step.idle_s * 10**6)
    board = LockstepBoard(uf2_image)
    frames = timed(board.connect().run(stimulus, RULES))
    assert board.chip.time_ns() < 100 * stimulus.duration_us  # a tenth of the time
    for (sent_us, data), (due_us, meant) in zip(frames, simulated(stimulus), strict=True):
        assert (data, abs(sent_us - due_us) <= 10) == (meant, True)


def test_two_emulated_picos(uf2_image, saved):
    taxi = Scenario(5.5, on_ground=True).fail("everything", at=2)
    with Bench("tester:emulator", image=uf2_image) as bench:
        run = bench.run(taxi)
        run.assert_passes("surface_position.stop", "pulse.width")
        assert run.check("baseline")["surface_position.stop"].status == "fail"
        run = bench.run(Scenario(4, device="vehicle").standby(at=1).standby(False, at=2.5))
        run.assert_passes("standby.silence", "standby.resume")
    by_pins = saved('[wiring]\non_ground = "pin"\nstandby = "pin"')
    with Bench("tester:emulator", image=uf2_image, profile=by_pins) as bench:
        run = bench.run(taxi)
        run.assert_passes("surface_position.stop")
        assert run.check("baseline")["surface_position.stop"].status == "fail"
        landing = Scenario(5).set(at=1.5, on_ground=True).standby(at=3, by="word")
        bench.run(landing).assert_passes("air_ground.switch", "standby.silence")
