"""The FPGA beside the rest of the product: the PIO program, and the checker."""

import json
import random

from squitterbench.board.pulses import pio_edges_ns
from squitterbench.formats import read_capture
from tests.hdl import icarus
from tests.hdl.frames import IDENTIFICATION, POSITION, SHORT, with_parity


def test_the_fpga_and_the_pio_program_give_the_same_edges_within_8_ns(tmp_path):
    chance = random.Random(1090)
    extremes = [bytes([byte]) * size for byte in (0x00, 0xFF, 0x55, 0xAA) for size in (4, 11)]
    others = [chance.randbytes(size) for size in (4, 11) * 8]
    frames = [IDENTIFICATION, POSITION, SHORT, *map(with_parity, extremes + others)]
    for frame, fpga_ns in zip(frames, icarus.replay(tmp_path, 48, frames), strict=True):
        pairs = zip(fpga_ns, pio_edges_ns(frame), strict=True)
        assert max(abs(fpga - fpga_ns[0] - pio) for fpga, pio in pairs) <= 8, frame.hex()


def test_a_vcd_from_icarus_passes_squitter_check(squitter, tmp_path):
    capture, dump = tmp_path / "run.csv", tmp_path / "pins.vcd"
    demo = ("demo", "--duration", 15)
    assert squitter("run", *demo, "--out", capture).exit_code == 0
    sent = list(read_capture(capture))
    icarus.replay(tmp_path, 12, [f.data for f in sent], [f.time_us / 1e6 for f in sent])

    result = squitter("check", dump, "--input", *demo, "--json")
    assert result.exit_code == 0, result.output
    report = json.loads(result.stdout)
    statuses = {verdict["id"]: verdict["status"] for verdict in report["verdicts"]}
    assert report["frames"] == len(sent)
    assert statuses["pulse.width"] == statuses["pulse.position"] == "pass"
