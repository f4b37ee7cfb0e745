import shutil

import pytest

from hdl import bitstream
from squitterbench.board.boardfile import load_board
from squitterbench.files import bundled
from tests.sampling import sampled

ICE40_SYNC_WORD = bytes.fromhex("7EAA997E")

# The tracks of the pico-ice, from its maker's layout (Board/Rev3): GPIO to FPGA pin.
PICO_ICE_TRACKS = {0: 27, 1: 25, 2: 21, 3: 19, 4: 26, 5: 23, 6: 20, 7: 18, 24: 35}
# The wires that docs/fpga.md asks for, to PMOD 1A pins 1-4 and 7-10 in its maker's icebreaker.pcf.
ICEBREAKER_WIRES = dict(enumerate([4, 2, 47, 45, 3, 48, 46, 44]))
PORTS = {"cs": "cs_n", "reset": "reset_n", "clock_out": "clk", "output": "ppm"}


@pytest.mark.parametrize(
    ("name", "wires"), [("pico-ice", PICO_ICE_TRACKS), ("pico-icebreaker", ICEBREAKER_WIRES)]
)
def test_each_signal_has_both_ends_on_one_wire(name, wires):
    lines = (bundled.BOARDS / f"{name}.pcf").read_text().splitlines()
    fpga_pins = dict(line.split("#")[0].split()[-2:] for line in lines if line.startswith("set_io"))
    board = load_board(name)
    gpios = {**board.fpga, "output": board.output}
    for key in gpios.keys() - {"clock_hz", "spi", "spi_hz", "creset"}:
        assert int(fpga_pins[PORTS.get(key, key)]) == wires[gpios[key]], key


@pytest.mark.parametrize("name", sampled(["pico-ice", "pico-icebreaker"], 2))
def test_the_design_fits_and_closes_timing(tmp_path, name):
    built = bitstream.build(name, tmp_path)
    assert ICE40_SYNC_WORD in built.path.read_bytes()[:64]
    assert 88 + 24 < built.logic_cells <= bitstream.MOST_LOGIC_CELLS
    assert built.top_clock_mhz >= bitstream.LEAST_TOP_CLOCK_MHZ


@pytest.mark.parametrize(
    ("board", "complaint"),
    [
        ("pico", "pico: has no FPGA"),
        ("nothing", "nothing: no such file or board"),
        ("mine.toml", "mine.pcf: no such file"),
    ],
)
def test_a_board_that_cannot_be_built_gets_one_line(
    tmp_path, monkeypatch, capsys, board, complaint
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(bundled.BOARDS / "pico-ice.toml", "mine.toml")
    assert bitstream.main([board]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(complaint)
