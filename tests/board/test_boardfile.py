import json

import pytest

from squitterbench.board.boardfile import built_in_boards, load_board
from squitterbench.files.errors import InputError

PICO_HEADER = {*range(23), 26, 27, 28}

# From the makers' definitions that the board files name: GPIOs on headers, then the LEDs.
MAKERS = {
    "pico": (PICO_HEADER, {25}),
    "pico2": (PICO_HEADER, {25}),
    "pico-w": (PICO_HEADER, set()),
    "pico2-w": (PICO_HEADER, set()),
    "pico-icebreaker": (PICO_HEADER, {25}),
    "feather": ({0, 1, 2, 3, *range(6, 14), 18, 19, 20, *range(24, 30)}, {13}),
    "xiao": ({26, 27, 28, 29, 6, 7, 0, 1, 2, 4, 3}, {16, 17, 25}),
    "pico-ice": ({*range(8), *range(16, 25), 27, 28, 29}, {12, 13, 15}),
}

MINE = """
based_on = "pico"
[pins]
output = 20
probe = 21
standby = { pin = 0, active = "high" }
on_ground = 1
[[arinc]]
bus = "adc"
a = 9
b = 4
speed = "high"
"""
FPGA = """
based_on = "pico"
modulator = "fpga"
[pins]
output = 6
[fpga]
clock_hz = 12_000_000
spi = 0
spi_hz = 1_000_000
miso = 0
cs = 1
sck = 2
mosi = 3
standby = 4
reset = 5
busy = 7
"""


@pytest.fixture
def board_file(tmp_path):
    def write(text):
        path = tmp_path / "mine.toml"
        path.write_text(text)
        return path

    return write


@pytest.mark.parametrize("name", built_in_boards())
def test_built_in_boards_use_pins_that_their_makers_offer(name):
    board = load_board(name)
    headers, leds = MAKERS[name]
    assert board.hardware.gpios == headers | leds
    assert board.led.pin in (leds or headers)
    assert not (set(board.pin_uses()) - {board.led.pin}) & leds
    assert len(board.arinc) >= 2


def test_a_users_file_reaches_the_firmware(board_file):
    stored = json.loads(json.dumps(load_board(board_file(MINE)).for_firmware()))
    assert stored == {
        "version": 1,
        "name": "mine",
        "clock_hz": 125_000_000,
        "modulator": "pio",
        "output": 20,
        "probe": 21,
        "trigger": None,
        "led": None,
        "on_ground": {"pin": 1, "active": 0},
        "standby": {"pin": 0, "active": 1},
        "arinc": [{"bus": "adc", "a": 9, "b": 4, "speed": "high"}],
        "fpga": None,
        "tester": {"on_ground": None, "power": None, "probe": None, "standby": None},
    }


def test_a_board_of_ones_own_design(board_file):
    text = '[hardware]\ntitle = "Mine"\nmicropython = "RPI_PICO"\ngpios = [23]\n[pins]\noutput = 23'
    assert load_board(board_file(text)).pin_uses() == {23: "output"}


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MINE, "a = 9", "a = 20", "arinc[1].a: GPIO 20 is already used by pins.output"),
        (MINE, "b = 4", "b = 9", "arinc[1].b: GPIO 9 is already used by arinc[1].a"),
        (MINE, "pin = 0", "pin = 1", "GPIO 1 is already used by pins.on_ground"),
        (MINE, "probe = 21", "probe = 23", "Raspberry Pi Pico does not bring out GPIO 23"),
        (MINE, "output = 20", "output = 30", "pins.output: 30 is outside 0 to 29"),
        (MINE, "output = 20", "output = true", "pins.output: must be a number"),
        (MINE, "output = 20", "", "pins.output: missing"),
        (MINE, "probe", "prob", "did you mean 'probe'?"),
        (MINE, '"adc"', '"radar"', "unknown value 'radar'"),
        (MINE, 'speed = "high"', "", "arinc[1].speed: missing"),
        (
            MINE,
            "[[arinc]]",
            '[[arinc]]\nbus="adc"\na=2\nb=3\nspeed="low"\n[[arinc]]',
            "already has",
        ),
        (MINE, 'based_on = "pico"', "", "either a built-in board here, or a [hardware] table"),
        (MINE, "[pins]", "clock_hz = 125_000_001\n[pins]", "cannot make 125000001 Hz"),
        (MINE, "[pins]", "format = 2\n[pins]", "later squitterbench"),
        (MINE, "[pins]", 'modulator = "fpga"\n[pins]', "go together"),
        (MINE, "[pins]", "[unit]", "not a board file"),
        (FPGA, "busy = 7", "busy = 6", "fpga.busy: GPIO 6 is already used by pins.output"),
        (FPGA, "sck = 2", "sck = 10", "SPI0 has its sck only on GPIO [2, 6, 18, 22]"),
        (FPGA, "12_000_000", "13_000_000", "multiple of 2 MHz"),
        (FPGA, "1_000_000", "3_000_000", "fpga.spi_hz: 3000000 is outside"),
        (FPGA, "busy = 7", "busy = 7\nclock_out = 20", "a clock comes out only on"),
    ],
    ids=lambda value: "" if "\n" in value else value[:24],
)
def test_refuses_by_key_and_cause(board_file, text, old, new, message):
    with pytest.raises(InputError) as refusal:
        load_board(board_file(text.replace(old, new)))
    assert message in str(refusal.value)


def test_an_unknown_name_lists_the_known_ones():
    assert load_board("PICO_W").name == "pico-w"
    with pytest.raises(InputError, match=r"built in are feather, pico, "):
        load_board("pico3")


def test_boards_lists_a_files_pins(squitter, board_file):
    assert squitter("boards", "--pins", board_file(MINE)).stdout.splitlines() == [
        "mine: Raspberry Pi Pico, PIO modulator, 125 MHz",
        "  GPIO 0   standby, active high",
        "  GPIO 1   on_ground, active low",
        "  GPIO 4   adc bus, line B, high speed",
        "  GPIO 9   adc bus, line A, high speed",
        "  GPIO 20  output",
        "  GPIO 21  probe",
    ]
