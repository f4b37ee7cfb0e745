"""The primer's PIO example draws the picture that is shown under it."""

import re
from collections import deque
from pathlib import Path

from pioemu import State

from squitterbench.board.pio import RP2

PRIMER = (Path(__file__).parents[2] / "docs" / "primer.md").read_text("utf-8")


def test_the_pio_example_makes_the_pulses_that_are_drawn():
    names = {"rp2": RP2}
    exec(re.search(r"```python\n(@rp2.*?)```", PRIMER, re.DOTALL)[1], names)
    drawn = re.search(r"(?m)^pin +(.*)", PRIMER)[1].replace(" ", "")
    bits = re.search(r"(?m)^bit +([01 ]+)$", PRIMER)[1].replace(" ", "")

    steps = names["long_and_short"].run(
        initial_state=State(transmit_fifo=deque([int(bits.ljust(32, "0"), 2)])),
        stop_when=lambda _, state: state.clock > len(drawn),
        out_count=1,
        set_count=1,
    )
    levels = "".join("_#"[now.pin_values & 1] * (now.clock - was.clock) for was, now in steps)

    assert levels.strip("_") == drawn.strip("_")  # the first `out` waits for the FIFO
