"""From main.py to the run loop and out again, on the stand-in chip."""

import base64
import binascii
import dis
import json
import sys
from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import pytest

from squitterbench.board.unit_settings import for_firmware
from squitterbench.model.rules import load_rules
from squitterbench.model.settings import Settings
from tests.firmware import words
from tests.firmware.hw.rig import assert_nothing_runs, frames_on, hear, on_both_chips
from tests.firmware.hw.standin.micropython import FIRMWARE, WATCHDOG_ENABLE, MicroPython
from tests.firmware.hw.test_arinc_out import AT_REST, BUSES
from tests.sampling import sampled

OUTPUT, TRIGGER, LED, ON_GROUND, STANDBY = 15, 14, 25, 10, 11  # on a Pico
STORED = {
    "format": 1,
    "settings": for_firmware(Settings(address=0x4840D6)),
    "rules": load_rules("proposed").for_firmware(),
}


def stand_alone(*arguments, **options):
    python = MicroPython(*arguments, **options)
    python.files["/settings.json"] = json.dumps(STORED)
    return python


def run_until_ctrl_c(python, seconds):
    with pytest.raises(KeyboardInterrupt):
        python.run_main(seconds)


def assert_left_safe(python):
    output = python.chip.gpio[OUTPUT]
    assert (output.driver, output.level(), python.heap_locks) == ("sio", 0, 0)
    assert not python.chip.watchdog.value & WATCHDOG_ENABLE
    assert python.usb.heeds_ctrl_c
    assert_nothing_runs(python.chip)


def packet(kind, number, payload):
    """As firmware/LINK.md has it."""
    body = kind + number.to_bytes(2, "little") + payload
    body += binascii.crc_hqx(body, 0xFFFF).to_bytes(2)
    return b"#" + base64.b64encode(body).rstrip(b"=") + b"\n"


def ask(python, request, seconds=1, part="result"):
    """Boots, and returns the result of one request."""
    text = json.dumps({"id": 1} | request).encode()
    python.usb.from_host += packet(b"h", 0, b"1234") + packet(b"q", 0, text)
    run_until_ctrl_c(python, seconds)
    packets = [base64.b64decode(line[1:] + b"==") for line in python.usb.to_host.split()]
    return json.loads(b"".join(each[4:-2] for each in packets if each[:1] in b"PQ"))[part]


@pytest.mark.parametrize("name", sorted(p.stem for p in FIRMWARE.glob("squitterfw/hw/[!_]*.py")))
def test_each_module_can_be_imported_first_and_moves_no_pin(name):
    python = MicroPython()
    python.hw(name)
    assert not any(gpio.driver for gpio in python.chip.gpio)


@on_both_chips
def test_words_on_the_wires_become_frames_on_the_pin(board):
    python = stand_alone(board, start_us=2**32 - 1_000_000)
    chip = python.chip
    for at_us in range(100_000, 2_000_000, 200_000):
        for word in words.position(at_us) + words.altitude(at_us, feet=38_000):
            chip.at(chip.now_ns + 1000 * at_us, partial(hear, python, word.bus, word.word))
    run_until_ctrl_c(python, 2)

    frames = frames_on(chip.gpio[OUTPUT])
    positions = [(us, data) for us, data in frames if len(data) == 14 and 9 <= data[4] >> 3 <= 18]
    assert {data[1:4].hex() for _, data in frames} == {"4840d6"}
    assert {data[5:7].hex()[:3] for _, data in positions} == {"c38"}  # "The 1090 MHz Riddle"
    assert len(positions) >= 3
    assert all(399_999 < b - a < 600_001 for (a, _), (b, _) in pairwise(positions))
    assert len(python.fed_us) >= 19
    assert chip.gpio[LED].edges_ns
    assert_left_safe(python)


def test_a_fresh_board_is_silent_and_answers_its_host():
    python = MicroPython()
    status = ask(python, {"do": "status"})["board"]
    assert (status["mode"], status["micropython"]) == ("idle", "1.28.0")
    assert (status["machine"], status["heap_free_bytes"]) == ("Stand-in with RP2040", 54321)
    assert python.chip.gpio[OUTPUT].edges_ns == []
    assert python.usb.second_terminal is None


