"""The firmware's use of its pins and its flash, on MicroPython."""

import json
from contextlib import closing

import pytest

from bench._board_inputs import on_the_wires, vehicle, words_of
from bench._lockstep import LockstepBoard
from squitterbench.board.emulator.console import Console
from squitterbench.board.unit_settings import for_firmware
from squitterbench.files.errors import BoardError
from squitterbench.files.notices import InputNotice
from squitterbench.model.settings import Settings
from tests.board.link.runs import KLM1023, RULES, flight, simulated
from tests.firmware.station.fake_hardware import edges_ns

pytestmark = pytest.mark.emulator

STORED = {"format": 1, "settings": for_firmware(Settings()), "rules": RULES.for_firmware()}


@pytest.fixture(scope="module")
def board(uf2_image):
    return LockstepBoard(uf2_image)


@pytest.fixture
def target(board):
    with closing(board.connect()) as target:
        yield target
        target.erase()


def pulses(frame, gpio, after_ns):
    return [(after_ns + at_ns, gpio, n % 2 == 0) for n, at_ns in enumerate(edges_ns(frame))]


def test_the_switches_the_trigger_and_the_led(board, target):
    chip, wiring = board.chip, board.wiring
    assert board.frames_in(1.3) == []
    target.store(Settings(), RULES)
    chip.drive(wiring.on_ground.pin, False)
    chip.run(20_000_000)
    chip.watch(wiring.trigger)
    frames = board.frames_in(1.3)
    assert {frame.data[0] & 7 for frame in frames} == {4}
    rise, fall = chip.take_edges(wiring.trigger)[:2]
    assert abs(rise.time_ns - frames[0].time_us * 1000) < 1_000
    assert 64_000 < fall.time_ns - rise.time_ns < 74_000

    chip.drive(wiring.standby.pin, False)
    assert board.frames_in(1.3) == []
    assert chip.level(wiring.led.pin)
    assert target.status()["standby"] == ["pin"]
    for switch in (wiring.standby, wiring.on_ground):
        chip.drive(switch.pin, None)


def test_words_on_the_wires_start_every_message_on_time(board, target):
    words = words_of(flight(1.5))
    target.store(Settings(), RULES)
    board.chip.run(100_000_000)
    board.chip.play(on_the_wires(words, board.wiring))
    type_codes = {frame.data[4] >> 3 for frame in board.frames_in(1.7) if len(frame.data) == 14}
    assert type_codes >= {11, 19}
    status = target.status()
    assert status["counters"]["words_accepted"] == len(words)
    assert status["board"]["worst_lateness_us"] <= 10


def test_the_standby_switch_stops_a_frame_that_is_already_waiting(board, target):
    stimulus = flight(2)
    due_us = simulated(stimulus)[5][0]
    origin_ns = []

    def on_tick(_):
        if not origin_ns and (edges := board.chip.take_edges(board.wiring.output)):
            origin_ns.append(edges[0].time_ns - 1000 * simulated(stimulus)[0][0])
            in_ns = origin_ns[0] + 1000 * due_us - board.chip.time_ns()
            pin = board.wiring.standby.pin
            board.chip.play([(in_ns - 400_000, pin, False), (in_ns + 400_000, pin, True)])

    board.chip.take_edges(board.wiring.output)
    sent_us = [frame.time_us for frame in target.run(stimulus, RULES, on_tick)]
    board.chip.drive(board.wiring.standby.pin, None)
    assert len(sent_us) > 6
    assert all(abs(time_us - due_us) > 100 for time_us in sent_us)


def test_listening_to_another_modulator(board, target):
    def on_tick(time_us):
        if time_us == 100_000:
            board.chip.play(pulses(KLM1023, 16, 1_000) + pulses(KLM1023, 16, 200_000))

    first, second = target.listen(300_000, 16, on_tick)
    assert (first.data, second.data, first.source) == (KLM1023, KLM1023, "probe-external")
    assert second.time_us - first.time_us == pytest.approx(199, abs=1)


def test_the_largest_movement_area_can_be_stored_and_run_again_and_again(board, tmp_path):
    stimulus, target = vehicle(0.5, tmp_path), board.connect()
    for _ in range(2):
        target.store(stimulus.settings, RULES)
        frames = list(target.run(stimulus, RULES))
        assert [frame.data for frame in frames] == [data for _, data in simulated(stimulus)]
    board.chip.power_cycle()
    target = board.connect()
    status = target.status()
    target.erase()
    assert (status["board"]["mode"], status["board"]["stored"]["area"]) == ("stand-alone", True)
    assert status["map"] is not None


