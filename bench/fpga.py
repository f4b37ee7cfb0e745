"""Area and top clock rate of the Verilog modulator on an iCE40UP5K, as nextpnr reports them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench._figure import Figure
from hdl import bitstream


def measure() -> Iterator[Figure]:
    for board in bitstream.shipped_boards():
        with tempfile.TemporaryDirectory() as folder:
            built = bitstream.build(board, Path(folder))
        yield Figure(
            f"{board} area", built.logic_cells, "logic cells", at_most=bitstream.MOST_LOGIC_CELLS
        )
        yield Figure(
            f"{board} top clock", built.top_clock_mhz, "MHz", at_least=bitstream.LEAST_TOP_CLOCK_MHZ
        )