def test_a_host_that_does_not_read_stops_no_frame():
    python = stand_alone()
    python.usb.host_is_reading = False
    python.usb.from_host += packet(b"h", 0, b"1234")
    run_until_ctrl_c(python, 2.5)
    assert len(frames_on(python.chip.gpio[OUTPUT])) >= 2


@pytest.mark.parametrize(("closed", "capabilities"), [(ON_GROUND, {4}), (STANDBY, set())])
def test_the_switches_are_read(closed, capabilities):
    python = stand_alone()
    python.chip.gpio[closed].outside = lambda: 0
    run_until_ctrl_c(python, 1.5)
    assert {data[0] & 7 for _, data in frames_on(python.chip.gpio[OUTPUT])} == capabilities


@pytest.mark.parametrize("active", [0, 1])
def test_the_led_is_dark_until_it_is_lit_and_once_closed(active):
    python = MicroPython(led={"pin": LED, "active": active}, standby=None)
    panel, led = python.hw("panel").Panel(python.board), python.chip.gpio[LED]
    assert (led.level(), panel.standby()) == (1 - active, False)
    panel.light(True)
    assert led.level() == active
    panel.close()
    assert led.level() == 1 - active


def test_a_pin_that_the_last_program_left_high_goes_low_at_once():
    python = MicroPython(clock_hz=200_000_000)  # which takes a millisecond to set
    output = python.chip.gpio[OUTPUT]
    output.put("pio", 1)
    output.hand_to("pio")
    run_until_ctrl_c(python, 0.1)
    assert output.edges_ns == [1_000_000, 1_000_000]


def test_ctrl_c_in_the_middle_of_a_pulse_leaves_the_pins_low():
    python = stand_alone()
    python.chip.at(python.chip.now_ns + 10**8, lambda: python.chip.gpio[OUTPUT].put("pio", 1))
    python.chip.at(python.chip.now_ns + 10**8, lambda: python.chip.gpio[TRIGGER].put("pio", 1))
    run_until_ctrl_c(python, 0.1)
    assert [len(python.chip.gpio[pin].edges_ns) for pin in (OUTPUT, TRIGGER)] == [2, 2]
    assert_left_safe(python)


@pytest.mark.parametrize("jumps", sampled(range(1, 25), 3))
def test_a_second_ctrl_c_leaves_no_interrupt_behind(jumps):
    """MicroPython raises a Ctrl-C at the next jump. This one comes so many after the first."""

    def trace(frame, event, _):
        frame.f_trace_opcodes = True
        is_jump = "JUMP" in dis.opname[frame.f_code.co_code[frame.f_lasti]]
        if event == "opcode" and is_jump and "squitterfw" in frame.f_code.co_filename:
            seen.append(event)
            if len(seen) == jumps:
                python.usb.press_ctrl_c()
            python.usb.raise_what_is_pending()
        return trace

    def press_the_first():
        frame = sys._getframe()
        while frame := frame.f_back:
            if "squitterfw" in frame.f_code.co_filename:
                frame.f_trace, frame.f_trace_opcodes = trace, True
        sys.settrace(trace)
        raise KeyboardInterrupt

    python, seen, before = stand_alone(), [], sys.gettrace()
    python.chip.at(10**7, press_the_first)
    try:
        run_until_ctrl_c(python, 1)
    finally:
        sys.settrace(before)
    assert len(seen) >= jumps
    assert_left_safe(python)


def test_two_ctrl_cs_at_once_are_one():
    def press_both():
        python.usb.press_ctrl_c()
        raise KeyboardInterrupt

    python = stand_alone()
    python.chip.at(10**7, press_both)
    run_until_ctrl_c(python, 1)
    assert not python.usb.is_ctrl_c_pending
    assert_left_safe(python)


def test_an_interrupt_whose_owner_was_never_finished_is_closed_too():
    python = MicroPython()
    parts = python.hw("parts").Parts(python.board)
    python.hw("arinc").Receivers(python.board["arinc"], parts.buffers.inbox)
    assert python.chip.has_handlers()
    parts.close()
    assert not python.chip.has_handlers()