@pytest.mark.filterwarnings("error::squitterbench.files.notices.InputNotice")
def test_a_board_file_that_chooses_the_fpga(uf2_image):
    board = LockstepBoard(uf2_image, "pico-icebreaker")
    chip, pins = board.chip, board.wiring.fpga
    spi, transfer, flags = chip.rp2040.spi[pins["spi"]], bytearray(), [0]
    stimulus = flight(1.5)
    with_parity = {data[:-3]: data for _, data in simulated(stimulus)}

    def fpga(byte):
        """Speaks the protocol in hdl/README.md. tests/hdl has the real one."""
        transfer.append(byte)
        spi.complete_transmit(0xA0 | flags[0])

    def on_chip_select(*_):
        if chip.level(pins["cs"]):
            if transfer[1:]:
                chip.play(pulses(with_parity[bytes(transfer[1:])], board.wiring.output, 600))
            transfer.clear()

    spi.on_transmit = fpga
    chip.rp2040.gpio[pins["cs"]].add_listener(on_chip_select)
    target = board.connect()
    frames = list(target.run(stimulus, RULES))
    for frame, (due_us, data) in zip(frames, simulated(stimulus), strict=True):
        assert (frame.data, frame.source) == (data, "probe")
        assert 0 <= frame.time_us - due_us <= 10
    assert target.status()["board"]["modulator_faults"] == 0

    flags[0] = 0b10  # refused
    with pytest.warns(InputNotice, match="FPGA modulator had"):
        list(target.run(flight(0.2), RULES))
    assert target.status()["board"]["modulator_faults"] > 0


def test_an_exception_takes_the_pin_low_and_the_watchdog_restarts_the_board(uf2_image):
    main = b"""
from machine import Pin
from squitterfw.hw import board, ppm
def send(modulator, frame, length, due_us):
    Pin(15, Pin.OUT, value=1)
    raise ValueError
ppm.PioModulator.send = send
board.main()
"""
    files = {"/main.py": main, "/settings.json": json.dumps(STORED).encode()}
    chip = LockstepBoard(uf2_image, files=files).chip
    while not chip.resets and chip.time_ns() < 9e9:
        chip.run(100_000_000)
    rise, fall = chip.take_edges(15)
    assert fall.time_ns - rise.time_ns < 1_000_000
    assert chip.resets == 1
    assert b"in send\r\nValueError" in chip.usb.read()


def test_a_power_cut_at_any_moment_of_a_save_leaves_the_old_settings_or_the_new(uf2_image):
    console = Console.with_firmware(uf2_image)
    begin = "from squitterfw.station.storage import Storage\n"
    save = "Storage().save({{'number': {}, 'filler': list(range(1200))}}, {{}})"
    console.execute(begin + save.format(0))
    began_ns = console.chip.time_ns()
    console.execute(save.format(0))
    takes_ns = console.chip.time_ns() - began_ns
    stored, outcomes = 0, set()
    for number in range(1, 13):
        console.chip.usb.write(save.format(number).encode() + b"\x04")
        console.chip.run(takes_ns * number // 5)
        console.chip.power_cycle()
        console.chip.usb.read()
        console.enter()
        console.execute(begin)
        before, stored = stored, console.evaluate("Storage().load()['settings']['number']")
        assert stored in (before, number)
        outcomes.add(stored == number)
    assert outcomes == {False, True}


def test_an_exception_reaches_the_host_with_its_file_and_line(uf2_image):
    main = b"""
from squitterfw.hw import board, ppm
def pack(modulator, frame, length, state, at):
    return 1 // 0
ppm.PioModulator.pack = pack
board.main()
"""
    target = LockstepBoard(uf2_image, files={"/main.py": main}).connect()
    with pytest.raises(BoardError, match=r"ZeroDivisionError.*, in main\.py at line 4"):
        list(target.run(flight(2), RULES))


def test_a_radio_that_holds_part_of_pio1_is_released(uf2_image):
    """The Pico's image has no radio, so this one holds PIO1's instructions as its driver does."""
    network = b"""
import rp2
@rp2.asm_pio()
def bus():
    for _ in range(6):
        nop()
rp2.PIO(1).add_program(bus)
class WLAN:
    def deinit(self):
        rp2.PIO(1).remove_program(bus)
"""
    files = {"/network.py": network, "/boot.py": b"import network"}
    target = LockstepBoard(uf2_image, files=files).connect()
    target.store(Settings(), RULES)
    assert target.status()["board"]["mode"] == "stand-alone"


@pytest.mark.parametrize(("clock_mhz", "setting"), [(125, None), (200, 0b1100)])
def test_the_core_voltage_is_raised_before_a_fast_clock(uf2_image, clock_mhz, setting):
    """RP2040 datasheet: 1100 in bits 7 to 4 of VREG is 1.15 V, which 200 MHz needs."""
    console = Console.with_firmware(uf2_image)
    console.execute(
        "from squitterfw.hw import board\n"
        "class machine:\n"
        "    mem32, seen = {0x40064000: 0xB1}, []\n"
        "    def freq(hz): machine.seen.append(machine.mem32[0x40064000])\n"
        f"board.machine = machine; board._set_clock({clock_mhz}_000_000)"
    )
    assert console.evaluate("machine.seen") == [(setting or 0b1011) << 4 | 1]


def test_a_second_ctrl_c_at_any_moment_leaves_no_interrupt_behind(uf2_image):
    board = LockstepBoard(uf2_image, files={"/settings.json": json.dumps(STORED).encode()})
    chip, ours = board.chip, 1 << 0 | 1 << 10  # alarm 0, and PIO1's second
    for after_us in (0, 100, 250, 500, 750, 1_000, 1_500, 2_500):
        board.connect()  # by a soft reset, from the second time on
        assert chip.rp2040.core.enabled_interrupts & ours == ours
        for wait_ns in (1_000 * after_us, 200_000_000):
            chip.usb.write(b"\x03")
            chip.run(wait_ns)
        assert chip.usb.read().endswith(b">>> ")
        assert not chip.rp2040.core.enabled_interrupts & ours, after_us
