"""The probe and the trigger, which both watch the output pin, on the stand-in chip."""

from bisect import bisect_right

import pytest
from pioemu import State

from tests.firmware.hw.rig import SHORT, assert_nothing_runs, on_both_chips
from tests.firmware.hw.standin.micropython import MicroPython
from tests.firmware.station.fake_hardware import edges_ns

GPIO = 16
CYCLE_NS = 8


def toggle(chip, times, apart_us=3):
    gpio = chip.gpio[GPIO]
    gpio.hand_to("sio")
    for _ in range(times):
        chip.run(apart_us)
        gpio.put("sio", not gpio.level())


def steps_while_watching(machine, edges_ns, until_ns, **wiring):
    """Runs a machine's own program, with those edges on the pin that it was given."""

    def pins(state: State):
        return bisect_right(edges_ns, state.clock * CYCLE_NS) % 2

    return machine.program.run(
        stop_when=lambda _, state: state.clock * CYCLE_NS > until_ns,
        initial_state=State(program_counter=machine.first_address),
        input_source=pins,
        jmp_pin=0,
        **wiring,
    )


@on_both_chips
def test_the_ring_holds_the_latest_edges_timed_from_the_tick_of_the_start(board):
    python = MicroPython(board, start_us=2**31 + 5, look_ns=100)
    chip, probe = python.chip, python.hw("probe").Probe()
    chip.pads[GPIO].value &= ~0x40
    probe.start(GPIO)
    assert chip.pads[GPIO].value == 0x56  # input enabled, not isolated, and the rest as it was
    assert (probe.started_us, probe.edges()) == (6, 0)
    for total in (700, 1_400):
        toggle(chip, 700)
        assert probe.edges() == total
    ring = probe.ring.cast("I")
    heard_ns = [-ring[n % 1024] % 2**32 * 1e9 / probe.rate_hz for n in range(1_400 - 1024, 1_400)]
    wanted_ns = [ns - 1000 * (2**31 + 6) for ns in chip.gpio[GPIO].edges_ns[-1024:]]
    assert heard_ns == pytest.approx(wanted_ns, abs=16)


def test_a_stopped_probe_hears_nothing_and_starts_afresh():
    python = MicroPython()
    probe = python.hw("probe").Probe()
    probe.start(GPIO)
    toggle(python.chip, 4)
    probe.stop()
    toggle(python.chip, 2)
    assert probe.edges() == 4
    for _ in range(2):
        probe.start(GPIO)
        toggle(python.chip, 6)
        assert probe.edges() == 6
    probe.close()
    assert_nothing_runs(python.chip)


def test_the_probes_program_counts_as_the_stand_in_does():
    python, pushed = MicroPython(), []
    python.hw("probe").Probe().start(GPIO)
    wanted_ns = [100 + ns for ns in edges_ns(SHORT)[:20]]
    for _, state in steps_while_watching(python.chip.pio[0].machines[1], wanted_ns, 18_000):
        pushed += [state.receive_fifo.popleft()] if state.receive_fifo else []
    assert [-x % 2**32 * 2 * CYCLE_NS for x in pushed] == pytest.approx(wanted_ns, abs=32)


def test_the_trigger_is_high_for_the_whole_frame_and_low_once_closed():
    python = MicroPython()
    trigger = python.hw("trigger").Trigger(15, 14)
    machine, frame_ns = python.chip.pio[0].machines[2], [1_000 + ns for ns in edges_ns(SHORT)]
    assert machine.is_active
    assert machine.pins == {"in_base": 15, "jmp_pin": 15, "sideset_base": 14}
    rise_ns, fall_ns = (
        before.clock * CYCLE_NS
        for before, after in steps_while_watching(machine, frame_ns, 80_000, side_set_base=14)
        if (before.pin_values ^ after.pin_values) >> 14
    )
    assert (rise_ns, fall_ns) == (pytest.approx(1_000, abs=24), pytest.approx(73_000, abs=700))
    python.chip.gpio[14].put("pio", 1)
    trigger.close()
    assert (python.chip.gpio[14].level(), machine.is_active) == (0, False)
