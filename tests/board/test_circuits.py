"""The manual's circuit for a real unit, against the data sheets and the firmware."""

import re
from pathlib import Path

from squitterbench.board.boardfile import load_board
from squitterbench.board.flashing.image import OLDEST_MICROPYTHON, load_image
from tests.board.flashing.images import made_up_image
from tests.firmware.hw.standin.micropython import MicroPython
from tests.firmware.hw.standin.pins import Pin

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "tester.md").read_text("utf-8")
LABELS = re.findall(r">([^<]+)</text>", (DOCS / "img" / "real-unit.svg").read_text("utf-8"))
STRONGEST_PULL_UP_KOHM = 32  # an RP2350's; an RP2040's is 50 at least
LOWEST_THRESHOLD_V = 0.8  # of a 2N7000


def test_the_pull_ups_of_boot_cannot_turn_a_mosfet_on():
    python, tester = MicroPython(), load_board("pico").tester
    python.hw("panel").Panel(python.board)
    assert {python.chip.gpio[s.pin].pull for s in (tester.on_ground, tester.standby)} == {
        Pin.PULL_UP
    }
    kohm = re.search(r"with ([\d.]+) kΩ from gate to ground", PAGE)[1]
    assert 3.3 * float(kohm) / (float(kohm) + STRONGEST_PULL_UP_KOHM) < LOWEST_THRESHOLD_V
    assert f"{kohm} kΩ" in LABELS


def test_the_drawing_has_the_board_files_pins_and_a_ground_for_each_part():
    pico = load_board("pico")
    lines = ("GP" + ", ".join(str(getattr(bus, line)) for bus in pico.arinc) for line in "ab")
    pins = (f"GP{pico.tester.power.pin}", f"GP{pico.tester.probe}", *lines)
    assert {*pins, "GND", "its 0 V", "ground"} <= set(LABELS)


def test_the_parts_list_has_only_the_driver_with_its_own_resistors():
    (row,) = (line for line in PAGE.splitlines() if line.startswith("| Line driver"))
    assert re.findall(r"HI-\d+", row) == ["HI-8585"]


def test_each_release_that_the_manual_names_is_taken(tmp_path):
    first, last = re.search(
        r"1\.(\d+) to 1\.(\d+)", (DOCS / "flashing.md").read_text("utf-8")
    ).groups()
    assert ((1, int(first)), int(last) >= 29) == (OLDEST_MICROPYTHON, True)
    (tmp_path / "last.uf2").write_bytes(made_up_image(f"v1.{last}.0"))
    assert load_image(tmp_path / "last.uf2").version == (1, int(last))