def test_neither_role_allocates_a_large_buffer_after_boot():
    python = MicroPython()
    parts = python.hw("parts").Parts(python.board)
    parts.open(5_000)
    placed = set(python.chip.memory.objects)  # all that DMA or an interrupt has been told of
    for _ in range(2):
        parts.use_wires(True)
        parts.use_wires(False)
        parts.use_outputs(BUSES, AT_REST, 13)
    large = [
        thing
        for address, thing in python.chip.memory.objects.items()
        if address not in placed and memoryview(thing).nbytes > 100
    ]
    assert [id(thing) for thing in large] == [id(parts.buffers.work)]
    assert parts.buffers.area(2_565)[0].obj is parts.buffers.work  # a ring of 512 vertices
    assert len(parts.buffers.area(5_120)[1]) == 4 * 5_120  # 512 rings


def test_pio_that_is_full_is_not_blamed_on_the_flash():
    python = MicroPython()
    python.chip.pio[0].programs.append(SimpleNamespace(opcodes=[0] * 4))
    assert "PIO programs do not fit" in ask(python, {"do": "listen"}, part="error")


@pytest.mark.parametrize("has_settings", [False, True])
def test_after_an_exception_the_pin_is_low_and_a_board_alone_waits_for_its_watchdog(has_settings):
    def fail():
        python.chip.gpio[OUTPUT].put("pio", 1)
        raise ZeroDivisionError

    python = stand_alone() if has_settings else MicroPython()
    python.chip.at(10**8, fail)
    with pytest.raises(ZeroDivisionError):
        python.run_main(60)
    assert python.chip.gpio[OUTPUT].edges_ns[-1] == 10**8
    assert (python.chip.now_us > 100_000 + 1000 * python.watchdog_ms) == has_settings
    assert len(python.printed_errors) == int(has_settings)
    assert_left_safe(python)


def test_a_board_with_an_fpga_is_left_holding_it_in_reset():
    python = stand_alone("pico-ice")
    chip, wiring, transfers = python.chip, python.board["fpga"], []

    def write_readinto(outgoing, incoming):
        transfers.append(bytes(outgoing))
        incoming[0] = 0xA0

    chip.spi[wiring["spi"]].device = SimpleNamespace(write_readinto=write_readinto)
    run_until_ctrl_c(python, 1.5)
    assert bytes.fromhex("c4 5e 4840d6") in transfers  # an acquisition squitter
    assert (chip.gpio[wiring["reset"]].driver, chip.gpio[wiring["reset"]].level()) == ("sio", 0)
    assert chip.gpio[python.board["output"]].driver is None  # the FPGA drives it
    assert_nothing_runs(chip)


@pytest.mark.parametrize(("clock_hz", "regulator"), [(133_000_000, 0xB1), (200_000_000, 0xC1)])
def test_the_clock_is_set_and_a_fast_one_gets_1_15_volts(clock_hz, regulator):
    python = MicroPython(clock_hz=clock_hz)
    run_until_ctrl_c(python, 0.1)
    assert (python.chip.clock_hz, python.chip.regulator.value) == (clock_hz, regulator)


def test_a_radio_is_switched_off():
    python, calls = MicroPython("pico-w"), []
    radio = SimpleNamespace(deinit=lambda: calls.append("deinit"))
    python.modules["network"] = SimpleNamespace(WLAN=lambda: radio)
    run_until_ctrl_c(python, 0.1)
    assert calls == ["deinit"]


def test_a_board_file_of_another_version_is_refused():
    with pytest.raises(ValueError, match="another version"):
        MicroPython(version=2).run_main(1)


def test_a_micropython_with_other_functions_is_refused_before_any_vector_is_set():
    python = MicroPython()
    python.modules["uctypes"].bytearray_at = lambda _, length: bytes(length)
    with pytest.raises(ValueError, match="another way"):
        python.run_main(1)
    assert_left_safe(python)


def test_a_unit_becomes_a_tester_and_a_unit_again():
    python = MicroPython()
    parts, gpio = python.hw("parts").Parts(python.board), python.chip.gpio
    parts.open(5_000)
    for _ in range(2):  # PIO1 has room for only one of the two programs
        parts.use_wires(True)
        parts.use_wires(False)
        parts.use_outputs(BUSES, AT_REST, 13)
        assert (gpio[2].driver, gpio[ON_GROUND].driver) == ("pio", "sio")
        parts.use_wires(False)
        parts.use_switches()
        assert (gpio[ON_GROUND].driver, parts.panel.on_ground()) == (None, False)
    assert not [name for name in python.modules if "hw.arinc" in name]  # their heap is given back
    parts.close()
    assert_nothing_runs(python.chip)
